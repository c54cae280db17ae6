"""NumPy's LAPACK drivers on a matrix of order one, each with a check and a way round its faults.

The checks take O(n^2) operations: the values must add up to the trace, and their squares to the
Frobenius norm or the trace of the square. Where NumPy has a second driver, a doubt is enough to run
it. An answer that the accuracy contract rules out is refused.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.settings import EPSILON, allowed_error
from .._core.validation import Array, RealArray

_T = TypeVar("_T")

# NumPy keeps the GIL, and so blocks Ctrl-C, in a call that has no more outputs than this.
_LOCKED_OUTPUTS = 500
# The multiplications of a call that may do so, and the order from which `eigvals` has more.
_LOCKED_WORK = 5e8
_LOCKED_EIGVALS = 320


def _require(holds: bool) -> None:
    if not holds:
        raise ConvergenceError("LAPACK's answer failed its check; try another method")


def _unless_failing(call: Callable[[], _T]) -> _T | None:
    try:
        return call()
    except np.linalg.LinAlgError:
        return None


@lru_cache(maxsize=8)
def probe(size: int) -> RealArray:
    """Return weights whose signs vary, so that one product shows the norm of a matrix."""
    weights: RealArray = np.cos(np.arange(size) ** 2.0)
    return weights


def _orthonormal(x: Array, values: RealArray, order: int) -> Array:
    """Return the columns of `x`, which are orthonormalised again if they need that.

    Divide and conquer can leave the vectors of tiny values far from orthogonal. Two with small
    residuals overlap only as far as their values agree, so QR keeps the residuals small.
    """
    weights = probe(values.size)
    loss = ((x @ weights).conj() @ x).conj() - weights
    if np.vdot(loss, loss).real <= (4 * order * EPSILON) ** 2:
        return x
    descending = np.argsort(-abs(values), kind="stable")
    q, r = np.linalg.qr(x[:, descending])
    signs = r.diagonal().real
    _require(bool(abs(abs(signs) - 1).max() < 1e-3))
    x[:, descending] = q * np.sign(signs)
    return x


def _checked_eigh(m: Array) -> tuple[RealArray, Array]:
    values, vectors = np.linalg.eigh(m)
    _require(core.misfit(m, values, are_eigenvalues=True) <= 2 * math.sqrt(len(m)))
    return values, vectors


def eigh(m: Array) -> tuple[RealArray, Array]:
    """Return the ascending eigenvalues of a Hermitian matrix, and its eigenvectors."""
    values, vectors = _checked_eigh(m)
    return values, _orthonormal(vectors, values, len(m))


def eigvalsh(m: Array) -> RealArray:
    """Return the ascending eigenvalues of a Hermitian matrix."""
    # This driver ends in a QR iteration on the squares of the tridiagonal entries. It never drops
    # one that is tiny only beside the norm, and where a square is subnormal, a rotation is far from
    # orthogonal and spoils the large eigenvalues. The driver with vectors takes no squares.
    values = _unless_failing(lambda: np.linalg.eigvalsh(m))
    if (
        values is None
        or not core.misfit(m, values, are_eigenvalues=True) <= 1
        or core.has_distant_clusters(values)
    ):
        return _checked_eigh(m)[0]
    return values


def _checked_svd(m: Array) -> tuple[Array, RealArray, Array]:
    u, values, vh = np.linalg.svd(m, full_matrices=False)
    _require(core.misfit(m, values, are_eigenvalues=False) <= 2 * math.sqrt(values.size))
    return u, values, vh


def svd(m: Array) -> tuple[Array, RealArray, Array]:
    """Return the thin SVD."""
    u, values, vh = _checked_svd(m)
    u, v = (_orthonormal(x, values, max(m.shape)) for x in (u, vh.T))
    return u, values, v.T


def _shortened(m: Array) -> Array:
    """Return a matrix with the singular values of the tall `m`, in calls that are each short."""
    n = m.shape[1]
    step = int(_LOCKED_WORK / (n * (n + 50) * (m.itemsize / 8) ** 2)) + 2 * n
    if n > _LOCKED_OUTPUTS or len(m) <= step:
        return m
    top = m[:0]
    for first in range(0, len(m), step):
        top = np.asarray(np.linalg.qr(np.vstack((top, m[first : first + step])), mode="r"))
    return top


def svdvals(m: Array) -> RealArray:
    """Return the descending singular values of a matrix that is not wide."""
    short = _shortened(m)
    values = _unless_failing(lambda: np.linalg.svd(short, compute_uv=False))
    if (
        values is None
        or not core.misfit(m, values, are_eigenvalues=False) <= 1
        or core.may_be_merged(values, len(m))
    ):
        return _checked_svd(short)[1]
    return values


def _fits_traces(m: Array, values: Array) -> bool:
    """Tell whether these can be the eigenvalues of a matrix near `m`, whatever their condition."""
    size = float(np.linalg.norm(m))
    bound = 4 * allowed_error(len(m)) * size
    second = np.einsum("ij,ji->i", m, m).sum()
    return bool(
        abs(values.sum() - m.trace()) <= bound * math.sqrt(len(m))
        and abs(values @ values - second) <= 2 * bound * size
    )


def _fits_vectors(m: Array, values: Array, x: Array) -> bool:
    """Tell whether one combination of the residuals is small."""
    weights = probe(len(m))
    residual = m @ (x @ weights) - x @ (values * weights)
    norm = max(float(abs(values).max()), float(np.linalg.norm(m)) / math.sqrt(len(m)))
    return bool(np.linalg.norm(residual) <= 10 * len(m) * EPSILON * norm)


def _reflected(m: Array, normal: RealArray) -> Array:
    return m - np.outer(2 * normal, normal @ m)


def eig(m: Array) -> tuple[Array, Array]:
    """Return the eigenvalues in no particular order, and unit eigenvectors."""
    pairs = _unless_failing(lambda: np.linalg.eig(m))
    if pairs is not None and _fits_traces(m, pairs[0]) and _fits_vectors(m, *pairs):
        return pairs[0], pairs[1]
    # The driver balances a graded matrix, which can leave large residuals. A reflection evens the
    # entries out, and then there is nothing to balance.
    normal = np.random.default_rng(0).uniform(0.5, 1, len(m))
    normal /= np.linalg.norm(normal)
    values, y = np.linalg.eig(_reflected(_reflected(m, normal).T, normal).T)
    _require(_fits_traces(m, values))
    return values, _reflected(y, normal)


def eigvals(m: Array) -> Array:
    """Return the eigenvalues in no particular order."""
    n = len(m)
    # Balancing sets rows of zeros aside at no cost. Their eigenvalues come last.
    padded = (
        np.pad(m, (0, _LOCKED_OUTPUTS + 1 - n)) if _LOCKED_EIGVALS < n <= _LOCKED_OUTPUTS else m
    )
    values = _unless_failing(lambda: np.linalg.eigvals(padded)[:n])
    return values if values is not None and _fits_traces(m, values) else eig(m)[0]
