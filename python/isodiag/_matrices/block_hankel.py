"""The block Hankel matrix."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._core.validation import Array, Integer, as_integer
from .multilevel import MultilevelMatrix, as_blocks


class BlockHankel(MultilevelMatrix):
    """The matrix whose block (i, j) is ``x[i + j]``.

    Parameters
    ----------
    x
        N blocks, in the shape (N, p, q), or (N, p) for q = 1.
    rows
        The blocks in a column; ``(N + 1) // 2`` by default.

    Examples
    --------
    >>> iso.BlockHankel([[1, 2], [3, 4], [5, 6]]).toarray()
    array([[1., 3.],
           [2., 4.],
           [3., 5.],
           [4., 6.]])
    """

    _structure = "block hankel"

    def __init__(self, x: ArrayLike, rows: Integer | None = None) -> None:
        blocks = as_blocks("x", x)
        count = (len(blocks) + 1) // 2 if rows is None else rows
        count = as_integer("rows", count, 1, len(blocks), ", the blocks along axis 0 of x")
        self._restore(blocks, (count, blocks.shape[1], 1))

    @property
    def T(self) -> BlockHankel:
        """The transpose."""
        return self._build(self._data.swapaxes(1, 2), (self._places[0], self._places[2], 1))

    @property
    def x(self) -> Array:
        """The blocks, (N, p, q) and read-only."""
        return self._data.view()

    @property
    def rows(self) -> int:
        """The blocks in a column."""
        return self._window[0]
