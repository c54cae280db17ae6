"""eig and eigvals with k and sigma."""

import numpy as np
import pytest
from contract import assert_conjugate_pairs, assert_within, eig_reference, few_ratios
from families import COLUMNS, FORMS, FULL_RANK, SERIES, column, field, series, toeplitz_of
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import isodiag as iso

H = iso.Hankel.from_series


def check(a, k, sigma=None, method="auto", *, may_refuse=False, tol=0, rng=None):
    dense = a.toarray()
    reference = eig_reference(dense)
    for vectors in (False, True):
        try:
            result = iso.eig(a, k, sigma=sigma, vectors=vectors, method=method, tol=tol, rng=rng)
        except iso.ConvergenceError:
            if may_refuse:
                return None
            raise
        assert method in ("auto", result.info.method)
        assert result.eigenvalues.shape == (k,)
        assert (np.diff(abs(result.eigenvalues)) <= 0).all()
        assert_within(few_ratios(dense, result, reference, sigma, tol))
    return result


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", SERIES)
def test_families(name, form):
    for n in (6, 40, 200):
        a = FORMS[form]((1 + 0.5j) * series(name, 2 * n - 1, seed=n))
        values, _, norm = eig_reference(a.toarray())
        check(a, 5, method="arnoldi", may_refuse=name not in FULL_RANK)
        for sigma in (0, norm * (0.1 + 0.05j), values[n // 2]):
            check(a, 5, sigma, "shift-invert", may_refuse=name not in FULL_RANK)


@given(st.integers(2, 70), st.integers(1, 69), st.sampled_from(sorted(FORMS)), st.integers(0, 999))
def test_any_count(n, k, form, seed):
    a, k = FORMS[form](series("gauss", 2 * n - 1, seed=seed)), 1 + k % (n - 1)
    check(a, k, method="arnoldi", rng=seed)
    check(a, k, 0.5, "shift-invert", rng=seed)


@pytest.mark.parametrize("method", ["auto", "lanczos", "shift-invert", "dense"])
def test_methods_for_all_values_give_a_few(method):
    a = H(series("gauss", 99))
    for k in (1, 7, 50):
        check(a, k, method=method)
        check(a, k, 2 - 1j, method)


@pytest.mark.parametrize("name", COLUMNS)
def test_hermitian_matrices(name):
    for dtype, shift in ((float, 0), (complex, -0.6)):
        a = iso.Toeplitz(column(name, 60, dtype)).shifted(shift)
        for k, sigma in ((1, None), (9, None), (40, None), (1, 0.3), (9, 0.3 + 1j), (4, -1e3)):
            values, x = check(a, k, sigma)
            assert values.dtype == float
            assert np.linalg.matrix_rank(x) == k


def test_matrices_whose_left_vectors_need_a_run_of_their_own():
    blocks = field("gauss", (99, 3, 3), float)
    for a in (iso.BlockToeplitz(blocks[49:], blocks[49::-1]), iso.BlockHankel(blocks, 50)):
        assert_conjugate_pairs(check(a, 6, method="arnoldi"), whole=False)
    check(iso.MultilevelToeplitz(field("gauss", (21, 25))), 6, method="arnoldi")
    check(iso.Tridiagonal(series("gauss", 200), series("gauss", 199, seed=1)), 6, method="arnoldi")


def test_repeated_values_keep_their_multiplicity():
    # Two lags in three are zero, which makes three equal matrices.
    a = toeplitz_of(series("gauss", 599) * (np.arange(599) % 3 == 299 % 3))
    for sigma, method in ((None, "arnoldi"), (1 + 2j, "shift-invert")):
        values, x = check(a, 9, sigma, method)
        assert_allclose(values[::3], values[2::3])
        assert np.linalg.matrix_rank(x, 1e-3) == 9


def test_values_whose_vectors_lie_in_a_corner_or_on_every_second_row():
    t = np.arange(437)
    a = H((1 + 1j) * np.exp(-(((t - 400) / 5) ** 2)) * (t % 2 == 0))
    check(a, 6, method="arnoldi")
    check(a, 3, -2 - 2j, "shift-invert")


def test_real_matrices_give_exact_pairs():
    a = toeplitz_of(series("gauss", 599, float))
    for sigma, method in ((None, "arnoldi"), (0.7, "shift-invert")):
        assert_conjugate_pairs(check(a, 11, sigma, method), whole=False)


def test_zero_pivots_and_far_points():
    x = series("gauss", 399)
    x[199] = 0
    for a in (H(x), toeplitz_of(x)):
        check(a, 4, 0, "shift-invert")
        check(a, 4, 150j, "shift-invert")
    with pytest.raises(iso.ConvergenceError, match="far outside"):
        iso.eigvals(H(x), 1, sigma=1e6, method="shift-invert")
    values = iso.eigvals(H(x))
    assert_allclose(iso.eigvals(H(x), 1, sigma=1e300), values[values.real.argmax()])


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scaled(scale):
    a = H(series("gauss", 199))
    for sigma, method in ((None, "arnoldi"), (2j, "shift-invert")):
        scaled = iso.eigvals(a * scale, 3, sigma=sigma and sigma * scale, method=method)
        assert_allclose(scaled / scale, iso.eigvals(a, 3, sigma=sigma), rtol=1e-12)


@pytest.mark.parametrize("n", [2500, 30_000])
def test_long_circulants_against_their_transform(n):
    c = series("gauss", n)
    a, exact = iso.Toeplitz(c, np.roll(c[::-1], 1)), np.fft.fft(c)
    for sigma, method in ((None, "arnoldi"), (3 + 4j, "shift-invert")):
        wanted = exact[np.argsort(-abs(exact) if sigma is None else abs(exact - sigma))[:6]]
        result = iso.eig(a, 6, sigma=sigma, vectors=False)
        assert result.info.method == method
        errors = abs(result.eigenvalues - wanted[np.argsort(-abs(wanted))])
        assert errors.max() <= result.info.error_estimate <= 1e-11 * abs(exact).max()


def test_values_whose_fifth_powers_coincide():
    n = 2000
    exact = 0.8 * np.exp(2j * np.pi * np.random.default_rng(0).random(n))
    exact[:5] = np.exp(2j * np.pi * np.arange(5) / 5)
    c = np.fft.ifft(exact)
    values = iso.eigvals(iso.Toeplitz(c, np.roll(c[::-1], 1)), 5, method="arnoldi")
    assert abs(values[:, None] - exact[:5]).min(axis=0).max() < 1e-13


def test_a_loose_tolerance_and_orthogonal_vectors():
    a = H(series("gauss", 599))
    loose, full = (check(a, 5, method="arnoldi", tol=tol).info for tol in (1e-4, 0))
    assert loose.products < full.products
    x = iso.eig(a, 5, normalize="orthogonal", method="arnoldi").eigenvectors
    assert_allclose(x.T @ x, np.eye(5), atol=1e-12)


def test_giving_up():
    a = H(1e6 * series("gauss", 599))
    with pytest.raises(iso.ConvergenceError, match="max_products") as caught:
        iso.eigvals(a, 3, method="arnoldi", max_products=40)
    assert_allclose(abs(caught.value.partial), abs(iso.eigvals(a, 3)), rtol=0.2)
    # All its values have one modulus.
    c = np.fft.ifft(np.exp(2j * np.pi * np.random.default_rng(0).random(400)))
    result = check(iso.Toeplitz(c, np.roll(c[::-1], 1)), 3)
    assert "do not stand apart" in result.info.fallback


def test_refusals():
    a = H(series("gauss", 19))
    for keywords, error, message in (
        ({"k": 0}, ValueError, "^k is 0"),
        ({"k": 11}, ValueError, "the order of A"),
        ({"k": 2.5}, TypeError, "^k must"),
        ({"sigma": 1}, ValueError, "sigma needs k"),
        ({"k": 2, "sigma": np.nan}, ValueError, "must be finite"),
        ({"k": 2, "sigma": "LM"}, TypeError, "^sigma must be a number"),
        ({"method": "arnoldi"}, ValueError, "needs a k"),
        ({"k": 2, "sigma": 1, "method": "arnoldi"}, ValueError, "takes no sigma"),
    ):
        with pytest.raises(error, match=message):
            iso.eigvals(a, **keywords)
