"""The Toeplitz matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.validation import Array, Scalar, as_scalar
from .series import SeriesMatrix, as_dense, warn_about_corner
from .structured import in_range


class Toeplitz(SeriesMatrix):
    """The matrix with constant diagonals, as ``scipy.linalg.toeplitz`` builds it.

    Parameters
    ----------
    c
        The first column.
    r
        The first row; ``conj(c)`` by default, which gives a Hermitian matrix if ``c[0]`` is real.
        Where ``r[0]`` differs from ``c[0]``, `c` wins, with a warning.

    Examples
    --------
    >>> iso.Toeplitz([1, 2], [1, 3, 4]).toarray()
    array([[1., 3., 4.],
           [2., 1., 3.]])
    """

    _structure = "toeplitz"

    def __init__(self, c: ArrayLike, r: ArrayLike | None = None) -> None:
        column = self._edge("c", c)
        if r is None:
            row = column.conj()
        else:
            row = self._edge("r", r)
            warn_about_corner(row[0], column[0], "c[0]")
        self._restore(np.concatenate((row[:0:-1], column)), column.size)

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Toeplitz:
        """Return the Toeplitz matrix equal to `M`, or raise ValueError if there is none."""
        dense = as_dense(M)
        series = np.concatenate((dense[0, :0:-1], dense[:, 0]))
        return cls._build(series, dense.shape[0])._checked_against(dense)

    @property
    def T(self) -> Toeplitz:
        """The transpose."""
        return self._build(self._series[::-1], self._shape[1])

    @property
    def c(self) -> Array:
        """The first column, read-only."""
        return self._series[self._shape[1] - 1 :]

    @property
    def r(self) -> Array:
        """The first row, read-only."""
        return self._series[self._shape[1] - 1 :: -1]

    def shifted(self, s: Scalar) -> Toeplitz:
        """Return ``A + s I``."""
        diagonal = np.arange(self._series.size) == self._shape[1] - 1
        return self._with_arrays(in_range(np.add, self._series, as_scalar("s", s) * diagonal))

    def _dense(self) -> Array:
        return super()._dense()[:, ::-1]

    def _is_symmetric(self) -> bool:
        series = self._series
        return self._shape[0] == self._shape[1] and not np.count_nonzero(series != series[::-1])

    def _is_hermitian(self) -> bool:
        series = self._series
        return self._shape[0] == self._shape[1] and not np.count_nonzero(
            series != series[::-1].conj()
        )
