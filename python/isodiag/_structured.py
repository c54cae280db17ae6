"""What all matrix types share: products, immutability and pickling."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _memory
from ._validation import Array, as_array
from ._versioned import stamped, unstamped

if TYPE_CHECKING:
    from ._core_baseline import _Matrix as Kernel


def frozen(array: Array, dtype: np.dtype[Any]) -> Array:
    """Return a read-only copy."""
    copy = array.astype(dtype, order="C")
    copy.setflags(write=False)
    return copy


class StructuredMatrix(ABC):
    """An immutable matrix in O(n) memory that ``scipy.sparse.linalg`` takes as it is."""

    # What the choice of method knows about the type.
    _structure: ClassVar[str]
    _cached_kernel: Kernel | None
    _dtype: np.dtype[Any]
    _shape: tuple[int, int]

    # Makes NumPy leave ``x @ A`` to this class.
    __array_ufunc__ = None
    ndim = 2

    @abstractmethod
    def _state(self) -> dict[str, Any]:
        """Return the arguments of `_restore`. Pickles hold them, so their names are fixed."""

    @abstractmethod
    def _restore(self, *args: Any, **kwargs: Any) -> None:
        """Initialise the matrix from checked data."""

    @abstractmethod
    def _make_kernel(self, workers: int) -> Kernel:
        """Build the C++ matrix."""

    @abstractmethod
    def _dense(self) -> Array:
        """Return the entries, possibly as a read-only view."""

    @abstractmethod
    def _is_symmetric(self) -> bool: ...

    @abstractmethod
    def _is_hermitian(self) -> bool: ...

    def _assign(self, shape: tuple[int, int], dtype: np.dtype[Any], **fields: object) -> None:
        vars(self).update(fields, _shape=shape, _dtype=dtype, _cached_kernel=None)

    def _kernel(self, workers: int = 0) -> Kernel:
        # Two threads may both build it. That is harmless, and a lock could be held across a fork.
        kernel = self._cached_kernel
        if kernel is None:
            kernel = self._make_kernel(workers)
            vars(self)["_cached_kernel"] = kernel
        return kernel

    def _converted(self, convert: Callable[[Array], Array]) -> StructuredMatrix:
        matrix = object.__new__(type(self))
        state = self._state().items()
        matrix._restore(
            **{name: convert(x) if isinstance(x, np.ndarray) else x for name, x in state}
        )
        return matrix

    def _as_complex(self) -> StructuredMatrix:
        return self._converted(lambda x: x + 0j)

    def _as_real(self) -> StructuredMatrix:
        return self._converted(np.real)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self._shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """float64 or complex128."""
        return self._dtype

    def toarray(self) -> Array:
        """Return the dense matrix."""
        size = self._shape[0] * self._shape[1] * self._dtype.itemsize
        if not _memory.fits(size):
            raise _memory.refusal(
                f"the dense form of {self!r}", size, "use A @ x and the solvers on A itself"
            )
        return np.require(self._dense(), requirements=["C", "W", "O"])

    def _multiply(self, x: Array, *, transpose: bool, conjugate: bool) -> Array:
        length = self._shape[0 if transpose else 1]
        if x.ndim not in (1, 2) or x.shape[0] != length:
            raise ValueError(
                f"x has shape {x.shape}, but this product with {self!r} needs a vector of length "
                f"{length} or a block of such vectors"
            )
        kernel = self._kernel()
        if x.dtype.itemsize <= self._dtype.itemsize:
            return kernel.multiply(x, transpose, conjugate)
        y = kernel.multiply(x.real, transpose, False).astype(np.complex128)
        y.imag = kernel.multiply(x.imag, transpose, False)
        return y

    def matvec(self, x: ArrayLike) -> Array:
        """Return ``A @ x`` for a vector or a block of column vectors."""
        return self._multiply(as_array("x", x), transpose=False, conjugate=False)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Return ``A.H @ x`` for a vector or a block of column vectors."""
        return self._multiply(as_array("x", x), transpose=True, conjugate=True)

    matmat = matvec
    rmatmat = rmatvec

    def __matmul__(self, x: ArrayLike) -> Array:
        if isinstance(x, StructuredMatrix):
            raise TypeError("a product of structured matrices is dense; call .toarray() on one")
        return self.matvec(x)

    def __rmatmul__(self, x: ArrayLike) -> Array:
        return self._multiply(as_array("x", x).T, transpose=True, conjugate=False).T

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._shape[0]} x {self._shape[1]}, {self._dtype}>"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return stamped(self._state())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._restore(**unstamped(state))


def as_matrix(a: object) -> StructuredMatrix:
    """Return the first argument of a solver, which must be one of the package's matrices."""
    if not isinstance(a, StructuredMatrix):
        raise TypeError(
            f"A must be a structured matrix, not {type(a).__name__}; build one with "
            "isodiag.Hankel(c, r), isodiag.Hankel.from_series(x) or isodiag.Toeplitz(c, r), or "
            "from a dense array with isodiag.Hankel.from_dense or isodiag.Toeplitz.from_dense"
        )
    return a
