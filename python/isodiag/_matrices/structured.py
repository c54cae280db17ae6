"""What all matrix types share: entries, products, arithmetic, immutability and pickling."""

from __future__ import annotations

import operator
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import memory
from .._core.immutable import Immutable
from .._core.scaling import power_of_two
from .._core.validation import Array, Extents, Scalar, as_array, as_scalar, is_scalar
from .._core.versioned import stamped, unstamped
from .implicit import ImplicitMatrix

if TYPE_CHECKING:
    from typing_extensions import Self

    from .._core_baseline import Matrix as Kernel


def frozen(array: Array, dtype: np.dtype[Any]) -> Array:
    """Return a read-only copy."""
    copy = array.astype(dtype, order="C")
    copy.setflags(write=False)
    return copy


def in_range(compute: Callable[..., Array], *operands: object) -> Array:
    """Return the entries that `compute` gives, unless they overflow."""
    with np.errstate(all="ignore"):
        entries = compute(*operands)
    if not np.isfinite(entries).all():
        raise OverflowError("the entries exceed the range of a double")
    return entries


def _quotient(entries: Any, divisor: complex) -> Any:
    # NumPy's complex division takes a reciprocal, which overflows for a tiny divisor.
    size = power_of_two(max(abs(divisor.real), abs(divisor.imag)))
    return entries / size / (divisor / size) if size < 1e-300 else entries / divisor


class StructuredMatrix(Immutable, ImplicitMatrix):
    """An immutable matrix in O(n) memory that ``scipy.sparse.linalg`` takes as it is."""

    # Matrices of one structure can be added.
    _structure: ClassVar[str]
    _cached_kernel: Kernel | None
    _dtype: np.dtype[Any]
    _shape: tuple[int, int]

    @abstractmethod
    def _state(self) -> dict[str, Any]:
        """Return the arguments of `_restore`. Pickles hold them, so their names are fixed."""

    @abstractmethod
    def _restore(self, *args: Any, **kwargs: Any) -> None:
        """Initialise the matrix from checked data."""

    @abstractmethod
    def _arrays(self) -> tuple[Array, ...]:
        """Return vectors that hold the entries, apart from zeros that the type implies."""

    @abstractmethod
    def _with_arrays(self, *arrays: Array) -> Self:
        """Return the matrix of this structure and shape with other such vectors."""

    @abstractmethod
    def _entries(self, i: Any, j: Any) -> Any:
        """Return the entries at indices in range, which broadcast."""

    @abstractmethod
    def _make_kernel(self) -> Kernel:
        """Build the C++ matrix."""

    @abstractmethod
    def _dense(self) -> Array:
        """Return the entries, possibly as a read-only view."""

    @abstractmethod
    def _is_symmetric(self) -> bool: ...

    @abstractmethod
    def _is_hermitian(self) -> bool: ...

    def _dense_bytes(self) -> int:
        """Return those that `_dense` takes, beyond what LAPACK's costs allow for."""
        return 0

    def _levels(self) -> tuple[Extents, Extents]:
        """Return the extents of the rows' multi-index, and of the columns'."""
        return (self._shape[0],), (self._shape[1],)

    def _assign(self, shape: tuple[int, int], dtype: np.dtype[Any], **fields: object) -> None:
        vars(self).update(fields, _shape=shape, _dtype=dtype, _cached_kernel=None)

    def _kernel(self) -> Kernel:
        # Two threads may both build it. That is harmless, and a lock could be held across a fork.
        kernel = self._cached_kernel
        if kernel is None:
            kernel = self._make_kernel()
            vars(self)["_cached_kernel"] = kernel
        return kernel

    def _mapped(self, convert: Callable[[Array], Array]) -> Self:
        return self._with_arrays(*map(convert, self._arrays()))

    @property
    @abstractmethod
    def T(self) -> StructuredMatrix:
        """The transpose."""

    @property
    def H(self) -> Self:
        """The conjugate transpose."""
        return cast("Self", self.T.conj())

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self._shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """float64 or complex128."""
        return self._dtype

    @property
    def size(self) -> int:
        """The number of entries."""
        return self._shape[0] * self._shape[1]

    def _require_room(self, entries: int) -> None:
        size = entries * self._dtype.itemsize
        if not memory.fits(size):
            raise memory.refusal(
                f"the dense form of {self!r}", size, "use A @ x and the solvers on A itself"
            )

    def toarray(self) -> Array:
        """Return the dense matrix."""
        self._require_room(self.size)
        return np.require(self._dense(), requirements=["C", "W", "O"])

    def __getitem__(self, key: Any) -> Any:
        """Return an entry, or a dense array of them, by NumPy's rules."""
        rows, cols = self._shape
        if isinstance(key, tuple) and len(key) == 2 and all(type(i) is int for i in key):
            if not (-rows <= key[0] < rows and -cols <= key[1] < cols):
                raise IndexError(f"index {key} is out of bounds for {self!r}")
            return self._entries(key[0] % rows, key[1] % cols)[()]
        i, j = self._picked(key)
        self._require_room((2 + 2 * len(self._levels()[0])) * i.size)  # The indices take room too.
        return self._entries(i, j)[()]

    def trace(self) -> Any:
        """Return the sum of the diagonal."""
        diagonal = np.arange(min(self._shape))
        return in_range(np.sum, self._entries(diagonal, diagonal))

    def conj(self) -> Self:
        """Return the complex conjugate."""
        return self if self._dtype.kind == "f" else self._mapped(np.conj)

    conjugate = conj

    def _multiply(self, x: Array, *, transpose: bool, conjugate: bool, workers: int = 0) -> Array:
        length = self._shape[0 if transpose else 1]
        if x.ndim not in (1, 2) or x.shape[0] != length:
            shape = x.shape[::-1] if transpose and not conjugate else x.shape
            raise ValueError(
                f"x has shape {shape}, but this product with {self!r} needs a vector of length "
                f"{length} or a block of such vectors"
            )
        kernel = self._kernel()
        if x.dtype.itemsize <= self._dtype.itemsize:
            return kernel.multiply(x, transpose, conjugate, workers)
        y = kernel.multiply(x.real, transpose, False, workers).astype(np.complex128)
        y.imag = kernel.multiply(x.imag, transpose, False, workers)
        return y

    def matvec(self, x: ArrayLike) -> Array:
        """Return ``A @ x`` for a vector or a block of column vectors."""
        return self._multiply(as_array("x", x), transpose=False, conjugate=False)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Return ``A.H @ x`` for a vector or a block of column vectors."""
        return self._multiply(as_array("x", x), transpose=True, conjugate=True)

    matmat = matvec
    rmatmat = rmatvec

    def dot(self, x: ArrayLike) -> Array:
        """Return ``A @ x``."""
        if isinstance(x, StructuredMatrix):
            raise TypeError("a product of structured matrices is dense; call .toarray() on one")
        return self.matvec(x)

    __matmul__ = dot

    def __rmatmul__(self, x: ArrayLike) -> Array:
        return self._multiply(as_array("x", x).T, transpose=True, conjugate=False).T

    def _scaled(self, operation: Callable[[Any, complex], Array], scalar: complex) -> Self:
        return self._mapped(lambda entries: in_range(operation, entries, scalar))

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Self:
        return self._scaled(operator.mul, -1.0)

    def __mul__(self, factor: Scalar) -> Self:
        if not is_scalar(factor):
            raise TypeError(
                f"{self!r} can be multiplied only by a number; write A @ x for a product, or "
                "A.toarray() * M entry by entry"
            )
        return self._scaled(operator.mul, as_scalar("the factor", factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Scalar) -> Self:
        scalar = as_scalar("the divisor", divisor)
        if scalar == 0:
            raise ZeroDivisionError(f"{self!r} cannot be divided by zero")
        return self._scaled(_quotient, scalar)

    def _combined(self, operation: Callable[[Any, Any], Array], other: object) -> Any:
        if is_scalar(other):
            raise TypeError(
                f"a number cannot be added to {self!r}; for A + s I, a Toeplitz or Tridiagonal "
                "matrix has A.shifted(s)"
            )
        if not isinstance(other, StructuredMatrix):
            return NotImplemented
        if other._structure != self._structure:
            raise TypeError(f"{self!r} and {other!r} differ in type; call .toarray() on one")
        if other._shape != self._shape:
            raise ValueError(f"{self!r} and {other!r} differ in shape")
        if other._levels() != self._levels():
            raise ValueError(
                f"{self!r} and {other!r} differ in the extents of their rows and columns: "
                f"{self._levels()} and {other._levels()}"
            )
        pairs = zip(self._arrays(), other._arrays(), strict=True)
        return self._with_arrays(*(in_range(operation, x, y) for x, y in pairs))

    @overload
    def __add__(self, other: StructuredMatrix) -> Self: ...
    @overload
    def __add__(self, other: NDArray[Any]) -> Array: ...
    def __add__(self, other: object) -> Any:
        return self._combined(operator.add, other)

    @overload
    def __sub__(self, other: StructuredMatrix) -> Self: ...
    @overload
    def __sub__(self, other: NDArray[Any]) -> Array: ...
    def __sub__(self, other: object) -> Any:
        return self._combined(operator.sub, other)

    def _keeping_structure(self, ufunc: np.ufunc, inputs: tuple[Any, ...]) -> Any:
        other = inputs[-1] if inputs[0] is self else inputs[0]
        if ufunc in (np.negative, np.conjugate):
            return -self if ufunc is np.negative else self.conj()
        if ufunc is np.multiply and is_scalar(other):
            return self * other
        is_alike = isinstance(other, StructuredMatrix) and other._structure == self._structure
        if ufunc in (np.add, np.subtract) and is_alike and other._levels() == self._levels():
            return inputs[0]._combined(ufunc, inputs[1])
        return None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._shape[0]} x {self._shape[1]}, {self._dtype}>"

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
