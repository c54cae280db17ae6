"""Exact scaling, so that no square overflows and no tolerance is absolute."""

import math

from .validation import Array


def power_of_two(magnitude: float) -> float:
    """Return one at or just below `magnitude`, and not so small that its reciprocal overflows."""
    return math.ldexp(0.5, max(math.frexp(magnitude)[1], -1000))


def size_of(x: Array) -> float:
    """Return a power of two, over which `x` may be squared freely."""
    return power_of_two(max(abs(x.real).max(), abs(x.imag).max() if x.dtype.kind == "c" else 0))
