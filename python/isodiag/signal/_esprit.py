"""ESPRIT in its least-squares form, which spectroscopy knows as HSVD."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.notices import warn
from .._core.results import Info
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Extents, Integer, Real, RealArray, Sizes, is_sequence
from .._core.versioned import Versioned
from ._arguments import (
    Frame,
    Indices,
    Interval,
    as_count,
    as_indices,
    as_interval,
    choice_in,
    choose_frame,
    listed,
    words_for,
)
from ._plots.series import Lines, plot_esprit
from ._solver import make_solver
from ._stack import Job, SignalKeywords, answers_for
from ._tables.labelling import as_given, labelled
from ._tables.reading import ManySeries, OneSeries, Reader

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
    # That of a series. An earlier release did not keep it, and it then counts as the default.
    _rows: int | None = None
    _choice: tuple[Any, ...] | None = None

    def __repr__(self) -> str:
        size = " x ".join(map(str, self.series.shape))
        found = self.frequencies
        if self.series.dtype.kind == "f":  # A real wave counts once.
            rows = found.reshape(self.k, len(self._frame.moving))
            found = found[rows[range(self.k), (rows != 0).argmax(axis=1)] >= 0]
        lines = f", at the {listed(found)}" if len(found) else ""
        chosen = words_for(self._choice)
        return f"<ESPRITResult: {self.k} components of {size} samples{lines}{chosen}>"

    @property
    def k(self) -> int:
        """The number of components. It is zero if the data chose it, and are only noise."""
        return len(self._rates)

    @property
    def _frame(self) -> Frame:
        return Frame(
            self.series.shape,
            self._window or (self._rows or max((len(self.series) + 1) // 2, self.k + 1),),
        )

    @property
    def _terms(self) -> tuple[Array, Array, frozenset[int], Array]:
        """The rates, peaks and trend as the kernels take them, with a row for each term."""
        axes = self._frame.moving
        channels = self.series.size // math.prod(self.series.shape[axis] for axis in axes)
        trend, polynomial = self._trend or (frozenset(), self._peaks[:0])
        rates = self._rates.reshape(-1, len(axes))
        return rates, self._peaks.reshape(-1, channels), trend, polynomial.reshape(-1, channels)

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

    @cached_property
    def _rate_errors(self) -> Array:
        if self._rows is None and self._window is None:
            warn("an earlier release did not keep the window; the errors take it as the default")
        errors = core.rate_errors(self.series.reshape(-1), self._terms, self._frame, make_solver())
        return errors.reshape(self._rates.shape)

    @property
    def frequency_errors(self) -> RealArray:
        """The standard errors of the frequencies.

        They assume that the fit has all the lines, and that the rest is noise, which may be
        coloured. The first use of these or of `damping_errors` takes the time of some 70 fits.
        """
        errors: RealArray = self._rate_errors.imag / (2 * np.pi * self.dt)
        return errors

    @property
    def damping_errors(self) -> RealArray:
        """The standard errors of the dampings, on the terms of `frequency_errors`."""
        errors: RealArray = self._rate_errors.real / self.dt
        return errors

    @property
    def amplitudes(self) -> Array:
        """Complex values at t = 0. That of a fast-growing component may round to zero."""
        lengths = [self.series.shape[axis] for axis in self._frame.moving]
        return core.amplitudes(*self._terms[:2], lengths).reshape(self._peaks.shape)

    def model(self, indices: Indices = None) -> Array:
        """Return the fitted series, or the sum of the components that `indices` or a mask picks.

        For a real series it is the real part. A sinusoid is then two components, at plus and minus
        its frequency, and one of them alone gives half of it.
        """
        chosen = as_indices(indices, len(self._rates))
        total = core.sum_of_terms(self._terms, chosen, self._frame, make_solver())
        total = total.reshape(self.series.shape)
        return total.real.copy() if self.series.dtype.kind == "f" else total

    _fitted = model

    def to_pandas(self, indices: Indices = None) -> Any:
        """Return `model` as a pandas Series or DataFrame, with the labels of the data."""
        return labelled(self.model(indices), self._times, self._name)

    def plot(self) -> Figure:
        """Draw the data, the fit and the residual, in time and in frequency."""
        frame = self._frame
        times = (self._times, self._name, None)[min(frame.moving[0], 2)]
        lines = Lines(self.frequencies, self.dt, choice_in(self._choice))
        return plot_esprit(self.series, self.model(), frame, lines, times)


def _as_results(answers: list[Any], signals: Array, frame: Frame, dt: Any) -> list[ESPRITResult]:
    channels = [n for axis, n in enumerate(frame.shape) if axis not in frame.moving]
    is_grid, window = len(frame.moving) > 1, frame.window if frame.window[1:] else None
    return [
        ESPRITResult(
            x.copy(),
            dt,
            values,
            Info(*report),
            rates if is_grid else rates[:, 0],
            peaks.reshape(-1, *channels),
            (frozenset(trend), polynomial.reshape(-1, *channels)) if trend else None,
            window,
            frame.window[0],
            choice,
        )
        for x, (values, report, rates, peaks, trend, polynomial, choice, _) in zip(
            signals, answers, strict=True
        )
    ]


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
    k: Integer | None = None,
    window: Sizes | None = None,
    dt: Interval | Sequence[Interval] = 1.0,
    *,
    stack_axis: Integer,
    **keywords: Unpack[SignalKeywords],
) -> list[ESPRITResult]: ...
@overload
def esprit(
    x: ArrayLike,
    k: Integer | None,
    window: Sequence[Integer],
    dt: Interval | Sequence[Interval] = 1.0,
    **keywords: Unpack[SignalKeywords],
) -> ESPRITResult: ...
@overload
def esprit(
    x: ArrayLike,
    *,
    window: Sequence[Integer],
    dt: Interval | Sequence[Interval] = 1.0,
    **keywords: Unpack[SignalKeywords],
) -> ESPRITResult: ...
@overload
def esprit(
    x: ManySeries,
    k: Integer | None = None,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> list[ESPRITResult]: ...
@overload
def esprit(
    x: OneSeries,
    k: Integer | None = None,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> ESPRITResult: ...
@overload
def esprit(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Integer | None = None,
    dt: Interval = 1.0,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> Any: ...
def esprit(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Sizes | None = None,
    dt: Interval | Sequence[Interval] = 1.0,
    axis: Integer | None = None,
    *,
    stack_axis: Integer | None = None,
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
        has only that many. By default the data choose it, as for `ssa`.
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
    series = Reader().stack(x, axis, window, stack_axis)
    frame = choose_frame(series.values.shape, k, window, spare_rows=1)
    intervals = _as_intervals(dt, frame)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    answers = answers_for(Job("esprit", frame, as_count("k", k)), series, solver, executor)
    signals = series.values.reshape(-1, *frame.shape)
    return as_given(_as_results(answers, signals, frame, intervals), series)
