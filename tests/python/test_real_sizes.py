"""Every public call once, at a size that users bring, with a check of its answer.

NumPy reuses temporaries from 256 kB on, and the kernels change their ways with the size too.
"""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.signal
from bands import hatano_nelson
from contract import allowed_error
from families import arfima, daily_cycle, plane_waves, responses, stable_system
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag import signal

pytestmark = pytest.mark.once

N = 2**18 + 1000
T = np.arange(N)
TONES = np.sin(0.01 * T) + 0.5 * np.cos(0.7 * T)
LAPLACE = iso.Toeplitz(np.r_[2, -1, np.zeros(N - 2)])
LAPLACE_VALUES = 4 * np.sin(np.pi / 2 * (T + 1) / (N + 1)) ** 2
IMAGE = plane_waves((520, 512), 2)
TABLE = np.column_stack([daily_cycle(T[:34_000], {24: 1, 168: 1}, c) for c in range(8)])

CHECKED = set()


def checks(*names):
    CHECKED.update(names)
    return lambda test: test


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def assert_near(found, exact, error):
    assert np.shape(found) == np.shape(exact)
    assert abs(np.subtract(found, exact)).max() <= error


@checks("Hankel", "Toeplitz", "Tridiagonal", "RationalToeplitz", "BlockHankel", "BlockToeplitz")
@checks("MultilevelHankel", "MultilevelToeplitz")
@pytest.mark.parametrize(
    "build",
    [
        lambda: iso.Hankel(TONES, np.r_[TONES[-1], noise(99)]),
        lambda: iso.Hankel.from_series(pd.Series(TONES + 1j * noise(N))),
        lambda: iso.Hankel.from_dense(iso.Hankel.from_series(noise(1100)).toarray()),
        lambda: iso.Toeplitz(arfima(N)).shifted(2),
        lambda: iso.Tridiagonal(TONES, noise(N - 1)),
        lambda: iso.RationalToeplitz.from_arma([1, -0.9], [1, 0.4], N),
        lambda: iso.BlockHankel(TABLE),
        lambda: iso.BlockToeplitz(noise((30_000, 3, 3))),
        lambda: iso.MultilevelHankel(IMAGE, (100, 200)),
        lambda: iso.MultilevelToeplitz.from_covariance(lambda y, x: 0.9 ** (y + x), IMAGE.shape),
    ],
)
def test_matrices(build):
    a = pickle.loads(pickle.dumps(build()))
    x, y = noise(a.shape[1]), noise(a.shape[0])
    assert_allclose((a @ x)[[0, 77, -1]], a[[0, 77, -1]] @ x, rtol=0, atol=1e-8)
    assert_allclose((y @ (2 * a - a))[[0, -1]], y @ a[:, [0, -1]], rtol=0, atol=1e-8)


@checks("svd", "svdvals", "takagi")
def test_singular_values():
    # Whole periods make the values exact.
    n = 2**17 + 2**10
    t = np.arange(2 * n - 1)
    a = iso.Hankel.from_series(
        3 * np.exp(2j * np.pi * (t % 8) / 8) + np.exp(2j * np.pi * (t % 64) / 64)
    )
    u, values, vh = iso.svd(a, 2)
    takagi = iso.takagi(a, 2)
    for found in (values, takagi.S, iso.svdvals(a, 2)):
        assert_near(found, [3 * n, n], 3 * n * allowed_error(n))
    assert_near(a @ vh.conj().T, u * values, 1e-12 * n)
    assert_near(a @ takagi.U.conj(), takagi.U * takagi.S, 1e-12 * n)


@checks("eigh", "eigvalsh", "count_eigenvalues", "tridiagonalize", "diagonalize")
def test_hermitian_eigenvalues():
    error = 4 * allowed_error(N)
    assert_near(iso.eigvalsh(LAPLACE), LAPLACE_VALUES, error)
    values, x = iso.eigh(LAPLACE, subset_by_index=(N // 2, N // 2 + 2))
    assert_near(values, LAPLACE_VALUES[N // 2 :][:3], error)
    assert_near(LAPLACE @ x, x * values, 1e-12)
    k = iso.tridiagonalize(iso.Tridiagonal(np.full(N, 2), np.full(N - 1, -1)))
    assert_array_equal(
        iso.count_eigenvalues(k, [0.3, 3.1]), LAPLACE_VALUES.searchsorted([0.3, 3.1])
    )
    d, b = iso.diagonalize(LAPLACE), noise(N)
    assert_near(d.apply(np.square, b), LAPLACE @ (LAPLACE @ b), 1e-10)
    assert_near(
        abs(d.eigenvectors[:, -1]), np.sin(np.pi * (T + 1) / (N + 1)) * (2 / (N + 1)) ** 0.5, 1e-7
    )


@checks("solve", "factorize", "slogdet", "solve_toeplitz")
def test_linear_systems():
    assert_near(iso.slogdet(LAPLACE), (1, np.log(N + 1)), 1e-3)
    a, x = iso.Toeplitz(arfima(N)), noise(N)
    b = a @ x
    for found in (iso.solve(a, b), iso.factorize(a).solve(b), iso.solve_toeplitz(a.c, b)):
        assert_near(found, x, 1e-10)
    h = iso.Hankel.from_series(noise(79_999) * (np.arange(79_999) != 39_999))
    assert_near(iso.solve(h, h @ x[:40_000]), x[:40_000], 1e-7)


@checks("eig", "eigvals")
def test_general_eigenvalues():
    # These take cubic time, so here the matrix has that many entries.
    a = iso.Hankel.from_series(noise(1059) + 1j * noise(1059, 1))
    values, x = iso.eig(a)
    assert_near(a @ x, x * values, 1e-10)
    assert_near(np.sort(iso.eigvals(a)), np.sort(np.linalg.eigvals(a.toarray())), 1e-9)
    assert_near(np.sort(iso.eigvals(LAPLACE)), LAPLACE_VALUES, 4 * allowed_error(N))


def test_general_eigenvalues_of_a_long_band():
    a, exact = hatano_nelson(12_000, 1, 0.25)
    assert_near(np.sort(iso.eigvals(a)), np.sort(exact), allowed_error(12_000))


def test_a_few_general_eigenvalues():
    # The Hankel matrix of a periodic series has +-sqrt(f_k f_-k), where f is its transform.
    n = 60_000
    period = noise(n) + 1j * noise(n, 1)
    a, f = iso.Hankel.from_series(np.resize(period, 2 * n - 1)), np.fft.fft(period)
    roots = np.sqrt(f[1 : n // 2] * f[: n // 2 : -1])
    exact = np.r_[roots, -roots, f[0], f[n // 2]]
    for sigma, ranks in ((None, -abs(exact)), (30j, abs(exact - 30j))):
        values, x = iso.eig(a, 4, sigma=sigma)
        assert_near(np.sort(values), np.sort(exact[ranks.argsort()[:4]]), 1e-10)
        assert_near(a @ x, x * values, 1e-11)


@checks("ssa", "mssa")
@pytest.mark.parametrize(
    ("tool", "truth", "k", "window"),
    [(signal.ssa, TONES, 4, None), (signal.mssa, TABLE, 5, 1680), (signal.ssa, IMAGE, 4, (64, 64))],
    ids=["series", "channels", "image"],
)
def test_ssa(tool, truth, k, window):
    x = truth + 0.1 * noise(truth.shape)
    parts = tool(x if truth is IMAGE else pd.DataFrame(x), k, window)
    assert_near(parts.reconstruct(), truth, 0.1)
    assert_near(parts.components().sum(axis=0), parts.reconstruct(), 1e-10)
    assert sum(len(group) == 2 for group in parts.groups()) == 2
    assert 0.98 < parts.variance_share.sum() < 1
    assert len(parts.to_pandas()) == len(x)
    parts.plot().canvas.draw()
    pyplot.close("all")
    for method in ("recurrent", "vector") if truth is not IMAGE else ():
        assert_near(tool(truth[:-50], k, window).forecast(50, method=method), truth[-50:], 1e-6)


@checks("esprit", "cadzow", "pisarenko")
def test_lines_and_denoising():
    fit = signal.esprit(TONES + 0.1 * noise(N), 4)
    assert_near(2 * np.pi * fit.frequencies, [-0.7, -0.01, 0.01, 0.7], 1e-7)
    assert_near(fit.model(), TONES, 0.01)
    fit.plot().canvas.draw()
    pyplot.close("all")
    assert_near(signal.esprit(IMAGE, 4, (64, 64)).model(), IMAGE, 1e-9)
    stack = TONES[: 260 * 1010].reshape(260, -1)
    assert_near([each.model() for each in signal.esprit(stack, 4)], stack, 1e-9)
    assert_near(signal.cadzow(TONES + 0.1 * noise(N), 4), TONES, 0.01)
    assert_near(signal.cadzow(IMAGE + 0.1 * noise(IMAGE.shape), 4, (256, 256), 2), IMAGE, 0.02)
    # Its matrix has that many entries.
    frequencies = (np.arange(520) + 0.4 + 0.1 * np.sin(np.arange(520))) / 520 - 0.5
    lags = np.exp(2j * np.pi * np.outer(np.arange(521), frequencies)).sum(axis=1) + (T[:521] == 0)
    assert_near(signal.pisarenko(lags).frequencies, frequencies, 1e-9)


@checks("fill_gaps")
@pytest.mark.parametrize(
    ("truth", "gaps", "k", "window"),
    [
        (np.sin(0.01 * T), noise(N) > 1.5, 2, 400),
        (daily_cycle(T, {24: 1}), T % 24 < 9, 3, 2400),
        (TABLE, noise(TABLE.shape) > 1, 5, 400),
        (IMAGE, noise(IMAGE.shape) > 1, 4, (32, 32)),
    ],
    ids=["scattered", "nights", "channels", "image"],
)
def test_gaps(truth, gaps, k, window):
    assert_near(signal.fill_gaps(np.where(gaps, np.nan, truth), k, window), truth, 1e-6)


@checks("identify")
def test_inputs_and_outputs():
    u = noise(N)
    y = scipy.signal.lfilter([0, 1], [1, -1.6, 0.99], u) + noise(N, 1)
    assert_near(signal.identify(u, y).A.trace(), 1.6, 1e-4)


def test_choices():
    x = TONES + 0.1 * noise(N)
    assert signal.ssa(x).k == signal.ssa(IMAGE + noise(IMAGE.shape), window=(64, 64)).k == 4
    assert signal.fill_gaps(np.where(np.arange(N) % 5000 < 50, np.nan, x)).k == 4


@checks("era", "ssi")
def test_systems():
    markov = responses(stable_system(12, 8, 8), 4200)
    assert_near(signal.era(markov, 12).impulse_response(), markov, 1e-10)
    ringing = np.exp((-0.02 + 0.2j * np.pi) * T[:800]).imag
    y = scipy.signal.fftconvolve(noise(N), ringing)[:, None] * [1, 2] + noise((N + 799, 2), 1)
    assert_near(signal.ssi(y, 2, 30).frequencies, [0.1], 3e-4)


def test_no_public_call_is_left_out():
    no_data = {"get_cmake_dir", "get_include", "show_config"}
    calls = {name for name in (*iso.__all__, *signal.__all__) if name[0].islower()}
    matrices = {name for name in iso.__all__ if hasattr(getattr(iso, name), "trace")}
    assert calls - no_data | matrices == CHECKED
