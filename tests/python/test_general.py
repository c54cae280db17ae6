"""eig, eigvals and the complex-orthogonal form."""

from functools import partial

import mpmath
import numpy as np
import pytest
import scipy.linalg
from bands import hatano_nelson, mismatch
from contract import allowed_error, assert_within, eig_ratios, eig_reference
from families import COLUMNS, SERIES, column, series, toeplitz_of
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag._core.backend import core
from isodiag._core.settings import make_settings
from isodiag._dense import costs
from isodiag._solvers.routes import Plan, Question

H = iso.Hankel.from_series

# Twisted factorisations take over from the rotations at 48, and auto leaves LAPACK at 96.
SIZES = (1, 2, 3, 8, 17, 33, 49, 97, 130)
# Sums of complex exponentials are nearly nilpotent.
ILL_CONDITIONED = ("chirp", "exponentials")
EXAMPLE_1 = [
    *(0.900 + 0.783j, -0.538 + 0.524j, 0.214 - 0.087j, -0.028 - 0.963j),
    *(-0.111 + 0.476j, 0.231 - 0.648j, 0.584 - 0.189j),
]


def check(a, method="lanczos", *, may_refuse=False, rng=None, tol=0):
    """Every kind of call meets the contract. Returns the reports of those that answered."""
    dense = a.toarray()
    reference, infos = eig_reference(dense), []
    for vectors, normalize in ((False, "unit"), (True, "unit"), (True, "orthogonal")):
        orthogonal = normalize == "orthogonal"
        if orthogonal and not np.array_equal(dense, dense.T):
            continue
        try:
            result = iso.eig(
                a, vectors=vectors, normalize=normalize, method=method, rng=rng, tol=tol
            )
        except iso.ConvergenceError:
            if may_refuse and (orthogonal or method == "lanczos"):
                continue
            raise
        assert_within(eig_ratios(dense, result, reference, orthogonal=orthogonal, tol=tol))
        assert method in ("auto", result.info.method)
        assert (np.diff(abs(result.eigenvalues)) <= 0).all()
        assert (result.eigenvectors is not None) == vectors
        infos.append(result.info)
    values = iso.eigvals(a, method="auto" if may_refuse else method, rng=rng, tol=tol)
    assert_within(eig_ratios(dense, (values, None), reference, tol=tol))
    return infos


def turned(name, n, seed=0):
    """The factor keeps the real families away from the Hermitian solvers."""
    return (1 + 0.5j) * series(name, 2 * n - 1, seed=seed)


@pytest.mark.parametrize("name", SERIES)
class TestFamilies:
    def test_lanczos(self, name):
        for n in (*SIZES, 270):
            check(H(turned(name, n, n)), may_refuse=name in ILL_CONDITIONED)

    def test_auto_and_dense(self, name):
        for n in (1, 2, 9, 100):
            for method in ("auto", "dense"):
                check(H(turned(name, n)), method, may_refuse=name in ILL_CONDITIONED)

    @pytest.mark.parametrize("scale", [1e-150, 1e150])
    def test_scaled(self, name, scale):
        for n, method in ((2, "lanczos"), (50, "lanczos"), (10, "dense")):
            check(H(scale * turned(name, n)), method, may_refuse=name in ILL_CONDITIONED)

    def test_real_input_goes_to_the_hermitian_solvers(self, name):
        x = series(name, 79, float)
        for a in (H(x), H(x + 0j)):
            check(a)
            values, vectors = iso.eig(a)
            assert values.dtype == vectors.dtype == float
        assert iso.eig(H(x), vectors=False, method="cauchy").info.method == "cauchy"


@pytest.mark.parametrize("name", ["gauss", "uniform", "walk", "decay"])
def test_hundreds_of_seeds(name):
    for seed in range(200):
        check(H(series(name, 2 * (2 + seed % 23) - 1, seed=seed)), rng=seed)


@pytest.mark.parametrize("name", COLUMNS)
def test_toeplitz(name):
    for n in (2, 9, 50):
        c = column(name, n, complex)
        check(iso.Toeplitz(c))
        check(iso.Toeplitz(c, c), may_refuse=True)
        for a in (
            iso.Toeplitz(c, np.r_[c[0], -c[1:]]),
            iso.Toeplitz(c.real, np.r_[c[0].real, 2 * c.real[1:]]),
        ):
            infos = check(a, "auto", may_refuse=True)
            assert a._is_hermitian() or infos[0].method in ("dense", "aberth")


@pytest.mark.parametrize("n", [1, 2, 3, 4, 16, 63, 200])
def test_tridiagonal(n):
    z, side, grading = series("gauss", n), series("gauss", n, seed=1)[1:], np.logspace(0, -18, n)
    wilkinson = abs(np.arange(n) % 21 - 10.0) * (1 + 1j)
    for diagonal, offdiagonal in (
        (z, side),
        (0 * z, side),
        (0 * z + 1j, np.ones(n - 1)),
        (z * grading, side * grading[1:]),
        (wilkinson, np.where(np.arange(1, n) % 21, 1 + 1j, 1e-13)),
        (z, side * (np.arange(1, n) % 3 > 0)),
        (1e-150 * z, 1e-150 * side),
    ):
        check(iso.Tridiagonal(diagonal, offdiagonal))


def test_example_1_of_the_paper():
    k = iso.tridiagonalize(H(EXAMPLE_1), form="complex-orthogonal", start=np.ones(4))
    diagonal = [0.267 - 0.584j, 1.162 + 1.398j, -0.564 - 1.278j, 0.723 + 1.447j]
    offdiagonal = [0.208 - 0.578j, 1.349 - 1.029j, 0.312 - 0.952j]
    # The paper prints its input to three places too.
    assert_allclose(k.diagonal, diagonal, atol=6e-3)
    assert_allclose(k.offdiagonal, offdiagonal, atol=6e-3)
    # The last value is misprinted there.
    values = [0.80755 + 1.3762j, -0.24002 + 1.4976j, 0.9198 - 1.1431j, 0.0998 - 0.7478j]
    for a in (k, H(EXAMPLE_1)):
        result = iso.eig(a, method="lanczos")
        assert_allclose(result.eigenvalues, values, atol=2e-3)
        assert result.info.sweeps >= 3


def test_against_mpmath_and_its_own_estimate():
    a = H(series("fid", 47))
    with mpmath.workdps(40):
        exact = np.array(mpmath.eig(mpmath.matrix(a.toarray()), right=False), complex)
    for method in ("lanczos", "dense"):
        result = iso.eig(a, vectors=False, method=method)
        error = abs(result.eigenvalues[:, None] - exact).min(axis=0).max()
        assert error <= result.info.error_estimate <= 1e-11 * abs(exact).max()


@pytest.mark.parametrize("method", ["lanczos", "dense"])
def test_estimate_reflects_the_condition_number(method):
    for gap in (1e-2, 1e-6, 1e-10):
        # The eigenvalues are 1 +- sqrt(gap), with a condition number of 1 / sqrt(gap).
        b = np.sqrt(1 - gap)
        result = iso.eig(H([2, 1j * b, 0]), method=method)
        exact = 1 + np.array([1, -1]) * np.sqrt((1 - b) * (1 + b))
        estimate = result.info.error_estimate
        assert abs(result.eigenvalues - exact).max() <= estimate
        assert 1e-16 <= estimate * np.sqrt(gap) <= 3 * allowed_error(2)


@pytest.mark.parametrize("seed", [16, 55, 69])
def test_balancing_spoils_no_value_that_was_well_conditioned(seed):
    a = toeplitz_of(series("gauss", 111, seed=seed) / (1 + abs(np.arange(-55, 56))) ** 3)
    check(a, "dense")
    check(a, "auto")


def test_dense_estimate_with_repeated_eigenvalues():
    first, third = np.eye(8)[[0, 2]]
    for a in (iso.Toeplitz(1j * first, 1j * first), iso.Toeplitz(third, -third)):
        assert iso.eig(a).info.error_estimate < 1e-12


def test_small_hard_cases():
    for method in ("auto", "lanczos"):
        assert_allclose(np.sort(iso.eigvals(H([1, 1j, 1]), method=method).imag), [-1, 1])
    defective = H([2, 1j, 0])
    assert_allclose(iso.eigvals(defective), [1, 1], atol=1e-7)
    for method in ("auto", "lanczos", "dense"):
        with pytest.raises(iso.ConvergenceError, match="defective"):
            iso.eig(defective, normalize="orthogonal", method=method)
    # The vector of ones spans an invariant subspace.
    k = iso.tridiagonalize(H([1, 1j, 1]), form="complex-orthogonal", start=[1, 1])
    assert_allclose(k.toarray(), np.diag([1 + 1j, 1 - 1j]), atol=1e-15)


@pytest.mark.parametrize(
    "x", [series("chirp", 399), 1j ** np.arange(199), np.exp(2j * np.pi * np.arange(255) / 16)]
)
def test_auto_falls_back_and_says_so(x):
    check(H(x), may_refuse=True)
    with pytest.raises(iso.ConvergenceError, match=r"defective.*dense"):
        iso.eigvals(H(x), method="lanczos")
    info = check(H(x), "auto", may_refuse=True)[0]
    assert info.method == "dense"
    assert "defective" in info.fallback or "equal eigenvalues" in info.fallback


def test_auto_takes_lanczos_where_it_works():
    for info in check(H(series("gauss", 199)), "auto"):
        assert (info.method, info.fallback) == ("lanczos", None)
        assert info.products >= 200
        assert 0 < info.reorthogonalizations < 100


@pytest.mark.parametrize(
    ("name", "n", "first"),
    [
        ("decay", 1024, ["shift-invert", "bilinear"]),
        ("decay", 512, ["bilinear"]),
        ("fid", 1024, ["shift-invert", "bilinear"]),
        ("exchange", 1024, ["shift-invert", "bilinear"]),
    ],
)
def test_auto_tries_lanczos_on_large_matrices(name, n, first):
    a = H(turned(name, n))
    settings = make_settings(vectors=False, tol=None, workers=None, rng=None)
    planner = partial(core.plan_eig, k=n, sigma=None, orthogonal=False)
    plan = Plan(a, Question.EIG, planner, "auto", settings, costs.eig(a, vectors=False), "")
    assert [route[0] for route in plan.call.routes()[: len(first)]] == first


def test_loose_tolerance_skips_refinement():
    a = H(series("gauss", 599))
    loose, full = (check(a, tol=tol)[0] for tol in (1e-6, 0))
    assert loose.products < 330 < 600 < full.products
    assert loose.error_estimate > full.error_estimate
    for name in ("fid", "decay", "ones"):
        check(H(turned(name, 100)), tol=1e-4)


def test_complex_orthogonal_form():
    for name in ("gauss", "fid", "decay", "exchange", "zero"):
        a = H(turned(name, 60))
        k = iso.tridiagonalize(a, form="complex-orthogonal")
        result = np.linalg.eigvals(k.toarray()), None
        assert_within(eig_ratios(a.toarray(), result, eig_reference(a.toarray()), tol=1e-8))
    real = H(series("gauss", 19, float))
    assert_array_equal(
        iso.tridiagonalize(real, form="complex-orthogonal").diagonal,
        iso.tridiagonalize(real).diagonal,
    )


def test_isotropic_vectors():
    a = iso.Tridiagonal([0, 1, 2], [1, 1j])
    with pytest.raises(ValueError, match="isotropic"):
        iso.tridiagonalize(a, form="complex-orthogonal", start=[1, 1j, 0])
    # From here the second vector is (1, 0, i). Other starts avoid it.
    with pytest.raises(iso.ConvergenceError):
        iso.tridiagonalize(a, form="complex-orthogonal", start=[0, 1, 0])
    check(iso.tridiagonalize(a, form="complex-orthogonal", method="lanczos"))


@given(
    st.lists(st.sampled_from([0, 0, 0, 1, -1, 2, 1j, -1j, 1e-9, 1e-17j, 1e-200]), max_size=40),
    st.integers(0, 99),
)
def test_sparse_series(x, seed):
    check(H([1j, *x[len(x) % 2 :]]), may_refuse=True, rng=seed)


def test_refusals():
    lopsided = iso.Toeplitz([1, 2], [1, 3])
    with pytest.raises(ValueError, match="equals its transpose"):
        iso.eigvals(lopsided, method="lanczos")
    for a in (lopsided, iso.Toeplitz([2, 1j])):
        with pytest.raises(ValueError, match="not symmetric"):
            iso.eig(a, normalize="orthogonal")
    with pytest.raises(ValueError, match=r"not square.*svdvals"):
        iso.eigvals(H([1, 2, 3, 4]))
    with pytest.raises(ValueError, match=r"^normalize"):
        iso.eig(lopsided, normalize="long")
    with pytest.raises(ValueError, match=r"^method"):
        iso.eigvals(H([1, 1j, 1]), method="cauchy")
    with pytest.raises(MemoryError, match="needs about"):
        iso.eig(H(np.full(3_000_001, 1j)))
    for method in ("lanczos", "dense"):
        with pytest.raises(OverflowError):
            iso.eig(H([1e308j] * 9), method=method)


@pytest.mark.once
@pytest.mark.parametrize(
    ("below", "above"), [(1, 0.25), (0.01, -3), (1j, 0.5), (1, 0.9), (1, 1e-12), (1e200, 1e199)]
)
@pytest.mark.parametrize("method", ["auto", "dense"])
def test_toeplitz_matrices_far_from_normal(below, above, method):
    size = max(abs(below), abs(above))
    a, exact = hatano_nelson(200, below / size, above / size)
    a, exact, allowed = a * size, exact * size, size * allowed_error(200)
    assert mismatch(iso.eigvals(a, method=method), exact) <= allowed
    result = values, x = iso.eig(a, method=method)
    assert mismatch(values, exact) <= result.info.error_estimate <= 10 * allowed
    assert np.linalg.norm((a @ x - x * values) / size) <= 30 * 200 * np.finfo(float).eps
    assert_allclose(np.linalg.norm(x, axis=0), 1)


@pytest.mark.once
def test_dense_block_and_multilevel_matrices_far_from_normal():
    k, (band, values) = np.arange(150), hatano_nelson(80, 1, 0.1)
    exact = np.linalg.eigvalsh(scipy.linalg.toeplitz(0.6**k))
    assert mismatch(iso.eigvals(iso.Toeplitz(0.9**k, 0.4**k)), exact) < 1e-12
    block = np.array([[2.0, 1], [1, 2]])
    a = iso.BlockToeplitz(band.c[:, None, None] * block, band.r[:, None, None] * block)
    for method in ("auto", "dense"):
        assert mismatch(iso.eigvals(a, method=method), np.r_[values, 3 * values]) < 1e-12
    lags = np.zeros((79, 15))
    lags[[40, 38], 7], lags[39, [8, 6]] = (1, 0.01), (0.001, 2)
    exact = np.add.outer(hatano_nelson(40, 1, 0.01)[1], hatano_nelson(8, 0.001, 2)[1]).ravel()
    for method in ("auto", "dense"):
        assert mismatch(iso.eigvals(iso.MultilevelToeplitz(lags), method=method), exact) < 1e-12
    triangular = iso.Toeplitz(3 / (k + 1), 3.0 * (k == 0))
    for found in (iso.eigvals(triangular), iso.eig(triangular.T).eigenvalues):
        assert_array_equal(found, 3)


@pytest.mark.once
@pytest.mark.parametrize("call", [iso.eig, iso.eigvals])
def test_digits_that_no_scaling_saves_are_reported(call):
    grcar = iso.Toeplitz(np.r_[1, -1, np.zeros(398)], np.r_[1, 1, 1, 1, np.zeros(396)])
    # It is nilpotent.
    spin = iso.Tridiagonal(
        1j * np.arange(-29, 30, 2), np.sqrt(np.arange(1, 30) * np.arange(29, 0, -1))
    )
    for a, method in ((grcar, "dense"), (spin, "auto")):
        with pytest.warns(UserWarning, match="fewer than three correct digits") as caught:
            call(a, method=method)
        assert [warning.filename for warning in caught] == [__file__]
