"""Divide and conquer against LAPACK on every family, with several levels in the tree."""

from collections import defaultdict

import numpy as np
import scipy.linalg
from contract import allowed_error, orthogonality_ratio, residual_ratio, value_ratio
from families import COLUMNS, COVARIANCES, SERIES, column, graded_tridiagonal, series
from harness import print_header, print_row

import isodiag as iso


def families(n):
    """The kind, the name, the matrix, and one with the same eigenvalues for LAPACK."""
    for name in COLUMNS:
        real, turned = (iso.Toeplitz(column(name, n, dtype)) for dtype in (float, complex))
        yield "real Toeplitz", name, real, real
        yield "complex Toeplitz", name, turned, turned if name == "gauss" else real
    for name, build in COVARIANCES.items():
        a = iso.Toeplitz(build(n))
        yield "covariances", name, a, a
    for name in SERIES:
        a = iso.Hankel.from_series(series(name, 2 * n - 1, float))
        yield "real Hankel", name, a, a
    for seed in range(4):
        a = iso.Tridiagonal(*graded_tridiagonal(n, float, seed))
        yield "tridiagonal", "graded", a, a
    a = iso.Tridiagonal(column("gauss", n), column("gauss", n - 1, seed=1))
    yield "tridiagonal", "gauss", a, a


def lapack_values(a):
    if isinstance(a, iso.Tridiagonal):  # The usual driver fails on steeply graded matrices.
        return scipy.linalg.eigvalsh_tridiagonal(a.diagonal, a.offdiagonal, lapack_driver="stebz")
    return scipy.linalg.eigvalsh(a.toarray())


def run(n=4096):
    worst, twin, reference = defaultdict(dict), None, None
    for kind, name, a, same in families(n):
        if same is not twin:
            twin, reference = same, lapack_values(same)
        alone = iso.eigh(a, vectors=False, method="divide")
        values, q = iso.diagonalize(a)
        places = np.linspace(0, n - 1, 16).astype(int)
        x, norm = q[:, places], abs(reference).max()
        ratios = (
            max(value_ratio(each, reference, n) for each in (alone.eigenvalues, values)),
            alone.info.error_estimate / allowed_error(n) / (norm or 1),
            residual_ratio(a @ x - x * values[places], norm, n, partial=True),
            orthogonality_ratio(x, n),
        )
        for place, ratio in enumerate(ratios):
            worst[kind][place] = max(worst[kind].get(place, (0, "")), (ratio, name))
    print_header(f"Over the contract, n = {n}", "Values", "Estimate", "Residuals", "Orthogonality")
    for kind, cells in worst.items():
        print_row(kind, *(f"{ratio:.2g} ({name})" for ratio, name in cells.values()))
