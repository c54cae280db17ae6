"""The trajectory matrix without the triplets of its trend, to the rounding of the data.

The rounding of an FFT product is relative to the whole series. So a polynomial is taken out of it
first. That has a trajectory matrix of low rank, which is projected once and then applied as it is.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from .._core.results import Info, SVDResult, with_info
from .._core.settings import EPSILON, Settings, allowed_error
from .._core.validation import Array
from .._dense import drivers
from .._dense.guards import lapack
from .._matrices.hankel import Hankel
from ._trajectory import frobenius_norm, positions

_MOST_DEGREE = 24
_FITTED_SAMPLES = 512


def _outside(columns: Array, m: Array) -> Array:
    for _ in range(2):
        m = m - columns @ (columns.conj().T @ m)
    return m


def _smooth_part(x: Array) -> Array:
    """Return the Chebyshev coefficients of a polynomial that holds whatever dwarfs the rest."""
    picked = np.linspace(0, x.size - 1, min(x.size, _FITTED_SAMPLES)).astype(int)
    basis = chebyshev.chebvander(positions(x.size)[picked], min(_MOST_DEGREE, picked.size // 8))
    coefficients: Array = np.linalg.solve(basis.T @ basis, basis.T @ x[picked])
    rest = abs(x[picked] - basis @ coefficients).max()
    return coefficients[: np.flatnonzero(abs(coefficients) > 4 * rest).max(initial=0) + 1]


def _factors(smooth: Array, level: complex, left: Array, right: Array) -> tuple[Array, Array]:
    """Return F and G, where F G^H is the projected trajectory matrix of `smooth` plus `level`."""
    rows, cols, degree = len(left), len(right), smooth.size - 1
    # Entry (i, j) is a polynomial in both positions, and so follows from a small grid of them.
    nodes = chebyshev.chebpts1(degree + 1)
    grid = np.add.outer((rows - 1) * nodes, (cols - 1) * nodes) / max(rows + cols - 2, 1)
    inverse = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    middle = inverse @ chebyshev.chebval(grid, smooth) @ inverse.T
    middle[0, 0] += level
    (f, f_sizes), (g, g_sizes) = (
        np.linalg.qr(_outside(known, chebyshev.chebvander(positions(len(known)), degree)))
        for known in (left, right)
    )
    return f @ (f_sizes @ middle @ g_sizes.conj().T), g


class Remainder:
    """That of a series of order one, after the triplets with these vectors."""

    def __init__(self, x: Array, left: Array, right: Array) -> None:
        level = x.mean()
        smooth = _smooth_part(x - level)
        rough = x - level - chebyshev.chebval(positions(x.size), smooth)
        # Below these the data have no digits, and the products. The solver goes a little further.
        data, products = np.linalg.norm(x), 16 * frobenius_norm(rough, len(left))
        noise, precision = (EPSILON * math.hypot(data / far, products) for far in (1, 100))
        # The remainder is the projection of this matrix plus F G^H; the kernels take it so.
        self.small = Hankel._build(rough, len(left))
        self.parts = (*_factors(smooth, level, left, right), left, right, noise, precision)

    def by_lapack(self, k: int, settings: Settings) -> SVDResult:
        """Return the k largest triplets."""
        f, g, left, right, *_ = self.parts

        def solve() -> tuple[Array, Array, Array]:
            rest = _outside(left, self.small._dense() + f @ g.conj().T)
            return drivers.svd(_outside(right.conj(), rest.T).T)

        u, values, vh = lapack(self.small.size, settings.workers, solve)
        info = Info("dense", allowed_error(max(self.small.shape)) * float(values[0]))
        return with_info(SVDResult(u[:, :k], values[:k], vh[:k]), info)
