"""The symmetric tridiagonal matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.validation import Array, Scalar, as_scalar, as_vector
from .structured import StructuredMatrix, frozen, in_range

if TYPE_CHECKING:
    from typing_extensions import Self

    from .._core_baseline import Matrix as Kernel


class Tridiagonal(StructuredMatrix):
    """A real or complex tridiagonal matrix that equals its transpose.

    Parameters
    ----------
    diagonal
        The n diagonal entries.
    offdiagonal
        The n - 1 entries above the diagonal, which are also those below it.

    Examples
    --------
    >>> iso.Tridiagonal([1, 2], [3]).toarray()
    array([[1., 3.],
           [3., 2.]])
    """

    _structure = "tridiagonal"
    _diagonal: Array
    _offdiagonal: Array

    def __init__(self, diagonal: ArrayLike, offdiagonal: ArrayLike) -> None:
        main = as_vector("diagonal", diagonal)
        side = as_vector("offdiagonal", offdiagonal, allow_empty=True)
        if side.size != main.size - 1:
            raise ValueError(
                f"offdiagonal has {side.size} entries, but a diagonal of {main.size} needs "
                f"{main.size - 1}"
            )
        self._restore(main, side)

    @property
    def diagonal(self) -> Array:
        """The diagonal, read-only."""
        return self._diagonal.view()

    @property
    def offdiagonal(self) -> Array:
        """The off-diagonal, read-only."""
        return self._offdiagonal.view()

    @property
    def T(self) -> Tridiagonal:
        """The transpose, which is the matrix itself."""
        return self

    def shifted(self, s: Scalar) -> Tridiagonal:
        """Return ``A + s I``."""
        diagonal = in_range(np.add, self._diagonal, as_scalar("s", s))
        return self._with_arrays(diagonal, self._offdiagonal)

    def _arrays(self) -> tuple[Array, ...]:
        return self._diagonal, self._offdiagonal

    def _with_arrays(self, *arrays: Array) -> Self:
        matrix = object.__new__(type(self))
        matrix._restore(*arrays)
        return matrix

    def _entries(self, i: Any, j: Any) -> Any:
        entries = np.where(i == j, self._diagonal[i], 0)
        if self._offdiagonal.size:
            beside = self._offdiagonal.take(np.minimum(i, j), mode="clip")
            entries = np.where(abs(i - j) == 1, beside, entries)
        return entries

    def _state(self) -> dict[str, Any]:
        return {"diagonal": self._diagonal, "offdiagonal": self._offdiagonal}

    def _restore(self, diagonal: Array, offdiagonal: Array) -> None:
        dtype = np.result_type(diagonal, offdiagonal)
        self._assign(
            (diagonal.size, diagonal.size),
            dtype,
            _diagonal=frozen(diagonal, dtype),
            _offdiagonal=frozen(offdiagonal, dtype),
        )

    def _make_kernel(self) -> Kernel:
        return core.tridiagonal(self._diagonal, self._offdiagonal)

    def _dense(self) -> Array:
        dense = np.zeros(self._shape, self._dtype)
        entries, step = dense.reshape(-1), self._shape[0] + 1
        entries[::step] = self._diagonal
        entries[1::step] = entries[step - 1 :: step] = self._offdiagonal
        return dense

    def _is_symmetric(self) -> bool:
        return True

    def _is_hermitian(self) -> bool:
        return not (self._diagonal.imag.any() or self._offdiagonal.imag.any())
