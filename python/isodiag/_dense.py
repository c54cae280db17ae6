"""``method="dense"``: build the matrix and call NumPy's LAPACK."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from . import _lapack
from ._blas import limited_blas
from ._centrosymmetric import toeplitz_eigh
from ._errors import ConvergenceError
from ._hankel import Toeplitz
from ._interrupt import interruptibly
from ._results import EighResult, Info, SVDResult, TakagiResult, with_info
from ._scaling import power_of_two
from ._settings import Settings, allowed_error
from ._structured import StructuredMatrix
from ._validation import Array, RealArray

_T = TypeVar("_T")

# BLAS runs on one thread for a matrix of this many entries.
_SERIAL_ENTRIES = 32**2
# LAPACK finishes a matrix of this many entries before anyone would press Ctrl-C.
_QUICK_ENTRIES = 250**2
# Below this order, splitting a Toeplitz matrix costs more than it saves.
_LEAST_TO_SPLIT = 40
# Beside an entry of one, millions of these make no rounding error, and their sixth power is normal.
_NEGLIGIBLE = 2.0**-80


def lapack(entries: int, workers: int, call: Callable[[], _T]) -> _T:
    """Return ``call()``, which works on a matrix of that size, without blocking Ctrl-C."""
    try:
        if entries <= _SERIAL_ENTRIES:
            return call()
        with limited_blas(workers):
            return interruptibly(call) if entries > _QUICK_ENTRIES else call()
    except ConvergenceError:
        raise
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(f"LAPACK failed ({error}); try another method") from error


def tamed(a: StructuredMatrix, *, keep_small: bool = False) -> tuple[StructuredMatrix, float]:
    """Return `a` over a scale at which LAPACK's squares do not underflow, and that scale.

    Entries far below the rounding of the largest become zero: no scale suits both.
    """
    arrays = a._arrays()
    sizes = abs((arrays[0] if len(arrays) == 1 else np.concatenate(arrays)).view(np.float64))
    largest = float(sizes.max())
    if 2.0**-30 < largest < 2.0**30 and not sizes[sizes < _NEGLIGIBLE * largest].any():
        return a, 1.0
    scale = power_of_two(largest)
    least = 0 if keep_small else _NEGLIGIBLE * largest

    def tame(entries: Array) -> Array:
        parts = entries.view(np.float64)
        with np.errstate(under="ignore"):
            return (np.where(abs(parts) < least, 0, parts) / scale).view(entries.dtype)

    return a._mapped(tame), scale


def rescaled(values: Array, largest: float, scale: float) -> Array:
    """Return the values of the caller's matrix, unless the largest overflows."""
    if not math.isfinite(float(largest) * scale):
        raise OverflowError("the result exceeds the range of a double; scale the matrix down")
    return values if scale == 1 else values * scale


def report(error: float, scale: float) -> Info:
    """Return the report for this error in the scaled values. Subnormal ones are rounded again."""
    return Info("dense", max(float(error) * scale, 2 * math.ulp(0)) if error else 0.0)


def _concluded(a: StructuredMatrix, values: RealArray, scale: float) -> tuple[RealArray, Info]:
    norm = max(abs(values[0]), abs(values[-1]))
    return rescaled(values, norm, scale), report(allowed_error(max(a.shape)) * norm, scale)


def _leading(columns: Array, k: int) -> Array:
    # A view would keep all the columns alive.
    return columns if k == columns.shape[1] else columns[:, :k].copy()


def svd(a: StructuredMatrix, k: int, settings: Settings) -> SVDResult:
    """Return the k largest singular triplets."""
    a, scale = tamed(a)
    # LAPACK is faster on the tall form.
    is_wide = a.shape[0] < a.shape[1]
    dense = a._dense().T if is_wide else a._dense()
    if not settings.vectors:
        values = lapack(a.size, settings.workers, lambda: _lapack.svdvals(dense))
        values, info = _concluded(a, values[:k], scale)
        return with_info(SVDResult(None, values, None), info)
    left, values, right = lapack(a.size, settings.workers, lambda: _lapack.svd(dense))
    u, vt = (right.T, left) if is_wide else (left, right.T)
    values, info = _concluded(a, values[:k], scale)
    return with_info(SVDResult(_leading(u, k), values, _leading(vt, k).T), info)


def _real_takagi(dense: RealArray, k: int) -> tuple[RealArray, Array]:
    eigenvalues, vectors = _lapack.eigh(dense)
    order = np.argsort(-abs(eigenvalues), kind="stable")[:k]
    return abs(eigenvalues[order]), vectors[:, order] * np.where(eigenvalues[order] < 0, 1j, 1)


def _complex_takagi(dense: Array, k: int) -> tuple[RealArray, Array]:
    # An eigenvector (x, y) for +s gives the Takagi vector x + iy. Near zero, +s and -s mix and the
    # vectors lose their complex orthogonality; QR restores it at no cost to the residuals.
    n = dense.shape[0]
    eigenvalues, vectors = _lapack.eigh(
        np.block([[dense.real, dense.imag], [dense.imag, -dense.real]])
    )
    top = vectors[:, ::-1][:, :k]
    q, r = np.linalg.qr(top[:n] + 1j * top[n:])
    return np.maximum(eigenvalues[::-1][:k], 0), q * np.exp(1j * np.angle(r.diagonal()))


def takagi(a: StructuredMatrix, k: int, settings: Settings) -> TakagiResult:
    """Return the k largest Takagi values and their vectors."""
    if not settings.vectors:
        result = svd(a, k, settings)
        return with_info(TakagiResult(result.S, None), result.info)
    a, scale = tamed(a)
    factor = _real_takagi if a.dtype.kind == "f" else _complex_takagi
    values, u = lapack(a.size, settings.workers, lambda: factor(a._dense(), k))
    values, info = _concluded(a, values, scale)
    return with_info(TakagiResult(values, u), info)


def eigh(a: StructuredMatrix, settings: Settings) -> EighResult:
    """Return all eigenpairs of a Hermitian matrix."""
    a, scale = tamed(a)

    def solve() -> tuple[RealArray, Array | None]:
        if isinstance(a, Toeplitz) and a.shape[0] >= _LEAST_TO_SPLIT:
            return toeplitz_eigh(a._dense(), vectors=settings.vectors)
        return (
            _lapack.eigh(a._dense()) if settings.vectors else (_lapack.eigvalsh(a._dense()), None)
        )

    values, x = lapack(a.size, settings.workers, solve)
    values, info = _concluded(a, values, scale)
    return with_info(EighResult(values, x), info)
