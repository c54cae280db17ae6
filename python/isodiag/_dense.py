"""``method="dense"``: build the matrix and call NumPy's LAPACK."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ._centrosymmetric import toeplitz_eigh
from ._errors import ConvergenceError
from ._hankel import Toeplitz
from ._interrupt import interruptibly
from ._results import EighResult, Info, SVDResult, TakagiResult, with_info
from ._settings import allowed_error
from ._structured import StructuredMatrix
from ._validation import Array, RealArray

_T = TypeVar("_T")

# LAPACK finishes a matrix of this many entries before anyone would press Ctrl-C.
_QUICK_ENTRIES = 300**2
# Below this order, splitting a Toeplitz matrix costs more than it saves.
_LEAST_TO_SPLIT = 40


def lapack(a: StructuredMatrix, call: Callable[[], _T]) -> _T:
    """Return ``call()``, which works on `a`, without blocking Ctrl-C."""
    try:
        return interruptibly(call) if a.shape[0] * a.shape[1] > _QUICK_ENTRIES else call()
    except ConvergenceError:
        raise
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(f"LAPACK failed ({error}); try another method") from error


def check_range(largest: float) -> None:
    """Refuse a result whose largest value has overflowed."""
    if not math.isfinite(largest):
        raise OverflowError("the result exceeds the range of a double; scale the matrix down")


def _info(a: StructuredMatrix, norm: float) -> Info:
    check_range(norm)
    return Info("dense", allowed_error(max(a.shape)) * float(norm))


def _leading(columns: Array, k: int) -> Array:
    # A view would keep all the columns alive.
    return columns if k == columns.shape[1] else columns[:, :k].copy()


def svd(a: StructuredMatrix, k: int, *, vectors: bool) -> SVDResult:
    """Return the k largest singular triplets."""
    # LAPACK is faster on the tall form.
    is_wide = a.shape[0] < a.shape[1]
    dense = a._dense().T if is_wide else a._dense()
    if not vectors:
        values = lapack(a, lambda: np.linalg.svd(dense, compute_uv=False))
        return with_info(SVDResult(None, values[:k], None), _info(a, values[0]))
    left, values, right = lapack(a, lambda: np.linalg.svd(dense, full_matrices=False))
    u, vt = (right.T, left) if is_wide else (left, right.T)
    return with_info(SVDResult(_leading(u, k), values[:k], _leading(vt, k).T), _info(a, values[0]))


def _real_takagi(dense: RealArray, k: int) -> tuple[RealArray, Array]:
    eigenvalues, vectors = np.linalg.eigh(dense)
    order = np.argsort(-abs(eigenvalues), kind="stable")[:k]
    return abs(eigenvalues[order]), vectors[:, order] * np.where(eigenvalues[order] < 0, 1j, 1)


def _complex_takagi(dense: Array, k: int) -> tuple[RealArray, Array]:
    # An eigenvector (x, y) for +s gives the Takagi vector x + iy. Near zero, +s and -s mix and the
    # vectors lose their complex orthogonality; QR restores it at no cost to the residuals.
    n = dense.shape[0]
    eigenvalues, vectors = np.linalg.eigh(
        np.block([[dense.real, dense.imag], [dense.imag, -dense.real]])
    )
    top = vectors[:, ::-1][:, :k]
    q, r = np.linalg.qr(top[:n] + 1j * top[n:])
    return np.maximum(eigenvalues[::-1][:k], 0), q * np.exp(1j * np.angle(r.diagonal()))


def takagi(a: StructuredMatrix, k: int, *, vectors: bool) -> TakagiResult:
    """Return the k largest Takagi values and their vectors."""
    if not vectors:
        result = svd(a, k, vectors=False)
        return with_info(TakagiResult(result.S, None), result.info)
    factor = _real_takagi if a.dtype.kind == "f" else _complex_takagi
    values, u = lapack(a, lambda: factor(a._dense(), k))
    return with_info(TakagiResult(values, u), _info(a, values[0]))


def eigh(a: StructuredMatrix, *, vectors: bool) -> EighResult:
    """Return all eigenpairs of a Hermitian matrix."""
    if isinstance(a, Toeplitz) and a.shape[0] >= _LEAST_TO_SPLIT:
        values, x = lapack(a, lambda: toeplitz_eigh(a._dense(), vectors=vectors))
    elif vectors:
        values, x = lapack(a, lambda: np.linalg.eigh(a._dense()))
    else:
        values, x = lapack(a, lambda: np.linalg.eigvalsh(a._dense())), None
    return with_info(EighResult(values, x), _info(a, abs(values).max()))
