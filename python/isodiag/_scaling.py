"""Exact scaling, so that no square overflows and no tolerance is absolute."""

import numpy as np

from ._validation import Array


def size_of(x: Array) -> float:
    """Return a power of two, over which `x` may be squared freely."""
    largest = max(abs(x.real).max(), abs(x.imag).max() if x.dtype.kind == "c" else 0)
    return float(np.ldexp(0.5, max(np.frexp(largest)[1], -1000)))
