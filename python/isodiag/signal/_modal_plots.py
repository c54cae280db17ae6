"""The figures of the state-space models."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.scaling import size_of
from .._core.validation import Array, RealArray
from ._drawing import Curve, draw_series, draw_values, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_era(markov: Array, model: Array, dt: float, values: RealArray, poles: Array) -> Figure:
    """Draw the singular values and the poles beside the strongest response and its residual."""
    figure = new_figure(13, 6)
    axes = figure.subplots(2, 2, width_ratios=(1, 2))
    draw_values(axes[0, 0], values, "state")
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes[1, 0].plot(circle.real, circle.imag, color="0.6", linewidth=0.8)
    axes[1, 0].scatter(poles.real, poles.imag, 18, np.where(abs(poles) < 1, "C0", "C3"), marker="x")
    axes[1, 0].set(title="Poles", aspect="equal")

    energies = (abs(markov / size_of(markov)) ** 2).sum(axis=0)
    place = np.unravel_index(energies.argmax(), energies.shape)
    data, fit = (x[(slice(None), *place)].real for x in (markov, model))
    t = dt * np.arange(float(data.size))
    draw_series(axes[0, 1], t, [Curve(data, "0.6", "data"), Curve(fit, "C1", "model")], "response")
    draw_series(axes[1, 1], t, [Curve(data - fit, "C0")], "residual")
    names = ", ".join(f"{name} {i}" for name, i in zip(("output", "input"), place, strict=False))
    axes[0, 1].set_title(f"The strongest response: {names}" if names else "Response", loc="left")
    axes[0, 1].legend(loc="upper right", frameon=False)
    axes[1, 1].set_xlabel("time")
    return figure


def _spectrum(covariances: Array, dt: float) -> tuple[RealArray, RealArray]:
    """Return frequencies, and the power of all channels there by Blackman and Tukey's estimate."""
    lags = np.trace(covariances, axis1=1, axis2=2) / size_of(covariances)
    lags = lags * np.hanning(2 * lags.size + 1)[lags.size : -1]
    size = max(2048, 4 * lags.size)
    power = np.fft.fftshift(2 * np.fft.fft(lags, size).real - lags[0].real)
    frequencies = np.fft.fftshift(np.fft.fftfreq(size, dt))
    shown = frequencies >= 0 if lags.dtype.kind == "f" else slice(None)
    return frequencies[shown], power[shown].clip(1e-7 * power.max() or 1)


def plot_ssi(table: Any, order: int, covariances: Array, dt: float) -> Figure:
    """Draw the modes of each order over the spectrum, above the damping of the settled ones."""
    figure = new_figure(11, 6.5)
    diagram, damping = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    frequencies, power = _spectrum(covariances, dt)
    behind = diagram.twinx()
    behind.semilogy(frequencies, power / power.max(), color="C1", linewidth=1, alpha=0.8)
    behind.set_ylabel("relative power", color="C1")
    settled, others = table[table.is_settled], table[~table.is_settled]
    diagram.scatter(others.frequency, others.order, 6, "0.7", label="other")
    diagram.scatter(settled.frequency, settled.order, 14, "C0", label="settled")
    diagram.set(ylabel="order", xlim=frequencies[[0, -1]], ylim=(0, order + 1))
    diagram.set_title("Stabilisation diagram", loc="left")
    diagram.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
    percent = 100 * settled.damping_ratio
    damping.scatter(settled.frequency, percent, 10, "C0")
    top = min(percent.max(), 4 * np.median(percent)) if percent.size else 1
    damping.set(xlabel="frequency", ylabel="damping, %", ylim=(0, 1.15 * top))
    return figure
