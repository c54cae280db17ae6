"""The accuracy contract of svd and takagi, on every family."""

import numpy as np
import pytest
from contract import assert_within, singular_reference, svd_ratios, takagi_ratios
from families import COLUMNS, SERIES, column, series
from hypothesis import given
from hypothesis import strategies as st

import isodiag as iso

# Beyond 1, 2 and 3: just past a panel and the direct product (16, 32), the first restart with k = 4
# (32), inverse iteration (96), and odd, even and prime sizes in between.
SIZES = (1, 2, 3, 8, 17, 33, 50, 97, 130)


def check(a, *, methods=("lanczos",), ks=(None, 1, 4, 13), rng=None):
    dense = a.toarray()
    reference = singular_reference(dense)
    calls = [(iso.svd, svd_ratios)]
    if np.array_equal(dense, dense.T):
        calls.append((iso.takagi, takagi_ratios))
    for method in methods:
        for k in (k for k in ks if k is None or k < reference.size):
            for solve, ratios in calls:
                for vectors in (False, True):
                    result = solve(a, k, vectors=vectors, method=method, rng=rng)
                    assert_within(ratios(dense, result, reference))
                    assert method in ("auto", result.info.method)
                    assert result.S.shape == (k or reference.size,)
                    assert (np.diff(result.S) <= 0).all()
                    assert (result.U is not None) == vectors
                    if vectors:
                        assert result.U.dtype == (a.dtype if solve is iso.svd else complex)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", SERIES)
class TestHankel:
    def test_every_size_and_shape(self, name, dtype):
        for n in SIZES:
            for rows, cols in ((n, n), (n, n + 1), (3 * n, n)):
                check(iso.Hankel.from_series(series(name, rows + cols - 1, dtype, n), rows))

    def test_other_methods(self, name, dtype):
        for length in (1, 2, 5, 66, 131):
            a = iso.Hankel.from_series(series(name, length, dtype))
            check(a, methods=("auto", "dense"), ks=(None, 2))

    @pytest.mark.parametrize("scale", [1e-150, 1e150])
    def test_scaled(self, name, dtype, scale):
        for length in (3, 80, 199):
            a = iso.Hankel.from_series(scale * series(name, length, dtype))
            check(a, methods=("lanczos", "dense"), ks=(None, 3))

    def test_past_the_threading_and_tile_sizes(self, name, dtype):
        for length in (541, 542):
            check(iso.Hankel.from_series(series(name, length, dtype)), ks=(None, 20))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", COLUMNS)
def test_toeplitz(name, dtype):
    for n in SIZES:
        c = column(name, n, dtype)
        check(iso.Toeplitz(c), ks=(None, 4))
        check(iso.Toeplitz(c, c), ks=(None, 5))
        check(iso.Toeplitz(c, c[: n // 2 + 1]), ks=(None, 3))
    for scale in (1e-150, 1e150):
        check(iso.Toeplitz(scale * column(name, 41, dtype)), methods=("lanczos", "auto"))


def tridiagonal_cases(n):
    z, grading = series("gauss", n), 10.0 ** np.linspace(0, -18, n)
    side, ones = series("gauss", n, seed=1)[1:], np.ones(n - 1)
    wilkinson = abs(np.arange(n) % 21 - 10.0)
    yield z, side
    yield 0 * z, side  # Every value twice.
    yield 0 * z, ones
    yield z * grading, side * grading[1:]
    yield z * grading[::-1], side * grading[:0:-1]
    yield wilkinson + 0j, np.where(np.arange(1, n) % 21, 1, 1e-13)
    yield z, side * (np.arange(1, n) % 3 > 0)
    # K conj(K) is the identity to working precision, though K is far from diagonal.
    for size in (1e-7, 1e-9, 1e-13):
        yield 1 + 0 * z, size * 1j * ones
        yield 0 * z, np.where(np.arange(1, n) % 2, 1, size * side)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 16, 63, 120])
def test_tridiagonal(n):
    for diagonal, offdiagonal in tridiagonal_cases(n):
        check(iso.Tridiagonal(diagonal, offdiagonal), ks=(None, 3))
        check(iso.Tridiagonal(diagonal.real, offdiagonal.real), ks=(None, 3))
        check(iso.Tridiagonal(1e-150 * diagonal, 1e-150 * offdiagonal), ks=(None,))


ENTRIES = st.sampled_from([0, 0, 0, 1, -1, 2, 1j, -1j, 1e-9, 1e-17j, 1e-200])


@given(st.lists(ENTRIES, min_size=1, max_size=90), st.data())
def test_sparse_series_of_any_shape(x, data):
    rows = data.draw(st.just((len(x) + 1) // 2) | st.integers(1, len(x)))
    check(iso.Hankel.from_series(x, rows), ks=(None, 2), rng=data.draw(st.integers(0, 99)))


@given(st.lists(st.tuples(ENTRIES, ENTRIES), min_size=1, max_size=30))
def test_sparse_tridiagonal(entries):
    diagonal, offdiagonal = zip(*entries, strict=True)
    check(iso.Tridiagonal(diagonal, offdiagonal[1:]), ks=(None,))
