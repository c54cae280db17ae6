"""Cadzow's denoising: truncate the trajectory matrix to rank k, average it, and repeat.

To first order the limit is the series of rank k nearest to the data, in the norm of the matrix. A
window of L out of N samples takes some (N / L)^2 passes to get there, so after a few it is sought
directly. For channels and images, whose arrays of rank k are no simple family, the passes are
accelerated instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.errors import ConvergenceError
from .._core.progress import reporting
from .._core.scaling import size_of
from .._core.settings import EPSILON, Progress, RandomSource, allowed_error
from .._core.validation import Array, Integer, Real, Sizes, as_integer
from ._acceleration import Accelerator
from ._input import ManySeries, OneSeries, Reader
from ._nearest import nearest_of_rank
from ._stack import SignalKeywords, for_each_series, make_solver
from ._trajectory import Frame, choose_frame
from ._triplets import Solver, leading_triplets
from ._warm import off_structure, warm_start

if TYPE_CHECKING:
    from typing_extensions import Unpack

# More steps of subspace iteration take longer than Lanczos from scratch.
_MOST_WARM_STEPS = 2
# A window is short if the series holds more than this many.
_SHORT_WINDOWS = 6
# The plain passes before the limit is sought directly, for a short window and for another.
_PASSES_IF_SHORT = 20
_PASSES = 200
_MOST_PASSES = 5000
# Those that remove the noise and settle which components stay, before any is accelerated.
_PLAIN_PASSES = 5


class _Keywords(SignalKeywords, total=False):
    axis: Integer | None
    max_iterations: Integer | None


class _Pass(NamedTuple):
    """The series after a pass, and Frobenius norms of trajectory matrices."""

    series: Array
    change: float
    signal: float  # Without the trend.
    rounding: float


def _passes(
    x: Array, k: int, frame: Frame, solver: Solver, accelerator: Accelerator | None = None
) -> Iterator[_Pass]:
    """Yield the passes on an array of order one, each to the tolerance of the solver."""
    triplets, before, allowed, removed = None, x, 0.0, 0.0
    for done in count():
        if triplets:
            beyond = off_structure(triplets, x)
            if accelerator and done > _PLAIN_PASSES:
                average, x = x, before + accelerator.step(before, x - before)
                beyond += frame.norm(x - average)
            triplets = warm_start(x, triplets, beyond, allowed, _MOST_WARM_STEPS, solver)
        triplets = triplets or leading_triplets(x, k, frame, solver)
        before, x = x, triplets.series(workers=solver.settings.workers)
        change = frame.norm(x - before)
        removed = max(removed, change)
        # Where all k components are trend, what was removed from it sets the scale.
        signal = triplets.S[triplets.trend() :]
        signal = signal if signal.size else np.minimum(triplets.S[-1:], removed)
        allowed = solver.settings.tol * signal[0]
        yield _Pass(x, change, float(np.linalg.norm(signal)), 4 * EPSILON * triplets.S[0])


def _fixed_passes(k: int, frame: Frame, total: int, x: Array, solver: Solver) -> Array:
    size = size_of(x)
    x = x / size
    with reporting(solver.progress) as report:
        for done, latest in enumerate(
            islice(_passes(x, k, frame, solver.changed(False)), total), 1
        ):
            x = latest.series
            if report:
                report(done, total)
    return x * size


def _cadzow(k: int, frame: Frame, limit: int, x: Array, solver: Solver) -> Array:
    size, tol = size_of(x), max(solver.settings.tol, allowed_error(x.size))
    x, is_series = x / size, x.ndim == 1
    is_short = is_series and _SHORT_WINDOWS * min(frame.rows, frame.cols) < x.size
    inner, exact = solver.changed(False, tol=tol / 10), solver.changed(False, tol=0)
    passes = _passes(
        x, k, frame, inner, None if is_series else Accelerator(frame.multiplicities, x)
    )
    next_search = _PASSES_IF_SHORT if is_short else _PASSES
    with reporting(solver.progress) as report:
        for done in range(1, limit + 1):
            latest = next(passes)
            is_exact = (latest.change if done == 1 else latest.signal) <= latest.rounding
            if is_exact or latest.change <= tol * latest.signal:
                return latest.series * size
            # On a large offset, rounding hides the changes before the passes have converged.
            is_hidden = latest.change <= latest.rounding
            if done == next_search or (is_hidden and not is_short):
                # A short window may not tell the components apart, and then its passes lose some.
                starts = [x, latest.series] if is_short else [latest.series]
                nearest = nearest_of_rank(starts, k, frame, exact) if is_series else None
                if nearest is not None:
                    # The next pass must confirm it, or the passes go on from there.
                    passes = _passes(nearest, k, frame, inner)
                    check = next(passes)
                    if check.change <= tol * latest.signal + 4 * check.rounding:
                        return nearest * size
                if is_hidden:
                    return latest.series * size
                next_search *= 4
            change = latest.change / max(latest.signal, latest.rounding)
            if report:
                digits = math.log(change) / math.log(tol)
                report(int(100 * max(0, digits, done / next_search / 2)), 100)
        raise ConvergenceError(
            f"the series still changed by {change:.1e} after {limit} "
            f"iterations, more than tol={tol:.1e}; loosen tol, raise max_iterations, choose a k "
            "that the signal has, or ask for a fixed number with iterations=",
            latest.series * size,
        )


@overload
def cadzow(
    x: ArrayLike,
    k: Integer,
    window: Sequence[Integer],
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Array: ...
@overload
def cadzow(
    x: ManySeries,
    k: Integer,
    window: Integer | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> list[Array]: ...
@overload
def cadzow(
    x: OneSeries,
    k: Integer,
    window: Integer | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Array: ...
@overload
def cadzow(
    x: ArrayLike | ManySeries,
    k: Integer,
    window: Integer | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Any: ...
def cadzow(
    x: ArrayLike | ManySeries,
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
) -> Any:
    """Return a series, channels or an image near `x` whose trajectory matrix has rank k.

    Parameters
    ----------
    x, k, window
        As for `ssa`.
    iterations
        Exactly this many plain passes, after which the rank need not be k.
    tol
        It stops when a pass changes the trajectory matrix by less than this, relative to its
        Frobenius norm without an offset or a slow trend; 1e-8 by default. With `iterations` it is
        the accuracy of each pass, as for `ssa`.
    max_iterations
        The passes after which it gives up; 5000 by default. The other keywords are those of `ssa`.

    Returns
    -------
    numpy.ndarray or list of numpy.ndarray
        A list for a stack.

    Raises
    ------
    ConvergenceError
        At the limit, with the last series in ``.partial``.

    Examples
    --------
    >>> noisy = 0.9 ** np.arange(40) + 0.01 * np.random.default_rng(0).standard_normal(40)
    >>> clean = iso.signal.cadzow(noisy, 1)
    >>> (clean[1:4] / clean[:3]).round(2)
    array([0.9, 0.9, 0.9])
    """
    series = Reader().stack(x, axis, window)
    frame = choose_frame(series.values.shape, k, window)
    if iterations is None:
        limit = _MOST_PASSES if max_iterations is None else max_iterations
        work = partial(_cadzow, int(k), frame, as_integer("max_iterations", limit, 1, 2**62))
        tol, expected = 1e-8 if tol is None else tol, 2 * _PASSES_IF_SHORT
    elif max_iterations is None:
        expected = as_integer("iterations", iterations, 0, 2**62)
        work = partial(_fixed_passes, int(k), frame, expected)
    else:
        raise ValueError("give iterations or max_iterations, not both")
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    return for_each_series(
        work, series, solver, executor, k=int(k), frame=frame, decompositions=expected
    )
