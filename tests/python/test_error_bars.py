"""Standard errors of ESPRIT and forecast intervals of SSA, by coverage and by closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import interpolated, real_series, red

from isodiag.signal import esprit, mssa, ssa

CASES = {
    "white": (200, None, 0, 0, 0),
    "red": (200, None, 0.7, 0, 0),
    "damped": (200, None, 0, 2, 0),
    "short window": (400, 24, 0, 0, 0),
    "red on a trend": (200, None, 0.7, 0, 1),
}


def trials(case, count):
    """Yield series with 20 more samples, their rank and window, and the damping of their wave."""
    n, window, memory, decay, slope = CASES[case]
    rng, t = np.random.default_rng(0), np.arange(n + 20)
    for _ in range(count):
        wave = 4 * np.exp(-decay * t / n) * np.cos(2 * np.pi * (0.11 * t + rng.random()))
        yield (
            wave + slope * (30 + 2 * t) + red(rng, n + 20, memory),
            2 + 2 * slope,
            window,
            decay / n,
        )


@pytest.mark.once
@pytest.mark.parametrize("case", CASES)
def test_the_coverage_of_standard_errors(case):
    scores = []
    for x, k, window, damping in trials(case, 300):
        fit = esprit(x[:-20], k, window)
        misses = fit.frequencies[-1] - 0.11, fit.dampings[-1] - damping
        scores.append(np.abs(misses) / (fit.frequency_errors[-1], fit.damping_errors[-1]))
    assert_allclose(np.mean(np.less(scores, 1.96), axis=0), 0.95, atol=0.05)
    assert_allclose(np.mean(np.less(scores, 1)), 0.68, atol=0.1)


@pytest.mark.once
@pytest.mark.parametrize("case", CASES)
def test_the_coverage_of_forecast_intervals(case):
    inside = []
    for number, (x, k, window, _) in enumerate(trials(case, 150)):
        method = ("recurrent", "vector")[number % 2]
        low, high = ssa(x[:-20], k, window).forecast_interval(20, level=0.9, method=method)
        inside.append((low < x[-20:]) & (x[-20:] < high))
    assert_allclose(np.reshape(inside, (-1, 2, 10)).mean(axis=(0, 2)), 0.9, atol=0.05)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_errors_lie_just_above_the_bound_of_cramer_and_rao(scale):
    n, dt = 2000, 0.01
    noise = np.random.default_rng(1).standard_normal((n, 2)) @ [1, 1j]
    fit = esprit(scale * (3 * np.exp(0.5j * np.arange(n)) + noise), 1, dt=dt)
    bound = np.sqrt(12 / (9 * n**3)) / dt
    assert_allclose([2 * np.pi * fit.frequency_errors, fit.damping_errors], 1.15 * bound, 0.25)


def test_a_line_below_the_strongest_red_noise_is_placed_within_a_bin():
    t = np.arange(2000)
    for seed in range(6):
        x = red(np.random.default_rng(seed), t.size, 0.95) + 0.8 * np.sin(t)
        fit = esprit(x)
        misses = abs(fit.frequencies - 0.5 / np.pi)
        assert misses.min() / 4 < fit.frequency_errors[misses.argmin()] < 1 / t.size


def test_errors_have_the_layout_of_the_estimates():
    rng, t = np.random.default_rng(2), np.arange(40)
    image = np.cos(0.4 * t[:, None] + 0.9 * t[:30]) + 0.2 * rng.standard_normal((40, 30))
    fit = esprit(image, 2, (20, 15), dt=(1, 0.001))
    assert fit.frequency_errors.shape == fit.damping_errors.shape == (2, 2)
    assert (abs(fit.frequencies[1] * 2 * np.pi - [0.4, 900]) < 30 * fit.frequency_errors[1]).all()
    assert 500 < fit.frequency_errors[0, 1] / fit.frequency_errors[0, 0] < 3000
    assert esprit(np.cos(t), 2).frequency_errors.max() < 1e-14


def test_each_channel_and_each_part_has_its_own_width():
    rng, t = np.random.default_rng(3), np.arange(1500)[:, None]
    noise = rng.standard_normal((1500, 2)) * [0.1, 1] + 0.3j * rng.standard_normal((1500, 2))
    parts = mssa(5 * np.exp(0.3j * t) + noise, 1)
    low, high = parts.forecast_interval(4, level=0.6827)
    assert_allclose((low + high) / 2, parts.forecast(4))
    assert_allclose((high - low).real / 2, [[0.1, 1]] * 4, 0.15)
    assert_allclose((high - low).imag / 2, 0.3, 0.15)


def test_components_outside_the_group_count_as_noise():
    t = np.arange(1000)
    x = 10 + 2 * np.sin(0.3 * t) + np.random.default_rng(4).standard_normal(1000)
    widths = [np.subtract(*ssa(x, 3).forecast_interval(5, group, 0.6827)) for group in (0, None)]
    assert_allclose(np.mean(widths, axis=1), [-2 * np.sqrt(3), -2], 0.1)


def test_bounds_that_would_have_missed_the_last_samples_are_reported():
    co2 = interpolated(real_series()["CO2"][0])
    with pytest.warns(UserWarning, match="bounds are too narrow"):
        ssa(co2, 5, 52).forecast_interval(260)


def test_bad_input():
    parts = ssa(np.cos(np.arange(9.0) ** 2), 5)
    with pytest.raises(ValueError, match="level is 95"):
        parts.forecast_interval(3, level=95)
    with pytest.raises(OverflowError, match="variance of the forecast"):
        ssa(1.05 ** np.arange(400) + np.cos(np.arange(400) ** 2), 1).forecast_interval(12_000)
    with pytest.raises(ValueError, match="no noise to measure"):
        assert esprit(np.cos(np.arange(8.0) ** 2), 4).frequency_errors
