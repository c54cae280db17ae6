"""Gap filling, against Rssa and against signals whose missing samples are known."""

import numpy as np
import pandas as pd
import pytest
from families import co2, field, nino, rssa, sunspots
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag.signal import fill_gaps, mssa, ssa

pytestmark = pytest.mark.once

T = np.arange(600)
TONES = np.sin(0.1 * T) + 0.5 * np.sin(0.37 * T + 1)
ROWS, COLUMNS = np.ogrid[:40, :37]
IMAGE = np.cos(0.4 * ROWS - 0.9 * COLUMNS) + np.exp(-0.02 * ROWS) * np.sin(0.2 * COLUMNS + ROWS)
CHANNELS = np.column_stack([np.roll(TONES, -9 * i)[:500] + 7**i for i in range(4)])


def without(x, gaps):
    x = x.copy()
    x[gaps] = np.nan
    return x


def at_random(shape, share, seed=0):
    return np.random.default_rng(seed).random(shape) < share


def test_against_rssa():
    for expected, count, limit in zip(rssa("co2_filled").T, (1, 10, None), (8, 8, 6), strict=True):
        assert_allclose(fill_gaps(co2(), 6, 156, count), expected, rtol=10.0**-limit)


@pytest.mark.parametrize(
    ("truth", "gaps", "k", "window"),
    [
        pytest.param(TONES, at_random(600, 0.85), 4, None, id="mostly missing"),
        pytest.param(TONES, T % 3 == 0, 4, 50, id="no whole window"),
        pytest.param(TONES, T % 5 > 1, 4, None, id="aliases above a tone"),
        pytest.param(TONES, np.s_[200:400], 4, 40, id="five windows long"),
        pytest.param(TONES, np.r_[:50, 480:600], 4, 100, id="both ends"),
        pytest.param(TONES, np.r_[:3, 300:320, 598:600], 9, None, id="k above the rank"),
        pytest.param(TONES + 0.05 * T, np.r_[:50, 530:600], 6, None, id="ends of a trend"),
        pytest.param(np.exp((0.3j - 0.1) * T[:99]), np.s_[:6], 1, None, id="start of a decay"),
        pytest.param(np.full(50, 3.0), np.s_[7:20], 2, None, id="constant"),
        pytest.param(np.zeros(50), np.s_[7:20], 2, None, id="zero"),
        pytest.param(CHANNELS, np.s_[100:450, 3], 5, 100, id="most of a channel"),
        pytest.param(CHANNELS, np.s_[200:260], 5, (100, 4), id="all channels at once"),
        pytest.param(IMAGE, at_random(IMAGE.shape, 0.6), 4, (20, 18), id="pixels"),
        pytest.param(IMAGE, np.s_[10:25, :12], 4, (12, 12), id="a hole at the edge"),
        pytest.param(IMAGE, np.s_[:, at_random(37, 0.4)], 4, (20, 18), id="dead traces"),
        pytest.param(IMAGE, at_random(IMAGE.shape, 0.2), 4, (40, 1), id="no moving axis"),
    ],
)
def test_the_missing_samples_come_back(truth, gaps, k, window):
    x = without(truth, gaps)
    before, filled = x.copy(), fill_gaps(x, k, window)
    assert_allclose(filled, truth, atol=2e-6)
    assert_array_equal(filled[~np.isnan(x)], truth[~np.isnan(x)])
    assert_array_equal(x, before)


@pytest.mark.parametrize(("trend", "k"), [(3.0 * T, 6), (T**2.0, 7), (np.exp(0.01 * T), 5)])
@pytest.mark.parametrize("gaps", [np.s_[:40], np.s_[-40:], at_random(600, 0.3, 3) | (T > 596)])
@pytest.mark.parametrize("window", [100, None])
def test_a_steep_trend_at_an_end(trend, k, gaps, window):
    x = without(TONES + trend, gaps)
    assert_allclose(fill_gaps(x, k, window), TONES + trend, rtol=0, atol=1e-3)


@settings(max_examples=25)
@given(st.integers(0, 999), st.floats(0.05, 0.5), st.sampled_from([0, 1e4]))
def test_no_spike_at_the_end_of_a_steep_trend(seed, share, offset):
    truth = TONES[:400] + np.exp(0.015 * T[:400]) + offset
    filled = fill_gaps(without(truth, at_random(400, share, seed)), 5 + bool(offset))
    assert abs(filled - truth).max() < 1e-4


def test_a_small_channel_beside_a_large_one():
    truth = (CHANNELS[:, :3] - [1, 7, 49]) * [1e5, 1, 1e-3]
    filled = fill_gaps(without(truth, np.s_[200:400, 2]), 4, 100)
    assert abs(filled - truth).max() < 1e-6


def test_values_far_beyond_the_data_are_reported():
    with pytest.warns(UserWarning, match="times as far from the mean"):
        filled = fill_gaps(without(1.1 ** T[:200], np.s_[170:]), 1)
    assert_allclose(filled, 1.1 ** T[:200], rtol=1e-6)


@settings(max_examples=15)
@given(st.integers(0, 99), st.floats(0.02, 0.5), st.integers(1, 8))
def test_a_fixed_point_on_real_data(seed, share, k):
    for truth, tool in ((sunspots()[:700], ssa), (nino()[:300], mssa)):
        gaps = at_random(truth.shape, share, seed)
        filled = fill_gaps(without(truth, gaps), k, 60)
        scales = np.nanstd(without(truth, gaps), axis=0)
        again = tool(filled / scales, k, 60).reconstruct() * scales
        assert abs(again - filled)[gaps].max() < 1e-7 * truth.std()


def test_it_is_accelerated():
    x = without(TONES + 0.05 * field("gauss", (600,), float), np.s_[200:400])
    filled = fill_gaps(x, 4, 100, max_iterations=50)
    assert abs(fill_gaps(x, 4, 100, 50) - filled).max() > 1e-3
    assert abs(fill_gaps(x, 4, 100, 600) - filled).max() < 1e-6


def test_offsets_scales_and_tolerances():
    x = without(TONES + 0.1 * field("gauss", (600,), float), np.r_[:20, 300:380])
    expected = fill_gaps(x + 1e4, 5) - 1e4
    assert_allclose(fill_gaps(x + 1e10, 5) - 1e10, expected, atol=1e-4)
    for scale in (1e-200, 1e200):
        assert_allclose(fill_gaps((x + 1e4) * scale, 5) / scale - 1e4, expected, atol=1e-7)
    assert 1e-9 < abs(fill_gaps(x + 1e4, 5, tol=1e-2) - 1e4 - expected).max() < 1e-2
    assert_allclose(fill_gaps(x + 1e4, 5, tol=0) - 1e4, expected, atol=1e-7)


def test_kinds_of_input():
    x = without(CHANNELS, at_random(CHANNELS.shape, 0.1))
    expected = fill_gaps(x, 5, 60)
    masked = np.ma.array(np.nan_to_num(x, nan=-9999), mask=np.isnan(x))
    table = pd.DataFrame(x, pd.date_range("2001", periods=500))
    for same in (masked, list(masked), table, table.convert_dtypes()):
        assert_array_equal(fill_gaps(same, 5, 60), expected, strict=True)
    assert_allclose(fill_gaps(table.T, 5, 60), expected.T)
    assert_array_equal(fill_gaps(TONES, 4), TONES)
    assert fill_gaps(TONES, 4) is not TONES
    steps = []
    fill_gaps(x, 5, 60, progress=lambda done, _: steps.append(done))
    assert (steps[0], steps[-1]) == (0, 100)
    assert len(steps) > 3


@pytest.mark.parametrize(
    ("x", "k", "window", "message"),
    [
        (without(TONES, T > 6), 4, None, "only 7 known samples, and k=4 needs at least 8"),
        (without(TONES, T >= 0), 1, None, "only 0 known"),
        (without(TONES, T % 2 == 1), 4, None, "step of 2 along axis 0"),
        (without(TONES, (T % 2 == 1) & (T % 200 != 1)), 4, None, "near a lattice"),
        (without(IMAGE, (ROWS + COLUMNS) % 2 == 0), 4, (9, 9), "lattice"),
        (without(IMAGE, np.s_[:, 1:]), 4, (9, 9), "one line across axis 1"),
        (without(CHANNELS, np.s_[2:, 1]), 5, 60, "channel 1 along axis 1 has only 2"),
        (without(TONES, 5), 4, 4, "any filling would fit"),
        (np.array([1, np.nan, np.inf, 2]), 1, None, "infinity at index 2"),
        (without(IMAGE, 0)[None], 2, 5, "a window with one entry for each"),
        (without(IMAGE, 0), 2, (5, 50), "axis 1 is 50"),
    ],
)
def test_refusals(x, k, window, message):
    with pytest.raises(ValueError, match=message):
        fill_gaps(x, k, window)


def test_a_component_that_only_the_gaps_hold():
    # The last known sample fits a pole of any size, which then grows without bound.
    x = without(TONES + (T == 589), np.s_[590:])
    with pytest.raises(
        (ValueError, iso.ConvergenceError), match="lower k.*longest gap.* 10 samples"
    ):
        fill_gaps(x, 5, max_iterations=200)
    with pytest.raises(iso.ConvergenceError, match="after 2 iterations") as failure:
        fill_gaps(x, 4, max_iterations=2)
    assert_array_equal(failure.value.partial[:590], x[:590])
    with pytest.raises(ValueError, match="not both"):
        fill_gaps(x, 4, iterations=2, max_iterations=2)
