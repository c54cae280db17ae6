"""ESPRIT in its least-squares form, which spectroscopy knows as HSVD."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.polynomial.chebyshev import chebval
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.results import Info
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, RealArray
from .._core.versioned import Versioned
from . import _exponentials, _plots
from ._fit import fit_sum, trend_terms
from ._indices import Indices, as_indices
from ._input import Interval, ManySeries, OneSeries, as_interval, as_series
from ._labels import index_of, pandas
from ._poles import order_of
from ._stack import SignalKeywords, for_each_series, make_solver
from ._trajectory import choose_window, positions
from ._triplets import Solver, leading_triplets

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class ESPRITResult(Versioned):
    """The fit ``sum(amplitudes * exp((-dampings + 2j * pi * frequencies) * t))``, t = 0, dt, ....

    The components go by ascending frequency.

    Attributes
    ----------
    series, dt
        The data and their sampling interval.
    singular_values
        The k largest of the trajectory matrix.
    info
        The report of the SVD.
    """

    series: Array
    dt: float
    singular_values: RealArray
    info: Info
    # The logarithms of the poles, and each component at the end of the series where it is largest.
    _rates: Array
    _peaks: Array
    # The numbers of the components that make up a slow trend, and their sum as a polynomial.
    _trend: tuple[frozenset[int], Array] | None = None
    # The labels of the samples and of the series, where the input had them.
    _times = None
    _name = None

    def __repr__(self) -> str:
        return f"<ESPRITResult: {self._rates.size} components of {self.series.size} samples>"

    @property
    def frequencies(self) -> RealArray:
        """Cycles per unit of `dt`, within plus and minus ``0.5 / dt``."""
        return self._rates.imag / (2 * np.pi * self.dt)

    @property
    def dampings(self) -> RealArray:
        """Rates of decay per unit of `dt`; negative for a growing component."""
        return -self._rates.real / self.dt

    @property
    def amplitudes(self) -> Array:
        """Complex values at t = 0. That of a fast-growing component may round to zero."""
        anchors = _exponentials.anchors(self._rates, self.series.size)
        with np.errstate(under="ignore"):
            half: Array = np.exp(-self._rates * anchors / 2)
            return self._peaks * half * half

    def model(self, indices: Indices = None) -> Array:
        """Return the fitted series, or the sum of the components that `indices` or a mask picks.

        For a real series it is the real part. A sinusoid is then two components, at plus and minus
        its frequency, and one of them alone gives half of it.
        """
        chosen, length = as_indices(indices, self._rates.size), self.series.size
        trend: Array | float = 0
        if self._trend and self._trend[0].issubset(chosen):
            chosen = [i for i in chosen if i not in self._trend[0]]
            trend = chebval(positions(length), self._trend[1])
        total = _exponentials.evaluate(self._rates[chosen], self._peaks[chosen], length) + trend
        return total.real.copy() if self.series.dtype.kind == "f" else total

    _fitted = model

    def to_pandas(self, indices: Indices = None) -> Any:
        """Return `model` as a pandas Series, with the labels of the data."""
        return pandas().Series(self.model(indices), index_of(self._times), name=self._name)

    def plot(self) -> Figure:
        """Draw the data, the fit and the residual, in time and in frequency."""
        return _plots.plot_esprit(self.series, self.model(), self.dt, self.frequencies)


def _esprit(k: int, rows: int, dt: float, x: Array, solver: Solver) -> ESPRITResult:
    triplets, settings = leading_triplets(x, k, rows, solver), solver.settings
    u, values, vh, info = triplets
    plain = (
        solver.head.fit
        if solver.head
        else core.plain_fit(x, u, values, vh.T, settings.tol, settings.workers)
    )
    if plain:
        return ESPRITResult(x.copy(), dt, values, info, *plain)
    size = size_of(x)
    signal = triplets.take(slice(triplets.rank(x, solver.settings.tol)))
    fit = fit_sum(x / size, signal._replace(S=signal.S / size))
    rates, peaks = fit.rates, fit.peaks
    if fit.slow.size:
        slow, slow_peaks = trend_terms(fit, x.size)
        rates, peaks = np.append(slow, rates), np.append(slow_peaks, peaks)
    if not math.isfinite(float(abs(peaks).max(initial=0)) * size):
        raise OverflowError("the amplitudes exceed the range of a double; scale the series down")
    order = order_of(rates)
    members = frozenset(np.flatnonzero(order < fit.slow.size).tolist())
    trend = (members, fit.polynomial * size) if members else None
    return ESPRITResult(
        x.copy(), dt, triplets.S, triplets.info, rates[order], peaks[order] * size, trend
    )


@overload
def esprit(
    x: ManySeries,
    k: Integer,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> list[ESPRITResult]: ...
@overload
def esprit(
    x: OneSeries,
    k: Integer,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> ESPRITResult: ...
@overload
def esprit(
    x: ArrayLike | ManySeries,
    k: Integer,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> Any: ...
def esprit(
    x: ArrayLike | ManySeries,
    k: Integer,
    window: Integer | None = None,
    dt: Interval = 1.0,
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
    """Fit a sum of k damped complex exponentials to a series.

    Parameters
    ----------
    x
        A real or complex series, or a stack of them.
    k
        How many exponentials; a real sinusoid takes two. If the numerical rank is lower, the result
        has only that many.
    dt
        The sampling interval, which sets the units of frequency and damping. A duration counts in
        seconds. The other arguments are those of `ssa`.

    Returns
    -------
    ESPRITResult or list of ESPRITResult
        A list for a stack.

    Examples
    --------
    >>> t = 0.01 * np.arange(200)
    >>> fit = iso.signal.esprit(3 * np.exp((-2 + 2j * np.pi * 7) * t), 1, dt=0.01)
    >>> fit.frequencies.round(9), fit.dampings.round(9), abs(fit.amplitudes).round(9)
    (array([7.]), array([2.]), array([3.]))
    """
    series = as_series(x, axis)
    rows = choose_window(series.values.shape, k, window, spare_rows=1)
    work = partial(_esprit, int(k), rows, as_interval(dt))
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    return for_each_series(work, series, solver, executor, k=int(k), rows=rows, start="fit")
