"""The poles of a signal subspace, as rates: their logarithms."""

from contextlib import suppress

import numpy as np

from .._core.backend import core
from .._core.settings import EPSILON
from .._core.validation import Array
from .._matrices.hankel import Hankel
from ._triplets import Triplets


def _increment(basis: Array, first_steps: Array | None) -> Array:
    """Return Z - I, where ``basis[:-1] @ Z`` is nearest to ``basis[1:]``."""
    last, steps = basis[-1], basis[1:] - basis[:-1]
    if first_steps is not None:
        steps[:, 0] = first_steps
    if 1 - np.linalg.norm(last) ** 2 >= core.least_room:
        return core.shift_increment(basis, steps)
    shift: Array = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    return shift - np.eye(last.size)


def _graded_eigenvalues(m: Array, small: int) -> Array:
    """Return the eigenvalues, those of the first `small` columns to the rounding of these.

    Their invariant subspace [I; Y] solves a Riccati equation, by iteration if they are small.
    """
    if 0 < small < len(m):
        a, b, c, d = m[:small, :small], m[:small, small:], m[small:, :small], m[small:, small:]
        y = np.zeros_like(c)
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(d)
            for _ in range(30):
                before, y = y, inverse @ (y @ (a + b @ y) - c)
                if abs(y - before).max() <= 16 * EPSILON * abs(y).max() <= 16 * EPSILON:
                    return np.concatenate([np.linalg.eigvals(x) for x in (a + b @ y, d - y @ b)])
    return np.linalg.eigvals(m)


def order_of(rates: Array) -> Array:
    """Return the indices that sort the rates by ascending frequency."""
    return np.lexsort((-rates.real, rates.imag))


def shift_rates(x: Array, triplets: Triplets) -> Array:
    """Return the rates of the shift within the left vectors, which are triplets of `x`.

    A pole near one is never formed: over N samples its rounding would cost N epsilon of the trend.
    """
    u, values, vh, _ = triplets
    first_steps = None
    if core.has_offset(x):
        # The rounding of the first vector hides its steps. The data have them without the offset.
        first_steps = Hankel._build(np.diff(x), len(u) - 1) @ vh[0].conj() / values[0]
    return core.rates_of_steps(_graded_eigenvalues(_increment(u, first_steps), triplets.trend()))


def separated(rates: Array, length: int) -> Array:
    """Return the rates with each group of m poles that nearly coincide spread round a small circle.

    Such a group stands for a polynomial times one exponential. Over the L samples that it lasts,
    a radius r reproduces that to (r L)^m, and rounding costs epsilon / (r L)^(m - 1).
    """
    rates, poles, free = rates.copy(), np.exp(rates), np.arange(rates.size)
    for m in range(poles.size, 1, -1):
        for seed in poles[free]:
            group = free[np.argsort(abs(poles[free] - seed))[:m]]
            if group.size < m:
                break
            centre = poles[group].mean()
            radius = EPSILON ** (1 / (2 * m - 1)) * max(abs(1 - abs(centre)), 1 / length)
            if abs(poles[group] - centre).max() < radius:
                turns = np.exp(1j * np.pi * np.arange(1 - m, m, 2) / m)
                rates[group] = core.rates_of_steps(centre + radius * turns - 1)
                free = np.setdiff1d(free, group)
    return rates
