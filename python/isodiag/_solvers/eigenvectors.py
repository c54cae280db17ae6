"""All eigenvectors of a Hermitian matrix, as an operator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._core.backend import core
from .._core.validation import Array
from .._core.versioned import stamped, unstamped
from .operator import Operator

if TYPE_CHECKING:
    from .._core_baseline import Spectrum


class Eigenvectors(Operator):
    """A unitary matrix Q that is never stored densely. `diagonalize` returns it.

    It has ``Q @ x``, ``x @ Q``, ``Q.H``, ``Q.T``, ``Q[:, j]``, ``Q[:, a:b]`` and ``Q.toarray()``,
    and ``scipy.sparse.linalg`` takes it as it is. A row or a column costs one product.
    """

    _instead_of_scaling = "; for a function of the matrix call apply(f, x)"

    def __init__(self, _kernel: Spectrum, _n: int, _is_complex: bool, _workers: int) -> None:
        super().__init__(_n, is_complex=_is_complex)
        self._kernel, self._workers = _kernel, _workers

    def _product(self, x: Array, *, adjoint: bool) -> None:
        self._kernel.multiply(x, adjoint, self._workers)

    def __getstate__(self) -> dict[str, Any]:
        flags = self._is_complex, self._is_transposed, self._is_conjugated
        return stamped({"parts": self._kernel.stored(), "flags": flags})

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = unstamped(state)
        self._kernel, self._n = core.Spectrum(*fields["parts"]), len(fields["parts"][0])
        self._is_complex, self._is_transposed, self._is_conjugated = fields["flags"]
        self._workers = 0
