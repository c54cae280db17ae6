"""The dense eigenproblem of a Hermitian Toeplitz matrix T, made smaller by its symmetry.

With J the exchange matrix, ``J T J = conj(T)``. So a real T has only even and odd eigenvectors,
which come from two problems of half the order, and a complex T is unitarily similar to a real one.
"""

import math

import numpy as np

from .._core.validation import Array, RealArray
from . import drivers

_HALF_ROOT = math.sqrt(0.5)


def _halves(t: RealArray) -> tuple[RealArray, RealArray]:
    n = t.shape[0]
    pairs, size = n // 2, (n + 1) // 2
    mirrored = t[:, ::-1]
    even = t[:size, :size] + mirrored[:size, :size]
    # The middle entry of an even vector has no partner.
    even[pairs:, :] *= _HALF_ROOT
    even[:, pairs:] *= _HALF_ROOT
    return even, t[:pairs, :pairs] - mirrored[:pairs, :pairs]


def _real_eigh(t: RealArray) -> tuple[RealArray, RealArray]:
    n, pairs = t.shape[0], t.shape[0] // 2
    (even_values, even), (odd_values, odd) = (drivers.eigh(half) for half in _halves(t))
    values = np.concatenate((even_values, odd_values))
    order = np.argsort(values, kind="stable")
    # Whole rows at a time: NumPy returns the vectors in C order.
    x = np.empty((n, n))
    top = np.hstack((even[:pairs], odd))
    top *= _HALF_ROOT
    np.take(top, order, axis=1, out=x[:pairs], mode="clip")
    np.multiply(x[:pairs][::-1], np.where(order < even_values.size, 1.0, -1.0), out=x[n - pairs :])
    if n % 2:
        x[pairs] = np.concatenate((even[pairs], np.zeros(pairs)))[order]
    return values[order], x


def toeplitz_eigh(t: Array, *, vectors: bool) -> tuple[RealArray, Array | None]:
    """Return the ascending eigenvalues of the dense `t`, and its eigenvectors or None."""
    if t.dtype.kind == "f":
        if vectors:
            return _real_eigh(t)
        return np.sort(np.concatenate([drivers.eigvalsh(half) for half in _halves(t)])), None
    # U^H T U with U = (I + iJ) / sqrt(2).
    similar = t.real - t.imag[:, ::-1]
    if not vectors:
        return drivers.eigvalsh(similar), None
    values, y = drivers.eigh(similar)
    y *= _HALF_ROOT
    return values, y + 1j * y[::-1]
