"""Gap filling on the patterns that instruments make, against the samples that were hidden."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from families import daily_cycle, nino, plane_waves
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from isodiag.signal import fill_gaps, mssa, ssa

pytestmark = pytest.mark.once

T = np.arange(720)
OPEN = "leave the gaps open"


def hidden(truth, gaps):
    return np.where(gaps, np.nan, truth)


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def error_and_warnings(truth, gaps, k, window, sigma=0.0, seed=0):
    x = hidden(truth + sigma * noise(truth.shape, seed), gaps)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        errors = (fill_gaps(x, k, window) - truth)[np.isnan(x)]
    return np.sqrt(np.mean(errors**2)), [str(warning.message) for warning in caught]


@pytest.mark.parametrize("length", [8, 10, 12])
def test_nights_at_every_phase(length):
    truth = 10 - 5 * np.cos(2 * np.pi * T / 24)
    for phase in range(24):
        filled = fill_gaps(hidden(truth, (T + phase) % 24 < length), 3, 240)
        assert_allclose(filled, truth, rtol=0, atol=1e-5, err_msg=f"phase {phase}")


# For each: the cycles of the signal with their harmonics, and its gaps for a phase.
PATTERNS = {
    "nights": ({24: 2}, lambda p: (T + p) % 24 < 6 + p % 7),
    "nights and three harmonics": ({24: 3}, lambda p: (T + p) % 24 < 6 + p % 5),
    "nights and a fast wave": ({24: 1, 7.3: 1}, lambda p: (T + p) % 24 < 8 + p % 7),
    "weekends": ({7: 1, 365.25: 1}, lambda p: (T + p) % 7 < 2 + p % 2),
    "office hours": ({24: 1, 168: 1}, lambda p: ((T + p) % 168 < 48) | ((T + p) % 24 < 12)),
    "seasons": ({12: 1, 43: 1}, lambda p: (T + p) % 12 < 3 + p % 4),
    "outages": ({31: 2}, lambda p: (T + 3 * p) % 500 < 40 + p),
    "both ends": ({31: 2}, lambda p: (p > T) | (560 + p < T)),
}


@pytest.mark.parametrize("name", PATTERNS)
@settings(max_examples=12)
@given(st.integers(0, 167), st.sampled_from([100, 240, 360]))
def test_patterns_without_noise_come_back(name, phase, window):
    cycles, gaps = PATTERNS[name]
    truth, k = daily_cycle(T, cycles, phase), 1 + 2 * sum(cycles.values())
    assert_allclose(fill_gaps(hidden(truth, gaps(phase)), k, window), truth, rtol=0, atol=1e-3)


@pytest.mark.parametrize("name", PATTERNS)
def test_patterns_in_noise_are_near_or_reported(name):
    cycles, gaps = PATTERNS[name]
    reported = 0
    for phase in range(0, 168, 17):
        truth, k = daily_cycle(T, cycles, phase), 1 + 2 * sum(cycles.values())
        error, messages = error_and_warnings(truth, gaps(phase), k, 240, 0.2, phase)
        assert len(messages) <= 1
        assert error < 0.25 * truth.std() or OPEN in "".join(messages), phase
        reported += len(messages)
    # Half a day says little about several harmonics of the day.
    assert reported <= (4 if cycles.get(24, 0) > 1 else 0)


def test_complex_series_with_recurring_gaps():
    truth = 3 + np.exp(2j * np.pi * T / 24) + 0.5 * np.exp(-2j * np.pi * T / 12 + 1j)
    for phase in range(0, 24, 5):
        assert_allclose(fill_gaps(hidden(truth, (T + phase) % 24 < 12), 3, 120), truth, atol=1e-5)


@pytest.mark.parametrize(
    ("k", "known_hours", "sigma", "cause"),
    [(5, 4, 0, "another filling"), (5, 8, 0.3, "filling"), (3, 8, 0, "k=5|another filling")],
)
def test_too_short_a_day_leaves_the_night_open(k, known_hours, sigma, cause):
    x = hidden(daily_cycle(T, {24: 2}, 1) + sigma * noise(720), known_hours <= T % 24)
    with pytest.warns(UserWarning, match=f"{OPEN}.*({cause}).*another k") as caught:
        fill_gaps(x, k, 240)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("k", "sigma"), [(5, 0.2), (7, 0.05), (7, 0)])
def test_a_week_with_as_many_components_as_known_days(k, sigma):
    truth = 10 + np.cos(2 * np.pi * T / 7) + 0.5 * np.cos(4 * np.pi * T / 7)
    # In one phase the known days are level, and in noise they then show no cycle at all.
    phases = [p for p in range(7) if truth[(T + p) % 7 < 4].std() > sigma]
    assert len(phases) >= 6
    for phase in phases:
        (message,) = error_and_warnings(truth, (T + phase) % 7 >= 4, k, 210, sigma)[1]
        assert OPEN in message


@pytest.mark.parametrize("columns", [0, slice(None)], ids=["one region", "all regions"])
@pytest.mark.parametrize("months", [3, 6])
def test_nino_with_whole_seasons_hidden(months, columns):
    truth = nino()[:, columns]
    month = np.arange(len(truth)) % 12
    # What the mean of each calendar month misses. The filling never sees that of a hidden one.
    anomaly = np.sqrt(np.mean([np.var(truth[month == m], axis=0) for m in range(12)]))
    for first in range(0, 12, 3):
        gaps = np.broadcast_to(((month - first) % 12 < months), truth.T.shape).T
        error, messages = error_and_warnings(truth, gaps, 7, 120)
        assert error < 1.5 * anomaly, first
        assert months == 6 or not messages


@settings(max_examples=10)
@given(st.integers(0, 99))
def test_ragged_ends_and_outages_of_channels_in_any_units(seed):
    rng = np.random.default_rng(seed)
    truth = np.column_stack([daily_cycle(T, {24: 1, 37: 1}, seed + c) for c in range(3)])
    first, last, outage = rng.integers(0, 150, (3, 3))
    t = T[:, None]
    gaps = (t < first) | (t > 719 - last) | (abs(t - 300 - outage) < 40)
    x, units = hidden(truth + 0.2 * noise(truth.shape, seed), gaps), 10 ** rng.uniform(-100, 100, 3)
    filled = fill_gaps(x, 5, 120)
    assert abs(filled - truth)[gaps].max() < 0.4
    assert_allclose(fill_gaps(x * units, 5, 120) / units, filled, rtol=0, atol=1e-6)
    zeros = np.array([273.15, 0, 1e5])
    assert_allclose(fill_gaps(x + zeros, 5, 120) - zeros, filled, atol=0.1)


@pytest.mark.parametrize("window", [120, (120, 2)])
def test_a_small_channel_beside_a_noisy_one(window):
    truth = np.c_[500 * np.sin(T / 16) + 100 * noise(720), 8 + 0.1 * np.sin(T / 4)]
    x = hidden(truth, np.outer((T >= 300) & (T < 330), [False, True]))
    assert_allclose(fill_gaps(x, 5, window), truth, rtol=0, atol=0.005)
    # Plain passes see the channels as they are.
    once = np.where(np.isnan(x), np.nanmean(x, axis=0), x)
    once = np.where(np.isnan(x), mssa(once, 5, 120).reconstruct(), x)
    assert_allclose(fill_gaps(x, 5, 120, iterations=1), once, atol=1e-9)


def test_a_constant_channel_stays_so():
    truth = np.c_[np.sin(T / 16) + 0.3 * noise(720), np.full(720, 0.1), np.zeros(720)]
    filled = fill_gaps(hidden(truth, noise(truth.shape) > 1), 2, 120)
    assert_allclose(filled[:, 1:], truth[:, 1:], rtol=0, atol=1e-12)


def test_outputs_and_inputs_in_any_units():
    waves = np.exp(1j * np.outer(T[:200], [0.3, 0.8]))
    truth = np.einsum("tm,mp,mq->tpq", waves, noise((2, 3)), noise((2, 4), 1)).real
    truth *= np.outer([1, 1e6, 1e-6], [1e3, 1, 1, 1e-9])
    x = hidden(truth, noise(truth.shape) > 1)
    x[:, 1, 2] = np.nan  # The other inputs and outputs determine it.
    assert (abs(fill_gaps(x, 4, (60, 3, 1)) - truth) < 1e-5 * abs(truth).max(axis=0)).all()


def test_the_range_is_that_of_each_channel():
    x = np.c_[1e9 * np.sin(T[:200] / 3), hidden(1.1 ** T[:200], T[:200] >= 170)]
    with pytest.warns(UserWarning, match="times as far from the mean"):
        fill_gaps(x, 3, 60)


def test_a_pixel_that_is_never_known_is_refused():
    cube = np.sin(T[:120, None, None] / 3 + noise((8, 10))) + 2
    cube[:, 2, 3] = np.nan
    with pytest.raises(ValueError, match=r"channel \(2, 3\) along axes \(1, 2\) has only 0 known"):
        fill_gaps(cube, 3, (24, 1, 1))


@pytest.mark.parametrize("step", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_sampled_rows_with_a_calibration_block(seed, step):
    truth, row = plane_waves((48, 40), 4, seed), np.arange(48)[:, None]
    x = hidden(truth, (row % step > 0) & ((row < 18) | (row > 29)))
    assert_allclose(fill_gaps(x, 8, (8, 8)), truth, rtol=0, atol=1e-6)
    assert_allclose(fill_gaps(x.T, 8, (8, 8)), truth.T, rtol=0, atol=1e-6)


def test_a_stack_is_filled_series_by_series():
    truth = np.sin(np.linspace(0.1, 1.2, 40)[:, None] * T[:300] + noise((40, 1)))
    x = hidden(truth, abs(T[:300] - 7 * np.arange(40)[:, None]) < 12 * (np.arange(40)[:, None] > 0))
    filled = fill_gaps(x, 2, axis=1)
    assert_allclose(filled, truth, rtol=0, atol=1e-7)
    assert_array_equal(fill_gaps(pd.DataFrame(x.T), 2, axis=0), filled.T, strict=True)
    assert_array_equal(fill_gaps(x[5:6], 2, axis=-1), filled[5:6], strict=True)
    with ThreadPoolExecutor(2) as pool:
        assert_array_equal(fill_gaps(x, 2, axis=1, executor=pool), filled)
    for data, axis in ((x, 1), (x.T, 0)):
        with pytest.raises(ValueError, match=rf"fill_gaps\(x, k, axis={axis}\)"):
            ssa(data, 2, axis=axis)
    with pytest.warns(UserWarning, match="300 channels of 40 samples.*axis=1 to fill each row"):
        fill_gaps(x, 2, iterations=1)
    with pytest.raises(ValueError, match="axis is for a stack"):
        fill_gaps(x, 2, (3, 9), axis=1)
    x[7] = np.nan
    with pytest.raises(ValueError, match="row 7 of x: .*only 0 known"):
        fill_gaps(x, 2, axis=1)


def test_a_stack_warns_once():
    x = hidden(1.1 ** T[:200], T[:200] >= 170)
    with pytest.warns(UserWarning, match="row 1 of x: .*as far.*holds for 2 series") as caught:
        fill_gaps([np.ones(200), x, x], 1, axis=1)
    assert len(caught) == 1
