"""Sums of exponentials over t = 0, ..., N - 1.

Term j is ``exp(rates[j] * (t - anchor))``, where the anchor is the end at which it is largest.
"""

import math

import numpy as np

from .._core.backend import core
from .._core.settings import EPSILON
from .._core.validation import Array


def anchors(rates: Array, length: int) -> Array:
    """Return the sample at which each term is one."""
    return np.where(rates.real > 0, length - 1, 0)


def evaluate(rates: Array, coefficients: Array, length: int) -> Array:
    """Return the sum of the terms."""
    return core.sum_exponentials(rates, coefficients, length)


def fit(rates: Array, x: Array) -> tuple[Array, float]:
    """Return the coefficients of the sum nearest to `x`, and one over the condition number."""
    if not rates.size:
        return np.zeros(0, complex), 1.0
    peaks, independence, triangle = core.fit_peaks(rates, x)
    if independence > 1e-5:
        return peaks, independence
    cutoff = EPSILON * math.sqrt(rates.size * x.size)
    peaks, _, _, values = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=cutoff)
    return peaks, float(values[-1] / values[0])
