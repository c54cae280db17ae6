"""All eigenvalues of Hankel and Toeplitz matrices by patches."""

import numpy as np
import pytest
import scipy.linalg
from bands import distances, exact_eigenvalues, mismatch
from contract import EPS, assert_conjugate_pairs, assert_within, eig_ratios, eig_reference
from families import FORMS, FULL_RANK, SERIES, series, toeplitz_of
from hypothesis import given
from hypothesis import strategies as st

import isodiag as iso

H = iso.Hankel.from_series


def check(a, *, may_refuse=False, tol=0, rng=None):
    """Returns the reports of the calls that answered."""
    dense, infos = a.toarray(), []
    reference = eig_reference(dense)
    for vectors in (False, True):
        try:
            result = iso.eig(a, vectors=vectors, method="shift-invert", tol=tol, rng=rng)
        except iso.ConvergenceError:
            if may_refuse:
                continue
            raise
        assert_within(eig_ratios(dense, result, reference, tol=tol))
        assert result.info.method == "shift-invert"
        if a.dtype == float:
            assert_conjugate_pairs(result)
        infos.append(result.info)
    return infos


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", SERIES)
def test_families(name, form):
    for n in (1, 2, 5, 31, 100, 330):
        a = FORMS[form]((1 + 0.5j) * series(name, 2 * n - 1, seed=n))
        infos = check(a, may_refuse=name not in FULL_RANK)
        # A restart is a patch on an inverse.
        assert n < 330 or all(info.restarts >= 2 for info in infos)


@given(st.integers(1, 60), st.sampled_from(sorted(FORMS)), st.integers(0, 999))
def test_any_order_and_seed(n, form, seed):
    check(FORMS[form](series("gauss", 2 * n - 1, seed=seed)), rng=seed)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["gauss", "fid", "walk"])
def test_the_estimate_against_exact_values(name, form):
    a = FORMS[form](series(name, 2 * 45 - 1))
    exact = exact_eigenvalues(a.toarray())[0]
    for tol in (0, 1e-5):
        result = iso.eig(a, vectors=False, method="shift-invert", tol=tol)
        assert distances(result.eigenvalues, exact).max() <= result.info.error_estimate
        assert result.info.error_estimate <= max(tol, 1e-12) * 10 * iso.svdvals(a, 1)[0]


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scaled(scale):
    for form in FORMS.values():
        check(form(scale * series("gauss", 199)))


def test_a_circulant_has_its_transform_as_values():
    c = series("gauss", 700)
    a = iso.Toeplitz(c, np.roll(c[::-1], 1))
    exact = np.fft.fft(c)
    assert mismatch(iso.eigvals(a, method="shift-invert"), exact) <= 50 * EPS * abs(exact).max()


@pytest.mark.parametrize("tol", [0, 1e-8, 1e-4])
def test_a_cyclic_shift_whose_leading_blocks_are_nilpotent(tol):
    c = np.eye(1, 600, 1)[0]
    values = iso.eigvals(iso.Toeplitz(c, np.roll(c[::-1], 1)), method="shift-invert", tol=tol)
    assert mismatch(values, np.fft.fft(c)) <= max(tol, 50 * EPS)


def test_hermitian_matrices_get_real_values():
    for a in (H(series("gauss", 299, float)), iso.Toeplitz(np.r_[1, series("gauss", 149)])):
        check(a)
        values, x = iso.eig(a, method="shift-invert")
        assert (values.dtype, x.dtype) == (float, a.dtype)


def test_orthogonal_vectors():
    a = H(series("gauss", 399))
    result = iso.eig(a, normalize="orthogonal", method="shift-invert")
    assert_within(eig_ratios(a.toarray(), result, eig_reference(a.toarray()), orthogonal=True))


def test_a_toeplitz_matrix_is_balanced_for_its_values():
    c, k = series("gauss", 300, float), np.arange(300)
    exact = np.linalg.eigvalsh(scipy.linalg.toeplitz(c))
    values = iso.eigvals(iso.Toeplitz(c * 2.0**k, c * 0.5**k), method="shift-invert")
    assert mismatch(values, exact) <= 100 * EPS * abs(exact).max()


def test_a_doubled_value_is_refused():
    # Every second lag is zero, which makes two equal matrices.
    x = series("gauss", 399) * (np.arange(399) % 2)
    with pytest.raises(iso.ConvergenceError, match=r"repeated.*auto"):
        iso.eigvals(toeplitz_of(x), method="shift-invert")


@pytest.mark.once
@pytest.mark.parametrize("form", FORMS)
def test_auto_takes_it_on_noise(form):
    a = FORMS[form](series("gauss", 2 * 1200 - 1))
    result = iso.eig(a, vectors=False)
    assert (result.info.method, result.info.fallback) == ("shift-invert", None)
    assert_within(eig_ratios(a.toarray(), result, eig_reference(a.toarray())))


@pytest.mark.once
@pytest.mark.parametrize("name", ["hilbert", "decay"])
def test_auto_falls_back_and_says_why(name):
    a = H((1 + 0.5j) * series(name, 2 * 1200 - 1))
    result = iso.eig(a, vectors=False)
    assert result.info.method == "lanczos"
    assert "cannot tell the eigenvalues apart" in result.info.fallback
    assert_within(eig_ratios(a.toarray(), result, eig_reference(a.toarray())))


def test_refusals():
    with pytest.raises(ValueError, match="needs a Hankel or a Toeplitz"):
        iso.eigvals(iso.Tridiagonal([1j, 2], [1]), method="shift-invert")
