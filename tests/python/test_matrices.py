"""Entries, products and object behaviour of the matrix types."""

import copy
import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg as sla
from contract import EPS
from families import column, series
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso


def with_reference(kind, m, n, dtype):
    c, r = series("gauss", m, dtype, 1), series("gauss", n, dtype, 2)
    if kind == "hankel":
        r[0] = c[-1]
        return iso.Hankel(c, r), scipy.linalg.hankel(c, r)
    if kind == "toeplitz":
        r[0] = c[0]
        return iso.Toeplitz(c, r), scipy.linalg.toeplitz(c, r)
    side = series("gauss", m, dtype, 3)[1:]
    return iso.Tridiagonal(c, side), np.diag(c) + np.diag(side, 1) + np.diag(side, -1)


KINDS = ("hankel", "toeplitz", "tridiagonal")


def assert_product(actual, dense, x):
    expected = dense @ x
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    scale = np.linalg.norm(dense) * np.linalg.norm(x)
    assert np.linalg.norm(actual - expected) <= 4 * EPS * scale


@given(
    kind=st.sampled_from(KINDS),
    m=st.integers(1, 300),
    n=st.integers(1, 300),
    dtype=st.sampled_from([float, complex]),
    x_dtype=st.sampled_from([float, complex]),
    block=st.sampled_from([(), (1,), (3,)]),
)
def test_entries_and_every_product(kind, m, n, dtype, x_dtype, block):
    a, dense = with_reference(kind, m, n, dtype)
    assert (a.shape, a.dtype) == (dense.shape, dense.dtype)
    for ours, theirs in ((a, dense), (a.T, dense.T), (a.H, dense.conj().T)):
        assert_array_equal(ours.toarray(), theirs)
    x, y = (
        series("gauss", size * np.prod(block, dtype=int), x_dtype).reshape(size, *block)
        for size in dense.shape[::-1]
    )
    for product in (a @ x, a.matvec(x), a.matmat(x)):
        assert_product(product, dense, x)
    for product in (a.H @ y, a.rmatvec(y), a.rmatmat(y)):
        assert_product(product, dense.conj().T, y)
    assert_product((y.T @ a).T, dense.T, y)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(
    ("m", "n"),
    [(4097, 4096), (8192, 8193), (3, 70_001), (70_001, 16), (40, 99_991), (150_001, 149_000)],
)
def test_long_products_against_direct_sums(m, n, dtype):
    h, x = series("gauss", m + n - 1, dtype), series("gauss", n, dtype, 1)
    rows = np.unique(np.linspace(0, m - 1, 40).astype(int))
    expected = [h[i : i + n] @ x for i in rows]
    error = abs((iso.Hankel.from_series(h, m) @ x)[rows] - expected).max()
    assert error <= 4 * EPS * np.linalg.norm(h) * np.linalg.norm(x)


@pytest.mark.parametrize("count", [0, 900])
def test_empty_and_wide_blocks(count):
    a, dense = with_reference("toeplitz", 120, 90, complex)
    x = np.random.default_rng(0).standard_normal((90, count))
    assert_product(a @ x, dense, x)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_products_at_extreme_scales(kind, scale):
    a, dense = with_reference(kind, 70, 70, complex)
    if kind == "tridiagonal":
        scaled = iso.Tridiagonal(scale * a.diagonal, scale * a.offdiagonal)
    else:
        scaled = type(a).from_dense(scale * dense)
    x = series("gauss", 70)
    assert_product(scaled @ x / scale, dense, x)


def test_defaults_follow_scipy():
    c = [1 + 1j, 2, 3j]
    assert_array_equal(iso.Hankel(c).toarray(), scipy.linalg.hankel(c))
    assert_array_equal(iso.Toeplitz(c).toarray(), scipy.linalg.toeplitz(c))
    assert_array_equal(iso.Toeplitz([1, 2], [1, 3, 4]).toarray(), [[1, 3, 4], [2, 1, 3]])
    shapes = [iso.Hankel.from_series(np.ones(length)).shape for length in (1, 2, 11, 12)]
    assert shapes == [(1, 1), (1, 2), (6, 6), (6, 7)]


@pytest.mark.parametrize(
    ("ours", "theirs"), [(iso.Hankel, scipy.linalg.hankel), (iso.Toeplitz, scipy.linalg.toeplitz)]
)
def test_column_wins_the_corner_with_a_warning(ours, theirs):
    with pytest.warns(UserWarning, match=r"r\[0\] is ignored") as caught:
        a = ours([1, 2], [9, 3, 4])
    assert caught[0].filename == __file__
    assert_array_equal(a.toarray(), theirs([1, 2], [9, 3, 4]))


@pytest.mark.parametrize("kind", ["hankel", "toeplitz"])
def test_from_dense_checks_the_structure(kind):
    a, dense = with_reference(kind, 5, 7, complex)
    assert_array_equal(type(a).from_dense(dense).toarray(), dense)
    dense[2, 3] += 1e-9
    with pytest.raises(ValueError, match=r"entry \(2, 3\)"):
        type(a).from_dense(dense)


@pytest.mark.parametrize("kind", KINDS)
def test_immutable_picklable_and_brief(kind):
    a, dense = with_reference(kind, 200, 200, complex)
    x = np.ones(200)
    product = a @ x
    a.toarray()[:] = 0
    with pytest.raises(AttributeError):
        a.shape = (1, 1)
    assert len(repr(a)) < 50
    stored = pickle.dumps(a)
    assert len(stored) < 16 * 400 + 500
    for twin in (pickle.loads(stored), copy.deepcopy(a)):
        assert_array_equal(twin.toarray(), dense)
        assert_array_equal(twin @ x, product)


def test_tridiagonal_entries_are_read_only():
    a = iso.Tridiagonal([1, 2], [3j])
    assert_array_equal(a.offdiagonal, [3j])
    with pytest.raises(ValueError, match="read-only"):
        a.diagonal[0] = 5


@pytest.mark.parametrize(
    ("kind", "state", "dense"),
    [
        (iso.Hankel, {"series": np.arange(4.0), "rows": 2}, [[0, 1, 2], [1, 2, 3]]),
        (iso.Toeplitz, {"series": np.arange(4.0), "rows": 2}, [[2, 1, 0], [3, 2, 1]]),
        (iso.Tridiagonal, {"diagonal": np.ones(2), "offdiagonal": np.zeros(1)}, np.eye(2)),
    ],
)
def test_pickled_state_of_version_1(kind, state, dense):
    assert kind.__module__ == "isodiag"
    a = object.__new__(kind)
    a.__setstate__({"version": 1, **state})
    assert_array_equal(a.toarray(), dense)
    with pytest.raises(ValueError, match="upgrade"):
        a.__setstate__({"version": 99, **state})


@pytest.mark.parametrize("dtype", [float, complex])
def test_inside_scipy_solvers(dtype):
    t = iso.Toeplitz(column("half", 150, dtype))
    b = series("gauss", 150, dtype)
    solution = np.linalg.solve(t.toarray(), b)
    for solver in (sla.cg, sla.gmres, sla.bicg):
        assert_allclose(solver(t, b, rtol=1e-12)[0], solution, atol=1e-9)
    assert_allclose(sla.lsqr(t, b, atol=1e-13, btol=1e-13)[0], solution, atol=1e-9)
    largest = sla.eigsh(t, 1, v0=b, return_eigenvectors=False)
    assert_allclose(largest, np.linalg.eigvalsh(t.toarray())[-1:])
    h = iso.Hankel.from_series(series("fid", 200, dtype), 80)
    values = sla.svds(h, 3, rng=0, return_singular_vectors=False)
    assert_allclose(np.sort(values)[::-1], scipy.linalg.svdvals(h.toarray())[:3])
