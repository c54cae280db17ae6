"""The Cauchy route: the contract on every family and shape, its ranks, and its memory."""

import numpy as np
import pytest
from contract import allowed_error, value_ratio
from families import COLUMNS, SERIES, column, series
from hypothesis import given
from hypothesis import strategies as st
from remembered import lapack_eigvalsh, lapack_svdvals
from subprocesses import linux_only, peak_growth

import isodiag as iso

# The block size is 8 for smooth data and about 60 for noise at the largest of these. The chase
# works from both ends from four blocks on, and bisection takes over from QR at 300.
SIZES = (1, 2, 3, 8, 9, 31, 33, 97, 256, 401)
SHAPES = (
    *((n, n + extra) for n in SIZES for extra in (0, 1)),
    *((1, 9), (2, 4), (9, 40), (17, 19), (100, 300), (131, 97), (307, 311), (330, 200), (12, 2000)),
)


def assert_accurate(values, info, reference, n, tol=0):
    assert info.method == "cauchy"
    assert info.rank >= 8
    norm, error = abs(reference).max(), abs(values - reference).max()
    assert values.shape == reference.shape
    assert error <= max(tol, allowed_error(n)) * norm
    assert info.error_estimate <= max(tol, allowed_error(n)) * norm
    # The reference has an error of its own.
    assert error <= info.error_estimate + allowed_error(n) / 4 * norm


def check_singular(a, tol=0):
    result = iso.svd(a, vectors=False, method="cauchy", tol=tol)
    assert_accurate(result.S, result.info, lapack_svdvals(a.toarray()), max(a.shape), tol)
    assert (np.diff(result.S) <= 0).all()
    return result.info


def check_hermitian(a, tol=0):
    result = iso.eigh(a, vectors=False, method="cauchy", tol=tol)
    reference = lapack_eigvalsh(a.toarray())
    assert_accurate(result.eigenvalues, result.info, reference, a.shape[0], tol)
    return result.info


def hankel(name, rows, cols, dtype=complex, scale=1):
    return iso.Hankel.from_series(scale * series(name, rows + cols - 1, dtype, rows), rows)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", SERIES)
def test_hankel(name, dtype):
    for shape in SHAPES:
        check_singular(hankel(name, *shape, dtype))
    for scale in (1e-150, 1e150):
        for cols in (70, 71, 150):
            check_singular(hankel(name, 70, cols, dtype, scale))


@pytest.mark.parametrize("name", SERIES)
def test_eigenvalues_of_real_hankel(name):
    for n in (*SIZES, 1009):
        check_hermitian(hankel(name, n, n, float))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", COLUMNS)
def test_toeplitz(name, dtype):
    for n in SIZES:
        check_hermitian(iso.Toeplitz(column(name, n, dtype)))
    for scale in (1e-150, 1, 1e150):
        c = scale * column(name, 131, dtype)
        check_hermitian(iso.Toeplitz(c))
        for r in (None, c, c[:50], np.r_[c[0], -c[1:]]):
            check_singular(iso.Toeplitz(c, r))


@pytest.mark.parametrize("name", ["gauss", "fid", "walk", "decay", "chirp"])
@pytest.mark.parametrize("cols", [769, 770, 1200])
def test_many_blocks(name, cols):
    check_singular(hankel(name, 769, cols))


def test_closed_forms_far_above_the_block_size():
    n = 3001
    # A periodic series makes a left circulant.
    period = series("gauss", n)
    values = iso.svdvals(iso.Hankel.from_series(np.resize(period, 2 * n - 1)), method="cauchy")
    assert value_ratio(values, np.sort(abs(np.fft.fft(period)))[::-1], n) <= 1
    laplace = iso.eigvalsh(iso.Toeplitz(column("laplace", n)), method="cauchy")
    assert value_ratio(laplace, 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1)), n) <= 1
    triangle = iso.svdvals(iso.Hankel(np.ones(n)), method="cauchy")
    exact = 0.5 / np.sin(np.pi * (2 * np.arange(n) + 1) / (4 * n + 2))
    assert value_ratio(triangle, exact, n) <= 1


def test_takagi_values_and_the_largest_few():
    a = hankel("fid", 150, 150)
    everything = iso.svdvals(a, method="cauchy")
    result = iso.takagi(a, 7, vectors=False, method="cauchy")
    assert result.U is None
    assert result.info.method == "cauchy"
    np.testing.assert_array_equal(result.S, everything[:7])


def test_subsets_and_counts():
    a = iso.Toeplitz(column("gauss", 200))
    w = iso.eigvalsh(a, method="cauchy")
    np.testing.assert_array_equal(iso.eigvalsh(a, subset_by_index=(5, 9), method="cauchy"), w[5:10])
    np.testing.assert_array_equal(
        iso.eigvalsh(a, subset_by_value=(0, 3), method="cauchy"), w[(w > 0) & (w <= 3)]
    )
    assert iso.count_eigenvalues(a, 1.0, method="cauchy") == (w < 1).sum()


@pytest.mark.parametrize("cols", [500, 501, 700])
def test_rank_follows_the_tolerance_and_the_data(cols):
    noise = hankel("gauss", 500, cols)
    infos = [check_singular(noise, tol) for tol in (0, 1e-10, 1e-6, 1e-2)]
    ranks = [info.rank for info in infos]
    assert ranks == sorted(set(ranks), reverse=True)
    assert infos[2].error_estimate > 1e4 * infos[0].error_estimate
    assert check_singular(hankel("hilbert", 500, cols)).rank < ranks[0] / 2


def test_each_toeplitz_half_has_about_half_the_rank():
    halves = check_hermitian(iso.Toeplitz(column("gauss", 700)), 1e-12)
    whole = check_hermitian(iso.Toeplitz(column("gauss", 700, complex)), 1e-12)
    assert halves.rank < 0.65 * whole.rank


@pytest.mark.parametrize("cols", [600, 900])
def test_spikes_that_the_sampled_rank_misses(cols):
    # Sinusoids on the frequency grid that stop halfway give single large rows.
    t = np.arange(600)
    tones = np.exp(2j * np.pi * np.outer(t, np.arange(100, 500, 7)) / 600).sum(axis=1)
    assert check_singular(iso.Hankel.from_series(np.r_[tones, np.zeros(cols - 1)], 600)).restarts


@given(
    st.lists(
        st.sampled_from([0, 0, 0, 1, -1, 2, 1j, 1e-9, 1e-17j, 1e-200]), min_size=1, max_size=99
    ),
    st.data(),
)
def test_sparse_series_of_any_shape(x, data):
    rows = data.draw(st.just((len(x) + 1) // 2) | st.integers(1, len(x)))
    check_singular(iso.Hankel.from_series(x, rows))
    check_singular(iso.Hankel.from_series(np.real(x), rows))
    check_hermitian(iso.Toeplitz([np.real(x[0]), *x[1:]]))


@pytest.mark.parametrize("solve", [iso.svd, iso.takagi, iso.eigh])
def test_refusals(solve):
    with pytest.raises(ValueError, match="gives no vectors"):
        solve(hankel("gauss", 5, 5, float), method="cauchy")
    with pytest.raises(ValueError, match="needs a Hankel or a Toeplitz"):
        solve(iso.Tridiagonal([1, 2], [3]), vectors=False, method="cauchy")


def test_auto_switches_to_it():
    for n, expected in ((16, False), (2000, True)):
        a = hankel("gauss", n, n, float)
        for solve in (iso.svd, iso.eigh):
            assert (solve(a, vectors=False).info.method == "cauchy") == expected


@linux_only
@pytest.mark.parametrize("cols", [5000, 5001, 5500])
def test_no_square_array(cols):
    growth = peak_growth(
        f"a = iso.Hankel.from_series(series('gauss', {4999 + cols}, float), 5000)",
        "iso.svdvals(a, method='cauchy', tol=1e-3)",
    )
    assert growth < 8 * 5000**2 / 6
