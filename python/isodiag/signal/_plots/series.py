"""The figures of SSA, ESPRIT, and a denoised or filled series."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._core.scaling import size_of
from ..._core.validation import Array, RealArray
from .._arguments import Choice, Frame
from .choices import beside, draw_errors, draw_scores, draw_values
from .drawing import (
    Curve,
    draw_image,
    draw_series,
    draw_spectrum,
    new_figure,
    timeline,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_COMPONENTS = 6
_SHOWN_CHANNELS = 4


class Parts(NamedTuple):
    """The components of an SSA."""

    frame: Frame
    values: RealArray
    # Those of the sum of squares, for the components after a trend that dwarfs the rest.
    shares: RealArray
    sum: Callable[..., Array]
    choice: Choice | None

    def labels(self) -> list[str]:
        """Return the shares in words."""
        trend = self.values.size - self.shares.size
        return ["trend"] * trend + [f"{100 * share:.3g}%" for share in self.shares]


class Lines(NamedTuple):
    """What ESPRIT has found."""

    frequencies: RealArray
    dt: Any
    choice: Choice | None


def _moving_first(x: Array, frame: Frame) -> Array:
    return np.moveaxis(x, frame.moving, range(len(frame.moving)))


def _as_channels(x: Array, frame: Frame) -> Array:
    """Return the samples of each channel as a column."""
    return _moving_first(x, frame).reshape(frame.shape[frame.moving[0]], -1)


def _strongest(channels: Array, count: int) -> list[int]:
    spreads = (channels / size_of(channels)).std(axis=0)
    return sorted(np.argsort(-spreads, kind="stable")[:count].tolist())


def _as_image(x: Array, frame: Frame) -> RealArray:
    """Return the real part over the first two moving axes, at the middle of any others."""
    x = _moving_first(x, frame)
    return x[(slice(None), slice(None), *(n // 2 for n in x.shape[2:]))].real


def _note(x: Array, *, is_image: bool) -> str:
    notes = ["real parts"] * (x.dtype.kind == "c") + ["middle slice"] * (is_image and x.ndim > 2)
    return f" ({', '.join(notes)})" if notes else ""


def _draw_components(grid: Any, series: Array, parts: Parts, times: Any, names: Any) -> None:
    """Draw the data and the first components in rows, with a curve for each strong channel."""
    frame, count = parts.frame, min(parts.values.size, _SHOWN_COMPONENTS)
    data = _as_channels(series, frame).real
    shown = _strongest(data, _SHOWN_CHANNELS)
    # The labels are those of the first two axes.
    labels = [*(times, names if series.ndim == 2 else None), *[None] * series.ndim]
    t = timeline(labels[frame.moving[0]], len(data))
    names = labels[1 - frame.moving[0]] if series.ndim == 2 else None
    # Channels that differ much in size or in level would be flat lines on one scale.
    size = size_of(data)
    means, spreads = (data / size).mean(axis=0) * size, (data / size).std(axis=0) * size
    is_mixed = len(shown) > 1 and np.ptp(data[:, shown]) > 8 * np.ptp(data[:, shown], axis=0).min()
    scales = np.where(is_mixed & (spreads > 0), spreads, 1)

    def columns(x: Array, *, centred: bool) -> Array:
        scaled: Array = (_as_channels(x, frame).real - means * (centred and is_mixed)) / scales
        return scaled

    def curves(y: Array, first_color: int) -> list[Curve]:
        return [
            Curve(y[:, c], f"C{first_color + i}", str(c if names is None else names[c]))
            for i, c in enumerate(shown)
        ]

    rows = np.ravel(grid.subgridspec(count + 1, 1).subplots(sharex=True, squeeze=False))
    behind = [Curve(y, "0.6") for y in columns(series, centred=True).T[shown]]
    fit = curves(columns(parts.sum(), centred=True), int(len(shown) == 1))
    draw_series(rows[0], t, behind + fit, "data")
    if is_mixed:  # The sum can miss a small channel by far.
        rows[0].set_ylim(*(1.2 * f([curve.y for curve in behind]) for f in (np.min, np.max)))
    title = f"Data and the sum of all {parts.values.size}, then components"
    title += ";\neach channel in its own standard deviations, about its mean" * bool(is_mixed)
    rows[0].set_title(title + _note(series, is_image=False), pad=6 if len(shown) == 1 else 20)
    if len(shown) > 1:
        which = f"{len(shown)} of {data.shape[1]} channels" * (len(shown) < data.shape[1])
        style = {"frameon": False, "borderpad": 0, "borderaxespad": 0.2, "fontsize": "small"}
        rows[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(shown), **style)
        rows[0].text(0, 1.03, which, transform=rows[0].transAxes, va="bottom", fontsize="small")
    for index, (axes, share) in enumerate(zip(rows[1:], parts.labels(), strict=False)):
        y = columns(parts.sum([index]), centred=False)
        draw_series(axes, t, curves(y - is_mixed * y.mean(axis=0), 0), f"{index}: {share}")
    t.mark(rows[-1])


def _draw_fit(panels: Any, series: Array, fit: Array, frame: Frame, name: str) -> None:
    data, model = _as_image(series, frame), _as_image(fit, frame)
    draw_image(panels[0], data, "Data" + _note(series, is_image=True))
    draw_image(panels[1], model, name, data)
    draw_image(panels[2], data - model, "Residual", data - np.median(data))


def _draw_images(grid: Any, series: Array, parts: Parts) -> None:
    """Draw the data, the sum and the residual on one scale, and each component on its own."""
    count = min(parts.values.size, _SHOWN_COMPONENTS)
    panels = np.ravel(grid.subgridspec(1 + -(-count // 3), 3).subplots())
    _draw_fit(panels, series, parts.sum(), parts.frame, f"Sum of all {parts.values.size}")
    for index, share in enumerate(parts.labels()[:count]):
        image = _as_image(parts.sum([index]), parts.frame)
        draw_image(panels[3 + index], image, f"{index}: {share}")
    for unused in panels[3 + count :]:
        unused.set_axis_off()


def plot_ssa(
    series: Array, parts: Parts, correlations: RealArray, times: Any, names: Any
) -> Figure:
    """Draw the singular values and weighted correlations beside the first components."""
    figure = new_figure(13, 6.5)
    grids = figure.add_gridspec(1, 2, width_ratios=(1, 1.5), wspace=0.05)
    spectrum, matrix = np.ravel(grids[0].subgridspec(2, 1).subplots(squeeze=False))
    draw_values(
        beside(spectrum) if parts.choice else spectrum, parts.values, "component", parts.choice
    )
    if parts.choice:
        draw_scores(spectrum, parts.choice)
    if correlations.size:
        image = matrix.imshow(abs(correlations), vmin=0, vmax=1, cmap="Greys")
        matrix.set(title="Weighted correlations", xlabel="component", ylabel="component")
        figure.colorbar(image, ax=matrix, shrink=0.8)
        matrix.locator_params(integer=True, min_n_ticks=1)
    else:
        matrix.set_axis_off()
        matrix.text(0.5, 0.5, "No component stands out of the noise", ha="center")
    if len(parts.frame.moving) == 1:
        _draw_components(grids[1], series, parts, times, names)
    else:
        _draw_images(grids[1], series, parts)
    return figure


def _room_beside(figure: Figure, choice: Choice | None) -> Any:
    """Draw the choice of k at the left, if there was one. Return the rest of the figure."""
    if choice is None:
        return figure.add_gridspec()[0]
    grids = figure.add_gridspec(1, 2, width_ratios=(1, 4.5))
    values, scores = np.ravel(grids[0].subgridspec(2, 1).subplots(squeeze=False))
    draw_values(values, choice.values, "component", choice)
    draw_scores(scores, choice)
    return grids[1]


def plot_chosen(
    tool: str, choice: Choice | None, frame: Frame, given: Array, answer: Array, times: Any
) -> Figure:
    """Draw a choice of k beside the answer: an image, or the channel that it changes most."""
    figure, is_filling = new_figure(13, 4.5), tool == "fill_gaps"
    if is_filling and choice:
        grids = figure.add_gridspec(1, 2, width_ratios=(1, 3))
        draw_errors(figure.add_subplot(grids[0]), choice)
    grid = grids[1] if is_filling and choice else _room_beside(figure, choice)
    name = "filled" if is_filling else "denoised"
    if len(frame.moving) != 1:
        frame = frame if frame.moving else Frame(frame.shape, (2,) * given.ndim)
        data, image = _as_image(given, frame), _as_image(answer, frame)
        panels: Any = grid.subgridspec(1, 2).subplots()
        draw_image(panels[0], data, "Data" + _note(given, is_image=True), image)
        draw_image(panels[1], image, name.capitalize())
        return figure
    data, result = _as_channels(given, frame).real, _as_channels(answer, frame).real
    channel = int(np.isnan(data).sum(axis=0).argmax()) if is_filling else _strongest(data, 1)[0]
    axes, gaps = figure.add_subplot(grid), np.isnan(data[:, channel])
    t = timeline(times if frame.moving[0] == 0 else None, len(data))
    label = f"channel {channel}" if data.shape[1] > 1 else ""
    if is_filling:
        axes.plot(t.x, data[:, channel], color="0.6", linewidth=0.8, label="data")
        axes.plot(t.x[gaps], result[gaps, channel], "C3.", markersize=3, label=name)
        axes.set(ylabel=label, xlim=t.x[[0, -1]])
    else:
        curves = [Curve(data[:, channel], "0.6", "data"), Curve(result[:, channel], "C1", name)]
        draw_series(axes, t, curves, label)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
    t.mark(axes)
    return figure


def plot_esprit(series: Array, model: Array, frame: Frame, lines: Lines, times: Any) -> Figure:
    """Draw the fit of an image and its frequencies, or that of the strongest channel."""
    found = lines.frequencies
    figure = new_figure(13, 5.5 if found.ndim == 1 else 3.6)
    grid = _room_beside(figure, lines.choice)
    if found.ndim == 1:
        data, fit = _as_channels(series, frame), _as_channels(model, frame)
        (channel,) = _strongest(data, 1)
        _draw_lines(grid, data[:, channel], fit[:, channel], lines, times)
        if data.shape[1] > 1:
            figure.suptitle(f"Channel {channel}, the strongest of {data.shape[1]}")
        return figure
    panels = grid.subgridspec(1, 4).subplots()
    _draw_fit(panels, series, model, frame, "Fit")
    panels[3].scatter(found[:, 1], found[:, 0], 16)
    panels[3].set(xlabel=f"along axis {frame.moving[1]}", ylabel=f"along axis {frame.moving[0]}")
    panels[3].set_title("Frequencies", fontsize="medium")
    return figure


def _draw_lines(grid: Any, series: Array, model: Array, fitted: Lines, times: Any) -> None:
    """Draw the data and the fit above the residual, in time and in frequency."""
    found, dt, _ = fitted
    axes = grid.subgridspec(2, 2, height_ratios=(2, 1)).subplots(sharex="col")[:, ::-1]
    t, residual = timeline(times, series.size, dt), series - model
    data, fit = Curve(series.real, "0.6", "data"), Curve(model.real, "C1", "fit")
    left_over = Curve(residual.real, "C0")
    draw_series(axes[0, 0], t, [data, fit], "series")
    draw_series(axes[1, 0], t, [left_over], "residual")
    axes[0, 0].set_title("Real part" if series.dtype.kind == "c" else "Series", loc="left")
    axes[0, 0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
    t.mark(axes[1, 0])

    frequencies = np.fft.fftshift(np.fft.fftfreq(series.size, dt))
    shown = frequencies >= 0 if series.dtype.kind == "f" else slice(None)
    # On an even scale, lines that are all slow would lie on the axis or on each other.
    lines = abs(found[abs(found) * dt * series.size > 1])
    if lines.size and (lines.min() if series.dtype.kind == "f" else lines.max()) * dt < 0.01:
        axes[0, 1].set_xscale("symlog", linthresh=10 ** np.floor(np.log10(lines.min())))
    level = series.mean() if abs(series.mean()) > np.ptp(series.real) else 0
    for row, y, curve in (
        (0, series - level, data),
        (0, model - level, fit),
        (1, residual, left_over),
    ):
        heights = abs(np.fft.fftshift(np.fft.fft(y)))[shown]
        draw_spectrum(axes[row, 1], frequencies[shown], heights, curve)
        if curve is data and heights.any():
            axes[0, 1].set_yscale("log")
            axes[0, 1].set_ylim(
                max(np.median(heights) / 30, 1e-9 * heights.max()), 3 * heights.max()
            )
    axes[0, 1].set_title("Modulus of the spectrum" + (", without the mean" if level else ""))
    axes[1, 1].set_xlabel("frequency")
