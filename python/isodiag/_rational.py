"""Toeplitz matrices with a rational symbol."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _memory
from ._backend import core
from ._hankel import Toeplitz
from ._structured import StructuredMatrix, frozen
from ._validation import Array, as_integer, as_real, as_vector


def _as_polynomial(name: str, coefficients: ArrayLike) -> Array:
    vector = as_vector(name, coefficients)
    if vector.imag.any():
        raise ValueError(f"{name} must be real; for a complex matrix call Toeplitz(c)")
    return frozen(vector.real, np.dtype(np.float64))


class RationalToeplitz(Toeplitz):
    """The symmetric Toeplitz matrix whose symbol is ``c(z) / (a(z) a(1/z))``.

    It is a `Toeplitz` whose eigenvalues take O(n^2 max(l, q)) time and O(n max(l, q)) memory.

    Parameters
    ----------
    numerator
        ``[c_0, ..., c_l]``, for ``c(z) = c_0 + sum_j c_j (z**j + z**-j)``.
    denominator
        ``[a_0, ..., a_q]``, for ``a(z) = sum_j a_j z**j``.
    n
        The order.

    Raises
    ------
    ValueError
        If a has a zero on or inside the unit circle.

    Examples
    --------
    >>> iso.RationalToeplitz([0.75], [1, -0.5], 3).toarray()[0]
    array([1.  , 0.5 , 0.25])
    """

    _symbol: dict[str, Any]
    _rank: int

    def __init__(self, numerator: ArrayLike, denominator: ArrayLike, n: int) -> None:
        top, bottom = (
            _as_polynomial("numerator", numerator),
            _as_polynomial("denominator", denominator),
        )
        self._restore(top, bottom, as_integer("n", n, 1, 2**62), None)

    @classmethod
    def from_arma(
        cls, ar: ArrayLike, ma: ArrayLike, n: int, variance: float = 1.0
    ) -> RationalToeplitz:
        """Return the autocovariance matrix of ``ar(L) x = ma(L) e``, where e has this variance.

        The lag polynomials include their leading 1, as in statsmodels: ``x[t] = 0.5 x[t-1] + e[t]``
        has ``ar=[1, -0.5]`` and ``ma=[1]``.
        """
        matrix = object.__new__(cls)
        top, bottom = _as_polynomial("ma", ma), _as_polynomial("ar", ar)
        matrix._restore(top, bottom, as_integer("n", n, 1, 2**62), as_real("variance", variance))
        return matrix

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Toeplitz:
        """Return a plain `Toeplitz`: the entries do not determine a symbol."""
        return Toeplitz.from_dense(M)

    @property
    def T(self) -> RationalToeplitz:
        """The transpose, which is the matrix itself."""
        return self

    H = T

    def _state(self) -> dict[str, Any]:
        return dict(self._symbol)

    # With a variance, `top` is a moving average: squaring it in doubles would lose digits.
    def _restore(self, top: Array, bottom: Array, n: int, variance: float | None) -> None:  # type: ignore[override]
        size = 250.0 * n + 8.0 * bottom.size**2
        if not _memory.fits(size):
            raise _memory.refusal(f"a RationalToeplitz of order {n}", size, "choose a smaller n")
        if variance is None:
            kernel = core.RationalToeplitz(top, bottom, n)
        else:
            kernel = core.RationalToeplitz.from_arma(bottom, top, n, variance)
        column = kernel.first_column()
        super()._restore(np.concatenate((column[:0:-1], column)), n)
        vars(self).update(
            _symbol={"top": top, "bottom": bottom, "n": n, "variance": variance},
            _rank=max(2, *(np.trim_zeros(part, "b").size for part in (top, bottom))) - 1,
            _cached_kernel=kernel,
        )

    def _as_complex(self) -> StructuredMatrix:
        return Toeplitz(self._column + 0j)
