"""The similarity that takes a Toeplitz matrix of any kind nearest to a normal one.

With D = diag(rho^i), lag k of D A D^-1 is rho^k t_k, so the structure stays, and the rho of the
least Frobenius norm is found from the lags alone. LAPACK's own balancing sees rows and columns of
nearly equal norms, and leaves eigenvalues whose condition grows exponentially with the order.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._core.backend import core
from .._core.validation import Array, RealArray
from .._matrices.multilevel import MultilevelMatrix
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz


class Balanced(NamedTuple):
    """D A D^-1, and the logarithms of D. Those are None for the limit of a triangular matrix."""

    matrix: StructuredMatrix
    logs: RealArray | None

    def vectors_of_original(self, y: Array) -> Array | None:
        """Return the unit columns of D^-1 y."""
        if self.logs is None:
            return None
        with np.errstate(divide="ignore", under="ignore"):
            sizes = np.log(abs(y)) - self.logs[:, None]
            x: Array = y * np.exp(np.minimum(-self.logs[:, None] - sizes.max(axis=0), 700))
        x /= np.linalg.norm(x, axis=0)
        return x


def _times_powers(data: Array, lags: RealArray, rate: float) -> Array:
    if math.isinf(rate):
        return np.where(lags == 0, data, 0)
    # Powers of one rounded number keep it a similarity. Half a power is in range where data are.
    half = np.power(math.exp(rate / 2), np.where(data == 0, 0, lags))
    scaled: Array = data * half * half
    return scaled


def balanced(a: StructuredMatrix) -> Balanced | None:
    """Return the balanced form of a square matrix of order one, unless that gains nothing."""
    extents, columns = a._levels()
    levels = a._reversed_axes() if isinstance(a, MultilevelMatrix) else int(isinstance(a, Toeplitz))
    if not levels or extents[:levels] != columns[:levels]:
        return None
    data = a._data if isinstance(a, MultilevelMatrix) else a._arrays()[0]
    grids = np.ogrid[tuple(slice(n) for n in data.shape)]
    lags = [grids[axis] + 1.0 - extents[axis] for axis in range(levels)]
    counts = reduce(np.multiply, (n - abs(lag) for n, lag in zip(extents, lags, strict=False)))
    rates = np.zeros(levels)
    with np.errstate(under="ignore"):
        for axis in list(range(levels)) * (1 if levels == 1 else 8):
            present = data != 0
            count, lag = (np.broadcast_to(x, data.shape)[present] for x in (counts, lags[axis]))
            rate = core.balancing_rate(2 * np.log(abs(data[present])) + np.log(count), lag)
            data = _times_powers(data, lags[axis], rate)
            rates[axis] += rate
    if abs(rates) @ extents[:levels] < 1:
        return None
    matrix = a._with_arrays(data.reshape(-1))
    if np.isinf(rates).any():
        return Balanced(matrix, None)
    logs = np.tensordot(rates, np.indices(extents)[:levels], 1)
    return Balanced(matrix, logs.reshape(-1))
