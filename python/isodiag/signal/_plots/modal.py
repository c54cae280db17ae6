"""The figures of the state-space models."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._core.scaling import size_of
from ..._core.validation import Array, RealArray
from .._arguments import Choice
from .choices import beside, draw_scores, draw_strengths, draw_values
from .drawing import Curve, Timeline, draw_series, new_figure, timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Spectrum(NamedTuple):
    """What the figure of a model with inputs shows beside its fit."""

    values: RealArray
    poles: Array
    choice: Choice | None


def _draw_model(
    spectrum: Spectrum, draw_choice: Callable[[Axes, Choice], None]
) -> tuple[Figure, Any]:
    """Draw the singular values and the poles. Return the figure, and two panels for a fit."""
    values, poles, choice = spectrum
    figure = new_figure(13, 6)
    axes = figure.subplots(2, 2, width_ratios=(1, 1.3 if choice else 2))
    draw_values(beside(axes[0, 0]) if choice else axes[0, 0], values, "state", choice)
    if choice:
        draw_choice(axes[0, 0], choice)
    # The poles of slow modes crowd round one, and then only that arc of the circle is drawn.
    reach = 1.3 * abs(poles - 1).max(initial=0)
    is_close = 0 < reach < 0.5
    circle = np.exp(1j * (reach if is_close else np.pi) * np.linspace(-1, 1, 200))
    axes[1, 0].plot(circle.real, circle.imag, color="0.6", linewidth=0.8)
    axes[1, 0].scatter(poles.real, poles.imag, 18, np.where(abs(poles) < 1, "C0", "C3"), marker="x")
    axes[1, 0].set(title="Poles", aspect="equal")
    if is_close:
        axes[1, 0].set(xlim=(1 - 1.5 * reach, 1 + 0.5 * reach), ylim=(-reach, reach))
        axes[1, 0].locator_params(nbins=4)
    return figure, axes[:, 1]


def _draw_fit(panels: Any, t: Timeline, data: RealArray, fit: RealArray, title: str) -> None:
    draw_series(panels[0], t, [Curve(data, "0.6", "data"), Curve(fit, "C1", "model")], "response")
    draw_series(panels[1], t, [Curve(data - fit, "C0")], "residual")
    panels[0].set_title(title, loc="left")
    panels[0].legend(loc="upper right", framealpha=0.9)
    panels[0].sharex(panels[1])
    panels[0].tick_params(labelbottom=False)
    t.mark(panels[1])


def plot_era(spectrum: Spectrum, markov: Array, model: Array, dt: float) -> Figure:
    """Draw the singular values and the poles beside the strongest response and its residual."""
    figure, panels = _draw_model(spectrum, partial(draw_scores, name="order"))
    energies = (abs(markov / size_of(markov)) ** 2).sum(axis=0)
    place = np.unravel_index(energies.argmax(), energies.shape)
    data, fit = (x[(slice(None), *place)].real for x in (markov, model))
    names = ", ".join(f"{name} {i}" for name, i in zip(("output", "input"), place, strict=False))
    title = f"The strongest response: {names}" if names else "Response"
    _draw_fit(panels, timeline(None, data.size, dt), data, fit, title)
    return figure


def plot_identify(
    spectrum: Spectrum, data: RealArray, fit: RealArray, title: str, times: Any, dt: float
) -> Figure:
    """Draw the singular values and the poles beside one output and its residual."""
    figure, panels = _draw_model(spectrum, draw_strengths)
    _draw_fit(panels, timeline(times, data.size, dt), data, fit, title)
    return figure


def _spectrum(covariances: Array, dt: float) -> tuple[RealArray, RealArray]:
    """Return frequencies, and the power of all channels there by Blackman and Tukey's estimate."""
    lags = np.trace(covariances, axis1=1, axis2=2) / size_of(covariances)
    lags = lags * np.hanning(2 * lags.size + 1)[lags.size : -1]
    size = max(2048, 16 * lags.size)
    power = np.fft.fftshift(2 * np.fft.fft(lags, size).real - lags[0].real)
    frequencies = np.fft.fftshift(np.fft.fftfreq(size, dt))
    shown = frequencies >= 0 if lags.dtype.kind == "f" else slice(None)
    return frequencies[shown], abs(power[shown]).clip(1e-7 * power.max() or 1)


def _band(frequencies: RealArray, power: RealArray, table: Any, modes: Any) -> RealArray:
    """Return the frequencies to show: all, unless the modes crowd into a small part of them.

    A mode counts if it has settled above the power of the noise, or lies near the greatest power.
    """
    least = np.where(
        table.is_settled, 3 * np.median(power), max(power.max() / 100, 3 * np.median(power))
    )
    is_strong = (np.interp(table.frequency, frequencies, power) > least) & (
        abs(table.damping_ratio) < 0.2
    )
    top = 1.5 * abs(np.append(table.frequency[is_strong], modes.frequency)).max(initial=0)
    limits: RealArray = frequencies[[0, -1]]
    return limits.clip(-top, top) if 0 < top < limits[1] / 3 else limits


def plot_ssi(
    table: Any, modes: Any, covariances: Array, dt: float, choice: Choice | None
) -> Figure:
    """Draw the modes of each order over the spectrum, above the damping of the settled ones."""
    figure = new_figure(13 if choice else 11, 6.5)
    grids = figure.add_gridspec(1, 2, width_ratios=(1, 4)) if choice else figure.add_gridspec()
    grid: Any = grids[-1].subgridspec(2, 1, height_ratios=(3, 1))
    diagram, damping = grid.subplots(sharex=True)
    frequencies, power = _spectrum(covariances, dt)
    behind = diagram.twinx()
    behind.semilogy(frequencies, power / power.max(), color="C1", linewidth=1, alpha=0.8)
    behind.set_ylabel("relative power", color="C1")
    settled, others = table[table.is_settled], table[~table.is_settled]
    diagram.scatter(others.frequency, others.order, 6, "0.7", label="other")
    diagram.scatter(settled.frequency, settled.order, 14, "C0", label="settled")
    order = table.order.max(initial=1)
    for number, frequency in enumerate(modes.frequency):
        label = "_physical" if number else "physical"  # The legend shows the first.
        diagram.axvline(frequency, color="C3", linewidth=1, zorder=0, label=label)
    diagram.set(ylabel="order", xlim=_band(frequencies, power, table, modes), ylim=(0, order + 1))
    diagram.set_title("Stabilisation diagram", loc="left")
    diagram.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)
    percent = 100 * settled.damping_ratio
    damping.scatter(settled.frequency, percent, 10, "C0")
    damping.scatter(modes.frequency, 100 * modes.damping_ratio, 40, "C3", marker="+")
    top = min(percent.max(), 4 * np.median(percent)) if percent.size else 1
    top = max(top, 100 * modes.damping_ratio.max(initial=0))
    if choice:
        draw_strengths(figure.add_subplot(grids[0]), choice)
    damping.set(xlabel="frequency", ylabel="damping, %", ylim=(0, 1.15 * top))
    return figure
