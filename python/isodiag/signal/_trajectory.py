"""The trajectory matrix of a series: its window, its norm, and the way back by averaging."""

import math

import numpy as np

from .._core.backend import core
from .._core.scaling import size_of
from .._core.validation import Array, RealArray, as_integer

# Entries in the transforms that are held at once.
_BATCH = 2**20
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


def _convolved(first: Array, weights: RealArray, second: Array) -> Array:
    """Return the weighted sum of the convolutions of the rows of `first` with those of `second`."""
    count = first.shape[1] + second.shape[1] - 1
    length, is_real = core.fast_length(count), first.dtype.kind == "f"
    forward = np.fft.rfft if is_real else np.fft.fft
    step = max(1, _BATCH // length)
    total = np.zeros(length // 2 + 1 if is_real else length, complex)
    for begin in range(0, weights.size, step):
        part = slice(begin, begin + step)
        spectra = forward(first[part] * weights[part, None], length)
        spectra *= forward(second[part], length)
        total += spectra.sum(axis=0)
    sums: Array = np.fft.irfft(total, length) if is_real else np.fft.ifft(total)
    return sums[:count]


def _convolved_exactly(u: Array, v: Array) -> Array:
    """Return the convolution with each entry good to its own rounding, even at the ends.

    The error of a transform is relative to the largest sum. But the leading bits of the vectors are
    integers, whose convolution can be rounded to the exact one, and the rest is small.
    """
    bits = (44 - math.ceil(math.log2(u.size * v.size) / 2)) // 2
    units = [size_of(x) / 2**bits for x in (u, v)]
    u, v = u / units[0], v / units[1]
    whole_u, whole_v = np.round(u), np.round(v)
    sums: Array = np.round(_convolved(whole_u[None], np.ones(1), whole_v[None]))
    sums += _convolved(np.array([whole_u, u - whole_u]), np.ones(2), np.array([v - whole_v, v]))
    end = min(_END, u.size, v.size)
    sums[:end] = np.convolve(u[:end], v[:end])[:end]
    sums[-end:] = np.convolve(u[-end:], v[-end:])[-end:]
    sums *= units[0] * units[1]
    return sums


def average_antidiagonals(left: Array, weights: RealArray, right: Array, large: int = 0) -> Array:
    """Return the series whose matrix is nearest to ``left @ diag(weights) @ right``.

    The anti-diagonal sums of a matrix of rank one are the convolution of its two vectors. The first
    `large` terms get a slower one, whose error at the ends does not swamp the other terms.
    """
    size = size_of(np.append(weights, 0))
    sums = _convolved(left.T[large:], weights[large:] / size, right[large:])
    for i in reversed(range(large)):
        sums += _convolved_exactly(left[:, i], right[i]) * (weights[i] / size)
    return sums / multiplicities(left.shape[0], right.shape[1]) * size
