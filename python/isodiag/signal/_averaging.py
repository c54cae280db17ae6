"""The way back from singular triplets to an array: the means of their anti-diagonals."""

import math
from itertools import product

import numpy as np

from .._core.backend import core
from .._core.scaling import size_of
from .._core.validation import Array, RealArray
from ._trajectory import Frame


def _sums(left: Array, weights: RealArray, right: Array, frame: Frame, workers: int) -> Array:
    sums = core.antidiagonal_sums(left, weights, right, frame.shape, frame.window, workers)
    return sums.reshape(frame.shape)


def _convolved_in_parts(u: Array, v: Array, workers: int) -> Array:
    """Return the convolution of two arrays, with an error far below that of a transform.

    That is relative to the largest sum. But the leading bits of the arrays are integers, whose
    convolution can be rounded to the exact one, and the rest is small.
    """
    frame = Frame(tuple(m + n - 1 for m, n in zip(u.shape, v.shape, strict=True)), u.shape)
    bits = (44 - math.ceil(math.log2(u.size * v.size) / 2)) // 2
    sizes = [size_of(x) for x in (u, v)]
    u, v = (x.reshape(-1) / size * 2**bits for x, size in zip((u, v), sizes, strict=True))
    whole_u, whole_v = np.round(u), np.round(v)
    sums: Array = np.round(_sums(whole_u, np.ones(1), whole_v, frame, workers))
    first, second = np.array([whole_u, u - whole_u]), np.array([v - whole_v, v])
    sums += _sums(first.T, np.ones(2), second.T, frame, workers)
    sums *= sizes[0] * sizes[1] / 4**bits
    return sums


def _convolved_exactly(u: Array, v: Array, frame: Frame, workers: int) -> Array:
    """Return the same with each entry good to its own rounding, even where it has few terms."""
    u, v = u.reshape(frame.window), v.reshape(frame.places)
    sums, depth = _convolved_in_parts(u, v, workers), 64 if len(frame.moving) < 3 else 8
    ends = [[slice(None)]] * u.ndim
    for axis in frame.moving:
        if min(u.shape[axis], v.shape[axis]) > depth:
            ends[axis] = [slice(depth), slice(-depth, None)]
    corners = list(product(*ends))
    for corner in corners if len(corners) > 1 else ():
        sums[corner] = _convolved_in_parts(u[corner], v[corner], workers)[corner]
    return sums


def average_antidiagonals(
    left: Array, weights: RealArray, right: Array, frame: Frame, large: int, workers: int
) -> Array:
    """Return the array whose matrix is nearest to ``left @ diag(weights) @ right``.

    The anti-diagonal sums of a matrix of rank one are the convolution of its two vectors. The first
    `large` terms get a slower one, whose error at the ends does not swamp the other terms.
    """
    size = size_of(np.append(weights, 0))
    sums = _sums(left[:, large:], weights[large:] / size, right[large:].T, frame, workers)
    for i in reversed(range(large)):
        sums += _convolved_exactly(left[:, i], right[i], frame, workers) * (weights[i] / size)
    sums /= frame.multiplicities
    return sums * size
