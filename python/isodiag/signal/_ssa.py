"""Singular spectrum analysis, as in Golyandina and Zhigljavsky's book of that name."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.results import Info
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, RealArray, as_integer
from .._core.versioned import Versioned
from . import _plots
from ._forecast import recurrent_forecast
from ._indices import Indices, as_indices
from ._input import ManySeries, OneSeries, as_series
from ._labels import index_of, pandas
from ._stack import SignalKeywords, for_each_series, make_solver
from ._trajectory import choose_window, frobenius_norm, multiplicities
from ._triplets import Solver, Triplets, leading_triplets

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class SSAResult(Versioned):
    """The k leading components of a series.

    Wherever a method takes `indices`, they are a component's number, counted from zero, a slice,
    several numbers or a mask; None is all k.

    Attributes
    ----------
    series
        The data, of length N.
    singular_values
        (k,), descending.
    U, Vh
        The singular vectors of the trajectory matrix: (window, k) and (k, N - window + 1).
    info
        The report of the SVD.
    """

    series: Array
    singular_values: RealArray
    U: Array
    Vh: Array
    info: Info
    # The labels of the samples and of the series, where the input had them.
    _times = None
    _name = None

    def __repr__(self) -> str:
        k, length = self.singular_values.size, self.series.size
        return f"<SSAResult: {k} components of {length} samples, window {self.window}>"

    @property
    def _triplets(self) -> Triplets:
        return Triplets(self.U, self.singular_values, self.Vh, self.info)

    @property
    def window(self) -> int:
        """The rows of the trajectory matrix."""
        return len(self.U)

    @property
    def variance_share(self) -> RealArray:
        """Each component's share of the matrix's sum of squares, in which the mean counts too."""
        size = size_of(self.series)
        return (
            self.singular_values / size / (frobenius_norm(self.series / size, self.window) or 1)
        ) ** 2

    def reconstruct(self, indices: Indices = None) -> Array:
        """Return the sum of a group of components, a series of length N."""
        return self._triplets.series(as_indices(indices, self.singular_values.size), workers=0)

    _fitted = reconstruct

    def components(self, indices: Indices = None) -> Array:
        """Return the components one by one, as rows."""
        chosen = as_indices(indices, self.singular_values.size)
        rows = np.empty((len(chosen), self.series.size), self.series.dtype)
        for row, index in zip(rows, chosen, strict=True):
            row[:] = self.reconstruct(index)
        return rows

    def wcorr(self, indices: Indices = None) -> RealArray:
        """Return the weighted correlations of the components; their moduli for a complex series.

        Components that belong in one group, such as the two of an oscillation, have one near 1.
        """
        rows, weights = (
            self.components(indices),
            np.sqrt(multiplicities(self.window, self.Vh.shape[1])),
        )
        for row in rows:
            row *= weights / size_of(row)
            row /= np.linalg.norm(row) or 1
        products = rows @ rows.conj().T
        correlations: RealArray = np.clip(
            abs(products) if rows.dtype.kind == "c" else products, -1, 1
        )
        np.fill_diagonal(correlations, 1)
        return correlations

    def forecast(self, steps: Integer, indices: Indices = None) -> Array:
        """Return the next `steps` samples of a group, by the linear recurrence that it obeys.

        Each takes O(window) operations. Components at the level of rounding error are left out.
        """
        count = as_integer("steps", steps, 0, 2**31)
        rank = self._triplets.rank(self.series)
        chosen = [i for i in as_indices(indices, self.singular_values.size) if i < rank]
        return recurrent_forecast(self.series, self._triplets, chosen, count)

    def to_pandas(self, indices: Indices = None) -> Any:
        """Return the components as the columns of a DataFrame, with the labels of the series."""
        chosen = as_indices(indices, self.singular_values.size)
        frame = pandas().DataFrame(self.components(chosen).T, index_of(self._times), chosen)
        return frame.rename_axis(columns="component")

    def plot(self) -> Figure:
        """Draw the singular values, the first components and the weighted correlations."""
        return _plots.plot_ssa(self.series, self._triplets, self.wcorr())


def _ssa(k: int, rows: int, x: Array, solver: Solver) -> SSAResult:
    u, values, vh, info = leading_triplets(x, k, rows, solver)
    return SSAResult(x.copy(), values, u, vh, info)


@overload
def ssa(
    x: ManySeries,
    k: Integer,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> list[SSAResult]: ...
@overload
def ssa(
    x: OneSeries,
    k: Integer,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> SSAResult: ...
@overload
def ssa(
    x: ArrayLike | ManySeries,
    k: Integer,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> Any: ...
def ssa(
    x: ArrayLike | ManySeries,
    k: Integer,
    window: Integer | None = None,
    axis: Integer | None = None,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
    executor: Executor | None = None,
) -> Any:
    """Split a series into the k leading components of its trajectory matrix.

    Parameters
    ----------
    x
        A real or complex series, or a stack of them. It is not centred.
    k
        How many components. Those beyond the numerical rank are zero.
    window
        The rows of the trajectory matrix; half the series by default.
    axis
        That of time in a stack. By default it is the one labelled with dates, periods or durations,
        and otherwise each row is a series.
    tol
        As for `isodiag.svd`, but relative to the largest component after an offset or a slow trend.
    executor
        Takes the series of a stack, in place of this process's threads. The other keywords, and the
        exceptions, are those of `isodiag.svd`.

    Returns
    -------
    SSAResult or list of SSAResult
        A list for a stack.

    Examples
    --------
    >>> t = np.arange(47)
    >>> result = iso.signal.ssa(5 + np.cos(np.pi * t / 2), 3)
    >>> result.reconstruct(0)[:3].round(9), result.forecast(3).round(9)
    (array([5., 5., 5.]), array([5., 6., 5.]))
    """
    series = as_series(x, axis)
    rows = choose_window(series.values.shape, k, window)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    work = partial(_ssa, int(k), rows)
    return for_each_series(work, series, solver, executor, k=int(k), rows=rows, start="triplets")
