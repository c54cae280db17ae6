"""Which way a table runs, its labels, and durations."""

import datetime
import pickle

import families
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag.signal import cadzow, era, esprit, fill_gaps, mssa, pisarenko, ssa, ssi

pytestmark = pytest.mark.once

DATA = np.cos(np.outer(np.arange(60), [0.3, 0.5, 0.9]))
DATES = pd.date_range("2020-01-01", periods=60)
NAMES = ["a", "b", "c"]
FRAME = pd.DataFrame(DATA, DATES, NAMES)
ARRAY = xr.DataArray(DATA, {"time": DATES, "site": NAMES}, ("time", "site"))

TABLES = {
    "dates": FRAME,
    "zoned": FRAME.tz_localize("UTC"),
    "periods": FRAME.to_period(),
    "durations": FRAME.set_axis(DATES - DATES[0]),
    "date objects": FRAME.set_axis(DATES.date),
    "two levels": FRAME.set_axis(pd.MultiIndex.from_arrays([["x"] * 60, DATES])),
    "column of dates": FRAME.reset_index(),
    "transposed": FRAME.T,
    "xarray": ARRAY,
    "transposed xarray": ARRAY.T,
    "auxiliary times": xr.DataArray(DATA, {"when": ("n", DATES), "site": NAMES}, ("n", "site")),
    "polars": pl.DataFrame({"day": DATES.to_numpy(), **dict(zip(NAMES, DATA.T, strict=True))}),
}
every_tool = pytest.mark.parametrize("tool", [ssa, esprit, cadzow])


@every_tool
@pytest.mark.parametrize("name", TABLES)
def test_time_follows_the_labels(name, tool):
    results = tool(TABLES[name], 2)
    assert isinstance(results, list)
    assert len(results) == 3
    for frame in (results.to_pandas(), pickle.loads(pickle.dumps(results)).to_pandas()):
        assert list(frame.columns) == NAMES
        assert_allclose(frame, DATA, atol=1e-10)
        if name in ("dates", "column of dates", "transposed", "xarray", "polars"):
            assert (frame.index == DATES).all()
    assert tool is not cadzow or type(results[0]) is np.ndarray


@every_tool
@pytest.mark.parametrize("make", [np.array, np.ndarray.tolist, pd.DataFrame, pl.DataFrame])
def test_a_tall_table_without_times_is_read_by_rows_with_a_warning(make, tool):
    table = make(DATA[:9])
    with pytest.warns(UserWarning, match="9 series of 3 samples.*axis=0.*mssa") as caught:
        assert len(tool(table, 1, tol=0.1)) == 9
    assert [warning.filename for warning in caught] == [__file__]
    for axis, count in ((0, 3), (-2, 3), (1, 9), (-1, 9)):
        assert len(tool(table, 1, axis=axis, tol=0.1)) == count


def test_axis():
    by_columns, by_rows = cadzow(DATA, 2, axis=0), cadzow(DATA.T, 2)
    assert type(by_columns) is list
    assert_array_equal(by_columns, by_rows)
    assert len(ssa(FRAME, 1, axis=1)) == 60
    assert len(ssa(np.ones((40, 32)), 1)) == 40
    for x, axis in ((DATA[:, 0], 0), (DATA[:, :1], 0), (DATA[:, :1], None), (DATA[:, :1].T, 1)):
        assert ssa(x, 2, None, axis).series.shape == (60,)
    with pytest.raises(ValueError, match="axis is 1"):
        ssa(DATA[:, 0], 2, axis=1)


@pytest.mark.parametrize("x", [FRAME["b"], FRAME[["b"]], ARRAY[:, 1].rename("b")])
def test_one_series_keeps_its_labels(x):
    parts, fit = ssa(x, 2), esprit(x, 2)
    frame, model = parts.to_pandas(), fit.to_pandas()
    assert frame.index.equals(DATES)
    assert model.index.equals(DATES)
    assert model.name == "b"
    assert_array_equal(frame.T, parts.components())
    assert list(parts.to_pandas([1])) == [1]
    assert_array_equal(fit.to_pandas(0), fit.model(0))
    for array in (parts.reconstruct(), parts.series, fit.model(), cadzow(x, 2)):
        assert type(array) is np.ndarray


def test_members_of_a_stack_and_plain_series():
    assert esprit(FRAME, 2)[2].to_pandas().name == "c"
    assert ssa(DATA[:, 0], 2).to_pandas().index.equals(pd.RangeIndex(60))
    assert esprit(pl.Series("b", DATA[:, 1]), 2).to_pandas().name == "b"


@pytest.mark.parametrize(
    ("dt", "seconds"),
    [
        (np.timedelta64(86400 * 10**9, "ns"), 86400),
        (np.timedelta64(1, "D"), 86400),
        (np.timedelta64(2, "10ms"), 0.02),
        (np.timedelta64(1, "Y"), 31_556_952),
        (np.timedelta64(3, "as"), 3e-18),
        (datetime.timedelta(minutes=2), 120),
        (pd.Timedelta(5, "ns"), 5e-9),
        (ARRAY.time[1] - ARRAY.time[0], 86400),
    ],
)
def test_a_duration_counts_in_seconds(dt, seconds):
    assert_allclose(2 * np.pi * seconds * esprit(DATA[:, 0], 2, dt=dt).frequencies, [-0.3, 0.3])
    assert_allclose(seconds * pisarenko([2, 1j], dt).frequencies, [0.25])


@pytest.mark.parametrize("dt", [np.timedelta64("NaT", "s"), np.timedelta64(-1, "s"), pd.NaT])
def test_bad_durations(dt):
    with pytest.raises((ValueError, TypeError), match=r"^dt"):
        esprit(DATA[:, 0], 2, dt=dt)


def test_times_on_both_axes():
    frame = pd.DataFrame(DATA.T, DATES[:3], DATES - DATES[0])
    with pytest.warns(UserWarning, match="60 series of 3 samples, one in each column"):
        ssa(frame, 1)
    assert len(ssa(frame, 1, axis=1)) == len(ssa(frame.T, 1)) == 3


def test_the_time_zone_of_polars():
    frame = TABLES["polars"].with_columns(pl.col("day").dt.replace_time_zone("Asia/Tokyo"))
    assert (ssa(frame, 2).to_pandas().index == DATES.tz_localize("Asia/Tokyo")).all()


KINDS_OF_TIME = {
    "dates": lambda times: pd.Series(DATA[: len(times), 0], times),
    "zoned": lambda times: pd.Series(DATA[: len(times), 0], times.tz_localize("Europe/Paris")),
    "periods": lambda times: pd.Series(DATA[: len(times), 0], times.to_period("D")),
    "objects": lambda times: pd.Series(DATA[: len(times), 0], times.date),
    "durations": lambda times: pd.Series(DATA[: len(times), 0], times - DATES[0]),
    "polars": lambda times: pl.DataFrame({"t": times.to_numpy(), "x": DATA[: len(times), 0]}),
    "xarray": lambda times: xr.DataArray(DATA[: len(times), 0], {"t": times}, "t"),
}


@pytest.mark.parametrize("tool", [ssa, mssa, era])
@pytest.mark.parametrize("make", KINDS_OF_TIME.values(), ids=KINDS_OF_TIME)
@pytest.mark.filterwarnings("ignore:the model is unstable")
def test_times_that_are_uneven_get_a_warning(make, tool):
    tool(make(DATES + pd.Timedelta(days=60)), 2)
    with pytest.warns(UserWarning, match="do not ascend at sample 1; sort"):
        tool(make(DATES[::-1]), 2)
    with pytest.warns(UserWarning, match="jump at sample 20;.*fill_gaps"):
        tool(make(DATES.delete(20)), 2)


@pytest.mark.parametrize("freq", ["MS", "YS", "B"])
def test_calendar_steps_count_as_even(freq):
    times = pd.date_range("1950", periods=60, freq=freq)
    found = esprit(pd.Series(DATA[:, 0], times if freq == "B" else times.to_numpy()), 2)
    assert_allclose(found.frequencies[1], 0.3 / (2 * np.pi))


def test_a_tall_frame_of_many_columns_gets_the_warning():
    with pytest.warns(UserWarning, match="60 series of 39 samples"):
        ssa(pd.DataFrame(np.tile(DATA, 13)), 2)


def test_likely_slips_are_named():
    with pytest.raises(TypeError, match="number or a duration"):
        esprit(FRAME["a"], 2, dt=DATES.freq)
    with pytest.raises(TypeError, match="method='vector'"):
        ssa(DATA[:, 0], 2).forecast(3, "vector")


@pytest.mark.parametrize("tool", [ssa, esprit, cadzow])
def test_names_follow_their_results(tool):
    results = pickle.loads(pickle.dumps(tool(FRAME, 2)))
    results.reverse()
    results.pop(1)
    assert_allclose(results.to_pandas(), FRAME[["c", "a"]], atol=1e-12)
    assert list(results.to_pandas()) == ["c", "a"]
    results.append(results[0])
    with pytest.raises(ValueError, match="gained results"):
        results.to_pandas()


HOURS = pd.date_range("2020-01-01", periods=60, freq="h")
QUICKER = HOURS[:30].append(pd.date_range(HOURS[30], periods=30, freq="15min"))
JITTER = np.random.default_rng(0).uniform(-0.1, 0.1, 60)
# Every call that takes samples along an axis.
READERS = {
    "ssa": lambda x: ssa(x, 2),
    "ssa with a tuple": lambda x: ssa(x, 2, (20,)),
    "mssa": lambda x: mssa(x, 2),
    "esprit": lambda x: esprit(x, 2),
    "cadzow": lambda x: cadzow(x, 2),
    "fill_gaps": lambda x: fill_gaps(x, 2),
    "era": lambda x: era(x * 0.9 ** np.arange(len(x)), 2),
    "ssi": lambda x: ssi(x * 0.9 ** np.arange(len(x)), 2, 5),
    "Hankel": iso.Hankel,
    "from_series": iso.Hankel.from_series,
    "Toeplitz": iso.Toeplitz,
    "BlockHankel": iso.BlockHankel,
    "BlockToeplitz": iso.BlockToeplitz,
    "MultilevelHankel": lambda x: iso.MultilevelHankel(x, (20,)),
}
every_reader = pytest.mark.parametrize("reader", READERS.values(), ids=READERS)


@every_reader
@pytest.mark.parametrize(
    ("index", "message"),
    [
        (QUICKER, "times of .* change their step near sample 30;.*resample"),
        (QUICKER[::-1], "do not ascend"),
        (pd.to_timedelta(np.cumsum(np.repeat([60, 50], 30)), "min"), "change their step"),
        (np.delete(np.arange(61), 20), "labels of .* jump at sample 20;.*asfreq and reindex"),
        (np.delete(np.arange(61), 20) / 50, "jump at sample 20"),
        (np.tile(np.arange(30), 2), "do not ascend at sample 30"),
        (QUICKER.astype(str), "change their step"),
        (HOURS.delete(20).strftime("%d.%m.%Y %H:%M"), "jump at sample 20"),
        (DATES.delete(20).strftime("%d/%m/%Y"), "jump at sample 20"),
        (DATES.delete(20).strftime("%m/%d/%y"), "jump at sample 20"),
        (DATES.delete(20).strftime("%d %b %Y"), "jump at sample 20"),
        (DATES.delete(20).strftime("%Y%m%d").astype(int), "jump at sample 20"),
        (HOURS.delete(20).time, "jump at sample 20"),
        (DATES.where(np.arange(60) != 20), "lack a value near sample 20"),
        (pd.MultiIndex.from_arrays([["x"] * 59, DATES.delete(20)]), "jump at sample 20"),
    ],
)
def test_any_uneven_labels_get_one_warning(index, message, reader):
    with pytest.warns(UserWarning, match=message) as caught:
        reader(pd.Series(DATA[: len(index), 0], index))
    assert [warning.filename for warning in caught] == [__file__]


@every_reader
def test_even_labels_get_none(reader):
    months = pd.date_range("1999", periods=60, freq="MS")
    for index in (
        np.arange(60)[::-1] / 3,
        np.round(1950 + np.arange(60) / 12, 2),
        HOURS + pd.to_timedelta(JITTER, "h"),
        pd.DatetimeIndex(list(pd.date_range("2020-03-01", periods=60, tz="Europe/Paris"))),
        months.strftime("%Y-%m"),
        months.strftime("%b %Y"),
        months.strftime("%Y%m").astype(int),
        DATES.strftime("%d/%m/%Y"),
        HOURS.strftime("%H:%M"),
        HOURS.time,
        [f"run {i * i}" for i in range(60)],
    ):
        assert reader(pd.Series(DATA[:, 0], index)) is not None


def test_labels_of_channels_need_not_be_even():
    frame = pd.DataFrame(DATA, columns=[3, 7, 20])
    assert_allclose(mssa(frame, 6).reconstruct(), DATA, atol=1e-10)
    assert len(ssa(frame.T.set_axis(DATES[[0, 1, 9]]), 2, axis=1)) == 3
    with pytest.warns(UserWarning, match="along axis 1 change their step|along axis 1 jump"):
        ssa(frame, 2, (9, 2))


def test_fill_gaps_does_not_recommend_itself():
    with pytest.warns(UserWarning, match="asfreq") as caught:
        fill_gaps(FRAME.drop(DATES[20:23]), 6)
    assert "fill_gaps" not in str(caught[0].message)


@pytest.mark.parametrize(
    "reader",
    [lambda x: mssa(x, 2), lambda x: fill_gaps(x, 2), lambda x: ssa(x, 2, axis=0), iso.BlockHankel],
)
def test_a_column_of_times_that_is_read_as_data(reader):
    table = np.c_[DATA[:, 0], np.round(1950 + np.arange(60) / 12, 2)]
    columns = dict(zip(("x", "year"), table.T, strict=True))
    for x, name in (
        (table, "1"),
        (pd.DataFrame(columns), "'year'"),
        (pl.DataFrame(columns), "'year'"),
    ):
        with pytest.warns(UserWarning, match=f"column {name} of x is evenly spaced.*drop it"):
            reader(x)


def test_time_may_be_any_labelled_axis():
    t = np.arange(300)
    waves = np.exp(-0.01 * t) * np.sin(0.3 * t + np.arange(40)[:, None])
    times = {"time": pd.to_timedelta(t, "s")}
    array, cube = xr.DataArray(waves, times, ("sensor", "time")), waves.reshape(8, 5, 300)
    as_text = pd.DataFrame(waves, columns=pd.date_range("2020", periods=300).astype(str))
    for x in (array, as_text, as_text.T, pl.DataFrame(as_text.to_dict("list"))):
        assert_allclose(era(x, 2).frequencies, np.hypot(0.3, 0.01) / (2 * np.pi))
        assert_allclose(ssi(x, 2, 10).frequencies, 0.3 / (2 * np.pi), rtol=0.01)
        assert_array_equal(iso.BlockHankel(x).x[..., 0], waves.T)
        assert_allclose(mssa(x, 2).reconstruct(), waves.T, atol=1e-10)
    model = era(xr.DataArray(cube, times, ("output", "input", "time")), 2)
    assert_array_equal(model.markov, np.moveaxis(cube, -1, 0))
    for tool in (mssa, era, lambda x, k: ssi(x, k, 3)):
        with pytest.warns(UserWarning) as caught:  # noqa: PT030
            tool(waves, 2)
        assert "300 channels of 40 samples" in str(caught[0].message)


@pytest.mark.parametrize("kind", ["column of dates", "polars"])
@pytest.mark.parametrize(
    "call",
    [
        iso.BlockHankel,
        iso.Hankel.from_dense,
        iso.MultilevelToeplitz,
        lambda x: iso.MultilevelHankel(x, (9, 1)),
        lambda x: iso.Toeplitz(np.ones(60)) @ x,
    ],
)
def test_a_matrix_takes_no_column_of_dates(call, kind):
    with pytest.raises(
        TypeError, match="must hold numbers, but its column '(index|day)' has times"
    ):
        call(TABLES[kind])


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("reader", [lambda x: mssa(x, 1), lambda x: ssa(x, 1), iso.BlockHankel])
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["north", "south", "west"], "'north'; drop it"),
        (["2", "1,5", "-0,25"], "'1,5'; .*decimal=\",\""),
        (["1,500", "12", "2,000.5"], "'1,500'; .*thousands=\",\""),
        (["1.5", "n.a.", "2"], "'n.a.'; .*na_values='n.a.'"),
        (["1;2", "3;4", "5;6"], "'1;2'; .*sep=\";\""),
        (["2020-01-01", "2020-01-02", "2020-01-03"], "'2020-01-01'; .*parse_dates"),
        (["1.5", "2", "3"], "'1.5'; convert it"),
    ],
)
def test_text_is_named_with_its_cause(cells, message, reader, make):
    with pytest.raises(TypeError, match=f"not text, but its column 'site' has {message}"):
        reader(make({"x": [1.0, 4, 2], "site": cells}))


def test_a_few_dates_as_text_name_the_series():
    frame = pd.DataFrame(DATA, columns=DATES[:3].astype(str))
    assert_allclose(mssa(frame, 6).reconstruct(), DATA, atol=1e-10)
    assert len(ssa(frame.T, 2)) == 3


def test_an_axis_with_the_title_time():
    array = xr.DataArray(DATA.T, {"time": np.arange(60) / 50}, ("site", "time"))
    assert_allclose(mssa(array, 6).reconstruct(), DATA, atol=1e-10)
    assert len(ssa(pd.DataFrame(DATA).rename_axis("Time"), 2)) == 3


def test_the_dates_of_real_files():
    for name, column in (("co2_weekly_gaps", "date"), ("nino_sst_monthly", "year")):
        with pytest.warns(UserWarning, match=f"column '{column}' of x is evenly spaced"):
            mssa(pd.read_csv(families.DATA / f"{name}.csv").interpolate(), 2, 24)
    spots = pd.read_csv(families.DATA / "sunspots_monthly.csv", index_col=[0, 1]).sunspots
    assert ssa(spots, 3).series.size == len(spots)
    with pytest.warns(UserWarning, match="jump"):
        ssa(spots[spots > 20], 3)
