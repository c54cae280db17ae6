"""Sums of exponentials over t = 0, ..., N - 1, without their N x k matrix.

Term j is ``exp(rates[j] * (t - anchor))``, where the anchor is the end at which it is largest, so
nothing overflows. With t = block * size + i, the matrix is one block, repeated with other factors.
"""

import math

import numpy as np

from .._core.validation import Array


def anchors(rates: Array, length: int) -> Array:
    """Return the sample at which each term is one."""
    return np.where(rates.real > 0, length - 1, 0)


def _terms(rates: Array, length: int) -> Array:
    """Return the matrix of a short series, from products of two short tables of exponentials."""
    grows, step = rates.real > 0, math.isqrt(length)
    decays = np.where(grows, -rates, rates)
    coarse, fine = (np.exp(decays * t[:, None]) for t in (np.r_[:length:step], np.r_[:step]))
    table = np.concatenate(coarse[:, None] * fine)[:length]
    return np.where(grows, table[::-1], table)


def _factored(rates: Array, length: int, size: int) -> tuple[Array, Array, Array]:
    """Return the block of `size` rows, its factors at each repeat, and the rows left over."""
    whole, anchor, inner = length - length % size, anchors(rates, length), anchors(rates, size)
    with np.errstate(under="ignore"):
        return (
            _terms(rates, size),
            np.exp(rates * (np.arange(0, whole, size)[:, None] + inner - anchor)),
            np.exp(rates * (np.arange(whole, length)[:, None] - anchor)),
        )


def _block_size(rates: Array, length: int) -> int:
    return length // max(1, math.isqrt(length // max(rates.size, 1)))


def evaluate(rates: Array, coefficients: Array, length: int) -> Array:
    """Return the sum of the terms."""
    if not rates.size:
        return np.zeros(length, complex)
    block, factors, rest = _factored(rates, length, _block_size(rates, length))
    return np.concatenate((((factors * coefficients) @ block.T).ravel(), rest @ coefficients))


def _least_squares(matrix: Array, target: Array) -> tuple[Array, float]:
    """Return the solution, and one over the condition number (from below, if above 1e-5)."""
    k = matrix.shape[1]
    r = np.asarray(np.linalg.qr(np.column_stack((matrix, target)), mode="r"))[:k]
    independence = 1 / abs(np.linalg.cond(r[:, :k], "fro"))
    if independence > 1e-5:
        return np.linalg.solve(r[:, :k], r[:, k]), float(independence)
    solution, _, _, values = np.linalg.lstsq(matrix, target, rcond=None)
    return solution, float(values[-1] / values[0])


def fit(rates: Array, x: Array) -> tuple[Array, float]:
    """Return the coefficients of the sum nearest to `x`, and one over the condition number.

    One QR factorisation serves all blocks.
    """
    if not rates.size:
        return np.zeros(0, complex), 1.0
    size = _block_size(rates, x.size)
    block, factors, rest = _factored(rates, x.size, size)
    q, r = np.linalg.qr(block)
    whole = size * len(factors)
    matrix = np.concatenate((*(r * factors[:, None]), rest))
    target = np.concatenate(((x[:whole].reshape(-1, size) @ q.conj()).ravel(), x[whole:]))
    return _least_squares(matrix, target)
