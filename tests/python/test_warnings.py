"""A result that is known to be meaningless gets one warning, and ordinary data get none."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.special
from families import COVARIANCES, DATA, co2, matern, mrs_signal, nino, sunspots
from numpy.testing import assert_allclose

import isodiag as iso
from isodiag.signal import era, esprit, fill_gaps, mssa, ssa

pytestmark = pytest.mark.once

T = np.arange(1000)
RINGING = np.exp(-0.03 * 0.08 * np.pi * T[:800]) * np.sin(0.08 * np.pi * T[:800])
from_covariance = iso.MultilevelToeplitz.from_covariance


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


@contextmanager
def one_warning(message):
    with pytest.warns(UserWarning, match=message) as caught:
        yield
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("sigma", [0, 0.03])
@pytest.mark.parametrize("delay", [8, 20, 200])
def test_a_dead_time(delay, sigma):
    y = np.r_[np.zeros(delay), RINGING] + sigma * noise(800 + delay)
    with pytest.warns(UserWarning, match="dead time") as caught:
        model = era(y, 2, dt=0.02)
    misfit = np.linalg.norm((model.impulse_response() - y)[1:]) / np.linalg.norm(y[1:])
    (message,) = (str(warning.message) for warning in caught)
    assert f"by {misfit:.0%}, and they begin with a dead time of about {delay + 1} " in message
    assert_allclose(era(y[delay:], 2, dt=0.02).damping_ratios, 0.03, rtol=0.03)
    with one_warning("row 1 of x: .*dead time.*raise k"):
        esprit([np.roll(y, -delay), y, y], 2)


def test_a_dead_time_on_an_offset_or_in_one_response():
    late = np.r_[np.zeros(20), RINGING]
    for call in (lambda: era(late + 0.3, 3), lambda: esprit(late + 5, 3)):
        with one_warning("dead time of about 21"):
            call()
    with one_warning("one of the responses.*dead time"):
        era(np.c_[np.roll(late, -20), late], 2)


def test_an_order_that_is_too_low_and_data_that_are_noise():
    two = RINGING + np.exp(-0.02 * T[:800]) * np.sin(0.8 * T[:800])
    with one_warning("misses the data by 5.%; raise the order"):
        era(two, 2)
    with one_warning("mostly noise|unstable"):
        era(noise(800), 2)


@pytest.mark.parametrize("sigma", [0, 0.03, 0.2])
@pytest.mark.parametrize("width", [1, 8])
def test_a_model_need_not_fit_the_noise(width, sigma):
    coloured = np.convolve(noise(799 + width), np.ones(width) / width**0.5, "valid")
    assert_allclose(era(RINGING + sigma * coloured, 2).frequencies, 0.04, rtol=0.03)
    assert_allclose(esprit((RINGING + sigma * coloured)[::-1], 2).frequencies[1], 0.04, rtol=0.03)


@pytest.mark.parametrize(
    ("f", "grid"),
    [
        (lambda y, x: np.exp(-np.hypot((x + y) / 6, x - y)), (20, 20)),
        (lambda y, x: np.exp(-(x**2 + 0.1 * x * y + y**2) / 9), (9, 14)),
        (lambda z, y, x: matern(z + x / 2, y, x), (4, 3, 5)),
        (lambda d: np.exp(-abs(d) / 5 + 1j * d), 30),
    ],
)
def test_a_covariance_that_needs_signs(f, grid):
    with one_warning("signed=True"):
        from_covariance(f, grid)
    points = np.indices(np.atleast_1d(grid)).reshape(np.size(grid), -1)
    assert_allclose(
        from_covariance(f, grid, signed=True), f(*(points[:, :, None] - points[:, None]))
    )


def refusing_signs(y, x):
    assert min(y.min(), x.min()) >= 0
    return np.exp(-y - x)


@pytest.mark.parametrize(
    "f",
    [
        matern,
        refusing_signs,
        lambda y, x: np.exp(-y - 200 * x),
        lambda y, x: np.exp(-np.sqrt(y) - np.sqrt(x)),
        lambda y, x: np.maximum(1 - (y + x) / 5, 0),
        lambda y, x: np.exp(-y) * np.cos(x),
        lambda y, x: scipy.special.j0(np.hypot(y, x)),
        lambda y, x: (0.5 ** T[:30])[(y + x).astype(int)],
        lambda y, x: np.ones((9, 12)),
        lambda y, x: 0,
    ],
)
def test_functions_of_plain_distance_are_silent(f):
    assert from_covariance(f, (9, 12))[0, 0] == np.ravel(f(np.zeros(1), np.zeros(1)))[0]


def test_a_function_of_eigenvalues_that_are_rounding_error():
    a, b = iso.Toeplitz(np.cos(0.3 * T) + np.cos(0.7 * T)), noise(1000)
    d = iso.diagonalize(a)
    for f, x in (
        (np.reciprocal, b),
        (np.reciprocal, 1e-200 * np.c_[0 * b, b]),
        (lambda w: abs(w) ** -0.5, b),
        (lambda w: np.log(abs(w)), b),
        (np.sign, b),
    ):
        with one_warning("mostly rounding error.*known only to within.*shifted"):
            d.apply(f, x)
    pseudo = d.apply(lambda w: (w > 1) / np.maximum(w, 1), b)
    assert_allclose(pseudo, scipy.linalg.pinvh(a.toarray(), 1) @ b, atol=1e-12)
    top = d.eigenvectors[:, -2:]
    assert_allclose(d.apply(lambda w: w >= d.eigenvalues[-2], b), top @ (b @ top), atol=1e-12)
    root = d.apply(lambda w: np.sqrt(w.clip(0)), b)
    assert_allclose(root @ root, b @ (a @ b))
    assert abs(d.apply(lambda w: w, d.eigenvectors[:, 500])).max() < 1e-10


@pytest.mark.parametrize("name", ["AR(1) at 0.9", "AR(1) at 1 - 20 / n", "Matern 3/2", "ARFIMA"])
def test_functions_of_a_covariance_are_silent(name):
    a, b = iso.Toeplitz(COVARIANCES[name](1000)), noise(1000)
    d = iso.diagonalize(a)
    assert_allclose(a @ d.apply(np.reciprocal, b), b, atol=1e-4)
    assert_allclose(d.apply(np.sqrt, d.apply(lambda w: w**-0.5, b)), b, atol=1e-8)
    assert np.isfinite(d.apply(np.log, b)).all()


def test_forecasts_of_sparse_counts_are_tame_or_reported(recwarn):
    def counts(seed):
        g = np.random.default_rng(seed)
        return g.poisson(3, 60) * (g.random(60) < 0.15)

    with one_warning("leaves the range of the data.*fewer components"):
        ssa(counts(100), 5, 7).forecast(14)
    for seed in range(60):
        for method in ("recurrent", "vector"):
            recwarn.clear()
            try:
                ahead = ssa(counts(seed), 5, 7).forecast(14, method=method)
            except ValueError as error:
                assert "no recurrence" in str(error)  # noqa: PT017
            else:
                assert abs(ahead).max() < 10 * counts(seed).max() or recwarn, seed


def test_an_exploding_channel_is_seen_beside_a_large_one():
    x = np.c_[1e3 * np.sin(T[:200] / 5), np.sin(T[:200] / 5) + 1.3 ** (T[:200] - 199.0)]
    with one_warning("leaves the range"):
        mssa(x, 3, 40).forecast(20)


@pytest.mark.parametrize(
    ("truth", "k"),
    [
        (1.0 * T, 2),
        (T**2.0, 3),
        (1.05**T, 1),
        (1e3 + 1.01**T, 2),
        (1.02**T * np.sin(T), 2),
        (np.exp((0.02 + 0.3j) * T), 1),
        (np.full(1000, 3.0), 1),
    ],
)
@pytest.mark.parametrize("method", ["recurrent", "vector"])
def test_data_that_grow_may_go_on_so(method, truth, k):
    assert_allclose(ssa(truth[:200], k).forecast(800, method=method), truth[200:], rtol=1e-5)


def test_real_data_are_silent():
    weeks = pd.read_csv(DATA / "co2_weekly_gaps.csv", index_col="date")
    filled = fill_gaps(weeks, 6, 156)
    assert_allclose(filled[:, 0], fill_gaps(co2(), 6, 156), rtol=1e-9)
    for k in (3, 7, 20):
        for x, window in ((sunspots(), 264), (filled[:, 0], 156), (nino()[:, 0], 120)):
            parts = ssa(x, k, window)
            for indices in (None, [1, 2]):
                assert np.isfinite(parts.forecast(200, indices)).all()
            assert np.isfinite(esprit(x, k, window).model()).all()
        assert np.isfinite(mssa(nino(), k, 120).forecast(60, method="vector")).all()
        assert esprit(mrs_signal(), k).frequencies.size == k
        gaps = np.random.default_rng(k).random(nino().shape) < 0.2
        assert np.std(fill_gaps(np.where(gaps, np.nan, nino()), k, 120) - nino()) < 0.5


def test_a_vector_forecast_that_magnifies_rounding_is_reported():
    parts = iso.signal.ssa(5.0 ** np.arange(40), 1, 40)
    assert abs(parts.forecast(1)[0] / 5.0**40 - 1) < 1e-12
    with pytest.warns(UserWarning, match="magnifies their rounding"):
        parts.forecast(1, method="vector")
