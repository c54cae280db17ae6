"""Continues a series by the linear recurrence that some of its components obey."""

import math

import numpy as np

from .._core.scaling import size_of
from .._core.validation import Array
from .._matrices.hankel import Hankel
from ._triplets import Triplets


def _exact_sum(x: Array) -> complex:
    return complex(math.fsum(x.real), math.fsum(x.imag)) if x.dtype.kind == "c" else math.fsum(x)


def _correction(centred: Array, level: complex, row: Array, trend: Triplets) -> Array:
    """Return what rounding took from the recurrence `row`, which must annihilate A V of the trend.

    Each step would otherwise add an error of that rounding times the trend, all of one sign.
    """
    image = row @ Hankel._build(centred, row.size) + level * _exact_sum(row)
    correction: Array = -(image @ trend.Vh.conj().T / trend.S) @ trend.U.conj().T
    return correction


def recurrent_forecast(x: Array, triplets: Triplets, chosen: list[int], steps: int) -> Array:
    """Return the next samples of the sum of these triplets of `x`."""
    basis, lags, size = triplets.U[:, chosen], len(triplets.U) - 1, size_of(x)
    room = 1 - np.linalg.norm(basis[-1]) ** 2
    if room < 1e-10:
        raise ValueError(
            "these components obey no recurrence, because they span the last sample of the "
            "window; choose fewer, or a longer window"
        )
    coefficients = (basis[:-1] @ basis[-1].conj()).conj() / room
    samples = np.empty(lags + steps, x.dtype)
    samples[:lags] = triplets.series(chosen)[x.size - lags :] / size
    level = drift = 0j if x.dtype.kind == "c" else 0.0
    trend = triplets.take([i for i in chosen if i < triplets.large()])
    if trend.S.size and lags:
        # The recurrence runs without the mean, and in extended precision where NumPy has that.
        level, row = (x / size).mean() if 0 in chosen else level, np.append(-coefficients, 1)
        small = _correction(x / size - level, level, row, trend._replace(S=trend.S / size))
        drift = -level * _exact_sum(np.append(row, small))
        samples = samples.astype(np.result_type(x, np.longdouble)) - level
        coefficients = (coefficients.astype(samples.dtype) - small[:-1]) / (
            1 + samples.dtype.type(small[-1])
        )
    with np.errstate(over="ignore", invalid="ignore"):
        for step in range(steps):
            samples[lags + step] = coefficients @ samples[step : lags + step] + drift
        ahead: Array = (samples[lags:] + level).astype(x.dtype) * size
    if not np.isfinite(ahead).all():
        raise OverflowError("the forecast grows beyond the range of a double; ask for fewer steps")
    return ahead
