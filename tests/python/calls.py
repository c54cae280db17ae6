"""Every solver and method, for the tests of what they all share."""

from functools import partial

import numpy as np
from bands import BANDS, banded, ssh_chain
from families import arfima, column, field, series, toeplitz_of
from symbols import with_poles

import isodiag as iso


def hankel(n, dtype=complex, extra=0):
    return iso.Hankel.from_series(series("gauss", 2 * n - 1 + extra, dtype))


def toeplitz(n, dtype=float):
    return iso.Toeplitz(column("gauss", n, dtype))


def tridiagonal(n):
    x = series("gauss", 8 * n - 1, float)
    return iso.Tridiagonal(x[::2], x[1::2])


def rational(n, q=10):
    return iso.RationalToeplitz(*with_poles(q, "spread"), 3 * n)


def solve(a, **keywords):
    return iso.solve(a, np.ones(np.shape(a)[:1]), **keywords)


# For each: a matrix whose order grows with n, and the call, which takes the shared keywords.
CALLS = {
    "svdvals": (hankel, partial(iso.svdvals, method="lanczos")),
    "svd": (partial(hankel, extra=1), partial(iso.svd, method="lanczos")),
    "svd with k": (hankel, partial(iso.svd, k=5, method="lanczos")),
    "takagi": (hankel, partial(iso.takagi, method="lanczos")),
    "real takagi": (partial(hankel, dtype=float), partial(iso.takagi, method="lanczos")),
    "eigvalsh": (partial(hankel, dtype=float), partial(iso.eigvalsh, method="lanczos")),
    "eigh by durbin": (toeplitz, partial(iso.eigh, method="durbin")),
    "eigh with k": (toeplitz, partial(iso.eigh, subset_by_index=(0, 4), method="lanczos")),
    "count": (
        toeplitz,
        partial(iso.count_eigenvalues, below=np.arange(-9, 9, 0.02), method="durbin"),
    ),
    "eigh by sturm": (tridiagonal, partial(iso.eigh, subset_by_value=(0, 0.4), method="sturm")),
    "gram": (
        lambda n: iso.Hankel.from_series(series("gauss", 12 * n), n // 2),
        partial(iso.svd, k=2, method="gram"),
    ),
    "bordered svd with k": (
        lambda n: hankel(n + 700, float, extra=1),
        partial(iso.svd, k=5, method="lanczos"),
    ),
    "wide svd with k": (
        lambda n: hankel(n, float, extra=n),
        partial(iso.svd, k=5, method="lanczos"),
    ),
    "channels with k": (
        lambda n: iso.MultilevelHankel(field("gauss", (2 * n + 60, 9), float), (n + 30, 1)),
        partial(iso.svd, k=2, method="lanczos"),
    ),
    "image": (
        lambda n: iso.MultilevelHankel(field("gauss", (n // 2 + 3, 7)), (n // 4, 4)),
        partial(iso.svdvals, method="lanczos"),
    ),
    "quasiseparable": (rational, partial(iso.eigvalsh, method="quasiseparable")),
    "givens-weight": (partial(rational, q=2), partial(iso.eigvalsh, method="givens-weight")),
    "cauchy": (hankel, partial(iso.svdvals, method="cauchy")),
    "wide cauchy": (lambda n: hankel(n, float, extra=n), partial(iso.svdvals, method="cauchy")),
    "cauchy halves": (lambda n: toeplitz(2 * n), partial(iso.eigvalsh, method="cauchy")),
    "divide": (partial(toeplitz, dtype=complex), partial(iso.eigvalsh, method="divide")),
    "diagonalize": (lambda n: toeplitz(2 * n), iso.diagonalize),
    "eigvals": (hankel, partial(iso.eigvals, method="lanczos")),
    "eig": (hankel, partial(iso.eig, normalize="orthogonal", method="lanczos")),
    "eigvals by patches": (hankel, partial(iso.eigvals, method="shift-invert")),
    "eig by patches": (
        lambda n: toeplitz_of(series("gauss", 2 * n - 1, float)),
        partial(iso.eig, method="shift-invert"),
    ),
    "eig with k": (hankel, partial(iso.eig, k=5, method="arnoldi")),
    "eig with sigma": (
        lambda n: hankel(8 * n),
        partial(iso.eig, k=5, sigma=1, method="shift-invert"),
    ),
    "eig by aberth": (partial(banded, BANDS["grcar"]), partial(iso.eig, method="aberth")),
    "eigvals of a block band": (
        lambda n: ssh_chain(2 * n, 1, third=0.2),
        partial(iso.eigvals, method="aberth"),
    ),
    "complex-orthogonal": (hankel, partial(iso.tridiagonalize, form="complex-orthogonal")),
    "tridiagonalize": (hankel, iso.tridiagonalize),
    "solve by schur": (
        lambda n: iso.Toeplitz(arfima(n * (n // 16 + 1))),
        partial(solve, method="schur"),
    ),
    "solve by levinson": (lambda n: hankel(6 * n), partial(solve, method="schur")),
    "solve by band": (hankel, partial(solve, method="band")),
    "factorize": (
        lambda n: hankel(n * (n // 400 + 4)),
        partial(iso.factorize, method="hierarchical"),
    ),
    "slogdet": (hankel, partial(iso.slogdet, method="dense")),
}


def bits(result):
    """Everything numerical in a result, as bytes."""
    if isinstance(result, iso.Tridiagonal):
        result = (result.diagonal, result.offdiagonal)
    if isinstance(result, iso.Diagonalization):
        result = (result.eigenvalues, result.eigenvectors @ result.eigenvalues)
    if isinstance(result, iso.Factorization):
        result = (*result.slogdet(), result.condition, result.inverse[:, 0])
    parts = result if isinstance(result, tuple) else (result,)
    return b"".join(np.asarray(part).tobytes() for part in parts if part is not None)
