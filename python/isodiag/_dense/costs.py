"""The seconds and bytes of the dense route, which the planner ranks among its own methods."""

from collections.abc import Mapping
from typing import TypeAlias

from .._core.backend import core
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz

Cost: TypeAlias = tuple[float, float]
Rates: TypeAlias = Mapping[str, float]


def _reduction(rates: Rates, n: float, entries: float, parts: int, *, vectors: bool) -> float:
    """Return the time of a tridiagonal form and its values, or of one side of a bidiagonal one."""
    stages, flops = 2 if vectors else 1, entries * n * parts**2
    seconds = (
        stages * entries * parts * rates["lapack_entry"] + 4 / 3 * flops * rates["lapack_stream"]
    )
    return seconds + (4 * flops * rates["lapack_product"] if vectors else 0)


def _hermitian_seconds(rates: Rates, n: float, parts: int, *, vectors: bool) -> float:
    return _reduction(rates, n, n * n, parts, vectors=vectors)


def svd(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of the SVD."""
    short, size, parts = min(a.shape), a.size, a.dtype.itemsize // 8
    seconds = rates["lapack_call"] + 2 * _reduction(rates, short, size, parts, vectors=vectors)
    return seconds, 32 * parts * (size + short**2) if vectors else 1.2 * 8 * parts * size


def takagi(a: StructuredMatrix, *, vectors: bool, rates: Rates = core.rates) -> Cost:
    """Return that of the Takagi factors, which come from a real symmetric matrix."""
    if not vectors:
        return svd(a, vectors=False, rates=rates)
    order = a.shape[0] * a.dtype.itemsize // 8
    seconds = _hermitian_seconds(rates, order, 1, vectors=True)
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
    parts = a.dtype.itemsize // 8
    flops = 25 * parts**2 * a.shape[0] * a.size
    seconds = 20 * parts * a.size * rates["lapack_entry"] + flops * rates["lapack_product"]
    return 6 * rates["lapack_call"] + seconds, (8 if vectors else 7) * 16 * a.size
