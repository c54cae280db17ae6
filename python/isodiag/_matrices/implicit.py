"""How NumPy sees a matrix that is not stored densely: as an array, in ufuncs and under indices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._core.validation import Array, is_scalar


class ImplicitMatrix(ABC):
    """NumPy's functions take it as they would its dense form."""

    ndim = 2

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""

    @abstractmethod
    def toarray(self) -> Array:
        """Return the dense matrix."""

    @abstractmethod
    def __matmul__(self, x: Any) -> Array: ...

    @abstractmethod
    def __rmatmul__(self, x: Any) -> Array: ...

    @abstractmethod
    def __mul__(self, factor: Any) -> Any: ...

    def _keeping_structure(self, _ufunc: np.ufunc, _inputs: tuple[Any, ...]) -> Any:
        """Return the result of a ufunc as a matrix of this type, or None if it is not one."""
        return None

    def _picked(self, key: Any) -> tuple[Array, Array]:
        """Return the row and the column of each entry that NumPy would pick by this index."""
        rows, cols = self.shape
        grids = np.broadcast_arrays(np.arange(rows)[:, None], np.arange(cols))
        return grids[0][key], grids[1][key]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError(f"{self!r} has no dense array to share; allow a copy")
        return np.asarray(self.toarray(), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        """Keep the structure, or take a fast product, where that is possible; else go dense."""
        if any(isinstance(target, ImplicitMatrix) for target in keywords.get("out", ())):
            raise TypeError(f"{type(self).__name__} is immutable")
        if method == "at":
            return NotImplemented
        if method == "__call__" and not keywords:
            first, last = inputs[0], inputs[-1]
            if ufunc is np.matmul and first is not self and np.ndim(first) <= 2:
                return self.__rmatmul__(first)
            if ufunc is np.matmul and first is self and np.ndim(last) <= 2:
                return self @ densely(last)
            if ufunc is np.multiply and first is not self and not is_scalar(first):
                return self * first  # It may be x * A, written for a product, which this refuses.
            if (result := self._keeping_structure(ufunc, inputs)) is not None:
                return result
        return getattr(ufunc, method)(*map(densely, inputs), **keywords)


def densely(x: Any) -> Any:
    """Return the dense form of such a matrix, and anything else as it is."""
    return x.toarray() if isinstance(x, ImplicitMatrix) else x
