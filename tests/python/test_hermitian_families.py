"""The accuracy contract of eigh and count_eigenvalues, on every family."""

import numpy as np
import pytest
from contract import allowed_error, assert_within, eigh_ratios, hermitian_reference
from families import COLUMNS, SERIES, column, series
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import isodiag as iso

# Just past the lanes and a batch of vectors (4, 8), the first restart (26), the split into halves
# (40), and a batch of shifts (64).
SIZES = (1, 2, 3, 5, 9, 20, 29, 41, 66)


def check(a, methods, *, subsets=True):
    dense, n = a.toarray(), a.shape[0]
    reference = hermitian_reference(dense)
    ranges = {(0, n - 1)}
    if subsets:
        ranges |= {(0, 0), (max(n - 5, 0), n - 1), (n // 3, n // 2)}
    for method in methods:
        for first, last in ranges:
            for vectors in (False, True):
                result = iso.eigh(a, subset_by_index=(first, last), vectors=vectors, method=method)
                assert result.eigenvalues.shape == (last - first + 1,)
                assert_within(eigh_ratios(dense, result, reference, first))
                assert (np.diff(result.eigenvalues) >= 0).all()
                assert method in ("auto", result.info.method)
                assert result.eigenvectors.dtype == a.dtype if vectors else result[1] is None


def check_counts(a, methods=("durbin",)):
    """Shifts where a pivot vanishes, and shifts as close to the spectrum as the contract allows."""
    dense, n = a.toarray(), a.shape[0]
    values = hermitian_reference(dense)
    bound = allowed_error(n) * abs(values).max()
    blocks = [np.linalg.eigvalsh(dense[:m, :m]) for m in {1, 2, 3, 4, n // 2 + 1, max(n - 1, 1)}]
    near = [values + factor * bound for factor in (-1e4, -1.1, 1.1, 1e2, 1e7)]
    shifts = np.concatenate([*blocks, *near, [-1e300, 1e300]])
    shifts = shifts[abs(shifts[:, None] - values).min(axis=1) > bound]
    for method in methods:
        counts = iso.count_eigenvalues(a, shifts, method=method)
        assert_array_equal(counts, np.searchsorted(values, shifts))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", COLUMNS)
class TestToeplitz:
    def test_every_size_and_method(self, name, dtype):
        for n in SIZES:
            check(iso.Toeplitz(column(name, n, dtype, n)), ("durbin", "lanczos", "dense", "auto"))

    def test_counts(self, name, dtype):
        for n in (*SIZES, 131):
            check_counts(iso.Toeplitz(column(name, n, dtype, n)), ("durbin", "auto"))

    @pytest.mark.parametrize("scale", [1e-150, 1e150])
    def test_scaled(self, name, dtype, scale):
        a = iso.Toeplitz(scale * column(name, 43, dtype))
        check(a, ("durbin", "lanczos", "dense"))
        check_counts(a)

    def test_large_clusters(self, name, dtype):
        check(iso.Toeplitz(column(name, 160, dtype)), ["durbin"], subsets=False)


@pytest.mark.parametrize("name", SERIES)
def test_real_hankel(name):
    for n, scale in ((1, 1), (2, 1), (3, 1), (40, 1e-150), (97, 1e150), (150, 1)):
        a = iso.Hankel.from_series(scale * series(name, 2 * n - 1, float))
        check(a, ("lanczos", "dense", "auto"))
        check_counts(a, ("auto", "lanczos"))


@pytest.mark.parametrize("dtype", [float, complex])
def test_real_entries_in_either_type(dtype):
    x = series("gauss", 99, float).astype(dtype)
    for a in (iso.Tridiagonal(x[:50], x[50:]), iso.Hankel.from_series(x)):
        check(a, ("lanczos", "auto"))
        check_counts(a, ("auto",))


@given(
    st.sampled_from([0, 1, 2, 1e-14]),
    st.lists(st.sampled_from([0, 0, 0, 1, 1, -1, 2, 0.5, 1j, 1e-9, 1e-200]), max_size=24),
)
@example(0, [0, 0, 0, 1, 0, 1, 0, 1, 1, 1, 2])  # Runs of singular blocks, whose errors multiply.
@example(0, [0, 0, 0, 0, 1])
@example(0, [0] * 16 + [1, 0])
@example(0, [1, 0, 0, 0.3, -1, 0, 0, 1, 1, 0])
def test_columns_with_singular_leading_blocks(diagonal, rest):
    a = iso.Toeplitz([diagonal, *rest])
    check(a, ["durbin"])
    check_counts(a)
