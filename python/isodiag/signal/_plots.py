"""The figures of the results. Only they need matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._core.scaling import size_of
from .._core.validation import Array, RealArray
from ._drawing import Curve, draw_series, draw_spectrum, new_figure
from ._trajectory import frobenius_norm
from ._triplets import Triplets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_COMPONENTS = 6


def _shares(series: Array, triplets: Triplets) -> list[str]:
    """Return each component's share of the sum of squares, without a trend that dwarfs the rest."""
    values, size = triplets.S, size_of(series)
    trend = triplets.trend()
    if trend == values.size or values[0] < 30 * values[trend]:
        trend = 0
    rest = frobenius_norm((series - triplets.series(list(range(trend)))) / size, len(triplets.U))
    shares = np.minimum(values[trend:] / size / (rest or 1), 1) ** 2
    return ["trend"] * trend + [f"{100 * share:.3g}%" for share in shares]


def plot_ssa(series: Array, triplets: Triplets, correlations: RealArray) -> Figure:
    """Draw the singular values and weighted correlations beside the first components."""
    values = triplets.S
    figure = new_figure(13, 6.5)
    grids = figure.add_gridspec(1, 2, width_ratios=(1, 1.5), wspace=0.05)
    spectrum, matrix = np.ravel(grids[0].subgridspec(2, 1).subplots(squeeze=False))
    spectrum.plot(np.where(values > 0, values, np.nan) if values[0] else values, "o-", markersize=4)
    is_wide = values[0] > 10 * values[values > 0].min(initial=values[0])
    spectrum.set(title="Singular values", xlabel="component", yscale="log" if is_wide else "linear")
    if not is_wide:
        spectrum.set_ylim(0, 1.1 * values[0] or 1)
    image = matrix.imshow(abs(correlations), vmin=0, vmax=1, cmap="Greys")
    matrix.set(title="Weighted correlations", xlabel="component", ylabel="component")
    figure.colorbar(image, ax=matrix, shrink=0.8)
    for axis in (spectrum.xaxis, matrix.xaxis, matrix.yaxis):
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)

    count, t = min(values.size, _SHOWN_COMPONENTS), np.arange(float(series.size))
    rows = np.ravel(grids[1].subgridspec(count + 1, 1).subplots(sharex=True, squeeze=False))
    draw_series(
        rows[0], t, [Curve(series.real, "0.6"), Curve(triplets.series().real, "C1")], "data"
    )
    part = " (real parts)" if series.dtype.kind == "c" else ""
    rows[0].set_title(f"Data and the sum of all {values.size}, then components{part}")
    for index, (axes, share) in enumerate(zip(rows[1:], _shares(series, triplets), strict=False)):
        draw_series(axes, t, [Curve(triplets.series([index]).real, "C0")], f"{index}: {share}")
    rows[-1].set_xlabel("sample")
    rows[-1].locator_params("x", nbins=5)
    return figure


def plot_esprit(series: Array, model: Array, dt: float, found: RealArray) -> Figure:
    """Draw the data and the fit above the residual, in time and in frequency."""
    figure = new_figure(13, 5.5)
    axes = figure.subplots(2, 2, sharex="col", height_ratios=(2, 1))[:, ::-1]
    t, residual = dt * np.arange(float(series.size)), series - model
    data, fit = Curve(series.real, "0.6", "data"), Curve(model.real, "C1", "fit")
    left_over = Curve(residual.real, "C0")
    draw_series(axes[0, 0], t, [data, fit], "series")
    draw_series(axes[1, 0], t, [left_over], "residual")
    axes[0, 0].set_title("Real part" if series.dtype.kind == "c" else "Series", loc="left")
    axes[0, 0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
    axes[1, 0].set_xlabel("time")
    axes[1, 0].locator_params("x", nbins=5)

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
    return figure
