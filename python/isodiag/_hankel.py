"""Hankel and Toeplitz matrices. Both are a series read along diagonals, and share one product."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._backend import core
from ._notices import warn
from ._structured import StructuredMatrix, frozen, in_range
from ._validation import Array, Integer, Scalar, as_array, as_integer, as_scalar, as_vector

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._core_baseline import _Matrix as Kernel

_SeriesT = TypeVar("_SeriesT", bound="_SeriesMatrix")


class _SeriesMatrix(StructuredMatrix):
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

    def _make_kernel(self, workers: int) -> Kernel:
        return core.hankel(self._series, self._shape[0], workers)

    def _dense(self) -> Array:
        step = self._series.itemsize
        return np.ndarray(self._shape, self._dtype, self._series.data, strides=(step, step))

    def _edge(self, name: str, values: ArrayLike) -> Array:
        hint = f"for a dense matrix call {type(self).__name__}.from_dense"
        return as_vector(name, values, hint=hint)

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


def _as_dense(matrix: ArrayLike) -> Array:
    dense = as_array("M", matrix)
    if dense.ndim != 2 or dense.size == 0:
        raise ValueError(f"M must be a matrix that is not empty, but its shape is {dense.shape}")
    return dense


def _warn_about_corner(from_row: complex, from_column: complex, place: str) -> None:
    if from_row != from_column:
        warn(f"r[0] is {from_row}, but {place} is {from_column}; r[0] is ignored")


class Hankel(_SeriesMatrix):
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
            _warn_about_corner(row[0], column[-1], "c[-1]")
        self._restore(np.concatenate((column, row[1:])), column.size)

    @classmethod
    def from_series(cls, x: ArrayLike, rows: Integer | None = None) -> Hankel:
        """Return the trajectory matrix, with entries ``x[i + j]``.

        `rows` defaults to ``(len(x) + 1) // 2``, which is as square as the length allows.
        """
        series = as_vector("x", x, hint="for a dense matrix call Hankel.from_dense")
        if rows is None:
            rows = (series.size + 1) // 2
        return cls._build(series, as_integer("rows", rows, 1, series.size, ", the length of x"))

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Hankel:
        """Return the Hankel matrix equal to `M`, or raise ValueError if there is none."""
        dense = _as_dense(M)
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


class Toeplitz(_SeriesMatrix):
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
            _warn_about_corner(row[0], column[0], "c[0]")
        self._restore(np.concatenate((row[:0:-1], column)), column.size)

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Toeplitz:
        """Return the Toeplitz matrix equal to `M`, or raise ValueError if there is none."""
        dense = _as_dense(M)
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

    def _make_kernel(self, workers: int) -> Kernel:
        return core.reverse_columns(super()._make_kernel(workers))

    def _dense(self) -> Array:
        return super()._dense()[:, ::-1]

    def _is_symmetric(self) -> bool:
        series = self._series
        return self._shape[0] == self._shape[1] and np.array_equal(series, series[::-1])

    def _is_hermitian(self) -> bool:
        series = self._series
        return self._shape[0] == self._shape[1] and np.array_equal(series, series[::-1].conj())
