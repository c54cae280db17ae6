"""Singular values, and the scores by which the data chose how many of them to keep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.validation import RealArray
from .._arguments import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEPT, _LEFT = "C0", "0.65"


def _shown(choice: Choice) -> int:
    return 2 * choice.kept + 12


def beside(axes: Axes, share: float = 0.5) -> Axes:
    """Return new axes, in this share at the left of the room of these."""
    place: Any = axes.get_subplotspec()
    grid = place.subgridspec(1, 2, width_ratios=(share, 1 - share))
    axes.set_subplotspec(grid[1])
    return axes.figure.add_subplot(grid[0])


def draw_values(axes: Axes, values: RealArray, label: str, choice: Choice | None = None) -> None:
    """Draw singular values, on a logarithmic scale if far apart. Rejected ones are grey."""
    kept = values.size if choice is None else choice.kept
    values = values if choice is None else choice.values[: _shown(choice)]
    top = values.max(initial=0)
    shown = np.where(values > 0, values, np.nan) if top else values
    axes.plot(shown[:kept], "o-", markersize=4, color=_KEPT)
    if kept < values.size:
        axes.plot(np.arange(kept, values.size), shown[kept:], "o", markersize=4, color=_LEFT)
    is_wide = top > 10 * values[values > 0].min(initial=top)
    axes.set(title="Singular values", xlabel=label, yscale="log" if is_wide else "linear")
    if not is_wide:
        axes.set_ylim(0, 1.1 * top or 1)
    axes.locator_params("x", integer=True, min_n_ticks=1)


def draw_scores(axes: Axes, choice: Choice, name: str = "k") -> None:
    """Draw how much worse each number fits than the best, once its components are paid for."""
    scores = np.subtract(choice.scores, min(choice.scores))[: _shown(choice)]
    axes.plot(choice.candidates[: scores.size], scores, "o-", markersize=3, color=_LEFT)
    axes.set_yscale("symlog", linthresh=100)
    axes.set(ylabel="score, lower is better", ylim=(-10, None))
    _mark(axes, choice, name)


def draw_errors(axes: Axes, choice: Choice) -> None:
    """Draw the error of each k on hidden samples."""
    axes.plot(choice.candidates, choice.scores, "o-", markersize=3, color=_LEFT)
    least = min(choice.scores)
    axes.set(ylabel="error on hidden samples")
    if 1e-3 * max(choice.scores) < least < max(choice.scores):
        axes.set_ylim(0, min(4 * least, 1.1 * max(choice.scores)))
    _mark(axes, choice, "k")


def draw_strengths(axes: Axes, choice: Choice) -> None:
    """Draw how far each state stands above what chance gives."""
    colors = [_KEPT if strength > 1 else _LEFT for strength in choice.scores]
    axes.scatter(choice.candidates, choice.scores, 14, colors)
    axes.axhline(1, color="0.3", linewidth=0.8)
    axes.set(ylabel="strength over chance", ylim=(0, None))
    _mark(axes, choice, "order")


def _mark(axes: Axes, choice: Choice, name: str) -> None:
    axes.axvline(choice.kept, color="C3", linewidth=1)
    axes.set(title=f"Chosen: {choice.kept}", xlabel=name)
    axes.locator_params("x", integer=True, min_n_ticks=1, nbins=5)
