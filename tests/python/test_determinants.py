"""`slogdet` against closed forms, mpmath and LAPACK's pivots."""

import math

import mpmath
import numpy as np
import pytest
import scipy.linalg
from equations import DEFINITE, DETERMINANTS, EPS, SYSTEMS
from families import series

import isodiag as iso

PIVOTED = ("auto", "hierarchical", "band", "dense")


def assert_determinant(a, method, sign, logarithm, condition=None):
    factors = iso.factorize(a, method=method)
    found = factors.slogdet()
    allowed = a.shape[0] * EPS * (condition or factors.condition)
    assert abs(found.logabsdet - logarithm) <= allowed + 2 * EPS * abs(logarithm)
    if a.dtype.kind == "f":
        assert found.sign in ((1, -1) if sign is None else (sign,))
    else:
        assert abs(found.sign - sign) <= allowed + 4 * EPS


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", SYSTEMS)
def test_every_family(name, dtype):
    toeplitz = SYSTEMS[name](414, dtype)
    for a in (toeplitz, iso.Hankel.from_dense(toeplitz.toarray()[:, ::-1])):
        dense = a.toarray()
        logarithm = math.fsum(np.log(abs(scipy.linalg.lu_factor(dense)[0].diagonal())))
        sign, condition = np.linalg.slogdet(dense)[0], np.linalg.cond(dense)
        for method in PIVOTED + ("schur",) * (name in DEFINITE and a is toeplitz):
            assert_determinant(a, method, sign, logarithm, condition)


@pytest.mark.parametrize("name", DETERMINANTS)
@pytest.mark.parametrize("n", [6, 202, 2600])
def test_closed_forms(name, n):
    a, sign, logarithm = DETERMINANTS[name](n)
    for method in PIVOTED[: 4 if n < 1000 else 2]:
        assert_determinant(a, method, sign, logarithm)


@pytest.mark.parametrize("n", [700, 100_000])
def test_long_memory_by_its_reflection_coefficients(n):
    d, k = 0.45, np.arange(1, n)
    column = np.r_[1, np.cumprod((k - 1 + np.longdouble(d)) / (k - np.longdouble(d)))]
    exact = math.fsum((n - k) * np.log1p(-((d / (k - d)) ** 2)))
    assert_determinant(iso.Toeplitz(column.astype(float)), "schur", 1, exact)


@pytest.mark.parametrize("method", PIVOTED)
@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 14])
def test_against_mpmath(method, n):
    a = iso.Hankel.from_series(series("gauss", 2 * n - 1))
    with mpmath.workdps(40):
        exact = mpmath.det(mpmath.matrix(a.toarray().tolist()))
        sign, logarithm = complex(exact / abs(exact)), float(mpmath.log(abs(exact)))
    assert_determinant(a, method, sign, logarithm, 4 * np.linalg.cond(a.toarray()))


@pytest.mark.parametrize("scale", [2.0**-1000, -(2.0**1000)])
def test_the_ends_of_the_range(scale):
    a, sign, logarithm = DETERMINANTS["signs"](300)
    for method in PIVOTED:
        assert_determinant(a * scale, method, sign, logarithm + 300 * math.log(abs(scale)))


@pytest.mark.parametrize("n", [5, 501])
@pytest.mark.parametrize("method", ["auto", "hierarchical", "dense"])
def test_singular_matrices(n, method):
    for a in (
        iso.Toeplitz(np.zeros(n)),
        iso.Toeplitz(np.full(n, 1j), np.full(n, 1j)),
        iso.Hankel.from_series(np.arange(2 * n - 1) / 4),
        iso.Toeplitz(np.eye(n)[1]),
    ):
        with pytest.warns(UserWarning, match="counts as zero"):
            assert iso.slogdet(a, method=method) == (0, -np.inf)


def test_singular_only_to_working_precision():
    with pytest.warns(UserWarning, match="counts as zero"):
        assert iso.slogdet(iso.Toeplitz(np.exp(-((np.arange(400) / 20) ** 2)))) == (0, -np.inf)
    with pytest.warns(UserWarning, match="leading digits"):
        iso.slogdet(iso.Toeplitz([1, 1 - 1e-14]))


@pytest.mark.parametrize("n", [500, 10_000])
@pytest.mark.parametrize("taps", [(1, -1.1), (1, 3, 1), (0.1, 1)])
def test_triangular_matrices_of_any_condition(n, taps):
    a = iso.Toeplitz(np.r_[taps, np.zeros(n - len(taps))], np.r_[taps[0], np.zeros(n - 1)])
    for triangular in (a, a.T):
        with pytest.warns(UserWarning, match="may be rounding error"):
            assert iso.slogdet(triangular) == pytest.approx((1, n * math.log(taps[0])), abs=1e-10)


@pytest.mark.parametrize(
    ("pole", "zero", "count"),
    [
        (0.99, 0.995, 4),
        (0.99, 0.98, 2),
        (0.999, 0.998, 1),
        (0.9, 0.8, 3),
        (0.5, 0.6, 2),
        (0.9, -0.5, 2),
    ],
)
def test_poles_and_zeros_that_nearly_cancel(pole, zero, count):
    a = iso.RationalToeplitz.from_arma(np.poly([pole] * count), np.poly([zero] * count), 900)
    dense = a.toarray()
    logarithm = 2 * math.fsum(np.log(np.linalg.cholesky(dense).diagonal()))
    assert_determinant(a, "auto", 1, logarithm, np.linalg.cond(dense))
