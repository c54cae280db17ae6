"""Takes the units out of channels that have gaps, so that each counts alike."""

import math

import numpy as np

from .._core.settings import EPSILON
from .._core.validation import Array, RealArray
from ._coverage import Mask
from ._trajectory import Frame


def channel_means(x: Array, known: Mask, frame: Frame) -> Array:
    """Return those of the known samples. A channel that has none gets the mean of all."""
    axes, x = frame.moving or (0,), np.where(known, x, 0)
    counts = known.sum(axes, keepdims=True)
    sums = np.where(counts, x.sum(axes, keepdims=True), x.sum() / known.sum())
    means: Array = sums / np.maximum(counts, 1)
    return means


def _separable(spreads: RealArray, counts: RealArray, sides: list[tuple[int, ...]]) -> RealArray:
    """Return a factor for each output times one for each input: no other scale keeps the rank."""
    top = spreads.max() or 1
    squares, scales = counts * (spreads / top) ** 2, np.ones(spreads.shape)
    for side in sides * 50:
        means = (squares / scales**2).sum(side, keepdims=True) / counts.sum(side, keepdims=True)
        scales *= np.sqrt(np.where(means > 0, means, 1))
    return scales * top


def units_of(x: Array, known: Mask, k: int, frame: Frame) -> tuple[Array, RealArray]:
    """Return what to take from each channel, and what to divide it by then.

    The scale is its standard deviation. Only a constant channel, of scale zero, loses its mean.
    """
    axes = frame.moving or (0,)
    if x.size == math.prod(x.shape[a] for a in axes):
        return np.zeros(1), np.ones(1)
    x, counts = np.where(known, x, 0), known.sum(axes, keepdims=True)
    largest = np.maximum(abs(x.real), abs(x.imag)).max(axes, keepdims=True)
    sizes = np.ldexp(0.5, np.frexp(largest)[1].clip(-1000))
    means = channel_means(x / sizes, known, frame)
    squares = (known * abs(x / sizes - means) ** 2).sum(axes, keepdims=True)
    spreads = np.sqrt(squares / np.maximum(counts, 1))
    is_flat = spreads <= EPSILON * np.maximum(counts, 8) ** 0.5
    spreads = np.where(is_flat, largest, spreads * sizes)
    sides = [side for side in frame.channel_sides if any(spreads.shape[a] > 1 for a in side)]
    if len(sides) > 1:
        return np.zeros(1), _separable(spreads, counts, sides)
    is_constant = is_flat & (counts > k)
    scales = np.where(is_constant, 0, np.where(spreads > 0, spreads, 1))
    return np.where(is_constant, means * sizes, 0), scales
