"""`diagonalize`, and its eigenvectors as an operator."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg
from calls import bits, hankel, toeplitz
from contract import assert_within, eigh_ratios, hermitian_reference
from families import COVARIANCES, column, series
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import basic_indices, integer_array_indices
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso

N = 211
MATRICES = {
    "halves": toeplitz(N),
    "corners": iso.Toeplitz(column("half", N)),
    "complex": toeplitz(N, complex),
    "complex type": iso.Toeplitz(column("gauss", N) + 0j),
    "hankel": hankel(N, float),
    "tridiagonal": iso.Tridiagonal(column("gauss", N), column("slow", N - 1)),
}
SMALL = toeplitz(7, complex)
SMALL_VECTORS = iso.diagonalize(SMALL).eigenvectors
_ARRAYS = st.sampled_from(
    [np.array([[0, 1], [2, -3]]), [5], [], np.arange(7) % 3 == 0, np.array(2)]
)
_OTHERS = st.sampled_from([slice(2), slice(None, None, -1), 4, None, ...])
MIXED_INDICES = _ARRAYS | st.tuples(_ARRAYS, _OTHERS) | st.tuples(_OTHERS, _ARRAYS)


@pytest.fixture(params=MATRICES, scope="module")
def case(request):
    a = MATRICES[request.param]
    d = iso.diagonalize(a)
    return a.toarray(), d, d.eigenvectors.toarray()


def test_contract(case):
    dense, d, q = case
    assert_within(eigh_ratios(dense, (d.eigenvalues, q), hermitian_reference(dense)))
    assert (q.dtype, d.eigenvectors.shape, d.info.method) == (dense.dtype, (N, N), "divide")


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("shape", [(N,), (N, 0), (N, 1), (N, 35)])
def test_products(case, shape, dtype):
    _, (_, operator), q = case
    x = series("gauss", 35 * N, dtype)[: np.prod(shape)].reshape(shape)
    before = x.copy()
    for ours, exact in (
        (operator @ x, q @ x),
        (operator.H @ x, q.conj().T @ x),
        (operator.T @ x, q.T @ x),
        (operator.conj() @ x, q.conj() @ x),
        (x.T @ operator, x.T @ q),
    ):
        assert_allclose(ours, exact, rtol=0, atol=1e-12, strict=True)
    assert_array_equal(x, before)


@pytest.mark.parametrize("scale", [0, 1e-300, 1e305])
def test_products_at_the_ends_of_the_range(case, scale):
    _, (_, operator), q = case
    x = series("gauss", N, float)
    assert_allclose(operator @ (scale * x), scale * (q @ x), rtol=0, atol=1e-12 * scale)


@pytest.mark.parametrize(
    "key",
    [
        *(np.s_[:, 3], np.s_[:, -1], np.s_[:, 5:45], np.s_[..., ::-50], np.s_[:, 4:4], np.s_[7]),
        *(np.s_[2, 9], np.s_[1:3, :], np.s_[[4, 1], [2, 2]], np.s_[3, [5, 6]], np.s_[:, [9, 0]]),
        np.s_[:, np.arange(N) % 70 == 0],
        np.s_[:, (1, 2)],
        np.eye(N, k=N - 3, dtype=bool),
    ],
    ids=range(14),
)
def test_indexing(case, key):
    _, (_, operator), q = case
    assert_allclose(operator[key], q[key], rtol=0, atol=1e-13, strict=True)


def test_functions_of_the_matrix(case):
    dense, d, _ = case
    x = series("gauss", 3 * N, float).reshape(N, 3)
    assert_allclose(d.apply(lambda w: w, x[:, 0]), dense @ x[:, 0], atol=1e-11)
    assert_allclose(d.apply(lambda w: 2, x), 2 * x, atol=1e-12)
    assert_allclose(
        d.apply(lambda w: np.exp(0.1j * w), x), scipy.linalg.expm(0.1j * dense) @ x, atol=1e-11
    )


def test_scipy_takes_the_operator(case):
    _, (_, operator), q = case
    x = series("gauss", N, float)
    assert_allclose(scipy.sparse.linalg.lsqr(operator, x)[0], q.conj().T @ x, atol=1e-11)


def test_pickles(case):
    _, d, q = case
    twin = pickle.loads(pickle.dumps(d))
    assert (bits(twin), twin.info) == (bits(d), d.info)
    assert_allclose(pickle.loads(pickle.dumps(d.eigenvectors.H)).toarray(), q.conj().T, atol=1e-13)


def test_damaged_and_later_pickles_are_refused():
    operator = iso.diagonalize(MATRICES["halves"]).eigenvectors
    state = operator.__getstate__()
    values, basis, integers, reals = state["parts"]
    for parts in (
        (values, basis, integers[:-1], reals),
        (values, basis, integers, reals[:-1]),
        (values[:9], basis, integers, reals),
        (values, 9, integers, reals),
    ):
        with pytest.raises(ValueError, match="stored eigenvectors"):
            operator.__setstate__(state | {"parts": parts})
    with pytest.raises(ValueError, match="upgrade"):
        operator.__setstate__(state | {"version": 2})


def test_same_bits_on_long_vectors_from_any_threads():
    a = iso.Toeplitz(COVARIANCES["ARFIMA"](9000))
    x = series("gauss", 9000, float)
    found = [iso.diagonalize(a, workers=workers) for workers in (1, 2, 3)]
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda d: bits(d.apply(np.sqrt, x)), 2 * found))) == 1


def test_bad_input():
    d = iso.diagonalize(iso.Toeplitz([1, 2]))
    with pytest.raises(ValueError, match="Hermitian"):
        iso.diagonalize(hankel(4))
    with pytest.raises(ValueError, match="needs a Hermitian Toeplitz"):
        iso.diagonalize(iso.MultilevelToeplitz(np.ones((3, 3))))
    with pytest.raises(ValueError, match="^method"):
        iso.diagonalize(toeplitz(4), method="dense")
    with pytest.raises(ValueError, match="length 2"):
        d.eigenvectors @ np.ones(3)
    with pytest.raises(ValueError, match="NaN|nan"):
        d.eigenvectors @ [1, np.nan]
    with pytest.raises(OverflowError):
        d.eigenvectors @ [1.7e308, 1.7e308]
    with pytest.raises(IndexError):
        d.eigenvectors[:, 2]
    with pytest.raises(TypeError, match="f must be a function"):
        d.apply([1, 2], [1, 0])
    with pytest.raises(TypeError, match="f returned None"):
        d.apply(lambda w: None, [1, 0])
    with pytest.raises(TypeError, match="call apply"):
        d.eigenvectors * d.eigenvalues
    for result in (d, pickle.loads(pickle.dumps(d))):
        with pytest.raises(ValueError, match="read-only"):
            result[0].fill(1)
    with pytest.raises(ValueError, match="result of f has shape"):
        d.apply(lambda w: w[:1], [1, 0])
    with np.errstate(invalid="ignore"), pytest.raises(ValueError, match="at the eigenvalue -1,"):
        d.apply(np.sqrt, [1, 0])


@pytest.mark.once
def test_a_dense_copy_that_does_not_fit_is_refused():
    operator = iso.diagonalize(iso.Toeplitz(column("laplace", 1_000_000))).eigenvectors
    with pytest.raises(MemoryError, match="needs about"):
        operator.toarray()


@pytest.mark.once
@given(basic_indices((7, 7), allow_newaxis=True) | integer_array_indices((7, 7)) | MIXED_INDICES)
def test_every_index_that_numpy_takes(key):
    for a in (SMALL, SMALL_VECTORS, SMALL_VECTORS.H):
        assert_allclose(a[key], a.toarray()[key], rtol=0, atol=1e-14, strict=True)


@pytest.mark.once
def test_numpy_functions_take_the_operator():
    a, q, x = SMALL, SMALL_VECTORS, np.arange(7.0)
    dense = q.toarray()
    assert_allclose(q.H @ a @ q, np.diag(iso.eigvalsh(a)), atol=1e-13)
    assert_allclose(q.H @ (a @ q), np.diag(iso.eigvalsh(a)), atol=1e-13)
    for call in (
        lambda m: np.matmul(m, x),
        lambda m: np.matmul(x, m),
        lambda m: np.matmul(m, m),
        lambda m: np.matmul(a, m),
        lambda m: np.matmul(m, np.ones((2, 7, 3))),
        lambda m: np.add(m, 1),
        lambda m: np.multiply(m, x),
        np.abs,
    ):
        assert_allclose(call(q), call(dense), atol=1e-13, strict=True)
