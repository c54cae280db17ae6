"""The multilevel Hankel matrix."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._core.tables import read
from .._core.validation import Array, Extents, Sizes, as_array, as_window, require_entries
from .multilevel import MultilevelMatrix, moving_axes


class MultilevelHankel(MultilevelMatrix):
    """The trajectory matrix of an array: entry (i, j) is ``x[i + j]``, multi-indices in C order.

    Parameters
    ----------
    x
        An image, a volume, a table of channels, or any other array.
    window
        One entry for each axis. The rows are the i below `window`, and the columns the j below
        ``x.shape - window + 1``. So each column is one patch of `x`.

    Examples
    --------
    >>> iso.MultilevelHankel([[1, 2, 3], [4, 5, 6]], (2, 2)).toarray()
    array([[1., 2.],
           [2., 3.],
           [4., 5.],
           [5., 6.]])
    """

    _structure = "multilevel hankel"

    def __init__(self, x: ArrayLike, window: Sizes) -> None:
        table = read("x", x)
        data = as_array("x", table.values)
        require_entries("x", data.shape)
        self._restore(data, as_window(window, data.shape))
        table.warn_of_doubts(moving_axes(data.shape, self._window))

    @property
    def T(self) -> MultilevelHankel:
        """The transpose."""
        return self if self._window == self._places else self._build(self._data, self._places)

    @property
    def x(self) -> Array:
        """The array, read-only."""
        return self._data.view()

    @property
    def window(self) -> Extents:
        """The extents of a patch."""
        return self._window
