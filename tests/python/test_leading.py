"""The restarted iteration in each of its forms: square, with a border, and two-sided."""

import numpy as np
import pytest
from contract import (
    allowed_error,
    assert_within,
    eigh_ratios,
    hermitian_reference,
    singular_reference,
    svd_ratios,
    takagi_ratios,
    value_ratio,
)
from families import COLUMNS, SERIES, column, damped_exponentials, noise, series
from hypothesis import given, settings
from hypothesis import strategies as st
from remembered import lapack_svdvals, remembered

import isodiag as iso
from isodiag._core import memory

H = iso.Hankel.from_series


def lines_in_noise(length, dtype, level=0.1):
    rng = np.random.default_rng(0)
    x = damped_exponentials(np.arange(length), rng, 5) + level * noise(length, rng)
    return x if dtype is complex else x.real.copy()


@settings(max_examples=120)
@given(
    st.sampled_from(list(SERIES)),
    st.sampled_from([float, complex]),
    st.integers(70, 170),
    st.sampled_from([0, 1, -1, 2, 90, -25]),
    st.integers(1, 10),
    st.booleans(),
    st.integers(0, 10**6),
)
def test_any_shape(name, dtype, rows, extra, k, is_reversed, seed):
    x = series(name, 2 * rows - 1 + extra, dtype, seed)
    a = H(x[::-1] if is_reversed else x, rows)
    dense = a.toarray()
    exact = singular_reference(dense)
    for vectors in (True, False):
        result = iso.svd(a, k, vectors=vectors, method="lanczos", rng=seed, max_products=10**5)
        assert_within(svd_ratios(dense, result, exact))
    if extra == 0:
        result = iso.takagi(a, k, method="lanczos", rng=seed, max_products=10**5)
        assert_within(takagi_ratios(dense, result, exact))


@remembered
def by_cauchy(x, rows):
    return iso.svdvals(H(x, rows), method="cauchy")


@pytest.mark.parametrize("name", SERIES)
def test_a_border_at_either_end(name):
    for seed, (n, dtype) in enumerate(((700, float), (701, float), (1700, complex))):
        x, rows = series(name, 2 * n, dtype, seed)[:: -1 if seed == 1 else 1], n + seed % 2
        a = H(x, rows)
        result = iso.svd(a, 5, method="lanczos", rng=seed)
        assert_within(svd_ratios(a.toarray(), result, by_cauchy(x, rows)))


@settings(max_examples=60)
@given(
    st.sampled_from(list(COLUMNS)),
    st.sampled_from([float, complex]),
    st.integers(50, 200),
    st.integers(1, 10),
    st.integers(0, 10**6),
)
def test_either_end(name, dtype, n, k, seed):
    a = iso.Toeplitz(column(name, n, dtype, seed))
    exact = hermitian_reference(a.toarray())
    for first in (0, n - k):
        result = iso.eigh(a, subset_by_index=(first, first + k - 1), method="lanczos", rng=seed)
        assert_within(eigh_ratios(a.toarray(), result, exact, first))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("level", [0.1, 1e-4, 1e-9])
@pytest.mark.parametrize("extra", [0, 1, -1, 4000])
def test_values_inside_the_noise(dtype, level, extra):
    # Most vectors are never orthogonalised, so these residuals rest on the correction.
    a = H(lines_in_noise(15_999 + extra, dtype, level), 8000)
    u, values, vh = result = iso.svd(a, 30, method="lanczos")
    assert np.linalg.norm(a @ vh.conj().T - u * values, axis=0).max() < 3e-13 * values[0]
    assert np.linalg.norm(u.conj().T @ a - values[:, None] * vh, axis=1).max() < 3e-13 * values[0]
    for x in (u, vh.T):
        assert abs(x.conj().T @ x - np.eye(30)).max() < 3e-14
    assert result.info.restarts == 0
    if level == 0.1:
        assert result.info.reorthogonalizations < result.info.products / 2


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("level", [3, 0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-6, 0])
def test_one_long_side_at_any_range_of_the_values(dtype, level):
    # The squares take more stages as the level falls, and give way at the last.
    x = lines_in_noise(6000, dtype, level)
    for rows in (200, 5801):
        a = H(x, rows)
        dense = a.toarray()
        reference = singular_reference(dense)
        assert_within(svd_ratios(dense, iso.svd(a, 24, method="lanczos"), reference))
        for tol, vectors in ((None, False), (1e-9, False), (1e-5, True), (1e-3, False)):
            result = iso.svd(a, 24, method="lanczos", tol=tol, vectors=vectors)
            error = abs(result.S - reference[:24]).max()
            allowed = max(tol or 0, allowed_error(5801)) * reference[0]
            assert error <= result.info.error_estimate <= allowed


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize("dtype", [float, complex])
def test_stages_on_every_family(name, dtype):
    x = series(name, 4500, dtype, 1)
    for rows, level in ((150, 0), (4351, 1e-3), (160, 1e-7)):
        a = H(x + level * abs(x).max() * series("gauss", 4500, dtype), rows)
        dense = a.toarray()
        reference = singular_reference(dense)
        for vectors in (True, False):
            result = iso.svd(a, 30, vectors=vectors, method="lanczos", max_products=10**5)
            assert_within(svd_ratios(dense, result, reference))


@pytest.mark.parametrize(("rows", "k"), [(50, 12), (64, 18), (90, 30)])
def test_a_stage_that_fills_the_space_outside_the_locked_vectors(rows, k):
    a = H(np.cos(0.3 * np.arange(6000)) + 0.01 * series("gauss", 6000, float), rows)
    result = iso.svd(a, k, method="lanczos")
    assert_within(svd_ratios(a.toarray(), result, lapack_svdvals(a.toarray())))


@pytest.mark.parametrize("dtype", [float, complex])
def test_stages_under_an_offset_of_any_size(dtype):
    for seed, offset in enumerate(10 ** np.arange(5, 14, 0.25)):
        x = offset + series("gauss", 5000, dtype, seed)
        result = iso.svd(H(x, 150), 10, method="lanczos")
        assert value_ratio(result.S, lapack_svdvals(H(x, 150).toarray())[:10], 4851) <= 1
        assert result.info.products < 1000


def test_a_stage_that_gives_up_reports_the_locked_values_too():
    a = H(lines_in_noise(20_000, float), 4000)
    with pytest.raises(iso.ConvergenceError, match="the 40 wanted values") as caught:
        iso.svd(a, 40, method="lanczos", max_products=200)
    assert caught.value.partial.size == 40
    assert value_ratio(caught.value.partial[:10], iso.svdvals(a, 10), 16_001) <= 1


@pytest.mark.parametrize("k", [5, 9, 30])
def test_copies_of_a_locked_value(k):
    # Over whole periods, lines of one amplitude have exactly one singular value.
    t = np.arange(4800 + 240 - 1)
    x = sum(np.cos(2 * np.pi * j * t / 24) for j in (1, 2, 5, 7))
    a = H(x + 1e-3 * sum(np.cos(2 * np.pi * j * t / 240) / j for j in range(81, 99)), 240)
    result = iso.svd(a, k, method="lanczos")
    assert_within(svd_ratios(a.toarray(), result, lapack_svdvals(a.toarray())))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("rows", [2000, 5000, 9000])
@pytest.mark.parametrize("level", [0.1, 1e-5])
def test_locking_the_lines_spares_the_basis_of_the_noise(dtype, rows, level):
    info = iso.svd(H(lines_in_noise(20_003, dtype, level), rows), 40, method="lanczos").info
    assert info.restarts == 0
    assert info.reorthogonalizations < info.products / 6


@pytest.mark.parametrize("tol", [1e-11, 1e-9, 1e-7, 1e-5])
def test_the_estimate_covers_the_rounding_of_squares(tol):
    x = sum(10.0**-j * np.cos((0.2 + 0.19 * j) * np.arange(6000)) for j in range(14))
    a = iso.MultilevelHankel(x.reshape(75, 80), (8, 8))
    reference = singular_reference(a.toarray())
    for k in range(4, 19):
        result = iso.svd(a, k, tol=tol, vectors=False, method="lanczos")
        assert abs(result.S - reference[:k]).max() <= result.info.error_estimate
        assert result.info.error_estimate <= tol * reference[0]


@pytest.mark.parametrize("dtype", [float, complex])
def test_symmetry_saves_products(dtype):
    x = lines_in_noise(20_001, dtype)
    square, wide, tall, other = (
        iso.svd(H(x[:length], 10_000), 40, method="lanczos").info.products
        for length in (19_999, 20_000, 19_998, 20_001)
    )
    assert max(square, wide, tall) < 0.75 * other


def test_less_work_for_values_alone_and_for_a_loose_tolerance():
    a = H(lines_in_noise(40_000, float))
    full, alone, loose = (
        iso.svd(a, 40, method="lanczos", **keywords)
        for keywords in ({}, {"vectors": False}, {"tol": 1e-4})
    )
    assert abs(alone.S - full.S).max() <= allowed_error(20_001) * full.S[0]
    assert abs(loose.S - full.S).max() <= loose.info.error_estimate <= 1e-4 * full.S[0]
    assert np.linalg.norm(a @ loose.Vh.T - loose.U * loose.S, axis=0).max() <= 1e-4 * full.S[0]
    assert max(alone.info.products, loose.info.products) < full.info.products


@pytest.mark.parametrize("k", [3, 7, 12])
def test_copies_of_a_value_behind_a_border(k):
    # With its first column repeated, a left circulant gains one value and keeps the other copies.
    n, rng = 1100, np.random.default_rng(k)
    moduli = np.concatenate(([5] * 4, [4.999] * 3, [3] * 4, rng.random(n - 11)))
    period = np.fft.ifft(rng.permutation(moduli) * np.exp(2j * np.pi * rng.random(n)))
    a = H(np.resize(period, 2 * n))
    result = iso.svd(a, k, method="lanczos", max_products=10**5)
    assert_within(svd_ratios(a.toarray(), result, lapack_svdvals(a.toarray())))


@pytest.mark.parametrize("dtype", [float, complex])
def test_half_band_sinc(dtype):
    # Thousands of values equal one, and a few dozen approach it geometrically.
    n = 20_000
    a = iso.Toeplitz(column("prolate", n, dtype))
    w, x = pairs = iso.eigh(a, subset_by_index=(n - 5, n - 1))
    u, values, vh = triplets = iso.svd(a, 5)
    for found, residuals in ((w, a @ x - x * w), (values, a @ vh.conj().T - u * values)):
        assert value_ratio(found, np.ones(5), n) <= 1
        assert np.linalg.norm(residuals, axis=0).max() <= 1e-12
    assert max(pairs.info.products, triplets.info.products) < 3000


def test_a_basis_that_has_little_room_restarts(monkeypatch):
    a = H(series("gauss", 199_999, float))
    roomy = iso.svd(a, 6)
    monkeypatch.setattr(memory, "available", lambda: 110e6)
    monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
    lean = iso.svd(a, 6)
    assert lean.info.restarts > roomy.info.restarts
    assert value_ratio(lean.S, roomy.S, 100_000) <= 1
