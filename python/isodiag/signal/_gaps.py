"""Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records.

The error of a guess has singular values of its own. If one of them is among the first k, the next
pass reproduces that error. So the components are admitted in tiers, each once the guess is good
enough that they stand above its error.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.blas import limited_blas
from .._core.errors import ConvergenceError
from .._core.progress import Report, reporting
from .._core.scaling import size_of
from .._core.settings import EPSILON, Progress, RandomSource
from .._core.validation import Array, Integer, Real, RealArray, Sizes, as_integer, is_sequence
from ._acceleration import Accelerator
from ._coverage import Mask, known_shares, longest_gap, require_enough
from ._input import as_channels, as_whole
from ._stack import announce_passes, make_solver
from ._trajectory import Frame, choose_frame
from ._triplets import Solver, Triplets, leading_triplets
from ._warm import off_structure, warm_start

_MOST_PASSES = 1000
_MOST_WARM_STEPS = 3
# Below this, the solver's own error would keep the passes from settling.
_LEAST_TOLERANCE = 1e-11
# A tier is done when a step is this share of the next value, or after so many passes.
_TIER_SHARE = 0.1
_TIER_PASSES = 40


def _power(x: Array, frame: Frame) -> RealArray:
    """Return the squared spectrum over the moving axes, with a column for each channel."""
    transform, count = np.fft.rfftn if x.dtype.kind == "f" else np.fft.fftn, len(frame.moving)
    spectrum = transform(frame.moving_first(x), axes=range(count)) if count else x
    return np.asarray(abs(spectrum.reshape(math.prod(spectrum.shape[:count]), -1)) ** 2, float)


def _largest_gain(x: Array, frame: Frame) -> float:
    """Return a bound on the 2-norm of the trajectory matrix: that of the circulant round it."""
    return math.sqrt(_power(x, frame).sum(axis=1).max())


def _leak(known: Mask, frame: Frame) -> float:
    """Return the largest share of a wave that the gaps move to one other frequency."""
    if not frame.moving:
        return 1 - float(known.mean())
    power = _power(known.astype(float), frame)
    return math.sqrt((power[1:] / power[0]).max())


class _Filling:
    """An array of order one, whose gaps start at the mean of their channel."""

    def __init__(self, x: Array, known: Mask, k: int, frame: Frame, solver: Solver) -> None:
        self.known, self.k, self.frame, self.solver = known, k, frame, solver
        self.gaps = np.nonzero(~known)
        axes = frame.moving or (0,)
        counts, x = known.sum(axes, keepdims=True), np.where(known, x, 0)
        level = np.where(counts, x.sum(axes, keepdims=True), x.sum() / known.sum())
        level /= np.maximum(counts, 1)
        self.x = np.where(known, x, level)
        self.level, self.leak = level, _leak(known, frame)
        self.spread = math.sqrt((abs(self.x - level) ** 2).sum() / known.sum())
        self.weights = np.broadcast_to(frame.multiplicities, x.shape)[self.gaps]

    def plain(self, count: int, report: Report | None) -> None:
        """Take so many plain passes."""
        for done in range(1, count + 1):
            triplets = leading_triplets(self.x, self.k, self.frame, self.solver)
            self.x[self.gaps] = triplets.series(workers=self.solver.settings.workers)[self.gaps]
            if report:
                report(done, count)

    def _norm(self, step: Array) -> float:
        return math.sqrt((self.weights * abs(step) ** 2).sum())

    def _next_tier(self, values: RealArray, rank: int, explained: Array) -> int:
        """Return how many values stand above the error that the rest of the data leaves."""
        error = self.leak * _largest_gain(self.x - explained, self.frame)
        return max(int((values >= min(error, 0.9 * values[rank])).sum()), rank + 1)

    def _triplets_after(self, before: Triplets, average: Array, moved: float) -> Triplets:
        """Return those of the new guess, with an error well below the last plain step."""
        x, frame, exact = self.x, self.frame, self.solver.changed(False, tol=0)
        # Gaps at the mean shrink all components alike, and any multiple of them has rank k too.
        factor = (average.conj() * x).sum().real / ((abs(average) ** 2).sum() or 1)
        beyond = abs(factor) * off_structure(before, average)
        beyond += _largest_gain(x - factor * average, frame)
        warm = warm_start(x, before, beyond, 0.1 * moved, _MOST_WARM_STEPS, exact)
        # With a trend, a loose tolerance would cost a second solution.
        loose = 0 if before.trend() else min(1e-3 * moved / (before.S[0] or 1), 1e-4)
        return warm or leading_triplets(x, self.k, frame, exact.changed(False, tol=loose))

    def _require_determined(self, triplets: Triplets, error: float) -> None:
        """Refuse a component that the known samples hardly see, unless it is below the error."""
        hidden = known_shares(self.known, triplets, self.solver.settings.workers) < 1e-4
        for i in np.flatnonzero(hidden[: triplets.rank(self.x)]).tolist():
            if abs(triplets.series([i])).max() > 100 * error:
                raise ValueError(
                    f"the known samples do not determine component {i} of k={self.k}, which lies "
                    f"in the gaps; lower k. {longest_gap(self.known, self.frame)}"
                )

    def settle(self, limit: int, report: Report | None) -> float:
        """Seek the fixed point. Return zero, or if it is not reached the last relative step."""
        x, gaps, frame, exact = self.x, self.gaps, self.frame, self.solver.changed(False, tol=0)
        tol = max(self.solver.settings.tol, _LEAST_TOLERANCE)
        # The error of an average is relative to the largest sum.
        rounding = EPSILON * (8 + self.spread * frame.multiplicities.max() / self.weights)
        triplets = leading_triplets(x, self.k, frame, exact)
        rank, since = self._next_tier(triplets.S, 0, self.level), 0
        accelerator = Accelerator(self.weights, x[gaps])
        for done in range(1, limit + 1):
            average, guess = triplets.series(list(range(rank)), exact.settings.workers), x[gaps]
            plain = average[gaps] - guess
            step = accelerator.step(guess, plain)
            x[gaps] += step
            change = max(abs(plain).max(), abs(step).max())
            is_settled = change <= tol * self.spread or (abs(plain) <= rounding).all()
            if rank < self.k:
                is_near = done > since + 1 and self._norm(step) <= _TIER_SHARE * triplets.S[rank]
                if is_settled or is_near or done == since + _TIER_PASSES:
                    rank, since = self._next_tier(triplets.S, rank, average), done
                    accelerator = Accelerator(self.weights, guess)
                triplets = leading_triplets(x, self.k, frame, exact)
                continue
            if is_settled or done % 20 == 0:
                self._require_determined(triplets, max(change, tol * self.spread))
            if is_settled:
                return 0
            if report:
                digits = math.log(change / self.spread) / math.log(tol)
                report(int(100 * max(digits, done / limit)), 100)
            triplets = self._triplets_after(triplets, average, self._norm(plain))
        return max(float(change / (self.spread or 1)), tol)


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
        the known ones; 1e-8 by default, and at least 1e-11. With `iterations` it is the accuracy of
        each pass, as for `ssa`.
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
            filling = _Filling(values / size, known, int(k), frame, solver.changed(False))
            announce_passes(filling.x, int(k), frame, count or 10, solver.changed(report or False))
            if count is None:
                change = filling.settle(limit, report)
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
