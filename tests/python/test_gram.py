"""A short window on a long series, through the lag matrix in extra precision."""

import numpy as np
import pytest
from contract import EPS, allowed_error, assert_within, singular_reference, svd_ratios, value_ratio
from families import SERIES, series
from hypothesis import given, settings
from hypothesis import strategies as st
from remembered import mpmath_svdvals

import isodiag as iso

H = iso.Hankel.from_series


@settings(max_examples=200)
@given(
    st.sampled_from(list(SERIES)),
    st.sampled_from([float, complex]),
    st.integers(1, 60),
    st.sampled_from([0, 1, 77, 4200]),
    st.integers(0, 10**6),
)
def test_any_thin_matrix(name, dtype, short, extra, seed):
    rng = np.random.default_rng(seed)
    x = series(name, 5 * short - 1 + extra, dtype, seed) * rng.choice([1, 1e-150, 1e150])
    rows = (short, x.size + 1 - short)[seed % 2]
    a = iso.Toeplitz(x[:rows], np.r_[x[0], x[rows:]]) if seed % 3 == 0 else H(x, rows)
    dense, k = a.toarray(), int(rng.integers(1, short + 1))
    exact = singular_reference(dense)
    for count, vectors in ((k, True), (None, True), (None, False)):
        assert_within(svd_ratios(dense, iso.svd(a, count, vectors=vectors, method="gram"), exact))
    tol = 10 ** rng.uniform(-13, -1)
    loose = iso.svd(a, vectors=False, method="gram", tol=tol)
    assert abs(loose.S - exact).max() <= loose.info.error_estimate + 4 * EPS * exact[0]
    assert loose.info.error_estimate <= max(tol, allowed_error(x.size)) * exact[0]


def test_small_values_against_mpmath():
    # In doubles, the lag matrix would lose those below 1e-8.
    a = H(series("hilbert", 99, float), 16)
    result = iso.svd(a, vectors=False, method="gram")
    assert result.info.products == 0
    assert value_ratio(result.S, mpmath_svdvals(a.toarray()), 84) <= 1


@pytest.mark.parametrize("offset", [0, 1e9])
def test_ssa_with_a_short_window(offset):
    # A period of 50 makes the matrix 4000 copies of a left circulant.
    period = series("gauss", 50, float)
    period -= period.mean()
    result = iso.signal.ssa(offset + np.resize(period, 200_049), 20, 50)
    exact = 4000**0.5 * np.sort(abs(np.fft.fft(period)))[::-1]
    if offset:
        assert abs(result.singular_values[1:] - exact[:19]).max() < 1e-6 * exact[0]
    else:
        assert result.info.method == "gram"
        assert value_ratio(result.singular_values, exact[:20], 200_000) <= 1


def test_a_matrix_that_is_not_thin_is_refused():
    with pytest.raises(ValueError, match="at least four times"):
        iso.svdvals(H(np.ones(40)), method="gram")
