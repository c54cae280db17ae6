"""The Hankel matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.tables import read_series
from .._core.validation import Array, Integer, as_integer
from .series import SeriesMatrix, as_dense, warn_about_corner


class Hankel(SeriesMatrix):
    """The matrix with constant anti-diagonals, as ``scipy.linalg.hankel`` builds it.

    Parameters
    ----------
    c
        The first column.
    r
        The last row; zeros by default. Where ``r[0]`` differs from ``c[-1]``, `c` wins, with a
        warning.

    Examples
    --------
    >>> iso.Hankel([1, 2], [2, 3, 4]).toarray()
    array([[1., 2., 3.],
           [2., 3., 4.]])
    """

    _structure = "hankel"

    def __init__(self, c: ArrayLike, r: ArrayLike | None = None) -> None:
        column = self._edge("c", c)
        if r is None:
            row = np.zeros(column.size)
        else:
            row = self._edge("r", r)
            warn_about_corner(row[0], column[-1], "c[-1]")
        self._restore(np.concatenate((column, row[1:])), column.size)

    @classmethod
    def from_series(cls, x: ArrayLike, rows: Integer | None = None) -> Hankel:
        """Return the trajectory matrix, with entries ``x[i + j]``.

        `rows` defaults to ``(len(x) + 1) // 2``, which is as square as the length allows.
        """
        hint = "for a table of channels use BlockHankel; for a dense matrix call Hankel.from_dense"
        series = read_series("x", x, hint)
        if rows is None:
            rows = (series.size + 1) // 2
        return cls._build(series, as_integer("rows", rows, 1, series.size, ", the length of x"))

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Hankel:
        """Return the Hankel matrix equal to `M`, or raise ValueError if there is none."""
        dense = as_dense(M)
        series = np.concatenate((dense[:, 0], dense[-1, 1:]))
        return cls._build(series, dense.shape[0])._checked_against(dense)

    @property
    def T(self) -> Hankel:
        """The transpose."""
        return self if self._is_symmetric() else self._build(self._series, self._shape[1])

    @property
    def series(self) -> Array:
        """The x with entries ``x[i + j]``, read-only."""
        return self._series.view()

    @property
    def c(self) -> Array:
        """The first column, read-only."""
        return self._series[: self._shape[0]]

    @property
    def r(self) -> Array:
        """The last row, read-only."""
        return self._series[self._shape[0] - 1 :]

    def _is_symmetric(self) -> bool:
        return self._shape[0] == self._shape[1]

    def _is_hermitian(self) -> bool:
        return self._is_symmetric() and (self._dtype.kind == "f" or not self._series.imag.any())
