"""Curves that stay readable when they are long, dense, or on a large offset."""

from __future__ import annotations

import importlib
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._core.scaling import size_of
from ..._core.spacing import best_reading
from ..._core.validation import Array, RealArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A curve with more turns than this in a panel would be a solid block.
_MOST_TURNS = 160
_STRETCHES = 400
_CLOSE_UP_CYCLES = 5


class Curve(NamedTuple):
    """Real values, and how to show them."""

    y: RealArray
    color: str
    label: str | None = None


def _dates() -> Any:
    return importlib.import_module("matplotlib.dates")


class Timeline(NamedTuple):
    """Where the samples stand on an axis. Dates are matplotlib's numbers, and have a `zone`."""

    x: RealArray
    label: str
    zone: Any = None

    def text(self, place: float, span: float) -> str:
        """Name a place on it, as finely as this span of it needs."""
        if self.zone is None:
            return f"{place:.6g}"
        layout = "%Y-%m-%d" if span > 5 else "%b %d %H:%M" if span > 0.01 else "%H:%M:%S"
        return format(_dates().num2date(place, self.zone), layout)

    def mark(self, axes: Axes) -> None:
        """Give the lowest panel its ticks and its label."""
        dates = _dates()
        axes.set_xlabel(self.label)
        if self.zone is None:
            axes.locator_params("x", nbins=5)
        else:
            locator = dates.AutoDateLocator(self.zone, minticks=3, maxticks=7)
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, self.zone))


def timeline(labels: Any, count: int, dt: float | None = None) -> Timeline:
    """Return that of these labels if they are dates, and otherwise that of `dt` if it is given."""
    places, fault = best_reading(labels)
    if places is not None and places.dtype.kind == "M" and not np.isnat(places).any():
        zone = getattr(labels, "tz", None) or getattr(labels, "zone", "UTC")
        return Timeline(_dates().date2num(places), "date", zone)
    if places is None or fault or dt not in (None, 1) or np.array_equal(places, np.arange(count)):
        return Timeline((dt or 1) * np.arange(float(count)), "time" if dt else "sample")
    if places.dtype.kind == "f":
        return Timeline(places, str(getattr(labels, "name", None) or "time"))
    seconds = places / np.timedelta64(1, "s")
    units = {"days": 86400, "hours": 3600, "minutes": 60}
    unit = next((name for name, size in units.items() if np.ptp(seconds) > 5 * size), "seconds")
    return Timeline(seconds / units.get(unit, 1), unit)


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure, or say what to install."""
    try:
        from matplotlib import pyplot  # noqa: PLC0415
    except ImportError as error:
        raise ImportError(
            "plot() needs matplotlib; install it, or isodiag with its 'plot' extra"
        ) from error
    return pyplot.figure(figsize=(width, height), layout="constrained")


def _turns(y: RealArray) -> int:
    steps = np.diff(y)
    # Steps that no eye could see do not count, unless the whole curve is made of them.
    rising = steps[abs(steps) >= min(np.ptp(y) / 500, abs(steps).max(initial=0) / 4)] > 0
    return int((rising[1:] != rising[:-1]).sum())


def _draw(axes: Axes, x: RealArray, curve: Curve) -> bool:
    """Draw a line, or if it is dense the band that it fills. Tell whether it was."""
    y, turns = curve.y, _turns(curve.y)
    is_dense = turns > _MOST_TURNS
    if y.size > (3 if is_dense else 20) * _STRETCHES:
        count = min(_STRETCHES, turns // 4) if is_dense else 10 * _STRETCHES
        starts = np.arange(count) * y.size // count
        low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        x = np.linspace(x[0], x[-1], count)
        axes.fill_between(x, low, high, color=curve.color, alpha=0.3, linewidth=0)
        x, y = np.append(x, x[::-1]), np.append(high, low[::-1])
    axes.plot(x, y, linewidth=0.9, color=curve.color, label=curve.label)
    axes.margins(x=0)
    return is_dense


def _close_up(y: RealArray) -> slice:
    """Return a few cycles of the fastest strong wave, where the curve is largest."""
    y = y / size_of(y)
    steps = np.diff(y - y.mean())
    spectrum = abs(np.fft.rfft(steps * np.hanning(steps.size)))
    span = min(max(_CLOSE_UP_CYCLES * y.size // max(int(spectrum.argmax()), 1), 30), y.size // 8)
    first = min(max(int(abs(steps).argmax()) - span // 2, 0), y.size - span)
    return slice(first, first + span)


def _plain_ticks(axes: Axes, y: RealArray) -> str:
    """Label the ticks without the factor that matplotlib sets above them, and return any offset."""
    spread, middle = float(np.ptp(y)), float(y[0])
    level = 0.0
    if abs(middle) > 1e4 * spread > 0:
        level = round(middle, -math.ceil(math.log10(10 * spread)))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value - level:.5g}")
    locator: Any = axes.yaxis.get_major_locator()
    locator.set_params(nbins=3, min_n_ticks=2)
    return f"\n{'less' if level > 0 else 'plus'} {abs(level):.15g}" if level else ""


def draw_series(axes: Axes, time: Timeline, curves: list[Curve], label: str) -> None:
    """Draw curves. Where they are too dense to follow, a close-up stands to the right."""
    x = time.x
    is_dense = [_draw(axes, x, curve) for curve in curves]
    offset = _plain_ticks(axes, curves[0].y)
    axes.set_ylabel(label + offset, rotation=0, ha="right", va="center", fontsize="small")
    if not any(is_dense):
        return
    part = _close_up(curves[-1].y)
    inset = axes.inset_axes((1.03, 0, 0.42, 1), xticks=[], yticks=[])
    # It stands in a margin of the figure, which the layout would be slow to make for it.
    inset.set_in_layout(False)
    layout: Any = axes.figure.get_layout_engine()
    layout.set(rect=(0, 0, 0.75, 1))
    for curve in curves:
        _draw(inset, x[part], Curve(curve.y[part], curve.color))
    inset.yaxis.set_label_position("right")
    span = " to\n".join(time.text(end, np.ptp(x[part])) for end in x[part][[0, -1]])
    inset.set_ylabel(span, rotation=0, ha="left", va="center", fontsize="small")
    axes.axvspan(x[part][0], x[part][-1], color="0.2", alpha=0.25, linewidth=0.5)


def draw_spectrum(axes: Axes, frequencies: RealArray, heights: Array, curve: Curve) -> None:
    """Draw the highest point of each stretch, as the scale of the axis cuts them."""
    places = np.asarray(axes.xaxis.get_transform().transform(frequencies))
    starts = np.unique(np.searchsorted(places, np.linspace(places[0], places[-1], 2 * _STRETCHES)))
    peaks = np.maximum.reduceat(heights, starts)
    axes.plot(frequencies[starts], peaks, linewidth=0.9, color=curve.color)


def draw_image(axes: Axes, image: RealArray, title: str, like: RealArray | None = None) -> None:
    """Draw it in colours about the middle of `like`, or about its own, without the outliers."""
    like = image if like is None else like
    middle = float(np.median(like))
    reach = float(np.quantile(abs(like - middle), 0.99)) or float(np.ptp(like)) or abs(middle) or 1
    limits = middle - reach, middle + reach
    axes.imshow(image, cmap="RdBu_r", aspect="auto", vmin=limits[0], vmax=limits[1])
    axes.set_title(title, fontsize="medium")
    axes.set(xticks=[], yticks=[])
