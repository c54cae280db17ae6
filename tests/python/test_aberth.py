"""Eigenvalues of bands, against closed forms and exact polynomials. LAPACK is wrong on these."""

import warnings

import numpy as np
import pytest
from bands import (
    BANDS,
    banded,
    block_banded,
    distances,
    exact_eigenvalues,
    hatano_nelson,
    mismatch,
    ssh_chain,
)
from contract import EPS, allowed_error, assert_conjugate_pairs
from families import series
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from remembered import remembered_if_large

import isodiag as iso
from isodiag._core.backend import core
from isodiag._core.settings import make_settings
from isodiag._dense import costs
from isodiag._solvers.routes import Question, terms_of

remembered_eigenvalues = remembered_if_large(exact_eigenvalues)


def check(a, method="aberth", vectors=(False, True)):
    """Simple values meet the contract without a condition number, and all meet their estimate."""
    dense, n = a.toarray(), a.shape[0]
    exact, multiplicities = remembered_eigenvalues(dense)
    norm = np.linalg.norm(dense, 2) or 1
    for wanted in vectors:
        result = values, x = iso.eig(a, vectors=wanted, method=method)
        assert result.info.method == "aberth"
        errors = distances(values, exact)
        assert errors[multiplicities == 1].max(initial=0) <= allowed_error(n) * norm
        assert errors.max() <= result.info.error_estimate
        if wanted:
            assert np.linalg.norm(dense @ x - x * values) <= 30 * n * EPS * norm
            assert_allclose(np.linalg.norm(x, axis=0), 1, rtol=1e-14)
        if a.dtype == float:
            assert_conjugate_pairs(result)
    return result


@pytest.mark.parametrize("name", BANDS)
def test_named_bands(name):
    for n in (1, 3, 7, 30, 61):
        a = banded(BANDS[name], n)
        info = check(a, "auto" if n > 20 and name != "biharmonic" else "aberth").info
        assert info.error_estimate <= allowed_error(n) * np.linalg.norm(a.toarray(), 2)


@pytest.mark.parametrize(
    ("below", "above"), [(1, 0.25), (0.01, -3), (1j, 0.5), (1, 1), (1, 1e-150), (1e200, 1e199)]
)
def test_hatano_nelson_chain(below, above):
    size = max(abs(below), abs(above))
    a, exact = hatano_nelson(3001, below / size, above / size)
    values = iso.eigvals(a * size, method="aberth") / size
    key = np.imag if below * above == -0.03 else np.real
    errors = values[np.argsort(key(values))] - exact[np.argsort(key(exact))]
    assert abs(errors).max() <= 20 * EPS * abs(exact).max()


def test_vectors_that_span_more_than_the_range_of_a_double():
    n = 1200
    a, _ = hatano_nelson(n, 1, 0.01)
    values, x = iso.eig(a)
    k = np.arange(1, n + 1)
    for column in (0, 7, 600, n - 1):
        angle = np.pi / (n + 1) * round(np.arccos(values[column].real / 0.2) * (n + 1) / np.pi)
        exact = (np.sin(angle * k) * 10.0 ** np.maximum(k - n, -300))[-200:]
        assert_allclose(x[-200:, column] / x[-1, column], exact / exact[-1], rtol=1e-5, atol=1e-190)
    assert not x[:800].any()


@pytest.mark.parametrize(
    "chain", [{"inner": 0.6}, {"inner": 1.0, "third": 0.2}, {"inner": 2.0, "third": 0.2}]
)
def test_su_schrieffer_heeger_chain(chain):
    check(ssh_chain(30, **chain), "auto")


def test_long_su_schrieffer_heeger_chain():
    # It is similar to the Hermitian chain whose inner hopping is the geometric mean of its own.
    cells, inner = 1500, np.sqrt(0.9**2 - (2 / 3) ** 2)
    exact = iso.eigvalsh(iso.Tridiagonal(np.zeros(2 * cells), np.resize([inner, 1], 2 * cells - 1)))
    result = iso.eig(ssh_chain(cells, 0.9), vectors=False)
    assert_allclose(np.sort(result.eigenvalues.real), exact, rtol=0, atol=allowed_error(3000))
    assert not result.eigenvalues.imag.any()
    assert (abs(result.eigenvalues) < 1e-13).sum() == 2
    a = ssh_chain(400, 0.9)
    values, x = iso.eig(a)
    assert np.linalg.norm(a @ x - x * values) <= 30 * 800 * EPS


@pytest.mark.parametrize("kind", ["real", "complex", "integer", "graded", "block"])
def test_random_symbols(kind):
    rng = np.random.default_rng(0)
    for _ in range(25):
        (below, above), n = rng.integers(1, 5, 2), int(rng.integers(6, 30))
        t = rng.standard_normal((below + above + 1, *((2, 2) if kind == "block" else ())))
        t = {
            "complex": t + 1j * rng.standard_normal(t.shape),
            "integer": np.round(2 * t),
            "graded": t * 10 ** rng.uniform(-8, 0, t.shape),
        }.get(kind, t)
        band = dict(enumerate(t, -below))
        check(block_banded(band, n // 2) if kind == "block" else banded(band, n))


@given(
    st.lists(st.sampled_from([0, 0, 1, -1, 2, 1e-9]), min_size=5, max_size=5), st.integers(1, 16)
)
def test_the_estimate_is_true_for_sparse_symbols(entries, n):
    a = banded(dict(enumerate(np.array(entries, float), -2)), n)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fewer than three correct digits")
        result = iso.eig(a, vectors=False, method="aberth")
    assert mismatch(result.eigenvalues, exact_eigenvalues(a.toarray())[0]) <= max(
        result.info.error_estimate, 1e-300
    )


def test_symbols_in_a_power_of_z_keep_their_independent_vectors():
    result = check(banded(BANDS["even"], 24), "auto")
    assert len(set(result.eigenvalues)) == 12
    assert np.linalg.matrix_rank(result.eigenvectors) == 24
    assert result.info.error_estimate < 1e-13


def test_triangular_bands():
    for band in ({0: 3.0, 1: 1, 2: 5}, {0: 3.0, -2: 1}, {0: 3j}):
        a = banded(band, 50)
        values, x = iso.eig(a)
        assert_array_equal(values, band[0])
        assert_allclose(a @ x, x * values, atol=1e-14)
    assert np.linalg.matrix_rank(x) == 50
    blocks = block_banded({0: [[1, 2], [-2, 1]], -1: np.ones((2, 2))}, 40)
    assert_allclose(np.sort(check(blocks, "auto").eigenvalues.imag), np.repeat([-2, 2], 40))


def test_multiple_values():
    # The same chain twice has every value twice, and is not defective.
    twice = block_banded({k: t * np.eye(2) for k, t in BANDS["grcar"].items()}, 20)
    assert check(twice, "auto").info.error_estimate < 1e-12
    # Here the two chains cross at every step.
    mixed = block_banded({-1: [[0, 1], [1, 0]], 1: [[0, 0.25], [0.25, 0]]}, 20)
    assert check(mixed, "auto").info.error_estimate < 1e-12
    # This one has a Jordan block of order two at zero.
    assert check(banded(BANDS["star"], 32), "auto").info.error_estimate < 1e-6
    # And this one a long one.
    with pytest.warns(UserWarning, match="fewer than three correct digits") as caught:
        check(block_banded(NEARLY_NILPOTENT, 8), vectors=[False])
    assert [warning.filename for warning in caught] == [__file__]


NEARLY_NILPOTENT = {
    lag: np.array([[2.0, 1], [1, 1]]) @ block @ [[1, -1], [-1, 2]]
    for lag, block in {-1: np.diag([0.0, 1]), 1: np.diag([1.0, 0])}.items()
}


def test_two_chains_whose_vectors_grow_in_opposite_directions():
    a = block_banded({-1: np.diag([1, 0.25]), 1: np.diag([0.25, 1])}, 300)
    values, x = iso.eig(a)
    assert mismatch(values, np.tile(hatano_nelson(300, 1, 0.25)[1], 2)) < 1e-14
    assert np.linalg.norm(a @ x - x * values) <= 30 * 600 * EPS


def test_clusters_of_a_graded_block_band():
    band = {-1: [[-2, 0], [0, 0]], 0: [[-2, 1], [0, -1]], 1: [[-1, 0], [-1000, 0]]}
    for blocks in (34, 35):
        assert_conjugate_pairs(iso.eig(block_banded(band, blocks), vectors=False))
    band = {-1: [[2, 2000], [0, 0]], 0: [[0, 0], [-1, 0]], 2: [[-2, 0], [0, 0]]}
    a = block_banded(band, 14)
    exact = exact_eigenvalues(a.toarray())[0]
    for k in (1, 3, 9):
        result = iso.eig(a, k, sigma=0.5, vectors=False, method="aberth")
        errors = abs(result.eigenvalues[:, None] - exact).min(axis=1)
        assert errors.max() <= result.info.error_estimate


def test_a_full_matrix_keeps_its_repeated_values_accurate():
    assert_allclose(iso.eigvals(iso.Toeplitz([1j] * 3, [1j] * 3)), [3j, 0, 0], atol=1e-14)


def test_auto_prefers_it_on_a_narrow_band_and_leaves_it_out_on_a_full_matrix():
    c = series("gauss", 63)
    assert "aberth" not in [route[0] for route in routes(iso.Toeplitz(c, c))]
    assert routes(banded(BANDS["grcar"], 8))[0][0] == "aberth"


def routes(a):
    settings = make_settings(vectors=False, tol=None, workers=None, rng=None)
    terms = terms_of(Question.EIG, "auto", settings, costs.eig(a, vectors=False))
    return core.plan_eig(a._kernel(), terms, a.shape[0], None, False).routes()


def test_flat_bands_go_to_lapack():
    result = iso.eig(ssh_chain(60, 0, gain=0) * (1 + 1j), vectors=False)
    assert result.info.method != "aberth"
    assert "Aberth" in result.info.fallback
    assert_allclose(abs(result.eigenvalues), np.sqrt(2) * (np.arange(120) < 118), atol=1e-13)


def test_a_few_values_and_orthogonal_vectors():
    a, exact = hatano_nelson(500, 1, 0.25)
    assert_allclose(np.sort(iso.eigvals(a, 3, sigma=1.5).real), np.sort(exact.real)[-3:])
    symmetric = banded({-2: 1j, -1: 1, 1: 1, 2: 1j}, 40)
    result = values, x = iso.eig(symmetric, normalize="orthogonal")
    assert result.info.method == "aberth"
    assert_allclose(x * values @ x.T, symmetric.toarray(), atol=1e-11)


def test_refusals():
    for a in (iso.Hankel.from_series([1, 1j, 0]), iso.Toeplitz(np.ones(99), np.arange(1, 100))):
        with pytest.raises(ValueError, match="at most 129 diagonals"):
            iso.eigvals(a, method="aberth")
