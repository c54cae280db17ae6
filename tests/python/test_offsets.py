"""The signal tools hold to the data's rounding, on offsets and trends that dwarf the signal."""

import re
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import isodiag as iso
from isodiag.signal import cadzow, esprit, pisarenko, ssa

pytestmark = pytest.mark.once

# Functions of a time from 0 to 1, and their ranks.
TRENDS = {
    "offset": (lambda s: 1 + 0 * s, 1),
    "complex offset": (lambda s: 1 - 2j + 0 * s, 1),
    "drift": (lambda s: 1 + 1e-3 * s, 2),
    "line": (lambda s: s - 0.4, 2),
    "parabola": (lambda s: 1 + s - s**2, 3),
    "growth": (lambda s: np.exp(3 * s - 3), 1),
}


def noise(length):
    return np.random.default_rng(0).normal(size=length)


def ulps(error, x):
    return abs(error).max() / np.spacing(abs(x).max())


@pytest.mark.parametrize("size", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("name", TRENDS)
@pytest.mark.parametrize(("length", "window"), [(41, None), (300, None), (4000, None), (900, 800)])
def test_a_sine_on_a_trend_comes_back(length, window, name, size):
    t, (trend, rank) = np.arange(length), TRENDS[name]
    x = size * trend(t / length) + np.sin(0.5 * t)
    for k in (rank + 2, rank + 4):
        parts, fit = ssa(x, k, window), esprit(x, k, window)
        for fitted in (parts.reconstruct(), fit.model(), cadzow(x, k, window)):
            assert ulps(fitted - x, x) < 30
        assert fit.frequencies.size == rank + 2
        assert_allclose(2 * np.pi * fit.frequencies[[0, -1]], [-0.5, 0.5], atol=1e-15 * size)
        assert_allclose(parts.U.conj().T @ parts.U, np.eye(k), atol=1e-13)
        assert_allclose(parts.Vh @ parts.Vh.conj().T, np.eye(k), atol=1e-13)


@pytest.mark.parametrize("method", ["dense", "lanczos"])
@pytest.mark.parametrize("size", [1e3, 1e12])
def test_ssa_against_mpmath(size, method):
    x = size + np.sin(0.7 * np.arange(70)) + 0.3 * noise(70)
    with mpmath.workdps(50):
        u, s, vh = mpmath.svd_r(mpmath.matrix(iso.Hankel.from_series(x).toarray()))
        rest = u[:, 1:4] * mpmath.diag(s[1:4]) * vh[1:4, :]
    rest = np.array(rest.tolist(), float)[::-1]
    result = ssa(x, 4, method=method)
    assert_allclose(result.singular_values, np.array(s[:4].tolist(), float).ravel(), rtol=1e-12)
    expected = [rest.diagonal(d).mean() for d in range(-34, 36)]
    assert_allclose(result.reconstruct([1, 2, 3]), expected, atol=1e-11)
    assert result.info.method == method


@pytest.mark.parametrize(("length", "window"), [(300, None), (4000, None), (2000, 30)])
@pytest.mark.parametrize("is_noisy", [True, False])
def test_results_do_not_depend_on_the_offset(is_noisy, length, window):
    t = np.arange(length)
    x = 1e12 + (np.sin(0.3 * t) + 0.3 * noise(length) if is_noisy else np.exp(-t / 20) * np.cos(t))
    for tool in (
        lambda y: ssa(y, 3, window).reconstruct(),
        lambda y: ssa(y, 3, window).forecast(100),
        lambda y: esprit(y, 3, window).model(),
        lambda y: cadzow(y, 3, window),
        lambda y: cadzow(y, 1, window) if is_noisy else y,
        lambda y: cadzow(y, 3, window, iterations=3),
    ):
        assert ulps((tool(x) - 1e12) - (tool(x - 1e12 + 1e7) - 1e7), x) < 40


def test_cadzow_keeps_the_whole_sine():
    s = np.sin(0.05 * np.arange(4000))
    error = cadzow(2e9 + s + 0.3 * noise(4000), 3) - 2e9 - s
    assert_allclose(error.std(), 0.0065, rtol=0.01)


def test_esprit_on_a_long_series():
    x = 1e11 + np.sin(0.5 * np.arange(20_000))
    assert abs(esprit(x, 3).model() - x).max() < 5e-5


@pytest.mark.parametrize("tol", [1e-8, 1e-3, 0.05])
@pytest.mark.parametrize("size", [30, 1013, 1e12])
@pytest.mark.parametrize("name", ["offset", "line", "growth"])
def test_tol_refers_to_the_signal(name, size, tol):
    t, (trend, rank) = np.arange(1999), TRENDS[name]
    x = size * trend(t / t.size) + np.sin(0.3 * t) + 0.2 * np.sin(t)
    fit = esprit(x, rank + 4, tol=tol)
    assert_allclose(2 * np.pi * fit.frequencies[[0, 1, -2, -1]], [-1, -0.3, 0.3, 1], atol=1e-3)
    for fitted in (ssa(x, rank + 4, tol=tol).reconstruct(), cadzow(x, rank + 4, tol=tol)):
        assert abs(fitted - x).max() < 10 * tol + 30 * np.spacing(size)


def test_a_spike_that_no_sum_fits_is_refused_on_an_offset_too():
    with pytest.raises(iso.ConvergenceError, match="repeated or infinite"):
        esprit(1e9 + np.eye(1, 30, 29)[0], 2)


@pytest.mark.parametrize("power", [1e6, 1e12])
def test_pisarenko(power):
    k = np.arange(4)
    result = pisarenko(power + np.cos(0.9 * k) + 0.5 * (k == 0))
    error = 10 * np.spacing(power)
    assert_allclose(2 * np.pi * result.frequencies, [-0.9, 0, 0.9], atol=error)
    assert_allclose([*result.powers, result.noise_variance], [0.5, power, 0.5, 0.5], 0, error)


@pytest.mark.parametrize("window", [20, 1000, 19_988])
def test_esprit_on_a_slow_wave_that_the_window_hardly_sees(window):
    t = np.arange(20_000)
    x = 1e9 * (1 + np.cos(15 * t / t.size)) + np.sin(0.7 * t)
    assert ulps(esprit(x, 5, window).model() - x, x) < 100


@pytest.mark.parametrize(("degree", "allowed"), [(1, 0.02), (2, 1)])
def test_forecast_of_a_trend_from_a_short_window(degree, allowed):
    # In exact arithmetic, the rounding of the data alone costs the parabola 0.24.
    t = np.arange(1100)
    x = 1e12 * (t / 1000) ** degree + np.sin(0.7 * t)
    assert abs(ssa(x[:1000], degree + 3, 10).forecast(100) - x[1000:]).max() < allowed


def test_cadzow_that_converges_slowly_does_not_depend_on_the_offset():
    x = np.sign(np.sin(0.1 * np.arange(80))) + 0.5 * noise(80)
    assert abs((cadzow(1e11 + x, 5, 16) - 1e11) - (cadzow(1e7 + x, 5, 16) - 1e7)).max() < 0.01


def test_amplitudes_that_overflow():
    with pytest.raises(OverflowError, match="scale the series down"):
        esprit(1e298 * np.arange(100.0) ** 3, 4)


@pytest.mark.parametrize("window", [(10, 1), (10, 2)])
@pytest.mark.parametrize("factors", [[1, 2], [1j, 2 - 1j]])
def test_forecast_of_a_trend_in_channels(factors, window):
    t = np.arange(1100)[:, None]
    x = 1e12 * (t / 1000) * factors + np.sin(0.7 * t + [0, 1])
    assert abs(ssa(x[:1000], 4, window).forecast(100) - x[1000:]).max() < 0.05


def test_nothing_rests_on_long_double():
    # On Windows and on Apple's arm64 it is a double.
    root = Path(__file__).parents[2]
    sources = [*root.glob("python/**/*.py"), *root.glob("cpp/**/*.?pp")]
    assert len(sources) > 100
    for path in sources:
        code = re.sub(r"(#|//) .*", "", path.read_text())
        assert not re.search(r"long ?double|float128|\d\.\d*L\b", code), path
