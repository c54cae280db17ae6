"""What Hankel and Toeplitz matrices share: both are a series read along diagonals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.notices import warn
from .._core.tables import read_series
from .._core.validation import Array, as_array
from .structured import StructuredMatrix, frozen

if TYPE_CHECKING:
    from typing_extensions import Self

    from .._core_baseline import Matrix as Kernel

_SeriesT = TypeVar("_SeriesT", bound="SeriesMatrix")


class SeriesMatrix(StructuredMatrix):
    """A matrix with entries ``series[i + j]``, its columns possibly reversed."""

    _series: Array

    @classmethod
    def _build(cls: type[_SeriesT], series: Array, rows: int) -> _SeriesT:
        matrix = object.__new__(cls)
        matrix._restore(series, rows)
        return matrix

    def _state(self) -> dict[str, Any]:
        return {"series": self._series, "rows": self._shape[0]}

    def _restore(self, series: Array, rows: int) -> None:
        series = frozen(series, np.dtype(series.dtype.type))
        self._assign((rows, series.size + 1 - rows), series.dtype, _series=series)

    def _arrays(self) -> tuple[Array, ...]:
        return (self._series,)

    def _with_arrays(self, *arrays: Array) -> Self:
        return self._build(arrays[0], self._shape[0])

    def _entries(self, i: Any, j: Any) -> Any:
        return self._dense()[i, j]

    def _make_kernel(self) -> Kernel:
        return core.series_matrix(self._series, self._shape[0], self._structure == "toeplitz")

    def _dense(self) -> Array:
        step = self._series.itemsize
        return np.ndarray(self._shape, self._dtype, self._series.data, strides=(step, step))

    def _edge(self, name: str, values: ArrayLike) -> Array:
        hint = f"for a dense matrix call {type(self).__name__}.from_dense"
        return read_series(name, values, hint)

    def _checked_against(self: _SeriesT, dense: Array) -> _SeriesT:
        differs = self._dense() != dense
        if differs.any():
            i, j = np.unravel_index(np.argmax(differs), dense.shape)
            raise ValueError(
                f"M is not a {type(self).__name__} matrix: entry ({i}, {j}) is {dense[i, j]}, but "
                f"its edges give {self._dense()[i, j]}; if that is only rounding, call "
                f"{type(self).__name__}(c, r) with the edges"
            )
        return self


def as_dense(matrix: ArrayLike) -> Array:
    """Return the argument of ``from_dense``."""
    dense = as_array("M", matrix)
    if dense.ndim != 2 or dense.size == 0:
        raise ValueError(f"M must be a matrix that is not empty, but its shape is {dense.shape}")
    return dense


def warn_about_corner(from_row: complex, from_column: complex, place: str) -> None:
    """Warn if the two edges disagree."""
    if from_row != from_column:
        warn(f"r[0] is {from_row}, but {place} is {from_column}; r[0] is ignored")
