"""What surrounds a call of LAPACK: the scale of its matrix, its threads, Ctrl-C and its errors."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .._core.backend import core
from .._core.blas import limited_blas
from .._core.errors import ConvergenceError
from .._core.interrupt import interruptibly
from .._core.results import Info
from .._core.scaling import power_of_two
from .._core.validation import Array
from .._matrices.structured import StructuredMatrix

_T = TypeVar("_T")

# BLAS runs on one thread for a matrix of this many entries.
_SERIAL_ENTRIES = 32**2
# LAPACK finishes a matrix of this many entries before anyone would press Ctrl-C.
_QUICK_ENTRIES = 250**2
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
    entries = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    smallest, largest = core.magnitudes(entries.view(np.float64))
    if not largest or (2.0**-30 < largest < 2.0**30 and smallest >= _NEGLIGIBLE * largest):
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
    """Return the report for this error in the scaled values."""
    return Info("dense", core.scaled_error(error, scale))
