"""The reductions to tridiagonal form keep the spectrum and start from the given vector."""

import numpy as np
import pytest
import scipy.linalg
from contract import value_ratio
from families import COLUMNS, SERIES, column, series
from numpy.testing import assert_allclose

import isodiag as iso

CASES = [(1, 1), (2, 1), (3, 1), (33, 1e150), (64, 1e-150), (131, 1)]


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", SERIES)
def test_takagi_form(name, dtype):
    for n, scale in CASES:
        a = iso.Hankel.from_series(scale * series(name, 2 * n - 1, dtype))
        reference = scipy.linalg.svdvals(a.toarray())
        for start in (None, np.ones(n), np.eye(n)[0]):
            k = iso.tridiagonalize(a, form="takagi", start=start)
            assert k.dtype == a.dtype
            assert value_ratio(scipy.linalg.svdvals(k.toarray()), reference, n) <= 1


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("name", COLUMNS)
def test_hermitian_form(name, dtype):
    for n, scale in CASES:
        a = iso.Toeplitz(scale * column(name, n, dtype))
        reference = np.linalg.eigvalsh(a.toarray())
        # The vector of ones spans only the even half of a real symmetric Toeplitz matrix.
        for start in (None, np.ones(n), series("gauss", n)):
            k = iso.tridiagonalize(a, start=start)
            assert k.dtype == float
            assert value_ratio(np.linalg.eigvalsh(k.toarray()), reference, n) <= 1


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_first_unit_vector_gives_the_householder_form(scale):
    a = iso.Toeplitz(column("gauss", 12, complex))
    k = iso.tridiagonalize(a, start=scale * np.eye(12)[0])
    reference = scipy.linalg.hessenberg(a.toarray())
    assert_allclose(k.diagonal, reference.diagonal(), atol=1e-11)
    assert_allclose(k.offdiagonal, abs(reference.diagonal(1)), atol=1e-11)


def test_tridiagonal_input():
    a = iso.Tridiagonal([1, 2j, 3], [4, 5j])
    assert iso.tridiagonalize(a) is a
    k = iso.tridiagonalize(a, start=[0, 0, 1])
    assert_allclose(k.diagonal[0], 3)
    assert_allclose(k.offdiagonal, [5, 4])
