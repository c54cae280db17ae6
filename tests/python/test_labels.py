"""``labels=True`` answers in the type of the data, and a forecast continues their dates."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from isodiag.signal import cadzow, fill_gaps, mssa, ssa

N, STEPS = 60, 4
T = np.arange(N + STEPS)
X = 5 + np.sin(np.pi * T / 6)
OTHER = 2 + np.cos(np.pi * T / 6)
MONTHS = pd.date_range("2001-01-01", periods=T.size, freq="MS", name="when")

INDEXES = {
    "months": MONTHS,
    "no frequency": pd.DatetimeIndex(MONTHS.values),
    "mid-months": pd.DatetimeIndex(MONTHS.values + np.timedelta64(14, "D")),
    "month ends": pd.DatetimeIndex(MONTHS.values - np.timedelta64(1, "D")),
    "periods": MONTHS.to_period("M"),
    "business days": pd.bdate_range("2020-01-01", periods=T.size),
    "a clock change": pd.date_range("2020-01-28", periods=T.size, tz="Europe/Oslo"),
    "durations": pd.to_timedelta(T, "s"),
    "years": pd.Index(1900 + T),
    "descending": pd.Index(700 - 0.5 * T),
    "positions": pd.RangeIndex(T.size),
}


@pytest.mark.parametrize("name", INDEXES)
def test_a_forecast_continues_the_index(name):
    whole = pd.Series(X, INDEXES[name], name="level")
    parts = pickle.loads(pickle.dumps(ssa(whole.iloc[:N], 3)))
    pd.testing.assert_series_equal(parts.reconstruct(labels=True), whole.iloc[:N])
    for ahead in (parts.forecast(STEPS, labels=True), *parts.forecast_interval(STEPS, labels=True)):
        pd.testing.assert_series_equal(ahead, whole.iloc[N:], check_freq=False)
    assert type(parts.forecast(STEPS)) is type(parts.reconstruct()) is np.ndarray


@pytest.mark.parametrize("layout", ["%Y-%m-%d", "%d/%m/%Y", "%Y%m%d"])
def test_dates_as_text_or_integers_continue_as_dates(layout):
    labels = MONTHS[:N].strftime(layout)
    x = pd.Series(X[:N], labels.astype(int) if layout == "%Y%m%d" else labels)
    assert list(ssa(x, 3).forecast(STEPS, labels=True).index) == list(MONTHS[N:])


FRAME = pd.DataFrame({"a": X, "b": OTHER}, MONTHS)
COLUMNS = {"a": X, "when": MONTHS.values, "b": OTHER}
CUBE = xr.DataArray(
    [X, OTHER],
    {"time": MONTHS.values, "site": ["a", "b"], "height": ("site", [1, 2]), "run": 7},
    ("site", "time"),
    "level",
    {"units": "m"},
)
# Each table, and how to take some of its times.
TABLES = {
    "frame": (FRAME, lambda x, part: x.iloc[part]),
    "turned frame": (FRAME.T, lambda x, part: x.iloc[:, part]),
    "column of dates": (pd.DataFrame(COLUMNS), lambda x, part: x.iloc[part]),
    "one column": (FRAME[["a"]], lambda x, part: x.iloc[part]),
    "xarray": (CUBE, lambda x, part: x[:, part]),
    "polars": (pl.DataFrame(COLUMNS), lambda x, part: x[part]),
    "polars with a zone": (
        pl.DataFrame(COLUMNS).with_columns(pl.col("when").dt.replace_time_zone("UTC")),
        lambda x, part: x[part],
    ),
    "polars series": (pl.Series("a", X), lambda x, part: x[part]),
}


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(found, xr.DataArray):
        xr.testing.assert_identical(found.round(6), expected.round(6))
    elif isinstance(found, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_freq=False)
    else:
        found, expected = (pl.DataFrame(x) for x in (found, expected))
        assert found.schema == expected.schema
        for column in found:
            other = expected[column.name]
            assert np.allclose(column, other) if column.dtype.is_float() else column.equals(other)


@pytest.mark.parametrize("name", TABLES)
def test_each_call_answers_in_the_type_of_the_table(name):
    whole, at = TABLES[name]
    x = at(whole, slice(N))
    parts = pickle.loads(pickle.dumps(mssa(x, 3)))
    assert_same(parts.reconstruct(labels=True), x)
    assert_same(parts.forecast(STEPS, labels=True), at(whole, slice(N, None)))
    assert_same(cadzow(x, 3, labels=True), x)
    assert_same(fill_gaps(x, 3, labels=True), x)


def test_a_member_of_a_stack_is_that_series():
    assert_same(ssa(CUBE[:, :N], 3)[1].forecast(STEPS, labels=True), CUBE[1, N:])
    assert_same(
        ssa(pl.DataFrame(COLUMNS), 3)[1].reconstruct(labels=True), pl.DataFrame(COLUMNS).drop("a")
    )
    for table in (FRAME, FRAME.T, pd.DataFrame(COLUMNS)):
        found = ssa(table, 3)[1].reconstruct(labels=True)
        pd.testing.assert_series_equal(found, FRAME["b"], check_freq=False)


def test_a_result_keeps_only_what_it_can_use_of_the_labels():
    x = CUBE[:, :N].assign_coords(month=("time", MONTHS.month[:N])).assign_attrs(code=lambda: 0)
    ahead = pickle.loads(pickle.dumps(mssa(x, 3))).forecast(STEPS, labels=True)
    assert_same(ahead, CUBE[:, N:])


def test_a_filled_table_keeps_its_labels_and_says_what_was_chosen():
    gappy = FRAME.copy()
    gappy.iloc[20:23, 0] = np.nan
    filled = fill_gaps(gappy, labels=True)
    assert_same(filled, FRAME)
    assert (filled.attrs["fill_gaps"]["k"], gappy.attrs) == (3, {})
    assert_same(fill_gaps(gappy.T, 3, axis=1, labels=True), FRAME.T)
    assert_allclose(fill_gaps(gappy.to_numpy(), 3, labels=True), FRAME)
