"""Rationally generated and banded Toeplitz matrices, and the chases that reduce them."""

import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg
from contract import EPS, assert_within, eigh_ratios, value_ratio
from families import COLUMNS, column, series
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from remembered import lapack_eigvalsh
from subprocesses import linux_only, peak_growth
from symbols import EXAMPLES, exact_column, exact_eigenvalues, jury_matrix, with_poles

import isodiag as iso

R = iso.RationalToeplitz
REDUCTIONS = ("quasiseparable", "givens-weight")


def check(numerator, denominator, n):
    a, exact = R(numerator, denominator, n), exact_column(numerator, denominator, n)
    assert abs(a.toarray()[0] - exact).max() <= 2 * EPS * abs(exact).max()
    reference = lapack_eigvalsh(scipy.linalg.toeplitz(exact))
    for method in (*REDUCTIONS, "auto"):
        result = iso.eigh(a, vectors=False, method=method)
        assert value_ratio(result.eigenvalues, reference, n) <= 1, method
        assert method in ("auto", result.info.method)
        assert result.info.products == 0 or method == "auto"
        k = iso.tridiagonalize(a, method=method)
        values = scipy.linalg.eigvalsh_tridiagonal(k.diagonal, k.offdiagonal)
        assert value_ratio(values, reference, n) <= 1, method


@pytest.mark.parametrize("n", [10, 50, 100, 500, 1000])
@pytest.mark.parametrize("example", EXAMPLES)
def test_examples_of_the_paper(example, n):
    check(*EXAMPLES[example], n)


@pytest.mark.parametrize("layout", ["spread", "clustered", "one side"])
@pytest.mark.parametrize("q", [6, 10, 20])
def test_ill_conditioned_jury_systems(q, layout):
    for n in (100, 501):
        check(*with_poles(q, layout), n)


def test_the_hardest_layout_is_beyond_the_papers():
    assert np.linalg.cond(jury_matrix(with_poles(20, "one side")[1])) > 1e12


ODD_SYMBOLS = {
    "constant": ([3], [2]),
    "zero": ([0], [1, -0.5]),
    "banded": ([2, -1, 0.3], [1]),
    "l above q": (series("gauss", 12, float), [1, -0.9]),
    "wide": (series("gauss", 34, float), [1, 0.4, 0.5]),
    "repeated poles": ([1, 0.2], np.poly([0.9] * 5)),
    "near the circle": ([1], [1, -0.9999]),
    "very near the circle": ([1, 0.3], np.convolve([1, -(1 - 1e-9)], [1, 0.5])),
    "resonance": ([1], [1, -1.2, 0.99999]),
    "trailing zeros": ([1, 0.5, 0, 0], [1, -0.5, 0, 0, 0]),
    "tiny last coefficients": ([1, 0.5, 0.2, 1e-200], [1, -0.5, 1e-18]),
    "common factor": ([1.25, -0.5], [1, -0.5]),
    "negative a_0": ([1, 2], [-3, 1, 0.5]),
    "large": ([1e150, 3e149], [1, -0.5]),
    "small": ([1, 0.3], [1e75, -5e74]),
}


@pytest.mark.parametrize("name", ODD_SYMBOLS)
def test_every_kind_of_symbol_and_size(name):
    for n in (1, 2, 3, 4, 5, 12, 13, 37, 97, 400):
        check(*ODD_SYMBOLS[name], n)


@given(
    st.lists(st.integers(-3, 3), min_size=1, max_size=10),
    st.lists(st.integers(-19, 19), max_size=9),
    st.integers(1, 70),
)
def test_any_stable_symbol(numerator, poles, n):
    check(numerator, np.atleast_1d(np.poly(np.array(poles) / 20)), n)


@pytest.mark.parametrize("method", REDUCTIONS)
@pytest.mark.parametrize("pole", [0.999, 0.9999, 1 - 1e-6])
def test_rounding_does_not_add_up_near_the_circle(pole, method):
    n = 9000
    a = R([1], [1, -pole], n)
    largest = iso.eigvalsh(a, subset_by_index=(n - 3, n - 1), method="lanczos")
    assert value_ratio(iso.eigvalsh(a, method=method)[-3:], largest, n) <= 1


def test_the_two_reductions_are_different_algorithms():
    a = R(*EXAMPLES[3], 60)
    first, second = (iso.tridiagonalize(a, method=method).diagonal for method in REDUCTIONS)
    assert not np.array_equal(first, second)
    assert iso.eigh(R(*EXAMPLES[3], 2000), vectors=False).info.method == "divide"


def test_closed_form_autocovariances():
    k, phi, theta = np.arange(9), 0.8, -0.3
    first = (1 + phi * theta) * (phi + theta) / (1 - phi**2)
    expected = np.where(k, first * phi ** (k - 1), (1 + 2 * phi * theta + theta**2) / (1 - phi**2))
    assert_allclose(R.from_arma([1, -phi], [1, theta], 9, 2.5).toarray()[0], 2.5 * expected, 1e-14)
    assert_allclose(R.from_arma([1, -phi], [1], 9).toarray()[0], phi**k / (1 - phi**2), 1e-14)
    assert_array_equal(R.from_arma([1], [1, 2, 3], 4).toarray()[0], [14, 8, 3, 0])


def test_moving_average_that_nearly_cancels_a_pole():
    ar, ma = [1, -(1 - 1e-7)], [1, -(1 - 2e-7)]
    with mpmath.workdps(60):
        numerator = [1 + mpmath.mpf(ma[1]) ** 2, ma[1]]
    values = iso.eigvalsh(R.from_arma(ar, ma, 200), method="quasiseparable")
    assert value_ratio(values, exact_eigenvalues(numerator, ar, 200), 200) <= 1


def test_works_wherever_a_toeplitz_does():
    a, reference = R(*EXAMPLES[2], 90), exact_eigenvalues(*EXAMPLES[2], 90)
    dense = a.toarray()
    for method in ("durbin", "lanczos", "auto"):
        assert_within(eigh_ratios(dense, iso.eigh(a, method=method), reference))
    assert value_ratio(iso.svdvals(a, method="lanczos"), np.sort(abs(reference))[::-1], 90) <= 1
    assert iso.takagi(a, 2).U.shape == (90, 2)
    assert_allclose(a.T @ np.ones(90), dense.sum(axis=1), atol=1e-13)
    assert iso.tridiagonalize(a, start=series("gauss", 90)).shape == (90, 90)
    for method in REDUCTIONS:
        assert iso.count_eigenvalues(a, reference[9:11].mean(), method=method) == 10
        part = iso.eigvalsh(a, subset_by_index=(4, 7), method=method)
        assert value_ratio(part, reference[4:8], 90, abs(reference).max()) <= 1


@pytest.mark.parametrize("a", [R(*EXAMPLES[3], 40), R.from_arma([1, 0.5], [1, 0.1], 40, 3)])
def test_pickles_keep_the_symbol(a):
    twin = pickle.loads(pickle.dumps(a))
    assert_array_equal(*(iso.eigvalsh(m, method="givens-weight") for m in (a, twin)))
    assert sorted(a.__getstate__()) == ["bottom", "n", "top", "variance", "version"]


@pytest.mark.parametrize(
    "denominator", [[1, -1], [1, -2], [0, 1], [0], [1, 0, 1], [1, -1.1, 0.1], [1, -2.5, 1]]
)
def test_zero_on_or_inside_the_circle(denominator):
    with pytest.raises(ValueError, match="zero on or inside the unit circle"):
        R([1], denominator, 5)
    with pytest.raises(ValueError, match="stationary"):
        R.from_arma(denominator, [1], 5)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: R([], [1], 3), ValueError, "numerator is empty"),
        (lambda: R([1], [1, np.nan], 3), ValueError, "denominator has a NaN at index 1"),
        (lambda: R([1j], [1], 3), ValueError, "must be real"),
        (lambda: R([1], [1], 0), ValueError, "n is 0"),
        (lambda: R([1], [1], 10**15), MemoryError, "needs about"),
        (lambda: R([1e300], [1e-100], 3), OverflowError, "range of a double"),
        (lambda: R.from_arma([1], [1], 3, -1), ValueError, "variance"),
        (lambda: iso.eigh(R([1], [1], 3), method="givens-weight"), ValueError, "no eigenvectors"),
        (
            lambda: iso.eigvalsh(iso.Toeplitz([1]), method="quasiseparable"),
            ValueError,
            "needs a Rat",
        ),
        (
            lambda: iso.tridiagonalize(R([1], [1], 1), start=[1], method="band"),
            ValueError,
            "no start",
        ),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("width", [0, 1, 2, 3, 4, 5, 6, 7, 13, 64, 130])
def test_banded_toeplitz(width, dtype):
    for n, scale in ((width + 1, 1), (width + 2, 1e150), (2 * width + 3, 1e-150), (700, 1)):
        a = iso.Toeplitz(scale * column("gauss", n, dtype) * (np.arange(n) <= width))
        assert value_ratio(iso.eigvalsh(a, method="band"), lapack_eigvalsh(a.toarray()), n) <= 1
    assert iso.eigh(a, vectors=False).info.method in ("band", "divide") or width > 6


@pytest.mark.parametrize("name", COLUMNS)
def test_band_path_on_every_family(name):
    for n in (2, 9, 64, 131):
        a = iso.Toeplitz(column(name, n))
        assert value_ratio(iso.eigvalsh(a, method="band"), lapack_eigvalsh(a.toarray()), n) <= 1


def test_tridiagonal_kernel():
    n = 900
    z, k = series("gauss", n), np.arange(n)
    grading = 10.0 ** np.linspace(0, -25, n)
    for diagonal, side in (
        (z.real, z.imag),
        (0 * k, 1 + 0 * k),
        (z.real * grading, z.imag * grading),
        (abs(k % 21 - 10), np.where(k % 21, 1, 1e-13)),
        (abs(k - n // 2), 1 + 0 * k),
        (1 + 0 * k, 1e-14 * z.imag),
        (z.real, z.imag * (k != 400)),
    ):
        a = iso.Tridiagonal(diagonal, side[1:])
        result = iso.eigh(a, vectors=False, method="lanczos")
        assert value_ratio(result.eigenvalues, lapack_eigvalsh(a.toarray()), n) <= 1
    assert result.info.sweeps == 0  # Bisection ran.


@linux_only
@pytest.mark.parametrize("method", REDUCTIONS)
def test_memory_is_linear(method):
    growth = peak_growth(
        f"a = iso.RationalToeplitz(*{EXAMPLES[3]}, 5000)", f"iso.eigvalsh(a, method={method!r})"
    )
    assert growth < 5000**2 * 8 / 15


def arma_column(ar, ma, n):
    with mpmath.workdps(90):
        b = [mpmath.mpf(x) for x in ma]
        return exact_column([mpmath.fdot(b[lag:], b) for lag in range(len(b))], ar, n)


@pytest.mark.parametrize("count", [2, 3, 4, 6])
@pytest.mark.parametrize("pole", [0.9, 0.99, 0.999, -0.9999, 0.99999, 0.999 * np.exp(0.3j)])
def test_repeated_roots_are_right_or_refused(pole, count):
    def repeated(root):
        return np.poly([root] * count if np.isreal(root) else [root, np.conj(root)] * (count // 2))

    for zero in (0, 0.9, pole, pole * (1 - 1e-6), -pole):
        ar, ma = repeated(pole), repeated(zero)
        try:
            a = iso.RationalToeplitz.from_arma(ar, ma, 100)
        except (ValueError, iso.ConvergenceError):
            assert (1 - abs(pole)) ** count < 1e-11
            continue
        c = arma_column(ar, ma, 100)
        assert abs(a.c - c).max() <= EPS * c[0]
        exact = np.linalg.eigvalsh(scipy.linalg.toeplitz(c))
        for method in ("auto", "quasiseparable", "givens-weight"):
            assert value_ratio(iso.eigvalsh(a, method=method), exact, 100) <= 1


def test_a_threefold_pole_next_to_the_circle():
    ar, ma = np.poly([0.99999] * 3), np.poly([0.9] * 3)
    assert_allclose(
        iso.RationalToeplitz.from_arma(ar, ma, 100).c, arma_column(ar, ma, 100), rtol=EPS
    )


def test_zeros_too_crowded_for_the_precision():
    # The coefficients are exact, so the zero really is eightfold.
    denominator = np.poly([63 / 64] * 8)
    exact = exact_column([1], denominator, 3000)
    assert abs(iso.RationalToeplitz([1], denominator, 3000).c - exact).max() <= EPS * exact[0]
    with pytest.raises(iso.ConvergenceError, match="crowd the unit circle"):
        iso.RationalToeplitz.from_arma(p := np.poly([255 / 256] * 6), p, 3000)


def test_a_complex_tridiagonal_matrix_needs_no_chase():
    n = 30_001
    a = iso.Toeplitz(np.r_[-2, 0.6 - 0.8j, np.zeros(n - 2)])
    exact = -2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))
    assert value_ratio(iso.eigvalsh(a, method="band"), exact, n) <= 1
    # A chase would leave neither diagonal as it was.
    assert (iso.tridiagonalize(a, method="band").diagonal == -2).sum() >= n - 2
