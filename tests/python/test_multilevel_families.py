"""The contract on every family in block and multilevel form."""

import numpy as np
import pytest
from contract import (
    allowed_error,
    assert_within,
    eig_ratios,
    eig_reference,
    eigh_ratios,
    hermitian_reference,
    singular_reference,
    svd_ratios,
    takagi_ratios,
)
from families import COLUMNS, SERIES, column, field, grid_lags, matern, series

import isodiag as iso

each_dtype = pytest.mark.parametrize("dtype", [float, complex])


def check_svd(a, counts=(None, 5)):
    dense = a.toarray()
    reference = singular_reference(dense)
    for k in counts:
        k = k and min(k, *a.shape)
        for method, vectors in (("auto", True), ("lanczos", True), ("lanczos", False)):
            result = iso.svd(a, k, method=method, vectors=vectors)
            assert_within(svd_ratios(dense, result, reference))
            assert abs(result.S - reference[:k]).max() <= result.info.error_estimate
            assert method in ("auto", result.info.method)
        if a._is_symmetric():
            assert_within(takagi_ratios(dense, iso.takagi(a, k, method="lanczos"), reference))


def check_eigh(a):
    dense, n = a.toarray(), a.shape[0]
    reference = hermitian_reference(dense)
    for first, last in ((0, n - 1), (max(n - 7, 0), n - 1), (0, min(3, n - 1))):
        for method in ("auto", "lanczos"):
            result = iso.eigh(a, subset_by_index=(first, last), method=method)
            assert_within(eigh_ratios(dense, result, reference, first))


@each_dtype
@pytest.mark.parametrize("name", SERIES)
def test_singular_values(name, dtype):
    for seed, shape, window in (
        (1, (15, 15), (8, 8)),
        (0, (13, 1, 17), (5, 1, 7)),
        (0, (5, 7, 5), (5, 3, 2)),
        (0, (3, 4), (3, 4)),
    ):
        check_svd(iso.MultilevelHankel(field(name, shape, dtype, seed), window))
    blocks = np.moveaxis(field(name, (2, 3, 47), dtype), -1, 0)
    check_svd(iso.BlockHankel(blocks))
    check_svd(iso.BlockHankel(blocks[:, :, :2]))
    check_svd(iso.BlockToeplitz(blocks[:29], np.concatenate((blocks[:1], blocks[29:]))))
    check_svd(iso.MultilevelToeplitz(field(name, (13, 17), dtype)))


@each_dtype
@pytest.mark.parametrize("name", COLUMNS)
def test_hermitian_eigenvalues(name, dtype):
    for grid in ((9, 9), (7, 1, 11), (4, 4, 4), (1, 1)):
        check_eigh(iso.MultilevelToeplitz(grid_lags(name, grid, dtype)))
    for block in (np.eye(2), [[2, 1, 0], [1, -1, 3], [0, 3, 0]]):
        check_eigh(iso.BlockToeplitz(np.multiply.outer(column(name, 29, dtype), block)))


@pytest.mark.parametrize("name", SERIES)
def test_real_hankel_eigenvalues(name):
    check_eigh(iso.MultilevelHankel(field(name, (17, 17), float, 1), (9, 9)))
    blocks = np.moveaxis(field(name, (3, 3, 45)), -1, 0)
    check_eigh(iso.BlockHankel(blocks + blocks.swapaxes(1, 2).conj()))


@pytest.mark.parametrize("name", ["gauss", "uniform", "fid", "walk", "mrs"])
def test_general_eigenvalues(name):
    blocks = field(name, (21, 3, 3))
    lags = field(name, (9, 13))
    for a in (
        iso.MultilevelHankel(field(name, (11, 13)), (6, 7)),
        iso.MultilevelHankel(field(name, (11, 11), complex, 1), (6, 6)),
        iso.BlockHankel(blocks + blocks.swapaxes(1, 2)),
        iso.MultilevelToeplitz(lags + np.flip(lags)),
        iso.BlockHankel(blocks),
        iso.MultilevelToeplitz(lags),
    ):
        dense = a.toarray()
        reference = eig_reference(dense)
        for method in ("auto", "lanczos")[: 1 + a._is_symmetric()]:
            result = iso.eig(a, method=method)
            assert_within(eig_ratios(dense, result, reference))
            distances = abs(result.eigenvalues[:, None] - reference[0]).min(axis=1)
            assert distances.max() <= result.info.error_estimate


@pytest.mark.parametrize("grid", [(40, 40), (12, 12, 12)], ids=str)
def test_multiple_values_of_a_large_grid(grid):
    a = iso.MultilevelToeplitz.from_covariance(matern, grid, 0.15)
    dense, n = a.toarray(), a.shape[0]
    reference = np.linalg.eigh(dense)[0]
    assert (np.diff(reference[-30:]) < allowed_error(n) * reference[-1]).sum() >= 7
    for k in (2, 3, 11, 30):
        result = iso.eigh(a, subset_by_index=(n - k, n - 1), method="lanczos")
        assert_within(eigh_ratios(dense, result, reference, n - k))
        assert result.info.products < n / 2
        assert_within(svd_ratios(dense, iso.svd(a, k, method="lanczos"), reference[::-1]))


@each_dtype
@pytest.mark.parametrize("name", SERIES)
def test_many_channels(name, dtype):
    """The long side is long enough for a basis on the short one alone."""
    x = np.column_stack([series(name, 400, dtype, seed) for seed in range(14)])
    check_svd(iso.MultilevelHankel(x, (90, 1)), [6])
    check_svd(iso.MultilevelHankel(x, (311, 14)), [3])


@pytest.mark.once
def test_counts_reductions_and_methods_that_do_not_apply():
    a = iso.MultilevelToeplitz(grid_lags("half", (5, 6)))
    values = hermitian_reference(a.toarray())
    assert iso.count_eigenvalues(a, 1.1) == (values < 1.1).sum()
    np.testing.assert_allclose(iso.eigvalsh(iso.tridiagonalize(a)), values, atol=1e-13)
    np.testing.assert_allclose(iso.eigvalsh(a, subset_by_value=(1.1, 99)), values[values > 1.1])
    for method in (
        "durbin",
        "cauchy",
        "divide",
        "band",
        "sturm",
        "quasiseparable",
        "givens-weight",
    ):
        with pytest.raises(ValueError, match=f"method='{method}' needs a"):
            iso.eigvalsh(a, method=method)
    with pytest.raises(ValueError, match="method='gram' needs a Hankel"):
        iso.svdvals(iso.BlockHankel(np.ones((99, 2)), 2), method="gram")
    with pytest.raises(ValueError, match="equals its transpose"):
        iso.eig(iso.BlockHankel(field("gauss", (5, 2, 2))), method="lanczos")
