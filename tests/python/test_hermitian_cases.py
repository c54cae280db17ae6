"""Known eigenvalues, subsets, error bounds, and the behaviour of each Hermitian method."""

import numpy as np
import pytest
import scipy.signal
from contract import allowed_error, assert_within, eigh_ratios, hermitian_reference, value_ratio
from families import COLUMNS, column, series
from numpy.testing import assert_allclose, assert_array_equal
from remembered import mpmath_eigvalsh
from subprocesses import linux_only, peak_growth

import isodiag as iso

T = iso.Toeplitz
METHODS = pytest.mark.parametrize("method", ["auto", "durbin", "lanczos", "dense"])


def laplace_values(n):
    return 4 * np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2


def test_example_of_the_paper():
    a = T([1, -50, 0, 1, 7, 43, 9, 0])
    result = iso.eigh(a, subset_by_index=(0, 0), vectors=False, method="durbin")
    assert_allclose(result.eigenvalues, [-129.09896476], rtol=0, atol=5e-9)
    assert result.info.recursions > 0
    assert result.info.sweeps == 0


@METHODS
@pytest.mark.parametrize("c", [[2, 2, 1], [0, 1], [1, 1, 1], [1e-14, 0.7, 0.3, 0.2], [2, 1j]])
def test_singular_leading_blocks(c, method):
    dense = T(c).toarray()
    assert_within(eigh_ratios(dense, iso.eigh(T(c), method=method), np.linalg.eigvalsh(dense)))


@METHODS
def test_top_of_the_ring(method):
    values = iso.eigvalsh(T(column("ring", 20)), subset_by_index=(15, 19), method=method)
    assert value_ratio(values, 1 + np.cos(np.pi / 10 * np.array([2, 2, 1, 1, 0])), 20) <= 1


@pytest.mark.parametrize("n", [299, 1199])
def test_tridiagonal_closed_form(n):
    # n + 1 has many divisors, so leading blocks share many of the eigenvalues.
    part = slice(n // 2 - 20, n // 2 + 20)
    subset = (part.start, part.stop - 1)
    result = iso.eigh(T(column("laplace", n)), subset_by_index=subset, method="durbin")
    assert value_ratio(result.eigenvalues, laplace_values(n)[part], n, 4) <= 1
    assert result.info.precise_recursions > 0
    angles = np.pi * np.arange(1, n + 1) / (n + 1)
    exact = np.sqrt(2 / (n + 1)) * np.sin(np.outer(np.arange(1, n + 1), angles[part]))
    assert_allclose(abs((exact * result.eigenvectors).sum(axis=0)), 1, rtol=1e-12)


@pytest.mark.parametrize("dtype", [float, complex])
def test_circulant_closed_form(dtype):
    spectrum = series("gauss", 240, float)
    if dtype is float:
        spectrum = spectrum + np.roll(spectrum[::-1], 1)  # Nearly every value twice.
    c = np.fft.ifft(spectrum)
    values = iso.eigvalsh(T(c.real if dtype is float else c), method="durbin")
    assert value_ratio(values, np.sort(spectrum), 240) <= 1


@pytest.mark.parametrize("name", COLUMNS)
def test_error_estimate_holds_against_mpmath(name):
    a = T(column(name, 24))
    exact = mpmath_eigvalsh(a.toarray())
    for tol in (None, 1e-10, 1e-3):
        result = iso.eigh(a, vectors=False, method="durbin", tol=tol)
        assert abs(result.eigenvalues - exact).max() <= result.info.error_estimate
        assert result.info.error_estimate <= (tol or allowed_error(24)) * abs(exact).max()


def test_isolated_values_converge_superlinearly_in_doubles():
    a = T(column("gauss", 400))
    exact, loose = (iso.eigh(a, vectors=False, method="durbin", tol=t).info for t in (None, 1e-3))
    assert exact.recursions < 12 * 400  # Halving takes about 35 for each.
    assert exact.precise_recursions < exact.recursions / 20
    assert loose.recursions < exact.recursions / 2


@METHODS
@pytest.mark.parametrize("n", [30, 300])
@pytest.mark.parametrize(
    "interval", [(0.51, 0.7), (-np.inf, 0.1), (3.9, np.inf), (5, 6), (1.5, 1.5 + 1e-9)]
)
def test_subset_by_value(interval, n, method):
    a, values = T(column("laplace", n)), laplace_values(n)
    first, end = np.searchsorted(values, interval, side="right")
    result = iso.eigh(a, subset_by_value=interval, method=method)
    assert result.eigenvectors.shape == (n, end - first)
    assert_within(eigh_ratios(a.toarray(), result, values, first))


@pytest.mark.parametrize("method", ["auto", "durbin", "dense"])
@pytest.mark.parametrize("diagonal", [0, 1])
def test_an_eigenvalue_at_the_boundary(diagonal, method):
    a = T([diagonal, 0, 0, 0, 0])
    assert iso.count_eigenvalues(a, diagonal, method=method) == 0
    assert iso.eigvalsh(a, subset_by_value=(diagonal, 9), method=method).size == 0
    assert iso.eigvalsh(a, subset_by_value=(-9, diagonal), method=method).size == 5


@METHODS
def test_counts_take_the_shape_of_the_shifts(method):
    a = T([2, 1j])
    assert type(iso.count_eigenvalues(a, np.float32(2), method=method)) is int
    assert_array_equal(iso.count_eigenvalues(a, [[0, 2], [4, 2]], method=method), [[0, 1], [2, 1]])
    assert iso.count_eigenvalues(a, [], method=method).shape == (0,)


def test_count_at_the_diagonal_of_a_large_matrix():
    assert iso.count_eigenvalues(T(column("laplace", 3000)), 2) == 1500


def test_diagonal_that_is_real_but_for_rounding():
    assert_allclose(iso.eigvalsh(T([2 + 1e-16j, 1j])), [1, 3])


@pytest.mark.parametrize("end", ["smallest", "largest"])
def test_lanczos_finds_repeated_extreme_values(end):
    n = 20_000
    spectrum = series("gauss", n, float)
    spectrum[[1, 7, 300, 40]], spectrum[[5, 9, 11]] = [9, 9, 9, 8], [-9, -9, -8]
    spectrum = spectrum + np.roll(spectrum[::-1], 1)
    c = np.fft.ifft(spectrum).real
    first = 0 if end == "smallest" else n - 7
    result = iso.eigh(T(c), subset_by_index=(first, first + 6), method="lanczos")
    assert_within(eigh_ratios(T(c), result, np.sort(spectrum), first))
    assert result.info.recursions == 0 < result.info.products


def test_extreme_pairs_of_a_million_rows():
    n = 10**6
    angles = np.pi * (np.arange(2 * n - 1) % 10) / 5
    expected = [n / 2, n / 2]
    a = T(np.cos(angles[:n]))
    assert value_ratio(iso.eigvalsh(a, subset_by_index=(n - 2, n - 1)), expected, n) <= 1
    a = iso.Hankel.from_series(np.cos(angles))
    assert value_ratio(iso.eigvalsh(a, subset_by_index=(0, 0)), [-n / 2], n) <= 1


def test_auto_leaves_lanczos_at_a_clustered_end():
    n = 4000
    easy = iso.eigh(T(column("gauss", n)), subset_by_index=(0, 0))
    assert (easy.info.method, easy.info.fallback) == ("lanczos", None)
    hard = iso.eigh(T(column("slow", n)), subset_by_index=(0, 0))
    assert hard.info.method == "divide"
    assert "did not converge" in hard.info.fallback
    with pytest.raises(iso.ConvergenceError, match="other values lie close") as caught:
        iso.eigh(T(column("slow", n)), subset_by_index=(0, 0), method="lanczos", max_products=300)
    assert caught.value.partial[0] > hard.eigenvalues[0] > 0


def test_many_restarts_keep_the_accuracy():
    a = T(column("laplace", 1600))
    result = iso.eigh(a, subset_by_index=(0, 2), method="lanczos", max_products=10**6)
    assert result.info.restarts > 50
    assert_within(eigh_ratios(a.toarray(), result, laplace_values(1600)))


@pytest.mark.parametrize("n", [100, 101])
def test_auto_solves_the_even_and_odd_halves(n, monkeypatch):
    orders, lapack = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda m: orders.append(len(m)) or lapack(m))
    iso.eigh(T(column("gauss", n)))
    assert orders == [n - 50, 50]


@linux_only
def test_bisection_takes_linear_memory():
    growth = peak_growth(
        "a = iso.Toeplitz(column('gauss', 8000))",
        "iso.eigh(a, subset_by_index=(4000, 4000), method='durbin')",
    )
    assert growth < 8000**2 * 8 / 30


def rounded_lags():
    """Matrices whose lags come from transforms, and so are Hermitian only to rounding."""
    rng = np.random.default_rng(0)
    image, z = rng.standard_normal((14, 12)), rng.standard_normal((300, 2)) @ [1, 1j]
    lags, table = scipy.signal.correlate(z, z, method="fft"), rng.standard_normal((50, 3))
    spectra = np.fft.fft(table, 99, 0)
    blocks = np.fft.ifft(spectra[:, :, None] * spectra[:, None].conj(), axis=0)
    yield iso.Toeplitz(lags[299:], lags[299::-1])
    yield iso.MultilevelToeplitz(scipy.signal.correlate(image, image, method="fft"))
    yield iso.MultilevelToeplitz(
        np.fft.fftshift(np.fft.ifft2(abs(np.fft.fft2(image, (27, 23))) ** 2))
    )
    yield iso.BlockToeplitz(blocks[:50], np.r_[blocks[:1], blocks[:49:-1]])
    yield iso.Hankel.from_series(np.fft.ifft(np.fft.fft(z.real[:199])))
    yield iso.Tridiagonal(z.real + 1e-17j, z.imag[1:])


@pytest.mark.once
@pytest.mark.parametrize("a", list(rounded_lags()), ids=repr)
def test_a_mismatch_of_rounding_counts_as_none(a):
    dense, n = a.toarray(), a.shape[0]
    assert (dense != dense.conj().T).any()
    exact, result = hermitian_reference((dense + dense.conj().T) / 2), iso.eigh(a)
    assert_within(eigh_ratios(dense, result, exact))
    extra = result.info.error_estimate - iso.eigh((a + a.H) / 2).info.error_estimate
    assert extra >= np.linalg.norm(dense - dense.conj().T, 2) / 2 * (1 - 1e-9)
    values = iso.eigvals(a)
    assert values.dtype == float
    assert value_ratio(np.sort(values), exact, n) <= 1
    assert iso.count_eigenvalues(a, exact[-2:].mean()) == n - 1
    assert value_ratio(iso.eigvalsh(iso.tridiagonalize(a)), exact, n) <= 1
    if not isinstance(a, iso.Toeplitz | iso.BlockToeplitz):
        assert value_ratio(iso.takagi(a).S, np.sort(abs(exact))[::-1], n) <= 1


@pytest.mark.once
def test_small_mismatches_that_add_up_are_refused():
    c = 0.5 ** np.arange(4000)
    with pytest.raises(ValueError, match="not Hermitian"):
        iso.eigvalsh(iso.Toeplitz(c, np.r_[1, c[1:] + 1e-14]))
