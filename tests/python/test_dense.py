"""The dense route: steep grading, the checks of LAPACK's answers, its threads and Ctrl-C."""

import os
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from calls import hankel, toeplitz
from contract import (
    EPS,
    assert_within,
    eig_ratios,
    eig_reference,
    eigh_ratios,
    hermitian_reference,
    singular_reference,
    svd_ratios,
    takagi_ratios,
    value_ratio,
)
from families import column, graded_tridiagonal, series
from numpy.testing import assert_allclose
from remembered import mpmath_eigvalsh
from threadpoolctl import threadpool_info, threadpool_limits

import isodiag as iso
from isodiag._core import blas
from isodiag._dense import drivers

pytestmark = pytest.mark.once


@pytest.mark.parametrize("scale", [1, 1e-100, 1e200])
def test_gaussian_pulse(scale):
    a = iso.Hankel.from_series(scale * np.exp(-((np.arange(99) - 24.0) ** 2)))
    for values in (iso.eigvalsh(a), np.sort(iso.eigvals(a))):
        assert_allclose(values[44] / scale, 1.15566640059762, rtol=1e-14)
    assert iso.count_eigenvalues(a, 1.1556 * scale) == 44


def graded_matrices(count):
    for seed in range(count):
        n = 5 + seed * 7 % 80
        pulse = series("pulse", 2 * n - 1, float, seed)
        yield iso.Hankel.from_series(pulse * 1e-90 ** (seed % 3))
        yield iso.Toeplitz(pulse[:n])
        yield iso.Tridiagonal(*graded_tridiagonal(n, float, seed))


def test_pulses_and_graded_tridiagonals():
    for a in graded_matrices(400):
        reference, n = hermitian_reference(a.toarray()), a.shape[0]
        for vectors in (False, True):
            result = iso.eigh(a, vectors=vectors, method="dense")
            assert_within(eigh_ratios(a.toarray(), result, reference))
        moduli = np.sort(abs(reference))[::-1]
        assert value_ratio(iso.svdvals(a, method="dense"), moduli, n) <= 1
        assert value_ratio(iso.takagi(a, method="dense").S, moduli, n) <= 1


def test_the_reference_holds_against_mpmath():
    for a in graded_matrices(4):
        exact = mpmath_eigvalsh(a.toarray() / abs(a.toarray()).max())
        values = hermitian_reference(a.toarray()) / abs(a.toarray()).max()
        assert value_ratio(values, exact, 1) <= 0.2


def test_singular_values_that_are_nearly_equal():
    # A is the exchange matrix plus E, so to second order they are 1 + the eigenvalues of J E.
    for seed in range(600):
        n, rng = 3 + seed % 30, np.random.default_rng(seed)
        x = series("gauss", 2 * n - 1, float, seed) * 10 ** rng.uniform(-15, -13.5)
        x[n - 1] = 0
        e = iso.Hankel.from_series(x).toarray()[::-1]
        x[n - 1] = 1
        exact = 1 + np.linalg.eigvalsh(e + e.T)[::-1] / 2
        assert value_ratio(iso.svdvals(iso.Hankel.from_series(x), method="dense"), exact, n) <= 1


def test_graded_matrices_that_are_not_symmetric():
    for seed in range(150):
        n, rng = 3 + seed % 20, np.random.default_rng(seed)
        c, r = rng.standard_normal((2, n)) * 10 ** -rng.uniform(0, 40, (2, n))
        r[: 1 + seed % n] = rng.standard_normal(1 + seed % n)
        a = iso.Toeplitz([r[0], *c[1:]], r)
        w, x = iso.eig(a)
        assert np.linalg.norm(a @ x - x * w) <= 30 * n * EPS * np.linalg.norm(a, 2)


def spoiled(driver, times=10**9):
    """The driver, with one value wrong in the tenth digit."""
    calls = []

    def call(*args, **keywords):
        result = driver(*args, **keywords)
        calls.append(1)
        if len(calls) <= times:
            values = min(result, key=np.ndim) if isinstance(result, tuple) else result
            values[0] += 1e-10 * abs(values).max()
        return result

    return call


@pytest.mark.parametrize(
    ("a", "solve", "drivers"),
    [
        (hankel(30, float), iso.eigvalsh, ("eigvalsh", "eigh")),
        (toeplitz(50), iso.eigvalsh, ("eigvalsh", "eigh")),
        (toeplitz(50, complex), iso.eigvalsh, ("eigvalsh", "eigh")),
        (hankel(30, extra=9), iso.svdvals, ("svd",)),
        (hankel(30), iso.eigvals, ("eigvals", "eig")),
    ],
)
def test_a_wrong_answer_of_lapack_is_mended_or_refused(a, solve, drivers, monkeypatch):
    expected = solve(a, method="dense")
    monkeypatch.setattr(np.linalg, drivers[0], spoiled(getattr(np.linalg, drivers[0]), 1))
    assert value_ratio(solve(a, method="dense"), expected, 30) <= 1
    for name in drivers:
        monkeypatch.setattr(np.linalg, name, spoiled(getattr(np.linalg, name)))
    with pytest.raises(iso.ConvergenceError, match="failed its check"):
        solve(a, method="dense")


@pytest.mark.parametrize("dtype", [float, complex])
def test_vectors_that_are_not_orthogonal_are_mended(dtype, monkeypatch):
    def leaning(driver, *args, **keywords):
        result = driver(*args, **keywords)
        i, j = np.argsort(abs(min(result, key=np.ndim)))[:2]
        for x in (result[1],) if len(result) == 2 else (result[0], result[2].T):
            x[:, i] += 1e-7 * x[:, j]
        return result

    a = iso.Hankel.from_series(series("hilbert", 99, dtype) * dtype(2 if dtype is float else 2j))
    t = iso.Toeplitz(column("bell", 200, dtype))
    for name in ("eigh", "svd"):
        monkeypatch.setattr(np.linalg, name, partial(leaning, getattr(np.linalg, name)))
    dense, values = a.toarray(), singular_reference(a.toarray())
    assert_within(svd_ratios(dense, iso.svd(a, method="dense"), values))
    assert_within(takagi_ratios(dense, iso.takagi(a, method="dense"), values))
    dense = t.toarray()
    assert_within(eigh_ratios(dense, iso.eigh(t, method="dense"), hermitian_reference(dense)))


def test_a_chirp_on_which_lapack_loses_orthogonality():
    a = iso.Hankel.from_series(np.loadtxt(Path(__file__).parent / "fixtures" / "noisy_chirp.txt"))
    dense = a.toarray()
    assert_within(eigh_ratios(dense, iso.eigh(a, method="dense"), hermitian_reference(dense)))


def test_no_long_call_keeps_the_gil(monkeypatch):
    # NumPy keeps it for 500 outputs or fewer.
    seen = []

    def spy(driver, m, **keywords):
        seen.append(m.size * min(m.shape) if min(m.shape) <= 500 else 0)
        return driver(m, **keywords)

    for name in ("svd", "qr", "eigvals"):
        monkeypatch.setattr(np.linalg, name, partial(spy, getattr(np.linalg, name)))
    period = series("gauss", 400, float)
    wide = iso.Hankel.from_series(np.resize(period, 10_399), 400)
    exact = 5 * np.sort(abs(np.fft.fft(period)))[::-1]
    assert value_ratio(iso.svdvals(wide, method="dense"), exact, 10_000) <= 1
    assert max(seen) < 7e8
    a = hankel(330)
    values = drivers.eigvals(a.toarray())
    assert seen[-1] == 0
    assert_within(eig_ratios(a.toarray(), (values, None), eig_reference(a.toarray())))


def blas_threads():
    return {info["num_threads"] for info in threadpool_info() if "numpy" in info["filepath"]}


@pytest.mark.skipif(os.cpu_count() < 2 or not blas_threads(), reason="needs a threaded BLAS")
def test_workers_limit_lapack(monkeypatch):
    seen, driver = [], np.linalg.svd
    monkeypatch.setattr(
        np.linalg, "svd", lambda *args, **more: seen.append(blas_threads()) or driver(*args, **more)
    )
    with threadpool_limits(2):
        for workers in (1, 2, 9):
            iso.svd(hankel(300), method="dense", workers=workers)
        iso.signal.ssa(series("gauss", 599), 2, method="dense", workers=1)
        assert seen == [{1}, {2}, {2}, {1}]

        # Calls that overlap, of which the first ends first.
        entered, leave = threading.Event(), threading.Event()

        def other():
            with blas.limited_blas(1):
                entered.set()
                leave.wait()

        thread = threading.Thread(target=other)
        with blas.limited_blas(1):
            thread.start()
            entered.wait()
            assert blas_threads() == {1}
        leave.set()
        thread.join()
        assert blas_threads() == {2}


@pytest.mark.parametrize("size", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("method", ["dense", "lanczos", "cauchy", "divide"])
def test_two_tight_clusters_far_apart(method, size):
    for n, seed in ((200, 1), (290, 2), (400, 1)):
        x = size * np.random.default_rng(seed).standard_normal(2 * n - 1)
        x = np.roll(x / np.arange(1, 2 * n) ** 2, n - 1)
        x[n - 1] = 1
        for a in (iso.Hankel.from_series(x), iso.Toeplitz(x[n // 2 - 1 :][:n])):
            result = iso.eigh(a, vectors=False, method=method)
            error = abs(result.eigenvalues - hermitian_reference(a.toarray())).max()
            assert error <= result.info.error_estimate <= 11 * n**0.5 * EPS
