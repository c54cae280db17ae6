"""``error_estimate`` is never below the error, for any method and tolerance."""

import numpy as np
import pytest
import scipy.optimize
from contract import EPS, allowed_error, eig_reference, hermitian_reference, singular_reference
from families import COLUMNS, SERIES, column, graded_tridiagonal, series
from hypothesis import given
from hypothesis import strategies as st
from symbols import with_poles

import isodiag as iso

TOLERANCES = (None, 1e-11, 1e-7, 1e-3, 0.03, 0.5)


def check(values, info, exact, norm, n, tol):
    error = abs(values - exact).max()
    # The reference is good to a few rounding errors.
    assert error <= info.error_estimate + 4 * EPS * norm, (info, tol)
    assert info.error_estimate <= 1.01 * max(tol or 0, allowed_error(n)) * norm, (info, tol)


def check_singular(a, tolerances=TOLERANCES, rng=None):
    exact, n = singular_reference(a.toarray()), max(a.shape)
    symmetric = np.array_equal(a, a.T)
    for tol in tolerances:
        calls = [(iso.svd, k, "lanczos") for k in (1, 7, 20, None)] + [(iso.svd, None, "dense")]
        calls += [(iso.svd, None, "cauchy")] * (not isinstance(a, iso.Tridiagonal))
        for solve, k, method in calls + [(iso.takagi, 4, "lanczos")] * symmetric:
            k = min(k or n, exact.size)
            result = solve(a, k, vectors=solve is iso.takagi, method=method, tol=tol, rng=rng)
            check(result.S, result.info, exact[:k], exact[0], n, tol)


def check_hermitian(a, methods, tolerances=TOLERANCES, rng=None):
    exact, n = hermitian_reference(a.toarray()), a.shape[0]
    for tol in tolerances:
        for method in methods:
            ranges = [(0, min(5, n - 1)), (max(n - 9, 0), n - 1)] * (
                method in ("lanczos", "durbin")
            )
            for first, last in ranges + [(0, n - 1)] * (method != "durbin"):
                values, _ = result = iso.eigh(
                    a, subset_by_index=(first, last), vectors=False, method=method, tol=tol, rng=rng
                )
                check(values, result.info, exact[first : last + 1], abs(exact).max(), n, tol)


def test_values_that_hide_below_the_tolerance():
    # Hundreds of them lie within 1e-3 of pi.
    check_singular(iso.Hankel.from_series(1 / (np.arange(1199) - 599.5)), [1e-3])


@pytest.mark.parametrize("excess", [1e-3, 1e-2, 0.1])
def test_a_value_just_above_a_dense_spectrum(excess):
    # A defect on a long chain binds one state, at sqrt(4 + d^2).
    n, diagonal = 20_001, np.zeros(20_001)
    diagonal[n // 2] = np.sqrt((2 + 2 * excess) ** 2 - 4)
    a = iso.Tridiagonal(diagonal, np.ones(n - 1))
    for rng, tol in enumerate(excess * np.array([0.3, 0.9, 0.9, 2])):
        result = iso.eigh(a, subset_by_index=(n - 1, n - 1), method="lanczos", tol=tol, rng=rng)
        check(result.eigenvalues, result.info, 2 + 2 * excess, 2 + 2 * excess, n, tol)


@pytest.mark.parametrize("name", SERIES)
def test_hankel(name):
    for length, rows, dtype in ((61, 31, complex), (260, 130, float), (290, 90, complex)):
        check_singular(iso.Hankel.from_series(series(name, length, dtype), rows))
    a = iso.Hankel.from_series(series(name, 661, float))
    check_hermitian(a, ("lanczos", "cauchy", "divide", "dense"))


@pytest.mark.parametrize("name", COLUMNS)
def test_toeplitz(name):
    for n, dtype in ((40, complex), (150, float)):
        a = iso.Toeplitz(column(name, n, dtype))
        check_hermitian(a, ("lanczos", "durbin", "band", "cauchy", "divide", "dense"))
        check_singular(a)


def test_rational():
    a = iso.RationalToeplitz(*with_poles(6, "clustered"), 400)
    check_hermitian(a, ("quasiseparable", "givens-weight", "cauchy"))


@given(st.integers(1, 70), st.integers(0, 10**6), st.floats(-14, -0.1))
def test_graded_tridiagonals(n, seed, digits):
    real, complex_ = (iso.Tridiagonal(*graded_tridiagonal(n, t, seed)) for t in (float, complex))
    check_hermitian(real, ("lanczos", "dense"), [10**digits], seed)
    check_singular(complex_, [10**digits], seed)


@pytest.mark.parametrize("name", ["gauss", "uniform", "fid", "walk", "decay", "pulse", "mrs"])
def test_complex_eigenvalues(name):
    a = iso.Hankel.from_series(series(name, 219))
    exact, conditions, norm = eig_reference(a.toarray())
    for tol in TOLERANCES:
        for method, vectors in (("auto", False), ("auto", True), ("dense", False)):
            values, _ = result = iso.eig(a, vectors=vectors, method=method, tol=tol)
            errors = np.maximum(abs(values[:, None] - exact) - 10 * EPS * norm * conditions, 0)
            is_outside = errors > result.info.error_estimate
            assert not is_outside[scipy.optimize.linear_sum_assignment(is_outside)].any()
