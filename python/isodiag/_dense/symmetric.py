"""Singular values, Takagi factors and Hermitian eigenpairs by LAPACK."""

import numpy as np

from .._core.results import EighResult, Info, SVDResult, TakagiResult, with_info
from .._core.settings import Settings, allowed_error
from .._core.validation import Array, RealArray
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz
from . import drivers
from .centrosymmetric import toeplitz_eigh
from .guards import lapack, report, rescaled, tamed

# Below this order, splitting a Toeplitz matrix costs more than it saves.
_LEAST_TO_SPLIT = 40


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
        values = lapack(a.size, settings.workers, lambda: drivers.svdvals(dense))
        values, info = _concluded(a, values[:k], scale)
        return with_info(SVDResult(None, values, None), info)
    left, values, right = lapack(a.size, settings.workers, lambda: drivers.svd(dense))
    u, vt = (right.T, left) if is_wide else (left, right.T)
    values, info = _concluded(a, values[:k], scale)
    return with_info(SVDResult(_leading(u, k), values, _leading(vt, k).T), info)


def _real_takagi(dense: RealArray, k: int) -> tuple[RealArray, Array]:
    eigenvalues, vectors = drivers.eigh(dense)
    order = np.argsort(-abs(eigenvalues), kind="stable")[:k]
    return abs(eigenvalues[order]), vectors[:, order] * np.where(eigenvalues[order] < 0, 1j, 1)


def _complex_takagi(dense: Array, k: int) -> tuple[RealArray, Array]:
    # An eigenvector (x, y) for +s gives the Takagi vector x + iy. Near zero, +s and -s mix and the
    # vectors lose their complex orthogonality; QR restores it at no cost to the residuals.
    n = dense.shape[0]
    eigenvalues, vectors = drivers.eigh(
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
            drivers.eigh(a._dense()) if settings.vectors else (drivers.eigvalsh(a._dense()), None)
        )

    values, x = lapack(a.size, settings.workers, solve)
    values, info = _concluded(a, values, scale)
    return with_info(EighResult(values, x), info)
