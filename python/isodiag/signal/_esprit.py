"""ESPRIT in its least-squares form, which spectroscopy knows as HSVD."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.notices import warn
from .._core.results import Info
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Extents, Integer, Real, RealArray, Sizes, is_sequence
from .._core.versioned import Versioned
from . import _exponentials, _plots
from ._fit import fit_sum, polynomial_at, trend_terms
from ._indices import Indices, as_indices
from ._input import Interval, ManySeries, OneSeries, Reader, as_interval
from ._labels import labelled
from ._misfit import dead_time, misfit_of_onset
from ._poles import order_of
from ._stack import SignalKeywords, for_each_series, make_solver
from ._trajectory import Frame, choose_frame
from ._triplets import Solver, leading_triplets

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class ESPRITResult(Versioned):
    """The fit ``sum(amplitudes * exp((-dampings + 2j * pi * frequencies) * t))``, t = 0, dt, ....

    The components go by ascending frequency. Where the window moves along d axes, the frequencies
    and dampings are (k, d), and a term is the product over those. The amplitudes have the other
    axes, the channels, after their first.

    Attributes
    ----------
    series, dt
        The data and their sampling interval, or an array of one for each of the d axes.
    singular_values
        The k largest of the trajectory matrix.
    info
        The report of the SVD.
    """

    series: Array
    dt: Any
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
    # That of an array with several axes.
    _window: Extents | None = None

    def __repr__(self) -> str:
        size = " x ".join(map(str, self.series.shape))
        return f"<ESPRITResult: {len(self._rates)} components of {size} samples>"

    @property
    def _frame(self) -> Frame:
        return Frame(self.series.shape, self._window or (1,))

    @property
    def _lengths(self) -> Extents:
        return tuple(self.series.shape[axis] for axis in self._frame.moving)

    @property
    def frequencies(self) -> RealArray:
        """Cycles per unit of `dt`, within plus and minus ``0.5 / dt``."""
        frequencies: RealArray = self._rates.imag / (2 * np.pi * self.dt)
        return frequencies

    @property
    def dampings(self) -> RealArray:
        """Rates of decay per unit of `dt`; negative for a growing component."""
        dampings: RealArray = -self._rates.real / self.dt
        return dampings

    @property
    def amplitudes(self) -> Array:
        """Complex values at t = 0. That of a fast-growing component may round to zero."""
        rates = self._rates.reshape(-1, len(self._lengths))
        exponents = -(rates * _exponentials.anchors(rates, self._lengths)).sum(axis=1)
        with np.errstate(under="ignore"):
            half = np.exp(exponents / 2)
            amplitudes: Array = (self._peaks.T * half * half).T
        return amplitudes

    def model(self, indices: Indices = None) -> Array:
        """Return the fitted series, or the sum of the components that `indices` or a mask picks.

        For a real series it is the real part. A sinusoid is then two components, at plus and minus
        its frequency, and one of them alone gives half of it.
        """
        chosen, lengths = as_indices(indices, len(self._rates)), self._lengths
        trend: Array | float = 0
        if self._trend and self._trend[0].issubset(chosen):
            chosen = [i for i in chosen if i not in self._trend[0]]
            trend = polynomial_at(self._trend[1], *lengths)
        total = _exponentials.evaluate(self._rates[chosen], self._peaks[chosen], *lengths) + trend
        total = self._frame.in_order(total)
        return total.real.copy() if self.series.dtype.kind == "f" else total

    _fitted = model

    def to_pandas(self, indices: Indices = None) -> Any:
        """Return `model` as a pandas Series or DataFrame, with the labels of the data."""
        return labelled(self.model(indices), self._times, self._name)

    def plot(self) -> Figure:
        """Draw the data, the fit and the residual, in time and in frequency."""
        frame = self._frame
        times = (self._times, self._name, None)[min(frame.moving[0], 2)]
        return _plots.plot_esprit(
            self.series, self.model(), frame, self.dt, self.frequencies, times
        )


def _esprit(k: int, frame: Frame, dt: Any, x: Array, solver: Solver) -> ESPRITResult:
    triplets, settings = leading_triplets(x, k, frame, solver), solver.settings
    u, values, vh, info, _ = triplets
    plain = solver.head.fit if solver.head else None
    if x.ndim == 1 and not solver.head:
        plain = core.plain_fit(x, u, values, vh.T, settings.tol, settings.workers)
    if plain:
        return ESPRITResult(x.copy(), dt, values, info, *plain)
    size = size_of(x)
    signal = triplets.take(slice(triplets.rank(x, solver.settings.tol)))
    fit = fit_sum(x / size, signal._replace(S=signal.S / size))
    rates, peaks = fit.rates, fit.peaks
    if fit.slow.size:
        slow, slow_peaks = trend_terms(fit, x.shape[frame.moving[0]])
        rates, peaks = np.concatenate((slow, rates)), np.concatenate((slow_peaks, peaks))
    if not math.isfinite(float(abs(peaks).max(initial=0)) * size):
        raise OverflowError("the amplitudes exceed the range of a double; scale the series down")
    order = order_of(rates)
    members = frozenset(np.flatnonzero(order < fit.slow.size).tolist())
    trend = (members, fit.polynomial * size) if members else None
    window = frame.window if x.ndim > 1 else None
    return ESPRITResult(
        x.copy(), dt, values, info, rates[order], peaks[order] * size, trend, window
    )


def _warn_of_dead_time(fits: list[ESPRITResult], time: int, line: str) -> None:
    """Report the first fit that rings where its data have not yet begun."""
    for number, fit in enumerate(fits):
        if dead_time(data := fit.series.swapaxes(0, time)) and (
            misfit := misfit_of_onset(data, fit.model().swapaxes(0, time), "k")
        ):
            warn(f"{line} {number} of x: {misfit}" if line else misfit)
            return


def _as_intervals(dt: Any, frame: Frame) -> Any:
    """Return the interval of the moving axes: a number, or an array if they each have one."""
    if not is_sequence(dt) or len(frame.shape) == 1:
        return as_interval(dt)
    if len(dt) not in (len(frame.shape), len(frame.moving)):
        raise ValueError(
            f"dt has {len(dt)} entries, but needs one for each axis of x, or for each of the axes "
            f"{frame.moving} along which the window moves"
        )
    given = [dt[axis] for axis in frame.moving] if len(dt) == len(frame.shape) else dt
    intervals = [as_interval(each) for each in given]
    return np.array(intervals) if len(intervals) > 1 else intervals[0]


@overload
def esprit(
    x: ArrayLike,
    k: Integer,
    window: Sequence[Integer],
    dt: Interval | Sequence[Interval] = 1.0,
    **keywords: Unpack[SignalKeywords],
) -> ESPRITResult: ...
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
    window: Sizes | None = None,
    dt: Interval | Sequence[Interval] = 1.0,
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
    """Fit a sum of k damped complex exponentials to a series, to channels or to an image.

    Parameters
    ----------
    x
        A real or complex series, or a stack of them; with a tuple as `window`, any array. Channels
        share their poles: ``(window, 1)`` on (N, channels) is Hankel DMD.
    k
        How many exponentials; a real sinusoid takes two. If the numerical rank is lower, the result
        has only that many.
    dt
        The sampling interval, which sets the units of frequency and damping. A duration counts in
        seconds. With a tuple as `window`, it may be one for each axis. The other
        arguments are those of `ssa`.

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
    series = Reader().stack(x, axis, window)
    frame = choose_frame(series.values.shape, k, window, spare_rows=1)
    frame.require_shifts("esprit")
    work = partial(_esprit, int(k), frame, _as_intervals(dt, frame))
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    found = for_each_series(work, series, solver, executor, k=int(k), frame=frame, start="fit")
    if len(frame.moving) == 1:
        fits = found if isinstance(found, list) else [found]
        _warn_of_dead_time(fits, frame.moving[0], series.line)
    return found
