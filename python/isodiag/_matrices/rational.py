"""Toeplitz matrices with a rational symbol."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.notices import warn
from .._core.settings import EPSILON
from .._core.validation import (
    Array,
    Integer,
    Real,
    RealArray,
    Scalar,
    as_integer,
    as_real,
    as_vector,
)
from .structured import frozen
from .toeplitz import Toeplitz


def _as_polynomial(name: str, coefficients: ArrayLike) -> Array:
    vector = as_vector(name, coefficients)
    if vector.imag.any():
        raise ValueError(f"{name} must be real; for a complex matrix call Toeplitz(c)")
    return vector.real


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
    _numerator: RealArray

    def __init__(self, numerator: ArrayLike, denominator: ArrayLike, n: Integer) -> None:
        top, bottom = (
            _as_polynomial("numerator", numerator),
            _as_polynomial("denominator", denominator),
        )
        self._restore(top, bottom, as_integer("n", n, 1, 2**62), None)

    @classmethod
    def from_arma(
        cls, ar: ArrayLike, ma: ArrayLike, n: Integer, variance: Real = 1.0
    ) -> RationalToeplitz:
        """Return the autocovariance matrix of ``ar(L) x = ma(L) e``, where e has this variance.

        The lag polynomials include their leading 1, as in statsmodels: ``x[t] = 0.5 x[t-1] + e[t]``
        has ``ar=[1, -0.5]`` and ``ma=[1]``. One that starts otherwise is taken as it is, with a
        warning.
        """
        matrix = object.__new__(cls)
        top, bottom = _as_polynomial("ma", ma), _as_polynomial("ar", ar)
        matrix._restore(top, bottom, as_integer("n", n, 1, 2**62), as_real("variance", variance))
        if top[0] != 1 or bottom[0] != 1:
            warn(
                f"ar starts with {bottom[0]:g} and ma with {top[0]:g}, but lag polynomials include "
                "their leading 1; from the coefficients alone, pass ar=[1, *-phi] and "
                "ma=[1, *theta]"
            )
        return matrix

    @classmethod
    def from_dense(cls, M: ArrayLike) -> Toeplitz:
        """Return a plain `Toeplitz`: the entries do not determine a symbol."""
        return Toeplitz.from_dense(M)

    @property
    def T(self) -> RationalToeplitz:
        """The transpose, which is the matrix itself."""
        return self

    @property
    def numerator(self) -> RealArray:
        """The coefficients of c, read-only. After `from_arma` they are rounded."""
        return self._numerator.view()

    @property
    def denominator(self) -> RealArray:
        """The coefficients of a, read-only."""
        bottom: RealArray = self._symbol["bottom"]
        return bottom.view()

    def shifted(self, s: Scalar) -> Toeplitz:
        """Return ``A + s I``, with its symbol if doubles can hold that."""
        plain, a = super().shifted(s), self.denominator
        top = np.zeros(max(a.size, self._numerator.size))
        top[: self._numerator.size] = self._numerator
        with np.errstate(all="ignore"):
            top[: a.size] += complex(s).real * np.correlate(a, a, "full")[a.size - 1 :]
        return self._with_symbol(plain, top, None)

    def _scaled(self, operation: Callable[[Any, complex], Array], scalar: complex) -> Any:
        plain, variance = super()._scaled(operation, scalar), self._symbol["variance"]
        if isinstance(scalar, complex):
            return plain
        if variance is not None and scalar > 0:
            return self._with_symbol(plain, self._symbol["top"], operation(variance, scalar))
        with np.errstate(all="ignore"):
            return self._with_symbol(plain, operation(self._numerator, scalar), None)

    def _with_symbol(self, plain: Toeplitz, top: Array, variance: Any) -> Toeplitz:
        """Return the matrix of this numerator, unless its rounding moves it away from `plain`."""
        with suppress(ValueError, OverflowError, ConvergenceError):
            matrix = object.__new__(RationalToeplitz)
            matrix._restore(top, self.denominator, self._shape[0], variance)
            size = abs(plain.c).max() or 1
            moved = abs(matrix.c / size - plain.c / size).sum()
            if plain.dtype.kind == "f" and moved <= 4 * EPSILON * abs(plain.c / size).sum():
                return matrix
        return plain

    def _with_arrays(self, *arrays: Array) -> Any:
        return Toeplitz._build(arrays[0], self._shape[0])

    def _state(self) -> dict[str, Any]:
        return dict(self._symbol)

    # With a variance, `top` is a moving average: squaring it in doubles would lose digits.
    def _restore(self, top: Array, bottom: Array, n: int, variance: float | None) -> None:  # type: ignore[override]
        size = 250.0 * n + 16.0 * bottom.size**2
        if not memory.fits(size):
            raise memory.refusal(f"a RationalToeplitz of order {n}", size, "choose a smaller n")
        top, bottom = (frozen(part, np.dtype(np.float64)) for part in (top, bottom))
        kernel, column, numerator = core.rational(top, bottom, n, variance)
        super()._restore(np.concatenate((column[:0:-1], column)), n)
        vars(self).update(
            _symbol={"top": top, "bottom": bottom, "n": n, "variance": variance},
            _numerator=top if variance is None else frozen(numerator, top.dtype),
            _cached_kernel=kernel,
        )
