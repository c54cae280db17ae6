"""The poles of a signal subspace, as rates: their logarithms."""

from contextlib import suppress

import numpy as np

from .._core.settings import EPSILON
from .._core.validation import Array
from .._matrices.hankel import Hankel
from ._triplets import Triplets, has_offset


def _inner_products(left: Array, right: Array) -> Array:
    """Return ``left^H right``, in pieces too small for BLAS to wake its threads.

    They would go on spinning, and take the cores from the next SVD or the other rows of a stack.
    """
    k = left.shape[1]
    step = max(16, 30_000 // k**2)
    total = np.zeros((k, k), left.dtype)
    for first in range(0, len(left), step):
        total += left[first : first + step].conj().T @ right[first : first + step]
    return total


def _increment(basis: Array, first_steps: Array | None) -> Array:
    """Return Z - I, where ``basis[:-1] @ Z`` is nearest to ``basis[1:]``."""
    last, steps = basis[-1], basis[1:] - basis[:-1]
    if first_steps is not None:
        steps[:, 0] = first_steps
    room = 1 - np.linalg.norm(last) ** 2
    if room < 1e-3:
        shift: Array = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
        return shift - np.eye(last.size)
    # The columns are orthonormal, so the normal equations differ from I by a term of rank one.
    increment = _inner_products(basis[:-1], steps)
    return increment + np.outer(last.conj(), last @ increment / room)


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


def _logarithms(poles: Array) -> Array:
    # A pole at zero is an impulse, and so is one this small.
    rates: Array = np.log(np.maximum(abs(poles), 1e-100)) + 1j * np.angle(poles)
    return rates


def shift_rates(x: Array, triplets: Triplets) -> Array:
    """Return the rates of the shift within the left vectors, which are triplets of `x`.

    A pole near one is never formed: over N samples its rounding would cost N epsilon of the trend.
    """
    u, values, vh, _ = triplets
    first_steps = None
    if has_offset(x):
        # The rounding of the first vector hides its steps. The data have them without the offset.
        first_steps = Hankel._build(np.diff(x), len(u) - 1) @ vh[0].conj() / values[0]
    steps = _graded_eigenvalues(_increment(u, first_steps), triplets.trend()).astype(complex)
    rates, near = _logarithms(1 + steps), abs(steps) < 0.5
    rates.real[near] = np.log1p(2 * steps[near].real + abs(steps[near]) ** 2) / 2
    return rates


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
                rates[group] = _logarithms(centre + radius * turns)
                free = np.setdiff1d(free, group)
    return rates
