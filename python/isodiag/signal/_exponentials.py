"""Sums of exponentials over t = 0, ..., N - 1, without their N x k matrix.

Term j is ``exp(rates[j] * (t - anchor))``, where the anchor is the end at which it is largest, so
nothing overflows. With t = block * size + i, the matrix is one block, repeated with other factors.
"""

import math

import numpy as np

from .._validation import Array


def anchors(rates: Array, length: int) -> Array:
    """Return the sample at which each term is one."""
    return np.where(rates.real > 0, length - 1, 0)


def _factored(rates: Array, length: int, size: int) -> tuple[Array, Array, Array]:
    """Return the block of `size` rows, its factors at each repeat, and the rows left over."""
    whole, anchor, inner = length - length % size, anchors(rates, length), anchors(rates, size)
    with np.errstate(under="ignore"):
        return (
            np.exp(rates * (np.arange(size)[:, None] - inner)),
            np.exp(rates * (np.arange(0, whole, size)[:, None] + inner - anchor)),
            np.exp(rates * (np.arange(whole, length)[:, None] - anchor)),
        )


def _block_size(rates: Array, length: int) -> int:
    return length // max(1, math.isqrt(length // max(rates.size, 1)))


def evaluate(rates: Array, coefficients: Array, length: int) -> Array:
    """Return the sum of the terms."""
    block, factors, rest = _factored(rates, length, _block_size(rates, length))
    return np.concatenate((((factors * coefficients) @ block.T).ravel(), rest @ coefficients))


def fit(rates: Array, x: Array) -> tuple[Array, float]:
    """Return the coefficients of the sum nearest to `x`, and one over the condition number.

    One QR factorisation serves all blocks.
    """
    size = _block_size(rates, x.size)
    block, factors, rest = _factored(rates, x.size, size)
    q, r = np.linalg.qr(block)
    whole = size * len(factors)
    matrix = np.concatenate((*(r * factors[:, None]), rest))
    target = np.concatenate(((x[:whole].reshape(-1, size) @ q.conj()).ravel(), x[whole:]))
    coefficients, _, _, values = np.linalg.lstsq(matrix, target, rcond=None)
    return coefficients, float(values[-1] / values[0])
