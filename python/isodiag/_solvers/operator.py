"""A square matrix that is known only by its products."""

from __future__ import annotations

import copy
from abc import abstractmethod
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.validation import Array, as_array
from .._matrices.implicit import ImplicitMatrix, densely

if TYPE_CHECKING:
    from typing_extensions import Self

# The columns that go through the kernel at once, which bounds its own memory.
_WIDTH = 32


def _without_repeats(index: Array) -> Array:
    """Return the array from which a slice of a grid of indices is broadcast."""
    index = np.asarray(index)
    return index[(*(slice(None if stride else 1) for stride in index.strides), ...)]


class Operator(ImplicitMatrix):
    """It has ``@``, transposes and indices, and ``scipy.sparse.linalg`` takes it as it is."""

    _instead_of_scaling = ""

    def __init__(self, n: int, *, is_complex: bool) -> None:
        self._n, self._is_complex = n, is_complex
        self._is_transposed = self._is_conjugated = False

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._n} x {self._n}, {self.dtype}>"

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self._n, self._n

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of its entries."""
        return np.dtype(np.complex128 if self._is_complex else np.float64)

    @property
    def T(self) -> Self:
        """The transpose."""
        twin = copy.copy(self)
        twin._is_transposed = not self._is_transposed
        return twin

    def conj(self) -> Self:
        """Return the complex conjugate."""
        twin = copy.copy(self)
        twin._is_conjugated = not self._is_conjugated
        return twin

    @property
    def H(self) -> Self:
        """The conjugate transpose."""
        return self.T.conj()

    def _blank(self, count: int, dtype: np.dtype[Any]) -> Array:
        size = self._n * dtype.itemsize * (count + 10 * min(count, _WIDTH))
        if not memory.fits(size):
            raise memory.refusal(f"{count} columns of {self!r}", size, "take fewer at a time")
        return np.zeros((self._n, count), dtype, order="F")

    @abstractmethod
    def _product(self, x: Array, *, adjoint: bool) -> None:
        """Replace a few columns by their products with the original matrix, or with its adjoint."""

    def _overwrite(self, x: Array) -> Array:
        """Replace the columns by their products."""
        flips = x.dtype.kind == "c" and self._is_transposed != self._is_conjugated
        for first in range(0, x.shape[1], _WIDTH):
            part = x[:, first : first + _WIDTH]
            if flips:
                np.conjugate(part, out=part)
            self._product(part, adjoint=self._is_transposed)
            if flips:
                np.conjugate(part, out=part)
        return x

    def matvec(self, x: ArrayLike) -> Array:
        """Return the product with a vector or a block of column vectors."""
        given = as_array("x", densely(x))
        if given.ndim not in (1, 2) or len(given) != self._n:
            raise ValueError(
                f"x has shape {given.shape}, but this product with {self!r} needs a vector of "
                f"length {self._n} or a block of such vectors"
            )
        columns = self._blank(given.size // self._n, np.result_type(given, self.dtype))
        columns[:] = given.reshape(columns.shape)
        return self._overwrite(columns).reshape(given.shape)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Return the conjugate transpose's product with a vector or a block of column vectors."""
        return self.H.matvec(x)

    matmat = dot = __matmul__ = matvec
    rmatmat = rmatvec

    def __rmatmul__(self, x: ArrayLike) -> Array:
        return self.T.matvec(as_array("x", densely(x)).T).T

    def __mul__(self, other: object) -> NoReturn:
        raise TypeError(f"{self!r} has only the product @{self._instead_of_scaling}")

    __rmul__ = __mul__

    def _columns(self, numbers: Array) -> Array:
        units = self._blank(numbers.size, self.dtype)
        units[numbers, np.arange(numbers.size)] = 1
        return self._overwrite(units)

    def __getitem__(self, key: Any) -> Any:
        """Return entries, by NumPy's rules. Only the rows, or the columns, needed are computed."""
        i, j = self._picked(key)
        if not memory.fits(size := 2 * i.size * self.dtype.itemsize):
            raise memory.refusal(f"{i.size} entries of {self!r}", size, "take fewer at a time")
        shape, i, j = i.shape, _without_repeats(i), _without_repeats(j)
        rows, cols = (np.flatnonzero(np.bincount(index.ravel())) for index in (i, j))
        if rows.size < cols.size:
            return self.T._columns(rows)[j, rows.searchsorted(i)].reshape(shape)[()]
        return self._columns(cols)[i, cols.searchsorted(j)].reshape(shape)[()]

    def toarray(self) -> Array:
        """Return the dense matrix."""
        return self._columns(np.arange(self._n))

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin
