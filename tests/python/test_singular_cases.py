"""Known answers: the paper's example, closed forms, real data, and known pitfalls."""

import pickle

import numpy as np
import pytest
from contract import allowed_error, assert_within, svd_ratios, takagi_ratios, value_ratio
from families import DATA, column, mrs_signal, series, sunspots
from numpy.testing import assert_allclose, assert_array_equal
from remembered import lapack_svdvals, mpmath_svdvals

import isodiag as iso
from isodiag._core import memory

H = iso.Hankel.from_series
METHODS = pytest.mark.parametrize("method", ["auto", "lanczos", "dense"])


def test_worked_example_of_luk_and_qiao():
    c = [0.9501 + 0.7621j, 0.2311 + 0.4565j, 0.6068 + 0.0185j, 0.486 + 0.8214j, 0.8913 + 0.4447j]
    r = [c[-1], 0.7919 + 0.9355j, 0.9218 + 0.9169j, 0.7382 + 0.4103j, 0.1763 + 0.8937j]
    a = iso.Hankel(c, r)
    k = iso.tridiagonalize(a, start=np.ones(5))
    # The paper prints its input and its results to four decimals.
    diagonal = [3.4438 + 3.0893j, 0.1558 + 0.197j, 0.1729 + 0.0537j, 0.3771 + 0.0265j]
    assert_allclose(k.diagonal, [*diagonal, -0.7437 + 0.4832j], atol=3e-4)
    assert_allclose(k.offdiagonal, [0.54, 0.6584, 0.5859, 0.494], atol=2e-4)
    for matrix in (a, k):
        result = iso.takagi(matrix, method="lanczos")
        assert_allclose(result.S, [4.6899, 1.1819, 1.0673, 0.62109, 0.37028], atol=2e-4)
        assert result.info.products == (5 if matrix is a else 0)
        assert 4 <= result.info.sweeps <= 10  # The paper takes 8.


@METHODS
@pytest.mark.parametrize(
    ("x", "values"),
    [
        ([0, 1, 0], [1, 1]),
        ([1, 0, 2j], [2, 1]),
        (1e-9 * np.array([1, 2j, 3]), 1e-9 * np.array([8**0.5 + 1, 8**0.5 - 1])),
        (1000 * (1j ** (np.arange(15) / 2) + 1j ** np.arange(15)), [8000, 8000] + 6 * [0]),
    ],
)
def test_small_takagi(x, values, method):
    result = iso.takagi(H(x), method=method)
    assert_within(takagi_ratios(H(x).toarray(), result, np.array(values)))


@METHODS
@pytest.mark.parametrize(
    ("x", "k", "values"),
    [
        (series("exchange", 127, float), 4, [1] * 4),
        (series("cosine", 127, float), 2, [32, 32]),
        (series("cosine", 127, float), 10, [32, 32] + 8 * [0]),
        (np.zeros(127), 1, [0]),
    ],
)
def test_repeated_and_zero_values(x, k, values, method):
    reference = np.pad(np.array(values, float), (0, 64 - k))
    assert_within(svd_ratios(H(x).toarray(), iso.svd(H(x), k, method=method), reference))
    assert_within(takagi_ratios(H(x).toarray(), iso.takagi(H(x), k, method=method), reference))


@METHODS
def test_rectangular_rank_two(method):
    values = iso.svdvals(H(range(1, 13)), method=method)
    assert_allclose(values[:2], [45.33195, 3.164596], rtol=2e-7)
    assert values.size == 6
    assert values[2] <= allowed_error(7) * values[0]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("k", [3, 7, 12])
def test_restarted_method_finds_every_copy_above_a_noise_floor(k, seed):
    # A periodic series has the moduli of its spectrum as singular values.
    n, rng = 3000, np.random.default_rng(seed)
    moduli = np.concatenate(([5] * 4, [4.999] * 3, [3] * 4, rng.random(n - 11)))
    period = np.fft.ifft(rng.permutation(moduli) * np.exp(2j * np.pi * rng.random(n)))
    result = iso.svd(H(np.resize(period, 2 * n - 1)), k, method="lanczos", rng=seed)
    assert result.info.fallback is None
    assert value_ratio(result.S, np.sort(moduli)[::-1][:k], n) <= 1


@pytest.mark.parametrize("k", [None, 1, 3])
def test_value_just_above_a_plateau_is_not_missed(k):
    # A random vector sees the bump at a size below the tolerance.
    n, bump = 900, 4 * allowed_error(900)
    a = iso.Toeplitz(column("identity", n) + bump / n * np.cos(np.pi * np.arange(n)))
    assert value_ratio(iso.svdvals(a, k, method="lanczos")[:1], [1 + bump], n) <= 1


@pytest.mark.parametrize("length", [1799, 1800])
def test_value_just_above_zero_is_not_missed(length):
    t, size = np.arange(length), 3 * allowed_error(900)
    values = iso.svdvals(H(1 + size * (-1.0) ** t), method="lanczos")
    assert values[1] / values[0] == pytest.approx(size, rel=0.2, abs=0)


@pytest.mark.parametrize("k", [None, 14])
@pytest.mark.parametrize("length", [119, 120])
def test_small_values_against_mpmath(k, length):
    # Through A^H A, the values below 1e-8 would be lost.
    a = H(series("hilbert", length, float))
    result = iso.svd(a, k, vectors=False, method="lanczos")
    reference = mpmath_svdvals(a.toarray())[:k]
    assert abs(result.S - reference).max() <= result.info.error_estimate
    assert result.info.error_estimate <= allowed_error(61) * reference[0]


@METHODS
def test_mrs_reference_values(method):
    reference = np.loadtxt(DATA / "mrs_fid_reference.csv", delimiter=",", skiprows=1, usecols=0)
    assert_allclose(iso.svdvals(H(mrs_signal()), 20, method=method), reference, rtol=1e-10)


def test_whole_sunspot_series():
    a = H(sunspots())
    reference = lapack_svdvals(a.toarray())
    assert_within(svd_ratios(a.toarray(), iso.svd(a, 30), reference))
    assert value_ratio(iso.svdvals(a, method="lanczos"), reference, max(a.shape)) <= 1


def test_long_periodic_series_against_its_spectrum(monkeypatch):
    n = 30_000
    period = series("gauss", n) + 0.1 * series("exponentials", n)
    a = H(np.resize(period, 2 * n - 1))
    # A basis with the least room has to restart.
    monkeypatch.setattr(memory, "room_for", lambda size: 60e6)
    result = iso.takagi(a, 8)
    assert result.info.restarts > 0
    assert value_ratio(result.S, np.sort(abs(np.fft.fft(period)))[::-1][:8], n) <= 1
    residuals = a @ result.U.conj() - result.U * result.S
    assert np.linalg.norm(residuals, axis=0).max() <= 1e-12 * result.S[0]


def test_lanczos_reorthogonalizes_only_in_part():
    info = iso.takagi(H(series("gauss", 1199)), vectors=False, method="lanczos").info
    assert info.products == 600
    assert 0 < info.reorthogonalizations < 150


def test_low_rank_ends_the_reduction_early():
    assert iso.svd(H(series("hilbert", 1999)), method="lanczos").info.products < 100


@pytest.mark.parametrize("k", [None, 10])
@pytest.mark.parametrize("name", ["gauss", "decay"])
@pytest.mark.parametrize("length", [799, 800])
def test_loose_tolerance_is_met_and_saves_work(name, k, length):
    a = H(series(name, length))
    exact, loose = (iso.svd(a, k, vectors=False, method="lanczos", tol=tol) for tol in (None, 1e-6))
    assert abs(loose.S - exact.S).max() <= loose.info.error_estimate <= 1e-6 * exact.S[0]
    # A flat spectrum converges slowly and has nothing to drop; a graded one is the opposite.
    if (name == "gauss") == (k is not None):
        assert loose.info.products < exact.info.products


def test_product_limit_raises_with_the_partial_result():
    a = iso.Toeplitz(column("laplace", 600))
    with pytest.raises(iso.ConvergenceError, match="200 products.*raise max_products") as caught:
        iso.svdvals(a, 3, method="lanczos", max_products=200)
    assert isinstance(caught.value, np.linalg.LinAlgError)
    assert_allclose(pickle.loads(pickle.dumps(caught.value)).partial, 4, rtol=1e-2)


@pytest.mark.parametrize(("method", "limit"), [("auto", 100), ("lanczos", 10**6)])
def test_clustered_top_of_the_spectrum(method, limit):
    n = 1000 if method == "auto" else 8500
    result = iso.svd(
        iso.Toeplitz(column("laplace", n)), 3, vectors=False, method=method, max_products=limit
    )
    assert value_ratio(result.S, 2 + 2 * np.cos(np.pi * np.arange(1, 4) / (n + 1)), n) <= 1
    if method == "auto":
        assert "did not converge" in result.info.fallback
    else:
        assert result.info.restarts > 100


def test_auto_uses_both_methods():
    assert iso.svd(H(series("gauss", 1000, float))).info.method == "dense"
    assert iso.svd(H(series("fid", 20_000)), 5).info.method == "lanczos"


def test_results_unpack_and_pickle():
    result = iso.svd(H(series("gauss", 9)))
    u, values, vh = twin = pickle.loads(pickle.dumps(result))
    assert_array_equal(u * values @ vh, result.U * result.S @ result.Vh)
    assert twin.info == result.info


@pytest.mark.once
def test_many_close_values_at_the_rounding_level():
    a = H(series("chirp", 4096, float), 2048)
    exact = np.linalg.svd(a.toarray(), compute_uv=False)
    assert value_ratio(iso.svdvals(a, method="lanczos"), exact, 2049) <= 1
