"""The block Toeplitz matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.notices import warn
from .._core.validation import Array, Scalar, as_scalar
from .multilevel import MultilevelMatrix, as_blocks
from .structured import in_range


class BlockToeplitz(MultilevelMatrix):
    """The matrix whose block (i, j) is ``c[i - j]`` below the diagonal, and ``r[j - i]`` above it.

    Parameters
    ----------
    c
        The first block column, (m, p, q).
    r
        The first block row, (n, p, q). By default it has the conjugate transposes of `c`, which
        gives a Hermitian matrix if ``c[0]`` is one. Where ``r[0]`` differs from ``c[0]``, `c` wins,
        with a warning.

    Examples
    --------
    >>> iso.BlockToeplitz([[[2, 0], [0, 2]], [[1, 3], [0, 1]]]).toarray()
    array([[2., 0., 1., 0.],
           [0., 2., 3., 1.],
           [1., 3., 2., 0.],
           [0., 1., 0., 2.]])
    """

    _structure = "block toeplitz"

    def __init__(self, c: ArrayLike, r: ArrayLike | None = None) -> None:
        column = as_blocks("c", c)
        row = column.swapaxes(1, 2).conj() if r is None else as_blocks("r", r)
        if row.shape[1:] != column.shape[1:]:
            axis = 1 if row.shape[1] != column.shape[1] else 2
            raise ValueError(
                f"the blocks of c are {column.shape[1:]}; without r, axes 1 and 2 must be equal"
                if r is None
                else f"the blocks of c are {column.shape[1:]} and those of r {row.shape[1:]}: "
                f"they differ along axis {axis}"
            )
        if r is not None and (row[0] != column[0]).any():
            warn("r[0] differs from c[0]; r[0] is ignored")
        self._restore(np.concatenate((row[:0:-1], column)), (len(column), column.shape[1], 1))

    def _reversed_axes(self) -> int:
        return 1

    @property
    def T(self) -> BlockToeplitz:
        """The transpose."""
        return self._build(self._data[::-1].swapaxes(1, 2), (self._places[0], self._places[2], 1))

    @property
    def c(self) -> Array:
        """The first block column, read-only."""
        return self._data[self._places[0] - 1 :]

    @property
    def r(self) -> Array:
        """The first block row, read-only."""
        return self._data[self._places[0] - 1 :: -1]

    def shifted(self, s: Scalar) -> BlockToeplitz:
        """Return ``A + s I``. The blocks must be square."""
        _, p, q = self._data.shape
        if p != q:
            raise ValueError(f"A + s I is not block Toeplitz, because the blocks are {p} x {q}")
        diagonal = np.zeros(self._data.shape, bool)
        diagonal[self._places[0] - 1] = np.eye(p)
        return self._with_arrays(in_range(np.add, self._data, as_scalar("s", s) * diagonal))
