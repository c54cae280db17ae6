"""Divide and conquer: against LAPACK on small matrices, and against closed forms on large ones."""

import numpy as np
import pytest
from contract import (
    EPS,
    allowed_error,
    assert_within,
    eigh_ratios,
    hermitian_reference,
    orthogonality_ratio,
    singular_reference,
    svd_ratios,
    takagi_ratios,
    value_ratio,
)
from families import COLUMNS, COVARIANCES, SERIES, column, graded_tridiagonal, series
from hypothesis import given, settings
from hypothesis import strategies as st
from spectra import ar1_eigenvalues, arfima_log_determinant, laplace_eigenvalues
from symbols import EXAMPLES, with_poles

import isodiag as iso


def check(a, *, vectors=True):
    dense, n = a.toarray(), a.shape[0]
    reference = hermitian_reference(dense)
    norm = abs(reference).max()
    for with_vectors in {False, vectors}:
        result = iso.eigh(a, vectors=with_vectors, method="divide")
        assert result.info.method == "divide"
        assert_within(eigh_ratios(dense, result, reference))
        error = abs(result.eigenvalues - reference).max()
        assert error <= result.info.error_estimate <= 1.0001 * allowed_error(n) * norm
    return result


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", COLUMNS)
def test_toeplitz_families(name, dtype):
    for n in (1, 2, 3, 50, 307):
        check(iso.Toeplitz(column(name, n, dtype)))


@pytest.mark.parametrize("name", SERIES)
def test_hankel_families(name):
    for n in (1, 2, 97, 300):
        check(iso.Hankel.from_series(series(name, 2 * n - 1, float)))


@pytest.mark.parametrize("name", [*COVARIANCES, "gauss"])
def test_trees_of_several_levels(name):
    c = column(name, 1201) if name == "gauss" else COVARIANCES[name](1201)
    check(iso.Toeplitz(c), vectors=False)


@pytest.mark.parametrize("symbol", [*EXAMPLES.values(), with_poles(10, "spread")])
def test_rational_symbols(symbol):
    check(iso.RationalToeplitz(*symbol, 401))


@pytest.mark.parametrize("width", [1, 2, 9])
def test_a_band_takes_an_update_for_each_diagonal(width):
    a = iso.Toeplitz((2 + column("gauss", 500) ** 2) * (np.arange(500) <= width))
    assert check(a).info.rank == width


@settings(max_examples=60)
@given(st.integers(1, 260), st.integers(0, 10**6), st.sampled_from([1e-290, 1, 1e290]))
def test_random_matrices(n, seed, scale):
    rng = np.random.default_rng(seed)
    if seed % 3 == 0:
        check(iso.Tridiagonal(*graded_tridiagonal(n, float, seed)))
    elif seed % 3 == 1:
        glue = np.where(np.arange(n - 1) % 21 == 20, 10 ** rng.uniform(-17, 0), 1)
        check(iso.Tridiagonal(scale * abs(np.arange(n) % 21 - 10.0), scale * glue))
    else:
        dtype = complex if seed % 2 else float
        smooth = column(rng.choice(list(COLUMNS)), n, dtype)
        rough = 10 ** rng.uniform(-16, 0) * column("gauss", n, dtype, seed)
        check(iso.Toeplitz(scale * (smooth + rough)))


@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-10])
def test_a_loose_tol_lowers_the_rank_and_shows_in_the_estimate(tol):
    a = iso.Toeplitz(column("gauss", 800))
    reference = hermitian_reference(a.toarray())
    exact, loose = (iso.eigh(a, vectors=False, method="divide", tol=each) for each in (None, tol))
    error = abs(loose.eigenvalues - reference).max()
    assert error <= loose.info.error_estimate <= tol * abs(reference).max()
    assert loose.info.rank < exact.info.rank


def test_subsets_counts_and_singular_values():
    a = iso.Toeplitz(column("gauss", 230, complex))
    dense = a.toarray()
    reference = hermitian_reference(dense)
    between = (reference[1:] + reference[:-1]) / 2
    for subset in ({"subset_by_index": (100, 170)}, {"subset_by_value": between[[99, 170]]}):
        result = iso.eigh(a, method="divide", **subset)
        assert result.eigenvectors.shape == (230, 71)
        assert_within(eigh_ratios(dense, result, reference, first=100))
    assert iso.eigh(a, subset_by_value=(1e9, 2e9), method="divide").eigenvectors.shape == (230, 0)
    assert list(iso.count_eigenvalues(a, between[[0, 77]], method="divide")) == [1, 78]
    moduli = np.sort(abs(reference))[::-1]
    assert value_ratio(iso.svdvals(a, 9, method="divide"), moduli[:9], 230) <= 1


def test_what_it_cannot_do():
    with pytest.raises(ValueError, match="method='divide' needs a Hermitian"):
        iso.svdvals(iso.Hankel.from_series(series("gauss", 9)), method="divide")


def test_closed_forms_at_a_prime_order():
    n = 65_537
    for a, exact in (
        (iso.Toeplitz(column("laplace", n)), laplace_eigenvalues(n)),
        (iso.Tridiagonal(np.full(n, 2), np.full(n - 1, -1)), laplace_eigenvalues(n)),
        (iso.Toeplitz(0.9 ** np.arange(n)), ar1_eigenvalues(0.9, n)),
        (iso.Toeplitz((1 - 20 / n) ** np.arange(n)), ar1_eigenvalues(1 - 20 / n, n)),
    ):
        result = iso.eigh(a, vectors=False)
        assert result.info.method == "divide"
        assert value_ratio(result.eigenvalues, exact, n) <= 1


def test_long_memory():
    n = 20_001
    a = iso.Toeplitz(COVARIANCES["ARFIMA"](n))
    values, q = iso.diagonalize(a)
    assert abs(np.log(values).sum() - arfima_log_determinant(n)) <= 100 * n * EPS * values[-1]
    places = np.r_[0:4, 9000:9004, n - 4 : n]
    x = q[:, places]
    assert orthogonality_ratio(x, n) <= 1
    assert np.linalg.norm(a @ x - x * values[places], axis=0).max() <= 1e-12 * values[-1]


def test_the_clustered_top_of_an_ar1_covariance():
    n = 100_000
    a = iso.Toeplitz(0.9 ** np.arange(n))
    result = values, x = iso.eigh(a, subset_by_index=(n - 5, n - 1))
    assert result.info.method == "divide"
    assert value_ratio(values, ar1_eigenvalues(0.9, n)[-5:], n) <= 1
    assert orthogonality_ratio(x, n) <= 1
    assert np.linalg.norm(a @ x - x * values, axis=0).max() <= 1e-12 * values[-1]


@pytest.mark.parametrize("tol", [None, 1e-7])
def test_as_the_last_stage_of_a_reduction(tol):
    """At the first order, bisection would take 20 s."""
    n = 100_001
    result = iso.eigh(iso.Toeplitz(column("laplace", n)), vectors=False, method="band", tol=tol)
    error = abs(result.eigenvalues - laplace_eigenvalues(n)).max()
    assert error <= result.info.error_estimate <= 4.0001 * max(allowed_error(n), tol or 0)

    # The moduli of a triangle of ones; a complex factor sends it through the bidiagonal form.
    n = 3001
    exact = 0.5 / np.sin(np.pi * (2 * np.arange(n) + 1) / (4 * n + 2))
    for factor in (1, 0.6 + 0.8j):
        result = iso.svd(iso.Hankel(np.full(n, factor)), vectors=False, method="cauchy", tol=tol)
        allowed = 1.0001 * max(allowed_error(n), tol or 0) * exact[0]
        assert abs(result.S - exact).max() <= result.info.error_estimate <= allowed


@pytest.mark.parametrize("k", [None, 7])
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", ["gauss", "shift", "laplace", "ones", "zero"])
def test_singular_vectors_are_eigenvectors_with_signs(name, dtype, k):
    c = column(name, 130, dtype)
    real = c.real.astype(dtype)
    for a in (iso.Toeplitz(-c), iso.Hankel(real), iso.Tridiagonal(real, real[:0:-1])):
        dense = a.toarray()
        exact, result = singular_reference(dense), iso.svd(a, k, method="divide")
        assert result.info.method == "divide"
        assert_within(svd_ratios(dense, result, exact))
        if np.array_equal(dense, dense.T):
            assert_within(takagi_ratios(dense, iso.takagi(a, k, method="divide"), exact))


@pytest.mark.once
def test_a_few_triplets_of_a_long_band():
    n = 40_000
    a = iso.Toeplitz(column("laplace", n))
    exact = 4 * np.cos(np.pi / 2 * np.arange(1, 4) / (n + 1)) ** 2
    (u, values, vh), takagi = iso.svd(a, 3), iso.takagi(-a, 3)
    assert max(value_ratio(found, exact, n) for found in (values, takagi.S)) <= 1
    assert np.linalg.norm(a @ vh.T - u * values) < 4e-12
    assert np.linalg.norm(a @ takagi.U.conj() + takagi.U * takagi.S) < 4e-12
