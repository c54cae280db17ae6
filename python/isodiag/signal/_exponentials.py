"""Sums of exponentials over t = 0, ..., N - 1, or over a grid.

Term j is ``exp(rates[j] * (t - anchor))``, where the anchor is the end at which it is largest. On a
grid the rates have a column for each axis, and a term is the product of those. Any further axes of
the data and of the coefficients are channels.
"""

import math

import numpy as np

from .._core.backend import core
from .._core.settings import EPSILON
from .._core.validation import Array, Extents


def anchors(rates: Array, length: int | Extents) -> Array:
    """Return the sample at which each term is one."""
    return np.where(rates.real > 0, np.subtract(length, 1), 0)


def _waves(rates: Array, length: int) -> Array:
    with np.errstate(under="ignore"):
        waves: Array = np.exp(rates * (np.arange(length)[:, None] - anchors(rates, length)))
    return waves


def _suits_kernel(rates: Array, channels: Extents) -> bool:
    """Tell whether the N x k matrix, which the kernels avoid, would outweigh the data."""
    return rates.ndim == 1 and math.prod(channels) <= max(rates.size, 1)


def evaluate(rates: Array, coefficients: Array, *lengths: int) -> Array:
    """Return the sum of the terms."""
    channels = coefficients.shape[1:]
    total = coefficients.reshape(len(rates), math.prod(channels))
    if _suits_kernel(rates, channels):
        sums = [core.sum_exponentials(rates, each, *lengths) for each in total.T]
        return np.stack(sums, -1).reshape(lengths + channels) if channels else sums[0]
    rates = rates.reshape(len(rates), len(lengths))
    with np.errstate(under="ignore"):
        for axis in range(len(lengths) - 1, 0, -1):
            waves = _waves(rates[:, axis], lengths[axis]).T
            total = (waves[:, :, None] * total[:, None]).reshape(-1, lengths[axis] * total.shape[1])
        total = _waves(rates[:, 0], lengths[0]) @ total
    return total.reshape(lengths + channels)


def _solved(matrix: Array, targets: Array, samples: int) -> tuple[Array, float]:
    cutoff = EPSILON * math.sqrt(matrix.shape[1] * samples)
    peaks, _, _, values = np.linalg.lstsq(matrix, targets, rcond=cutoff)
    return peaks, float(values[-1] / values[0]) if values.size == len(peaks) else 0.0


def _fit_series(rates: Array, x: Array) -> tuple[Array, float]:
    peaks, independence, triangle = core.fit_peaks(rates, x)
    if independence > core.least_independence:
        return peaks, independence
    return _solved(triangle[:, :-1], triangle[:, -1], x.size)


def fit(rates: Array, x: Array) -> tuple[Array, float]:
    """Return the coefficients of the sum nearest to `x`, and one over the condition number."""
    k, axes = len(rates), math.prod(rates.shape[1:])
    lengths, channels = x.shape[:axes], x.shape[axes:]
    if not k:
        return np.zeros((0, *channels), complex), 1.0
    if _suits_kernel(rates, channels):
        fits = [_fit_series(rates, each) for each in x.reshape(len(x), -1).T]
        return np.stack([each[0] for each in fits], -1).reshape(k, *channels), fits[0][1]
    # One axis after another is reduced to the span of its terms, and joined to those before it.
    matrix, rest = np.ones((1, k), complex), x[None]
    with np.errstate(under="ignore"):
        for own, length in zip(rates.reshape(k, axes).T, lengths, strict=True):
            basis, triangle = np.linalg.qr(_waves(own, length))
            rest = basis.conj().T @ rest.reshape(len(rest), length, -1)
            joint, matrix = np.linalg.qr((matrix[:, None] * triangle).reshape(-1, k))
            rest = joint.conj().T @ rest.reshape(len(joint), -1)
    peaks, independence = _solved(matrix, rest, math.prod(lengths))
    return peaks.reshape(k, *channels), independence
