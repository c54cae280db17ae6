"""The poles of a signal subspace."""

import numpy as np

from .._settings import EPSILON
from .._validation import Array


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


def shift_poles(basis: Array) -> Array:
    """Return the eigenvalues of the Z for which ``basis[:-1] @ Z`` is nearest to ``basis[1:]``."""
    last = basis[-1]
    room = 1 - np.linalg.norm(last) ** 2
    if room < 1e-3:
        shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    else:
        # The columns are orthonormal, so the normal equations differ from I by a term of rank one.
        shift = _inner_products(basis[:-1], basis[1:])
        shift += np.outer(last.conj(), last @ shift / room)
    return np.linalg.eigvals(shift).astype(complex)


def rates_of(poles: Array) -> Array:
    """Return the logarithms, by ascending angle."""
    # A pole at zero is an impulse, and so is one this small.
    rates: Array = np.log(np.maximum(abs(poles), 1e-100)) + 1j * np.angle(poles)
    return rates[np.lexsort((-rates.real, rates.imag))]


def separated(poles: Array, length: int) -> Array:
    """Return the poles with each group of m that nearly coincide spread round a small circle.

    Such a group stands for a polynomial times one exponential. Over the L samples that it lasts,
    a radius r reproduces that to (r L)^m, and rounding costs epsilon / (r L)^(m - 1).
    """
    poles, free = poles.copy(), np.arange(poles.size)
    for m in range(poles.size, 1, -1):
        for seed in poles[free]:
            group = free[np.argsort(abs(poles[free] - seed))[:m]]
            if group.size < m:
                break
            centre = poles[group].mean()
            radius = EPSILON ** (1 / (2 * m - 1)) * max(abs(1 - abs(centre)), 1 / length)
            if abs(poles[group] - centre).max() < radius:
                poles[group] = centre + radius * np.exp(1j * np.pi * np.arange(1 - m, m, 2) / m)
                free = np.setdiff1d(free, group)
    return poles
