"""Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.blas import limited_blas
from .._core.errors import ConvergenceError
from .._core.progress import reporting
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, Sizes, as_integer, is_sequence
from ._coverage import longest_gap, require_enough
from ._filling import Filling
from ._input import as_channels, as_whole
from ._stack import announce_passes, make_solver
from ._trajectory import choose_frame

_MOST_PASSES = 1000


def fill_gaps(
    x: ArrayLike,
    k: Integer,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    max_iterations: Integer | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> Array:
    """Return `x` with each NaN or masked entry filled from its k leading components.

    The filled values are a fixed point: `ssa` of the result reconstructs them. The others are
    unchanged.

    Parameters
    ----------
    x, k, window
        As for `ssa`, except that a table without a tuple as `window` is read as by `mssa`: its
        channels are filled jointly. An offset takes one of the k components.
    iterations
        Exactly this many plain passes, from the mean of each channel.
    tol
        It stops when no filled value moves by more than this, relative to the standard deviation of
        its channel without a trend; 1e-8 by default, and at least 1e-11. With `iterations` it is
        the accuracy of each pass, as for `ssa`.
    max_iterations
        The passes after which it gives up; 1000 by default. The other keywords are those of `ssa`.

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

    Examples
    --------
    >>> x = np.cos(np.pi * np.arange(40) / 3)
    >>> x[[0, 17, 18]] = np.nan
    >>> iso.signal.fill_gaps(x, 2)[[0, 17, 18]].round(6)
    array([1. , 0.5, 1. ])
    """
    given = as_whole(x, allow_gaps=True)
    values, sizes, is_turned = given.values, window, False
    if not is_sequence(window) and values.ndim > 1:
        table, sizes, is_turned = as_channels(given, window)
        values = table.values
    frame = choose_frame(values.shape, k, sizes)
    if iterations is not None and max_iterations is not None:
        raise ValueError("give iterations or max_iterations, not both")
    limit = _MOST_PASSES if max_iterations is None else max_iterations
    limit = as_integer("max_iterations", limit, 1, 2**62)
    count = None if iterations is None else as_integer("iterations", iterations, 0, 2**62)
    tol = 1e-8 if tol is None and count is None else tol
    solver = make_solver(method, tol, workers, progress, rng, max_products)

    result, known, change = values.copy(), ~np.isnan(values), 0.0
    with reporting(progress) as report, limited_blas(solver.settings.workers):
        if not known.all():
            require_enough(known, int(k), frame)
            size = size_of(values[known])
            filling = Filling(values / size, known, int(k), frame, solver.changed(False))
            announce_passes(filling.x, int(k), frame, count or 10, solver.changed(report or False))
            if count is None:
                if not (change := filling.settle(limit, report)):
                    filling.warn_if_far_out()
            else:
                filling.plain(count, report)
            with np.errstate(over="ignore"):
                result[filling.gaps] = filling.x[filling.gaps] * size
            if not np.isfinite(result).all():
                raise OverflowError("the filled values exceed the range of a double")
        result = result.T if is_turned else result
        if change:
            raise ConvergenceError(
                f"the filled values still changed by {change:.1e} after {limit} iterations; lower "
                f"k, lengthen the window, loosen tol or raise max_iterations. "
                f"{longest_gap(known, frame)}",
                result,
            )
    return result
