"""Cadzow's denoising: truncate the trajectory matrix to rank k, average it, and repeat.

To first order the limit is the series of rank k nearest to the data, in the norm of the matrix. A
window of L out of N samples takes some (N / L)^2 passes to get there, so after a few it is sought
directly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.errors import ConvergenceError
from .._core.progress import reporting
from .._core.scaling import size_of
from .._core.settings import EPSILON, Progress, RandomSource, allowed_error
from .._core.validation import Array, Integer, Real, as_integer
from .._matrices.hankel import Hankel
from ._input import ManySeries, OneSeries, as_series
from ._nearest import nearest_of_rank
from ._stack import SignalKeywords, for_each_series, make_solver
from ._trajectory import choose_window, frobenius_norm
from ._triplets import Solver, Triplets, leading_triplets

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


class _Keywords(SignalKeywords, total=False):
    axis: Integer | None
    max_iterations: Integer | None


class _Pass(NamedTuple):
    """The series after a pass, and Frobenius norms of trajectory matrices."""

    series: Array
    change: float
    signal: float  # Without the trend.
    rounding: float


def _from_warm_start(x: Array, before: Triplets, allowed: float) -> Triplets | None:
    """Return the triplets of `x`, the average of those `before`, if they are quickly found."""
    u, values, vh, info = before
    # Averaging is an orthogonal projection, so this bounds the change of the matrix and with it
    # the (k + 1)-th singular value.
    square = (values**2).sum()
    moved = math.sqrt(max(square - frobenius_norm(x, len(u)) ** 2, 0) + 16 * EPSILON * square)
    if values[-1] <= 3 * moved:
        return None
    rate = moved / (values[-1] - moved)
    a = Hankel._build(x, len(u))
    image = a @ vh.conj().T
    error = np.linalg.norm(image - u * values) * rate
    if error * rate ** (2 * _MOST_WARM_STEPS - 2) > allowed:
        return None
    while True:
        u = np.linalg.qr(image)[0]
        v, values, turn = np.linalg.svd(a.rmatmat(u), full_matrices=False)
        if error <= allowed:
            return Triplets(u @ turn.conj().T, values, v.conj().T, info)
        image, error = a @ v, error * rate**2


def _passes(x: Array, k: int, rows: int, solver: Solver) -> Iterator[_Pass]:
    """Yield the plain passes on a series of order one, each to the tolerance of the solver."""
    triplets, allowed, removed = None, 0.0, 0.0
    while True:
        # A warm start has the rounding error of the whole norm.
        if triplets and solver.method != "dense" and allowed >= 16 * EPSILON * triplets.S[0]:
            triplets = _from_warm_start(x, triplets, allowed)
        else:
            triplets = None
        triplets = triplets or leading_triplets(x, k, rows, solver)
        before, x = x, triplets.series(workers=solver.settings.workers)
        change = frobenius_norm(x - before, rows)
        removed = max(removed, change)
        # Where all k components are trend, what was removed from it sets the scale.
        signal = triplets.S[triplets.trend() :]
        signal = signal if signal.size else np.minimum(triplets.S[-1:], removed)
        allowed = solver.settings.tol * signal[0]
        yield _Pass(x, change, float(np.linalg.norm(signal)), 4 * EPSILON * triplets.S[0])


def _fixed_passes(k: int, rows: int, count: int, x: Array, solver: Solver) -> Array:
    size = size_of(x)
    x = x / size
    with reporting(solver.progress) as report:
        for done, latest in enumerate(islice(_passes(x, k, rows, solver.changed(False)), count), 1):
            x = latest.series
            if report:
                report(done, count)
    return x * size


def _is_short(rows: int, length: int) -> bool:
    return _SHORT_WINDOWS * min(rows, length + 1 - rows) < length


def _cadzow(k: int, rows: int, limit: int, x: Array, solver: Solver) -> Array:
    size, tol = size_of(x), max(solver.settings.tol, allowed_error(x.size))
    x, is_short = x / size, _is_short(rows, x.size)
    inner, exact = solver.changed(False, tol=tol / 10), solver.changed(False, tol=0)
    passes, next_search = _passes(x, k, rows, inner), _PASSES_IF_SHORT if is_short else _PASSES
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
                nearest = nearest_of_rank(starts, k, rows, exact)
                if nearest is not None:
                    # The next pass must confirm it, or the passes go on from there.
                    passes = _passes(nearest, k, rows, inner)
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
    window: Integer | None = None,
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
    """Return a series near `x` whose trajectory matrix has rank k.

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
    series = as_series(x, axis)
    rows = choose_window(series.values.shape, k, window)
    if iterations is None:
        limit = _MOST_PASSES if max_iterations is None else max_iterations
        work = partial(_cadzow, int(k), rows, as_integer("max_iterations", limit, 1, 2**62))
        tol, expected = 1e-8 if tol is None else tol, 2 * _PASSES_IF_SHORT
    elif max_iterations is None:
        expected = as_integer("iterations", iterations, 0, 2**62)
        work = partial(_fixed_passes, int(k), rows, expected)
    else:
        raise ValueError("give iterations or max_iterations, not both")
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    return for_each_series(
        work, series, solver, executor, k=int(k), rows=rows, decompositions=expected
    )
