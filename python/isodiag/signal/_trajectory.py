"""The trajectory matrix of a series: its window, its norm, and the way back by averaging."""

import math

import numpy as np

from .._core.backend import core
from .._core.scaling import size_of
from .._core.validation import Array, RealArray, as_integer

# The sums at each end that have too few terms to average the error of a transform away.
_END = 64


def choose_window(shape: tuple[int, ...], k: object, window: object, *, spare_rows: int = 0) -> int:
    """Check `k` and `window`, and return the rows. A shift of the rows needs a spare one."""
    length = shape[-1]
    count = as_integer("k", k, 1, 2**62)
    needed = 2 * count - 1 + spare_rows
    hint = ", or pass x.T or axis if they run the other way" if len(shape) == 2 else ""
    if length < needed:
        subject = f"the {shape[0]} series of x have" if hint else "x has"
        raise ValueError(
            f"{subject} {length} samples, too short for k={count}, which needs {needed}; "
            f"lower k{hint}"
        )
    least = count + spare_rows
    if window is None:
        return max((length + 1) // 2, least)
    meaning = f", for k={count} and {length} samples; change it{hint}"
    return as_integer("window", window, least, length + 1 - count, meaning)


def positions(length: int) -> RealArray:
    """Return the samples' places on a scale from -1 to 1."""
    return np.arange(1 - length, length, 2) / max(length - 1, 1)


def multiplicities(rows: int, cols: int) -> RealArray:
    """Return how often each sample appears in the matrix."""
    rising = np.arange(1.0, rows + cols)
    counts: RealArray = np.minimum(rising, rising[::-1])
    return counts.clip(max=min(rows, cols))


def frobenius_norm(x: Array, rows: int) -> float:
    """Return that of the trajectory matrix of a series of order one."""
    return float(np.sqrt((multiplicities(rows, x.size + 1 - rows) * abs(x) ** 2).sum()))


def _convolved_exactly(u: Array, v: Array, workers: int) -> Array:
    """Return the convolution with each entry good to its own rounding, even at the ends.

    The error of a transform is relative to the largest sum. But the leading bits of the vectors are
    integers, whose convolution can be rounded to the exact one, and the rest is small.
    """
    bits = (44 - math.ceil(math.log2(u.size * v.size) / 2)) // 2
    units = [size_of(x) / 2**bits for x in (u, v)]
    u, v = u / units[0], v / units[1]
    whole_u, whole_v = np.round(u), np.round(v)
    sums: Array = np.round(core.antidiagonal_sums(whole_u, np.ones(1), whole_v, workers))
    first, second = np.array([whole_u, u - whole_u]), np.array([v - whole_v, v])
    sums += core.antidiagonal_sums(first.T, np.ones(2), second.T, workers)
    end = min(_END, u.size, v.size)
    sums[:end] = np.convolve(u[:end], v[:end])[:end]
    sums[-end:] = np.convolve(u[-end:], v[-end:])[-end:]
    sums *= units[0] * units[1]
    return sums


def average_antidiagonals(
    left: Array, weights: RealArray, right: Array, large: int, workers: int
) -> Array:
    """Return the series whose matrix is nearest to ``left @ diag(weights) @ right``.

    The anti-diagonal sums of a matrix of rank one are the convolution of its two vectors. The first
    `large` terms get a slower one, whose error at the ends does not swamp the other terms.
    """
    size = size_of(np.append(weights, 0))
    sums = core.antidiagonal_sums(left[:, large:], weights[large:] / size, right[large:].T, workers)
    for i in reversed(range(large)):
        sums += _convolved_exactly(left[:, i], right[i], workers) * (weights[i] / size)
    return sums / multiplicities(left.shape[0], right.shape[1]) * size
