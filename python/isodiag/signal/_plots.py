"""The figures of the results. Only they need matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._validation import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._esprit import ESPRITResult
    from ._ssa import SSAResult

_SHOWN_COMPONENTS = 6
_MOST_POINTS = 8000


def _new_figure(width: float, height: float) -> Figure:
    try:
        from matplotlib import pyplot  # noqa: PLC0415
    except ImportError as error:
        raise ImportError(
            "plot() needs matplotlib; install it, or isodiag with its 'plot' extra"
        ) from error
    return pyplot.figure(figsize=(width, height), layout="constrained")


def _draw(axes: Axes, x: Array, y: Array, **style: Any) -> None:
    """Draw a line. A long one keeps the extremes of each stretch, which looks the same."""
    if y.size > _MOST_POINTS:
        starts = np.linspace(0, y.size, _MOST_POINTS // 2, endpoint=False).astype(int)
        extremes = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        x, y = x[starts].repeat(2), np.column_stack(extremes).ravel()
    axes.plot(x, y, linewidth=0.9, **style)
    axes.margins(x=0)


def plot_ssa(result: SSAResult) -> Figure:
    """Draw the singular values and weighted correlations beside the first components."""
    values, series = result.singular_values, result.series
    figure = _new_figure(10, 6.5)
    grids = figure.add_gridspec(1, 2, width_ratios=(1, 2), wspace=0.08)
    spectrum, matrix = np.ravel(grids[0].subgridspec(2, 1).subplots(squeeze=False))
    spectrum.plot(values, "o-", markersize=4)
    spectrum.set(
        title="Singular values", xlabel="component", yscale="log" if values[0] else "linear"
    )
    image = matrix.imshow(abs(result.wcorr()), vmin=0, vmax=1, cmap="Greys")
    matrix.set(title="Weighted correlations", xlabel="component", ylabel="component")
    figure.colorbar(image, ax=matrix, shrink=0.8)
    for axis in (spectrum.xaxis, matrix.xaxis, matrix.yaxis):
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)

    count, t = min(values.size, _SHOWN_COMPONENTS), np.arange(series.size)
    rows = np.ravel(grids[1].subgridspec(count + 1, 1).subplots(sharex=True, squeeze=False))
    _draw(rows[0], t, series.real, color="0.7")
    _draw(rows[0], t, result.reconstruct().real, color="C1")
    part = " (real parts)" if series.dtype.kind == "c" else ""
    rows[0].set(
        title=f"Data and the sum of all {values.size}, then components{part}", ylabel="data"
    )
    for index, (axes, share) in enumerate(zip(rows[1:], result.variance_share, strict=False)):
        _draw(axes, t, result.reconstruct(index).real)
        axes.set_ylabel(f"{index}: {share:.1%}")
    rows[-1].set_xlabel("sample")
    figure.align_ylabels(rows)
    return figure


def plot_esprit(result: ESPRITResult) -> Figure:
    """Draw the data and the fit above the residual, in time and in frequency."""
    series, model = result.series, result.model()
    figure = _new_figure(10, 5.5)
    axes = figure.subplots(2, 2, sharex="col", height_ratios=(2, 1))
    t = result.dt * np.arange(series.size)
    frequencies = np.fft.fftshift(np.fft.fftfreq(series.size, result.dt))
    shown = frequencies >= 0 if series.dtype.kind == "f" else slice(None)
    curves = (
        (0, series, "data", "0.6"),
        (0, model, "fit", "C1"),
        (1, series - model, "residual", "C0"),
    )
    for row, y, label, color in curves:
        _draw(axes[row, 0], t, y.real, label=label, color=color)
        spectrum = abs(np.fft.fftshift(np.fft.fft(y)))
        _draw(axes[row, 1], frequencies[shown], spectrum[shown], label=label, color=color)
    axes[0, 0].set_title("Real part" if series.dtype.kind == "c" else "Series")
    axes[0, 1].set(title="Modulus of the spectrum", yscale="log" if series.any() else "linear")
    axes[1, 0].set(xlabel="time", ylabel="residual")
    axes[1, 1].set(xlabel="frequency")
    axes[0, 0].legend(loc="upper right")
    return figure
