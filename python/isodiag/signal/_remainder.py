"""The trajectory matrix without the triplets of its trend, to the rounding of the data.

The rounding of an FFT product is relative to the whole series. So a polynomial is taken out of it
first. That has a trajectory matrix of low rank, which is projected once and then applied as it is.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from .. import _lapack
from .._backend import core
from .._dense import lapack
from .._hankel import Hankel
from .._results import Info, SVDResult, with_info
from .._settings import EPSILON, Settings, allowed_error
from .._validation import Array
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


def remainder_by(
    route: str, x: Array, left: Array, right: Array, k: int, settings: Settings
) -> SVDResult:
    """Return the k triplets after those with these vectors, for a series of order one."""
    level = x.mean()
    smooth = _smooth_part(x - level)
    small = Hankel._build(x - level - chebyshev.chebval(positions(x.size), smooth), len(left))
    f, g = _factors(smooth, level, left, right)
    if route == "dense":

        def solve() -> tuple[Array, Array, Array]:
            rest = _outside(left, small._dense() + f @ g.conj().T)
            return _lapack.svd(_outside(right.conj(), rest.T).T)

        u, values, vh = lapack(small.size, settings.workers, solve)
        info = Info("dense", allowed_error(max(small.shape)) * float(values[0]))
    else:
        # Below the first term the data have no digits, and below the second the products.
        noise = math.hypot(np.linalg.norm(x), 16 * frobenius_norm(small.series, len(left)))
        count = k if route == "restarted" else min(small.shape)
        u, values, vh, counts = core.remainder_svd(
            small._kernel(settings.workers), (f, g), (left, right), count, EPSILON * noise, settings
        )
        info = Info("lanczos", *counts)
    return with_info(SVDResult(u[:, :k], values[:k], vh[:k]), info)
