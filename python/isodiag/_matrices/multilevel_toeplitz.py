"""The multilevel Toeplitz matrix."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.notices import warn
from .._core.tables import read
from .._core.validation import (
    Array,
    Extents,
    Flag,
    Real,
    Scalar,
    Sizes,
    as_array,
    as_doubles,
    as_flag,
    as_integer,
    as_real,
    as_scalar,
    is_sequence,
    require_entries,
)
from .multilevel import MultilevelMatrix
from .structured import in_range


def _require_arguments(f: Callable[..., ArrayLike], axes: int) -> None:
    if inspect.isfunction(f):
        try:
            inspect.signature(f, follow_wrapped=False).bind(*range(axes))
        except TypeError as error:
            raise TypeError(f"f must take {axes} distances, one for each axis: {error}") from None


def _as_spacings(spacing: Real | Sequence[Real] | Array, axes: int) -> list[float]:
    given = list(spacing) if is_sequence(spacing) else [spacing] * axes
    if len(given) != axes:
        raise ValueError(f"spacing has {len(given)} entries, but the grid has {axes} axes")
    steps = [as_real("spacing", step) for step in given]
    for axis, step in enumerate(steps):
        if not 0 < step < math.inf:
            raise ValueError(
                f"spacing is {step} along axis {axis}, but must be positive and finite"
            )
    return steps


def _needs_signs(f: Callable[..., ArrayLike], lags: Array, steps: list[float]) -> bool:
    """Tell whether `f` is a covariance of signed differences that is not the mirror image `lags`.

    A covariance has conjugate values at opposite lags. A function that is meant for plain distances
    either lacks that symmetry, or fails on negative ones, or ignores their signs.
    """
    picks = [np.unique(np.geomspace(1, n, 8).round().astype(int) - 1) for n in lags.shape]
    offsets = [np.concatenate((-pick[:0:-1], pick)) for pick in picks]
    mirrored = lags[np.ix_(*map(abs, offsets))]
    try:
        with np.errstate(all="ignore"):
            values = f(*np.ix_(*(each * step for each, step in zip(offsets, steps, strict=True))))
            signed = np.broadcast_to(np.asarray(values, complex), mirrored.shape)
            allowed = 1e-9 * abs(mirrored).max()
            is_covariance = abs(signed - np.flip(signed).conj()).max() <= allowed
            return bool(is_covariance and abs(signed - mirrored).max() > 1000 * allowed)
    except Exception:
        return False


class MultilevelToeplitz(MultilevelMatrix):
    """The matrix on a grid of n points an axis whose entry (i, j) is ``lags[i - j + n - 1]``.

    The multi-indices go in C order, so an eigenvector becomes a field by ``.reshape(A.grid)``.

    Parameters
    ----------
    lags
        An array of extents 2 n - 1, with lag zero at its centre.

    Examples
    --------
    >>> A = iso.MultilevelToeplitz.from_covariance(lambda dy, dx: 0.5 ** (dy + dx), (2, 2))
    >>> A.toarray()[0], A.lags.shape
    (array([1.  , 0.5 , 0.5 , 0.25]), (3, 3))
    """

    _structure = "multilevel toeplitz"

    def __init__(self, lags: ArrayLike) -> None:
        table = read("lags", lags)
        data = as_array("lags", table.values)
        require_entries("lags", data.shape)
        for axis, extent in enumerate(data.shape):
            if extent % 2 == 0:
                raise ValueError(
                    f"lags has {extent} entries along axis {axis}, but needs an odd number, with "
                    "lag zero at the centre"
                )
        self._restore(data, tuple(extent // 2 + 1 for extent in data.shape))
        table.warn_of_doubts(axis for axis, extent in enumerate(data.shape) if extent > 2)

    @classmethod
    def from_covariance(
        cls,
        f: Callable[..., ArrayLike],
        shape: Sizes,
        spacing: Real | Sequence[Real] | Array = 1.0,
        *,
        signed: Flag = False,
    ) -> MultilevelToeplitz:
        """Return the covariance matrix of a stationary field on a regular grid.

        Parameters
        ----------
        f
            Is called with an array of distances for each axis. They broadcast together, and include
            zero.
        shape, spacing
            The points of the grid along each axis, and the step between them: one for all axes, or
            one for each.
        signed
            Gives `f` the differences of the coordinates, of either sign. A covariance that is
            stretched along a slanted direction needs them. Without `signed`, a second call tries
            `f` on a few such differences, only to warn if it is such a covariance.
        """
        if not callable(f):
            raise TypeError(f"f must be a function of the distances, not {type(f).__name__}")
        sizes = shape if is_sequence(shape) else [shape]
        grid = [as_integer(f"shape along axis {i}", n, 1, 2**60) for i, n in enumerate(sizes)]
        require_entries("the grid", tuple(grid))
        steps, is_signed = _as_spacings(spacing, len(grid)), as_flag("signed", signed)
        extents = tuple(2 * n - 1 for n in grid)
        if not memory.fits(size := 32 * math.prod(extents)):
            raise memory.refusal(f"a grid of {tuple(grid)}", size, "use a coarser one")
        offsets = [np.arange(1 - n if is_signed else 0, n) for n in grid]
        distances = np.ix_(*(offset * step for offset, step in zip(offsets, steps, strict=True)))
        _require_arguments(f, len(grid))
        values, wanted = as_doubles("the result of f", f(*distances)), tuple(map(len, offsets))
        if not np.isfinite(np.ma.filled(values, np.nan)).all():
            raise ValueError(
                "the result of f has a NaN or an infinity; at distance zero it must give the "
                "variance, which a formula may reach only as a limit"
            )
        try:
            lags = np.broadcast_to(values, wanted)
        except ValueError:
            raise ValueError(
                f"the result of f has shape {values.shape}, but the distances make {wanted}"
            ) from None
        if not is_signed and _needs_signs(f, lags, steps):
            warn(
                "f depends on the signs of the differences, as a slanted covariance does, but the "
                "matrix is built from plain distances, and so is not its covariance matrix; pass "
                "signed=True"
            )
        return cls(lags if is_signed else np.pad(lags, [(n - 1, 0) for n in grid], "reflect"))

    def _reversed_axes(self) -> int:
        return self._data.ndim

    @property
    def T(self) -> MultilevelToeplitz:
        """The transpose."""
        return self._build(np.flip(self._data), self._window)

    @property
    def lags(self) -> Array:
        """The entries by their lag, read-only."""
        return self._data.view()

    @property
    def grid(self) -> Extents:
        """The points along each axis."""
        return self._window

    def shifted(self, s: Scalar) -> MultilevelToeplitz:
        """Return ``A + s I``."""
        diagonal = np.arange(self._data.size) == self._data.size // 2
        return self._with_arrays(in_range(np.add, *self._arrays(), as_scalar("s", s) * diagonal))
