"""Arithmetic on matrices, their entries, and what NumPy, SciPy and pandas make of them."""

import operator

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse.linalg as sla
from families import column, series
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso

pytestmark = pytest.mark.once

Z = series("gauss", 9)
MATRICES = [
    iso.Hankel.from_series(Z, 4),
    iso.Hankel.from_series(Z.real),
    iso.Toeplitz(Z[:4], Z[[0, 5, 6]]),
    iso.Toeplitz(Z.real[:5]),
    iso.RationalToeplitz([2, 1], [1, -0.5], 5),
    iso.RationalToeplitz.from_arma([1, -0.5], [1, 0.3], 5),
    iso.Tridiagonal(Z[:5], Z[5:]),
    iso.Tridiagonal(Z.real[:4], Z.real[6:]),
]
every_matrix = pytest.mark.parametrize("a", MATRICES, ids=repr)


def assert_same(a, like, dense):
    assert isinstance(a, iso.Toeplitz if isinstance(like, iso.Toeplitz) else type(like))
    assert a.dtype == dense.dtype
    assert_allclose(a.toarray(), dense, atol=1e-14)
    assert_allclose(a @ np.ones(a.shape[1]), dense.sum(axis=1), atol=1e-13)


@every_matrix
def test_arithmetic_keeps_the_structure(a):
    dense = a.toarray()
    assert_same(-a, a, -dense)
    assert_same(a.conj(), a, dense.conj())
    for s in (3, -0.3, 0, 2 - 1j, np.float32(2), np.complex128(1j), np.array(2.0)):
        assert_same(s * a, a, s * dense)
        assert_same(a * s, a, s * dense)
        assert_same(a + s * a, a, dense + s * dense)
        assert_same(a * s - a, a, s * dense - dense)
        if s:
            assert_same(a / s, a, dense / s)
        if not isinstance(a, iso.Hankel):
            assert_same(a.shifted(s), a, dense + s * np.eye(*a.shape))
    assert_allclose(a * 1e-310 / 1e-310, dense, atol=1e-12)
    assert_allclose(a.trace(), dense.trace())
    assert_allclose(a.dot(dense.T), dense @ dense.T, atol=1e-14)
    assert_array_equal(a, dense)


@pytest.mark.parametrize("a", MATRICES[4:6], ids=repr)
def test_a_rational_matrix_keeps_its_symbol(a):
    values = np.linalg.eigvalsh(a.toarray())
    for b, expected in ((-a, -values[::-1]), (a / 3, values / 3), (a.shifted(2), values + 2)):
        assert_allclose(iso.eigvalsh(b, method="quasiseparable"), expected)
    assert_allclose(iso.RationalToeplitz(a.numerator, a.denominator, 5), a)


def test_a_symbol_that_rounding_would_spoil_is_dropped():
    a = iso.RationalToeplitz.from_arma(np.poly([0.999] * 2), np.poly([0.998] * 2), 50)
    assert_allclose(a.shifted(0.1), a.toarray() + 0.1 * np.eye(50), rtol=1e-14)
    assert_allclose(-a, -a.toarray(), rtol=1e-14)


@every_matrix
def test_entries(a):
    dense = a.toarray()
    for i, j in np.ndindex(a.shape):
        assert a[i, j] == a[i - a.shape[0], np.int8(j)] == dense[i, j]
    assert isinstance(a[0, 0], np.generic)
    for key in (1, np.s_[:, -1], np.s_[1:3, ::-2], ([0, 2], [1, 0]), dense.real > 0, np.s_[..., 0]):
        assert_array_equal(a[key], dense[key], strict=True)
    for key in ((a.shape[0], 0), (0, -9), (0, 0, 0), (0.5, 0)):
        with pytest.raises(IndexError):
            a[key]
    with pytest.raises(TypeError):
        a[0, 0] = 1


def test_entries_of_a_matrix_too_large_to_build():
    t = np.arange(10.0**6)
    assert iso.Toeplitz(t)[999_999, 4] == 999_995
    assert_array_equal(iso.Tridiagonal(t, -t[1:])[7, 5:10], [0, -7, 7, -8, 0])
    assert iso.Tridiagonal([4], [])[0, 0] == 4
    assert np.size(iso.Hankel(t)) == 10**12


@every_matrix
def test_defining_arrays(a):
    names = {"Tridiagonal": ("diagonal", "offdiagonal")}.get(type(a).__name__, ("c", "r"))
    kind = iso.Toeplitz if isinstance(a, iso.Toeplitz) else type(a)
    assert_array_equal(kind(*(getattr(a, name) for name in names)), a)
    for name in {*names, "series", "numerator", "denominator"} & set(dir(a)):
        with pytest.raises(ValueError, match="WRITEABLE"):
            getattr(a, name).setflags(write=True)


@every_matrix
def test_numpy_sees_the_dense_matrix(a):
    dense = a.toarray()
    for function in (
        *(np.asarray, np.linalg.matrix_rank, np.linalg.norm, np.imag, np.real, np.size, np.diag),
        *(np.abs, np.sum, np.max, np.mean, np.trace, np.transpose, np.iscomplexobj, np.conj),
        *(lambda m: m == dense, lambda m: dense - m, lambda m: m + dense, scipy.linalg.svdvals),
    ):
        assert_allclose(function(a), function(dense), atol=1e-14)
    assert np.asarray(a, np.complex64).dtype == np.complex64


HANKEL, TOEPLITZ = MATRICES[1], MATRICES[3]


@pytest.mark.parametrize(
    ("operation", "other", "error", "message"),
    [
        (operator.add, HANKEL, TypeError, "differ in type"),
        (operator.sub, MATRICES[2], ValueError, "differ in shape"),
        (operator.add, 1, TypeError, "shifted"),
        (operator.mul, TOEPLITZ, TypeError, "A @ x"),
        (operator.mul, np.ones(5), TypeError, "A @ x"),
        (lambda a, x: x * a, np.ones(5), TypeError, "A @ x"),
        (operator.mul, np.nan, ValueError, "finite"),
        (lambda a, s: a * s * s, 1e300, OverflowError, "range"),
        (operator.truediv, 0, ZeroDivisionError, "zero"),
        (iso.Toeplitz.shifted, "1", TypeError, "number"),
    ],
)
def test_bad_operands(operation, other, error, message):
    with pytest.raises(error, match=message):
        operation(TOEPLITZ, other)


@pytest.mark.filterwarnings("ignore:The problem size")
def test_more_of_scipy_and_pandas():
    a, x = iso.Toeplitz(column("half", 8)), series("gauss", 8, float)
    dense = a.toarray()
    expected = scipy.linalg.expm(dense) @ x
    assert_allclose(sla.expm_multiply(a, x), expected)
    if hasattr(sla, "funm_multiply_krylov"):
        assert_allclose(sla.funm_multiply_krylov(scipy.linalg.expm, a, x), expected)
    assert_allclose(sla.lobpcg(a, np.eye(8, 2))[0], np.linalg.eigvalsh(dense)[:-3:-1])
    assert_allclose(pd.Series(x) @ a, x @ dense)
    assert_allclose(pd.DataFrame(dense) @ a, dense @ dense)


def test_numpy_functions_take_what_the_operators_refuse():
    for call in (
        lambda a: np.add(a, 1),
        lambda a: np.subtract(2, a),
        lambda a: np.add(a, HANKEL),
        lambda a: np.multiply(a, a),
        lambda a: np.multiply(a, np.arange(a.shape[1])),
        lambda a: np.matmul(a, a.T),
        lambda a: np.matmul(np.ones((2, 3, a.shape[0])), a),
    ):
        assert_allclose(call(TOEPLITZ), call(TOEPLITZ.toarray()), atol=1e-13, strict=True)


@pytest.mark.parametrize(
    ("entries", "vector"), [(1e-10, 1e306), (1e-300, 1.7e308), (1e300, 1e-320), (1e306, 1e-3)]
)
@pytest.mark.parametrize("factor", [1, 1j])
def test_products_at_the_ends_of_the_range(factor, entries, vector):
    t = np.arange(1000)
    for a in (
        iso.Toeplitz(0.5**t * factor),
        iso.Hankel.from_series(0.5**t * factor, 2),
        iso.Tridiagonal(np.ones(1000) * factor, np.ones(999)),
        iso.MultilevelHankel(np.outer(0.5 ** t[:60], 0.5 ** t[:60]) * factor, (30, 30)),
    ):
        large, sums = a * entries, a.toarray().sum(axis=1)
        x = np.outer(np.ones(a.shape[1]), [vector, 1e-3])
        for product in (large @ x, (x.T @ large.T).T):
            assert_allclose(
                product / [entries * vector, entries * 1e-3], np.c_[sums, sums], atol=1e-12
            )
        with pytest.raises(OverflowError, match="product exceeds the range"):
            (a * 1e3) @ np.full(a.shape[1], 1e306)
