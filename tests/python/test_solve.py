"""`solve` and `factorize` by their contract: the backward error, the warning and the error."""

import itertools
import pickle

import numpy as np
import pytest
import scipy.sparse.linalg
from equations import DEFINITE, EPS, SYSTEMS, backward_error, sides
from families import arfima, field, series
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from symbols import with_poles

import isodiag as iso
from isodiag._core import memory

T, H = iso.Toeplitz, iso.Hankel.from_series
PIVOTED = ("auto", "hierarchical", "band", "dense")
both_types = pytest.mark.parametrize("dtype", [float, complex])


def assert_solves(a, **keywords):
    b = sides(a)
    x = iso.solve(a, b, **keywords)
    assert x.dtype == b.dtype
    assert backward_error(a, x, b) <= 20


def banded(n, column, row=None):
    return T(*(np.r_[x, np.zeros(n - len(x))] for x in (column, row) if x is not None))


@both_types
@pytest.mark.parametrize("name", SYSTEMS)
def test_every_family_by_every_method(name, dtype):
    a = SYSTEMS[name](413, dtype)
    b, dense = sides(a), a.toarray()
    condition = np.linalg.cond(dense)
    for method in PIVOTED + ("schur",) * (name in DEFINITE):
        assert_solves(a, method=method)
        factors = iso.factorize(a, method=method)
        assert method in ("auto", factors.info.method)
        assert backward_error(a, factors.solve(b), b) <= 20
        assert backward_error(a.H, factors.inverse.H @ b, b) <= 20
        assert condition / 10 <= factors.condition <= 10 * condition
        assert factors.is_positive_definite == (name in DEFINITE)
        assert factors.info.backward_error <= 20 * EPS


@both_types
@pytest.mark.parametrize("name", SYSTEMS)
def test_orders_at_which_the_fast_methods_recur(name, dtype):
    a = SYSTEMS[name](3001, dtype)
    for method in ("auto", "schur" if name in DEFINITE else "hierarchical"):
        assert_solves(a, method=method)


@given(st.integers(1, 260), st.sampled_from([float, complex]), st.integers(0, 99), st.booleans())
def test_any_order(n, dtype, seed, is_hankel):
    x = series("gauss", 2 * n - 1, dtype, seed)
    a = H(x) if is_hankel else T(x[n - 1 :], x[n - 1 :: -1])
    for method in PIVOTED:
        assert_solves(a, method=method)


@both_types
@pytest.mark.parametrize("n", [1, 2, 3, 641, 642, 643])
def test_schur_at_the_edges_of_its_recursion(n, dtype):
    assert_solves(DEFINITE["ARFIMA"](n, dtype), method="schur")


def other_types(dtype):
    x = series("gauss", 199, dtype)
    yield iso.Tridiagonal(x[::2], x[1::2])
    yield iso.Tridiagonal(9 + x[::2].real, x[1::2].real)
    yield iso.BlockToeplitz(field("gauss", (20, 3, 3), dtype))
    yield iso.BlockHankel(field("gauss", (39, 3, 3), dtype))
    yield iso.MultilevelToeplitz(field("gauss", (13, 15), dtype))
    yield iso.MultilevelHankel(field("gauss", (13, 15), dtype), (7, 8))
    yield H(np.r_[np.zeros(97), x[:5], np.zeros(97)])
    yield H(np.r_[np.zeros(98), 1, 9, x[:3], np.zeros(96)])
    yield banded(100, np.r_[9, x[:3]], [9, 1])
    yield H(1 / (1 + np.arange(9)))


@both_types
def test_the_other_types(dtype):
    for a in other_types(dtype):
        dense, b = a.toarray(), sides(a)
        factors = iso.factorize(a)
        assert_solves(a)
        assert backward_error(a.T, factors.inverse.T @ b, b) <= 20
        is_hermitian = np.array_equal(dense, dense.conj().T)
        assert factors.is_positive_definite == (is_hermitian and np.linalg.eigvalsh(dense)[0] > 0)


@pytest.mark.parametrize("q", [2, 4, 10])
@pytest.mark.parametrize("n", [3, 12, 5000])
def test_a_rational_matrix_is_a_band(q, n):
    a = iso.RationalToeplitz(*with_poles(q, "spread"), n)
    assert_solves(a, method="band")
    plain = iso.factorize(T(a.c), method="hierarchical")
    factors = iso.factorize(a, method="band")
    assert_allclose(factors.slogdet(), plain.slogdet(), atol=2 * plain.info.error_estimate)
    assert factors.is_positive_definite == plain.is_positive_definite


@pytest.mark.once
def test_auto_chooses_by_the_structure():
    n = 4000
    for a, method in (
        (T(arfima(n)), "schur"),
        (SYSTEMS["noise"](n, float), "hierarchical"),
        (banded(n, [1, 3, 1], [1, 3]), "band"),
        (iso.RationalToeplitz.from_arma([1, -0.999], [1, 0.4], n), "band"),
        (SYSTEMS["noise"](8, float), "dense"),
    ):
        assert iso.factorize(a).info.method == method
    info = iso.factorize(SYSTEMS["indefinite"](n, float)).info
    assert (info.method, info.fallback) == ("hierarchical", "the matrix is not definite")
    assert 40 < info.rank < 150


def test_schur_refuses_what_it_cannot_do():
    with pytest.raises(iso.ConvergenceError, match="leading block"):
        iso.solve(T([0, 1, 2]), np.ones(3), method="schur")
    with pytest.raises(iso.ConvergenceError, match="not definite"):
        iso.slogdet(T([1, 2, 0]), method="schur")
    with pytest.raises(ValueError, match="determinant only"):
        iso.factorize(T([3, 1], [3, 0]), method="schur")
    assert_solves(SYSTEMS["noise"](900, float), method="schur")


def test_pivots_that_grow_are_no_answer():
    n = 60
    a = T(np.r_[1, -np.ones(n - 1)], np.r_[1, np.zeros(n - 2), 1])
    assert_solves(a)
    assert_allclose(iso.slogdet(a), (1, np.log(1 + 2.0 ** (n - 2))), rtol=1e-12)


def singular(n):
    k = np.arange(n)
    yield T(np.zeros(n))
    yield T(np.ones(n))
    yield H(np.arange(2 * n - 1))
    yield T(np.exp(-((k / 20) ** 2)))
    yield T(np.r_[2, -1, np.zeros(n - 3), -1])
    yield T(1.0 * (k == 1), np.zeros(n))
    yield T(1.0 * (k == 1)) if n % 2 else T(1j ** (k % 4))
    yield banded(n, [1, -3], [1])


@pytest.mark.parametrize("method", PIVOTED)
@pytest.mark.parametrize("n", [2, 3, 4])
def test_every_small_singular_matrix_of_zeros_and_ones(method, n):
    for entries in itertools.product((0, 0.95), repeat=2 * n - 1):
        a = H(entries)
        is_singular = np.linalg.matrix_rank(a.toarray()) < n
        assert (iso.factorize(a, method=method).condition > 0.5 / EPS) == is_singular


@pytest.mark.parametrize("n", [41, 300, 1201])
@pytest.mark.parametrize("method", ["auto", "hierarchical", "dense"])
def test_a_singular_matrix_is_refused_even_where_a_solution_exists(n, method):
    for a in singular(n):
        for b in sides(a).T:
            with pytest.raises(np.linalg.LinAlgError, match=r"singular to working.*lstsq.*damp"):
                iso.solve(a, b, method=method)


@pytest.mark.parametrize("method", ["auto", "hierarchical", "dense"])
@pytest.mark.parametrize("shift", [1e-14, -1e-14])
def test_a_nearly_singular_matrix_gets_a_warning(method, shift):
    a = T(np.r_[2 + shift, -1, np.zeros(497), -1])
    b = sides(a)
    with pytest.warns(UserWarning, match=r"condition number of about \de\+14"):
        x = iso.solve(a, b, method=method)
    assert backward_error(a, x, b) <= 20
    with pytest.warns(UserWarning, match="condition number"):
        iso.factorize(a, method=method).solve(b)


@pytest.mark.parametrize("method", [*PIVOTED, "schur"])
def test_scaling_is_exact(method):
    a = DEFINITE["ARFIMA"](50, float)
    b = sides(a)
    x = iso.solve(a, b, method=method)
    for left, right in ((1000, 1000), (-1000, -900), (-500, 400), (900, 0)):
        scaled = iso.solve(a * 2.0**left, b * 2.0**right, method=method)
        assert_array_equal(scaled, x * 2.0 ** (right - left))
    with pytest.raises(OverflowError, match="scale b down"):
        iso.solve(a * 1e-300, b * 1e300, method=method)
    with pytest.raises(OverflowError, match="scale b up"):
        iso.solve(a * 1e300, b * 1e-300, method=method)


def test_shapes_and_types_of_b():
    a = SYSTEMS["noise"](30, float)
    dense, z = a.toarray(), series("gauss", 90).reshape(30, 3)
    for b in (z, z[:, 0], z.real[::-1], np.zeros(30), z[:, :0], z.real[:, :0], np.arange(30)):
        kept = b.copy()
        for x in (iso.solve(a, b), iso.factorize(a).solve(b), iso.solve(a * (1 + 0j), b)):
            assert_allclose(x, np.linalg.solve(dense, b), atol=1e-10)
        assert_array_equal(b, kept)


def test_many_sides_of_very_different_sizes():
    a = DEFINITE["bell"](512, float)
    b = series("gauss", 512 * 200, float).reshape(512, 200) * np.logspace(-100, 100, 200)
    x = iso.solve(a, b)
    assert backward_error(a, x, b) <= 20
    assert_array_equal(x, iso.solve(a, b, workers=1))


def test_tol_is_the_backward_error():
    a = SYSTEMS["tiny diagonal"](600, float)
    b = sides(a)
    assert 20 < backward_error(a, iso.solve(a, b, tol=1e-3, method="schur"), b) <= 1e-3 / EPS


@pytest.mark.once
def test_bad_input(monkeypatch):
    a = T([2, 1, 0])
    for b, message in ((np.ones(4), "length 3"), (1, "length 3"), ([1, np.nan, 1], "b has a NaN")):
        for solve in (lambda b: iso.solve(a, b), iso.factorize(a).solve):
            with pytest.raises(ValueError, match=message):
                solve(b)
    with pytest.raises(ValueError, match=r"not square.*least-squares"):
        iso.solve(H([1, 2, 3, 4]), [1, 2])
    with pytest.raises(ValueError, match="needs a Hankel or a Toeplitz"):
        iso.solve(iso.Tridiagonal([1, 1], [0]), [1, 1], method="hierarchical")
    with pytest.raises(AttributeError, match="immutable"):
        iso.factorize(a).condition = 1
    with pytest.raises(MemoryError, match="needs about"):
        iso.factorize(iso.MultilevelToeplitz(np.eye(1999)))
    monkeypatch.setattr(memory, "available", lambda: 1e8)
    with pytest.raises(MemoryError, match="needs about"):
        iso.factorize(SYSTEMS["noise"](300_000, float))


@both_types
def test_the_inverse_is_an_operator(dtype):
    a = SYSTEMS["noise"](70, dtype)
    inverse, exact = iso.factorize(a).inverse, np.linalg.inv(a.toarray())
    x = series("gauss", 70)
    for found, expected in (
        (inverse.toarray(), exact),
        (inverse.H @ x, exact.conj().T @ x),
        (inverse.conj() @ x, exact.conj() @ x),
        (x @ inverse, x @ exact),
        (inverse[3], exact[3]),
        (scipy.sparse.linalg.aslinearoperator(inverse).rmatvec(x), exact.conj().T @ x),
    ):
        assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("method", [*PIVOTED, "schur"])
def test_pickles(method):
    a = DEFINITE["lines"](250, complex)
    factors, b = iso.factorize(a, method=method, rng=3), sides(a)
    twin, inverse = pickle.loads(pickle.dumps((factors, factors.inverse.H)))
    assert (twin.info, twin.slogdet()) == (factors.info, factors.slogdet())
    assert_array_equal(twin.solve(b), factors.solve(b))
    assert_array_equal(inverse @ b, factors.inverse.H @ b)
