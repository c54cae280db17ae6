"""All eigenvectors of a Hermitian matrix, as an operator."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._core import memory
from .._core.backend import core
from .._core.scaling import size_of
from .._core.validation import Array, as_array
from .._core.versioned import stamped, unstamped

if TYPE_CHECKING:
    from .._core_baseline import Spectrum

# The columns that go through the kernel at once, which bounds its own memory.
_WIDTH = 32


class Eigenvectors:
    """A unitary matrix Q that is never stored densely. `diagonalize` returns it.

    It has ``Q @ x``, ``x @ Q``, ``Q.H``, ``Q.T``, ``Q[:, j]``, ``Q[:, a:b]`` and ``Q.toarray()``,
    and ``scipy.sparse.linalg`` takes it as it is. A row or a column costs one product.
    """

    ndim = 2
    # NumPy then leaves ``x @ Q`` to this class.
    __array_ufunc__ = None

    def __init__(self, _kernel: Spectrum, _n: int, _is_complex: bool, _workers: int) -> None:
        self._kernel, self._n, self._is_complex, self._workers = _kernel, _n, _is_complex, _workers
        self._is_transposed = self._is_conjugated = False

    def __repr__(self) -> str:
        return f"<Eigenvectors {self._n} x {self._n}, {self.dtype}>"

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self._n, self._n

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of the matrix."""
        return np.dtype(np.complex128 if self._is_complex else np.float64)

    @property
    def T(self) -> Eigenvectors:
        """The transpose."""
        twin = copy.copy(self)
        twin._is_transposed = not self._is_transposed
        return twin

    def conj(self) -> Eigenvectors:
        """Return the complex conjugate."""
        twin = copy.copy(self)
        twin._is_conjugated = not self._is_conjugated
        return twin

    @property
    def H(self) -> Eigenvectors:
        """The conjugate transpose, which is the inverse."""
        return self.T.conj()

    def _blank(self, count: int, dtype: np.dtype[Any]) -> Array:
        size = self._n * dtype.itemsize * (count + 10 * min(count, _WIDTH))
        if not memory.fits(size):
            raise memory.refusal(f"{count} columns of {self!r}", size, "take fewer at a time")
        return np.zeros((self._n, count), dtype, order="F")

    def _overwrite(self, x: Array) -> Array:
        """Replace the columns by their products. The kernel has Q and its conjugate transpose."""
        flips = x.dtype.kind == "c" and self._is_transposed != self._is_conjugated
        for first in range(0, x.shape[1], _WIDTH):
            part = x[:, first : first + _WIDTH]
            if flips:
                np.conjugate(part, out=part)
            self._kernel.multiply(part, self._is_transposed, self._workers)
            if flips:
                np.conjugate(part, out=part)
        return x

    def matvec(self, x: ArrayLike) -> Array:
        """Return ``Q @ x`` for a vector or a block of column vectors."""
        given = as_array("x", x)
        if given.ndim not in (1, 2) or len(given) != self._n:
            raise ValueError(
                f"x has shape {given.shape}, but this product with {self!r} needs a vector of "
                f"length {self._n} or a block of such vectors"
            )
        columns = self._blank(given.size // self._n, np.result_type(given, self.dtype))
        # The sums inside can be far larger than their results.
        sizes = np.array([size_of(column) for column in given.reshape(columns.shape).T])
        np.divide(given.reshape(columns.shape), sizes, out=columns)
        with np.errstate(over="ignore", invalid="ignore"):
            np.multiply(self._overwrite(columns), sizes, out=columns)
        if not np.isfinite(columns).all():
            raise OverflowError("the product exceeds the range of a double; scale x down")
        return columns.reshape(given.shape)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Return ``Q.H @ x`` for a vector or a block of column vectors."""
        return self.H.matvec(x)

    matmat = dot = __matmul__ = matvec
    rmatmat = rmatvec

    def __rmatmul__(self, x: ArrayLike) -> Array:
        return self.T.matvec(as_array("x", x).T).T

    def __mul__(self, other: object) -> NoReturn:
        raise TypeError(
            f"{self!r} has only the product @; for a function of the matrix call apply(f, x)"
        )

    __rmul__ = __mul__

    def __getitem__(self, key: Any) -> Any:
        """Return entries, by NumPy's rules for two indices. Only the lines needed are computed."""
        if isinstance(key, np.ndarray) and key.dtype == bool and key.shape == self.shape:
            key = key.nonzero()
        indices = key if isinstance(key, tuple) else (key, slice(None))
        if len(indices) != 2 or any(index is None for index in indices):
            raise IndexError(f"{self!r} takes one or two indices, and no new axis")
        indices = tuple(slice(None) if index is Ellipsis else index for index in indices)
        rows, cols = (np.arange(self._n)[index,] for index in indices)
        if rows.size < cols.size:
            found = self.T[indices[::-1]]
            return found.T if any(isinstance(index, slice) for index in indices) else found
        units = self._blank(cols.size, self.dtype)
        places = np.arange(cols.size).reshape(cols.shape)
        units[cols, places] = 1
        return self._overwrite(units)[
            indices[0], slice(None) if isinstance(indices[1], slice) else places
        ]

    def toarray(self) -> Array:
        """Return the dense matrix."""
        dense: Array = self[:, :]
        return dense

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError(f"{self!r} has no dense array to share; allow a copy")
        return np.asarray(self.toarray(), dtype)

    def __copy__(self) -> Eigenvectors:
        twin = object.__new__(Eigenvectors)
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        flags = self._is_complex, self._is_transposed, self._is_conjugated
        return stamped({"parts": self._kernel.stored(), "flags": flags})

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = unstamped(state)
        self._kernel, self._n = core.Spectrum(*fields["parts"]), len(fields["parts"][0])
        self._is_complex, self._is_transposed, self._is_conjugated = fields["flags"]
        self._workers = 0
