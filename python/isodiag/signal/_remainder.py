"""The trajectory matrix without the triplets of its trend, to the rounding of the data.

The rounding of an FFT product is relative to the whole array. So a polynomial is taken out of it
first. That has a trajectory matrix of low rank, which is projected once and then applied as it is.
Its Chebyshev coefficients have the axes of the array, and are free along those where an offset is.
"""

import math
from functools import partial, reduce

import numpy as np
from numpy.polynomial import chebyshev

from .._core.backend import core
from .._core.results import Info, SVDResult, with_info
from .._core.settings import EPSILON, Settings, allowed_error
from .._core.validation import Array
from .._dense import drivers
from .._dense.guards import lapack
from ._trajectory import Frame, positions

# By the number of axes along which it varies: the highest degree, and the samples that are fitted.
_LIMITS = {1: (24, 512), 2: (4, 64), 3: (2, 32)}


def _outside(columns: Array, m: Array) -> Array:
    for _ in range(2):
        m = m - columns @ (columns.conj().T @ m)
    return m


def _along(axis: int, matrix: Array, x: Array) -> Array:
    return np.moveaxis(np.tensordot(matrix, x, (1, axis)), 0, axis)


def _smooth_part(x: Array, frame: Frame) -> Array:
    """Return the coefficients of a polynomial that holds whatever dwarfs the rest."""
    varying = frame.moving or frame.tied
    most, samples = _LIMITS.get(len(varying), (0, 8))
    bases = {}
    for axis in frame.tied:
        picked = np.linspace(0, x.shape[axis] - 1, min(x.shape[axis], samples)).astype(int)
        degree = min(most, picked.size // 8) if axis in varying else 0
        bases[axis] = chebyshev.chebvander(positions(x.shape[axis])[picked], degree)
        x = x.take(picked, axis)
    fitted = coefficients = x
    for axis, basis in bases.items():
        fitting = np.linalg.solve(basis.T @ basis, basis.T)
        coefficients = _along(axis, fitting, coefficients)
        fitted = _along(axis, basis, _along(axis, fitting, fitted))
    large = np.nonzero(abs(coefficients) > 4 * abs(x - fitted).max())
    ends = (large[a].max(initial=0) + 1 if a in bases else None for a in range(x.ndim))
    return coefficients[tuple(map(slice, ends))]


def _values_of(smooth: Array, frame: Frame) -> Array:
    for axis in frame.tied:
        values = chebyshev.chebval(positions(frame.shape[axis]), np.moveaxis(smooth, axis, 0))
        smooth = np.moveaxis(values, -1, axis)
    return smooth


def _two_sided(smooth: Array, level: Array, frame: Frame) -> Array:
    """Return the coefficients of entry (i, j), by channel, polynomial in i and polynomial in j."""
    count = len(frame.tied)
    middle = np.moveaxis(smooth, frame.tied, range(count))
    for axis in frame.tied:
        # It is a polynomial in both positions, and so follows from a small grid of them.
        rows, cols, nodes = frame.window[axis], frame.places[axis], chebyshev.chebpts1(len(middle))
        grid = np.add.outer((rows - 1) * nodes, (cols - 1) * nodes) / max(rows + cols - 2, 1)
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, nodes.size - 1))
        middle = inverse @ chebyshev.chebval(grid, middle) @ inverse.T
    middle = np.moveaxis(middle, range(1 - 2 * count, 0, 2), range(-count, 0))
    terms = smooth.size // level.size
    middle = middle.reshape(level.size, terms, terms)
    middle[:, 0, 0] += level.reshape(-1)
    return middle


def _factors(smooth: Array, level: Array, frame: Frame) -> tuple[Array, Array]:
    """Return F and G, where F G^T is the trajectory matrix of `smooth` plus `level`."""
    middle, extents = _two_sided(smooth, level, frame), [frame.window, frame.places]
    is_swapped = bool(frame.free) and frame.window[frame.free[0]] > 1
    if is_swapped:
        middle, extents = middle.swapaxes(1, 2), extents[::-1]
    plain, other = (
        reduce(
            np.kron,
            (chebyshev.chebvander(positions(side[a]), smooth.shape[a] - 1) for a in frame.tied),
        )
        for side in extents
    )
    axes = frame.free + frame.tied
    weighted = (other @ middle.swapaxes(1, 2)).reshape(*(extents[1][a] for a in axes), -1)
    weighted = np.moveaxis(weighted, range(len(axes)), axes).reshape(-1, plain.shape[1])
    return (weighted, plain) if is_swapped else (plain, weighted)


class Remainder:
    """That of an array of order one, after the triplets with these vectors."""

    def __init__(self, x: Array, frame: Frame, left: Array, right: Array) -> None:
        level = frame.level(x)
        smooth = _smooth_part(x - level, frame)
        rough = x - level - _values_of(smooth, frame)
        # Below these the data have no digits, and the products. The solver goes a little further.
        data, products = np.linalg.norm(x), 16 * frame.norm(rough)
        noise, precision = (EPSILON * math.hypot(data / far, products) for far in (1, 100))
        f, g = _factors(smooth, level, frame)
        g, sizes = np.linalg.qr(_outside(right, g.conj()))
        # The remainder is the projection of this matrix plus F G^H; the kernels take it so.
        self.small = frame.matrix(rough)
        self._arrays = f, g, left, right = _outside(left, f) @ sizes.conj().T, g, left, right
        self.plan = partial(
            core.plan_remainder, f=f, g=g, left=left, right=right, noise=noise, precision=precision
        )

    def by_lapack(self, k: int, settings: Settings) -> SVDResult:
        """Return the k largest triplets."""
        f, g, left, right = self._arrays

        def solve() -> tuple[Array, Array, Array]:
            rest = _outside(left, self.small._dense() + f @ g.conj().T)
            return drivers.svd(_outside(right.conj(), rest.T).T)

        u, values, vh = lapack(self.small.size, settings.workers, solve)
        info = Info("dense", allowed_error(max(self.small.shape)) * float(values[0]))
        return with_info(SVDResult(u[:, :k], values[:k], vh[:k]), info)
