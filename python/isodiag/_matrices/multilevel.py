"""What the block and multilevel matrices share: each is an array read through a moving window."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.tables import read
from .._core.validation import Array, Extents, as_array, require_entries
from .structured import StructuredMatrix, frozen

if TYPE_CHECKING:
    from typing_extensions import Self

    from .._core_baseline import Matrix as Kernel

_MultilevelT = TypeVar("_MultilevelT", bound="MultilevelMatrix")


class MultilevelMatrix(StructuredMatrix):
    """A matrix with entries ``data[i + j]``, where j may run backwards along the first axes."""

    _data: Array
    _window: Extents

    @classmethod
    def _build(cls: type[_MultilevelT], data: Array, window: Extents) -> _MultilevelT:
        matrix = object.__new__(cls)
        matrix._restore(data, window)
        return matrix

    def _state(self) -> dict[str, Any]:
        return {"data": self._data, "window": self._window}

    def _restore(self, data: Array, window: Extents) -> None:
        data = frozen(data, np.dtype(data.dtype.type))
        shape = math.prod(window), math.prod(places_of(data.shape, window))
        self._assign(shape, data.dtype, _data=data, _window=window)

    @property
    def _places(self) -> Extents:
        return places_of(self._data.shape, self._window)

    def _levels(self) -> tuple[Extents, Extents]:
        return self._window, self._places

    def _reversed_axes(self) -> int:
        return 0

    def _arrays(self) -> tuple[Array, ...]:
        return (self._data.reshape(-1),)

    def _with_arrays(self, *arrays: Array) -> Self:
        return self._build(arrays[0].reshape(self._data.shape), self._window)

    def _view(self) -> Array:
        """Return the entries, with the axes of the rows and then those of the columns."""
        data = self._data
        view = np.ndarray(self._window + self._places, data.dtype, data.data, 0, data.strides * 2)
        return np.flip(view, tuple(range(data.ndim, data.ndim + self._reversed_axes())))

    def _entries(self, i: Any, j: Any) -> Any:
        return self._view()[np.unravel_index(i, self._window) + np.unravel_index(j, self._places)]

    def _make_kernel(self) -> Kernel:
        data = self._data
        return core.multilevel(data.reshape(-1), data.shape, self._window, self._reversed_axes())

    def _dense(self) -> Array:
        return np.array(self._view(), order="C").reshape(self._shape)

    def _dense_bytes(self) -> int:
        return self.size * self._dtype.itemsize

    def _is_symmetric(self) -> bool:
        return self._shape[0] == self._shape[1] and self._kernel().symmetries()[0]

    def _is_hermitian(self) -> bool:
        return self._shape[0] == self._shape[1] and self._kernel().symmetries()[1]

    def toarray(self) -> Array:
        """Return the dense matrix."""
        self._require_room(self.size)
        return self._dense()


def places_of(shape: Extents, window: Extents) -> Extents:
    """Return in how many places the window fits along each axis."""
    return tuple(n + 1 - size for n, size in zip(shape, window, strict=True))


def moving_axes(shape: Extents, window: Extents) -> Extents:
    """Return those along which the window is neither 1 nor the whole extent, or a series' one."""
    axes = range(len(shape))
    return tuple(a for a in axes if len(axes) == 1 or 1 < window[a] < shape[a])


def as_blocks(name: str, value: ArrayLike) -> Array:
    """Return a sequence of blocks, with three axes. It runs along one that has times, if any."""
    table = read(name, value)
    blocks = as_array(name, table.time_first())
    if blocks.ndim not in (1, 2, 3):
        raise ValueError(
            f"{name} must have the shape (blocks, p, q), or (blocks, p) for q = 1, but its shape "
            f"is {blocks.shape}"
        )
    require_entries(name, blocks.shape)
    table.warn_of_doubts([table.time])
    return blocks.reshape(*blocks.shape, *(1,) * (3 - blocks.ndim))
