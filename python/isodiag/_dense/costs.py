"""The seconds and bytes of the dense route, which the planner ranks among its own methods."""

from collections.abc import Mapping
from typing import TypeAlias

from .._core.backend import core
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz

Cost: TypeAlias = tuple[float, float]
Rates: TypeAlias = Mapping[str, float]


def _seconds(rates: Rates, driver: str, n: float, entries: float, parts: int) -> float:
    square, cube = rates[f"lapack_{driver}_square"], rates[f"lapack_{driver}_cube"]
    return entries * parts * (square + cube * n * (1 if parts == 1 else 1.4))


def _hermitian_seconds(rates: Rates, n: float, parts: int, *, vectors: bool) -> float:
    values = _seconds(rates, "eigh", n, n * n, parts)
    return values + _seconds(rates, "eigenvectors", n, n * n, parts) if vectors else values


def svd(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of the SVD."""
    short, size, parts = min(a.shape), a.size, a.dtype.itemsize // 8
    seconds = rates["lapack_call"] + _seconds(rates, "svd", short, size, parts)
    if not vectors:
        return seconds, 1.2 * 8 * parts * size
    seconds += _seconds(rates, "vectors", short, size, parts)
    return seconds, 32 * parts * (size + short**2)


def takagi(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of the Takagi factors, which come from a real symmetric matrix."""
    if not vectors:
        return svd(a, vectors=False, rates=rates)
    order = a.shape[0] * a.dtype.itemsize // 8
    seconds = _hermitian_seconds(rates, order, 1, vectors=True) * (
        1 if order == a.shape[0] else 1.2
    )
    return rates["lapack_call"] + seconds, 64.0 * order**2


def eigh(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of all Hermitian eigenvalues. A Toeplitz matrix is halved, or made real."""
    n, parts = a.shape[0], a.dtype.itemsize // 8
    if isinstance(a, Toeplitz) and parts == 1:
        seconds = (
            2 * _hermitian_seconds(rates, n / 2, 1, vectors=vectors) + 2 * rates["lapack_call"]
        )
        copies = 3 if vectors else 0.8
    else:
        parts = 1 if isinstance(a, Toeplitz) else parts
        seconds = _hermitian_seconds(rates, n, parts, vectors=vectors)
        copies = parts * (6 if vectors else 2.1)
    return rates["lapack_call"] + seconds, copies * 8 * n**2


def eig(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of all eigenvalues of any square matrix, whose errors need its eigenvectors."""
    seconds = 2 * _seconds(rates, "eig", a.shape[0], a.size, a.dtype.itemsize // 8)
    return rates["lapack_call"] + seconds, (8 if vectors else 7) * 16 * a.size
