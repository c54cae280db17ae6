"""Cadzow's denoising: truncate the trajectory matrix to rank k, average it, and repeat."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._errors import ConvergenceError
from .._hankel import Hankel
from .._progress import reporting
from .._scaling import size_of
from .._settings import EPSILON, Progress, RandomSource, allowed_error
from .._validation import Array, as_integer, as_real
from ._stack import as_series, for_each_series
from ._trajectory import (
    Solver,
    Triplets,
    average_antidiagonals,
    choose_window,
    frobenius_norm,
    leading_triplets,
)

# More steps of subspace iteration take longer than Lanczos from scratch.
_MOST_WARM_STEPS = 2


def _from_warm_start(x: Array, before: Triplets, tol: float) -> Triplets | None:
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
    if error * rate ** (2 * _MOST_WARM_STEPS - 2) > tol * values[0]:
        return None
    while True:
        u = np.linalg.qr(image)[0]
        v, values, turn = np.linalg.svd(a.rmatmat(u), full_matrices=False)
        if error <= tol * values[0]:
            return Triplets(u @ turn.conj().T, values, v.conj().T, info)
        image, error = a @ v, error * rate**2


def _cadzow(k: int, rows: int, tol: float, limit: int, x: Array, solver: Solver) -> Array:
    size = size_of(x)
    current, triplets = x / size, None
    tol = max(tol, allowed_error(x.size))
    with reporting(solver.progress) as report:
        inner = solver._replace(tol=tol / 10, progress=False)
        for _ in range(limit):
            if triplets is not None and solver.method != "dense":
                triplets = _from_warm_start(current, triplets, tol / 10)
            else:
                triplets = None
            triplets = triplets or leading_triplets(current, k, rows, inner)
            previous, current = current, average_antidiagonals(*triplets[:3])
            change = frobenius_norm(current - previous, rows) / (
                frobenius_norm(previous, rows) or 1
            )
            if change <= tol:
                return current * size
            if report:
                report(int(100 * max(0, math.log(change) / math.log(tol))), 100)
        raise ConvergenceError(
            f"the series still changed by {change:.1e} after {limit} iterations, more than "
            f"tol={tol:.1e}; loosen tol, raise max_iterations, bring the window nearer to half "
            "the series, or choose a k that the signal has",
            current * size,
        )


def cadzow(
    x: ArrayLike,
    k: int,
    window: int | None = None,
    *,
    tol: float | None = None,
    max_iterations: int | None = None,
    method: str = "auto",
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    executor: Executor | None = None,
) -> Array | list[Array]:
    """Return a series near `x` whose trajectory matrix has rank k.

    Parameters
    ----------
    x, k, window
        As for `ssa`.
    tol
        It stops when an iteration changes the trajectory matrix by less than this, relative to its
        Frobenius norm; 1e-8 by default.
    max_iterations
        By default 1000, and more for a short window, which converges slowly. The other keywords
        are those of `ssa`.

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
    series = as_series(x)
    rows = choose_window(series.shape, k, window)
    if max_iterations is None:
        length = series.shape[-1]
        max_iterations = 1000 * max(1, length // min(rows, length + 1 - rows) - 1)
    limit = as_integer("max_iterations", max_iterations, 1, 2**62)
    work = partial(_cadzow, k, rows, 1e-8 if tol is None else as_real("tol", tol), limit)
    return for_each_series(work, series, Solver(method, tol, workers, progress, rng), executor)
