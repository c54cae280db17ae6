"""Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._core.errors import ConvergenceError
from .._core.notices import warn
from .._core.progress import reporting
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, Sizes, as_integer, is_sequence
from ._coverage import longest_gap, require_enough
from ._filling import Gaps
from ._input import Reader, as_channels
from ._judging import best_filling
from ._stack import for_each_series, make_solver
from ._trajectory import Frame, choose_frame
from ._triplets import Solver
from ._units import units_of

_MOST_PASSES = 1000


def _fill(
    k: int, frame: Frame, count: int | None, limit: int, x: Array, solver: Solver
) -> tuple[Array, str]:
    """Return the array after `count` plain passes, or else at its best; and any warning."""
    known = ~np.isnan(x)
    if known.all():
        return x.copy(), ""
    require_enough(known, k, frame)
    offsets, scales = units_of(x, known, k, frame) if count is None else (0, 1)
    scaled = (x - offsets) / np.where(scales, scales, np.inf)
    size = size_of(scaled[known])
    gaps = Gaps(scaled / size, known, k, frame, solver.changed(False))
    with reporting(solver.progress) as report:
        if count is None:
            filled, change, doubt = best_filling(gaps, limit, report)
        else:
            filled, change, doubt = gaps.after_plain_passes(count, report), 0, ""
    with np.errstate(over="ignore", invalid="ignore"):
        result = np.where(known, x, filled * size * scales + offsets)
    if not np.isfinite(result).all():
        raise OverflowError("the filled values exceed the range of a double")
    if change:
        raise ConvergenceError(
            f"the filled values still changed by {change:.1e} after {limit} iterations; lower k, "
            f"lengthen the window, loosen tol or raise max_iterations. {longest_gap(known, frame)}",
            result,
        )
    return result, doubt


def fill_gaps(
    x: ArrayLike,
    k: Integer,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    axis: Integer | None = None,
    max_iterations: Integer | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
    executor: Executor | None = None,
) -> Array:
    """Return `x` with each NaN or masked entry filled from its k leading components.

    The filled values are a fixed point: `ssa` of the result reconstructs them, once each channel is
    divided by the standard deviation of its known samples. Of several fixed points it takes the one
    that fits those samples best. The known samples themselves are unchanged.

    Parameters
    ----------
    x, k, window
        As for `ssa`, except that a table without `axis`, or a tuple as `window`, is read as by
        `mssa`: its channels are filled jointly. An offset takes one of the k components.
    iterations
        Exactly this many plain passes, from the mean of each channel. The channels are then not
        scaled, and the answer is not judged.
    axis
        That of time in a stack of series, each of which is filled alone.
    tol
        It stops when no filled value moves by more than this, relative to the standard deviation of
        its channel without a trend; 1e-8 by default, and at least 1e-11. With `iterations` it is
        the accuracy of each pass, as for `ssa`.
    max_iterations
        The passes from one start after which it gives up; 1000 by default. The other keywords are
        those of `ssa`.

    Returns
    -------
    numpy.ndarray
        In the shape of `x`.

    Raises
    ------
    ValueError
        If the known samples are too few, lie on a regular lattice, or leave a component free.
    ConvergenceError
        At the limit, with the last filling in ``.partial``.

    Warns
    -----
    UserWarning
        If the known samples leave the filling open, or it lies far outside their range.

    Examples
    --------
    >>> x = np.cos(np.pi * np.arange(40) / 3)
    >>> x[[0, 17, 18]] = np.nan
    >>> iso.signal.fill_gaps(x, 2)[[0, 17, 18]].round(6)
    array([1. , 0.5, 1. ])
    """
    reader, sizes = Reader(takes_gaps=True), window
    if axis is not None or is_sequence(window):
        given = reader.stack(x, axis, window)
    else:
        advice = ", or axis=1 to fill each row alone, or the window (L, 1) if that is meant"
        given = reader.by_time(x, advice)
        if given.values.ndim > 1:
            given, sizes = as_channels(given, window)
    frame = choose_frame(given.values.shape, k, sizes)
    if iterations is not None and max_iterations is not None:
        raise ValueError("give iterations or max_iterations, not both")
    limit = _MOST_PASSES if max_iterations is None else max_iterations
    limit = as_integer("max_iterations", limit, 1, 2**62)
    count = None if iterations is None else as_integer("iterations", iterations, 0, 2**62)
    tol = 1e-8 if tol is None and count is None else tol
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    work, bare = partial(_fill, int(k), frame, count, limit), given._replace(times=None, names=None)
    try:
        found = for_each_series(
            work, bare, solver, executor, k=int(k), frame=frame, decompositions=count or 10
        )
    except ConvergenceError as error:
        if given.is_turned and error.partial is not None:
            error.partial = error.partial.T
        raise
    if isinstance(found, list):
        result = np.array([filled for filled, _ in found])
        doubts = [f"{given.line} {i} of x: {doubt}" for i, (_, doubt) in enumerate(found) if doubt]
        doubt = "".join(doubts[:1]) + f". That holds for {len(doubts)} series" * (len(doubts) > 1)
    else:
        result, doubt = found
    if doubt:
        warn(doubt)
    return (result.T if given.is_turned else result).reshape(given.shape)
