"""The passes that take the gaps of an array to a fixed point of its rank-k reconstruction.

The error of a guess has singular values of its own. If one of them is among the first k, the next
pass reproduces that error. So the components are admitted in tiers, each once the guess is good
enough that they stand above its error. If one ends up mostly in the gaps all the same, or the
filling leaves the range of the data, the passes start again warily, with one value after another.
"""

from __future__ import annotations

import math

import numpy as np

from .._core.notices import warn
from .._core.progress import Report
from .._core.settings import EPSILON
from .._core.validation import Array, RealArray
from ._acceleration import Accelerator
from ._coverage import Mask, known_shares, longest_gap
from ._trajectory import Frame
from ._triplets import Solver, Triplets, leading_triplets
from ._warm import off_structure, warm_start

_MOST_WARM_STEPS = 3
# Below this, the solver's own error would keep the passes from settling.
_LEAST_TOLERANCE = 1e-11
# A component's share on the known samples, over an even one's: below which the passes start again,
# and below which it is not determined.
_DOUBTFUL_SHARE = 0.3
_LEAST_SHARE = 1e-4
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


class Filling:
    """An array of order one, whose gaps start at the mean of their channel."""

    def __init__(self, x: Array, known: Mask, k: int, frame: Frame, solver: Solver) -> None:
        self.known, self.k, self.frame, self.solver = known, k, frame, solver
        self.gaps = np.nonzero(~known)
        axes = frame.moving or (0,)
        counts, x = known.sum(axes, keepdims=True), np.where(known, x, 0)
        level = np.where(counts, x.sum(axes, keepdims=True), x.sum() / known.sum())
        level /= np.maximum(counts, 1)
        self.x = np.where(known, x, level)
        self.level, self.leak, self.is_wary = level, _leak(known, frame), False
        squares = (abs(self.x - level) ** 2).sum(axes, keepdims=True)
        self.spread = math.sqrt(squares.sum() / known.sum())
        # That of each gap's own channel.
        self.spreads = np.broadcast_to(np.sqrt(squares / np.maximum(counts, 1)), x.shape)[self.gaps]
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

    def _shares(self, triplets: Triplets) -> RealArray:
        return known_shares(self.known, triplets, self.solver.settings.workers)

    def _has_steep_trend(self, triplets: Triplets, rank: int) -> bool:
        """Tell whether a trend is still to come, other than an offset, which the mean holds."""
        return max(rank, self.frame.has_offset(self.x)) < triplets.large()

    def _next_tier(self, triplets: Triplets, rank: int, explained: Array) -> int:
        """Return how many components stand above the error that the rest of the data leaves.

        Where one lies mostly in the gaps, that error is larger than it seems.
        """
        values, error = triplets.S, math.inf
        # The error of a steep trend gathers at one end, where a single component can hold it.
        if not self.is_wary and not self._has_steep_trend(triplets, rank):
            error = self.leak * _largest_gain(self.x - explained, self.frame)
            if error > 0.1 * values[-1]:
                doubtful = values[rank:][self._shares(triplets)[rank:] < 0.7]
                error = max(error, 4 * doubtful.max(initial=0))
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

    def _allowed(self, triplets: Triplets, tol: float) -> RealArray:
        """Return how far each value may still move. A trend would dwarf what is asked for."""
        scales, trend = self.spreads, triplets.large()
        if 0 < trend < self.k:
            signal = math.hypot(*triplets.S[trend:]) / math.sqrt(self.frame.rows * self.frame.cols)
            scales = scales.clip(max=signal)
        return np.maximum(tol * scales, 1e-13 * self.spread or EPSILON)

    def _least_seen(self, triplets: Triplets, error: float) -> tuple[int, float]:
        """Return the component that the known samples see least, and its share on them."""
        shares = self._shares(triplets)[: triplets.rank(self.x)]
        for i in np.argsort(shares).tolist():
            if shares[i] < _DOUBTFUL_SHARE and abs(triplets.series([i])).max() > error:
                return i, float(shares[i])
        return 0, 1

    def _reach(self) -> float:
        """Return how many times as far from the mean the filled values lie as the known ones."""
        distances = abs(self.x - self.level)
        return float(distances[self.gaps].max() / (distances[self.known].max() + 64 * EPSILON))

    def warn_if_far_out(self) -> None:
        """Report a filling that dwarfs the data, as a pole that they hardly determine can make."""
        if (reach := self._reach()) > 10:
            warn(
                f"the filled values lie up to {reach:.0f} times as far from the mean as the known "
                "ones; unless the signal grows so, lower k or change the window"
            )

    def _admit(self, limit: int) -> tuple[Triplets, int]:
        """Take the passes of all tiers before the last. Return the triplets, and how many."""
        x, gaps, exact = self.x, self.gaps, self.solver.changed(False, tol=0)
        triplets, done = leading_triplets(x, self.k, self.frame, exact), 0
        rank, share = self._next_tier(triplets, 0, self.level), 0.01 if self.is_wary else 0.1
        while rank < self.k and done < limit:
            accelerator = Accelerator(self.weights, x[gaps])
            for own in range(min(_TIER_PASSES, limit - done)):
                average = triplets.series(list(range(rank)), exact.settings.workers)
                step = accelerator.step(x[gaps], average[gaps] - x[gaps])
                x[gaps] += step
                triplets, done = leading_triplets(x, self.k, self.frame, exact), done + 1
                is_near = own and self._norm(step) <= share * triplets.S[rank]
                if is_near or abs(step).max() <= 1e-13 * self.spread + 8 * EPSILON:
                    break
            rank = self._next_tier(triplets, rank, average)
        return triplets, done

    def settle(self, limit: int, report: Report | None, spent: int = 0) -> float:
        """Seek the fixed point. Return zero, or if it is not reached the last relative step."""
        x, gaps, workers = self.x, self.gaps, self.solver.settings.workers
        tol, change = max(self.solver.settings.tol, _LEAST_TOLERANCE), 1.0
        # The error of an average is relative to the largest sum.
        rounding = EPSILON * (8 + self.spread * self.frame.multiplicities.max() / self.weights)
        triplets, admitted = self._admit(limit - spent)
        accelerator = Accelerator(self.weights, x[gaps])
        for done in range(spent + admitted + 1, limit + 1):
            average = triplets.series(workers=workers)
            plain = average[gaps] - x[gaps]
            step = accelerator.step(x[gaps], plain)
            x[gaps] += step
            moves = np.maximum(abs(plain), abs(step))
            change = tol * float((moves / self._allowed(triplets, tol)).max())
            is_settled = change <= tol or (abs(plain) <= rounding).all()
            if is_settled or done % 20 == 0:
                component, share = self._least_seen(triplets, 100 * tol * self.spread)
                if not self.is_wary and (share < _DOUBTFUL_SHARE or self._reach() > 1.5):
                    x[gaps], self.is_wary = np.broadcast_to(self.level, x.shape)[gaps], True
                    return self.settle(limit, report, done)
                if share < _LEAST_SHARE:
                    raise ValueError(
                        f"the known samples do not determine component {component} of k={self.k}, "
                        "which lies in the gaps; lower k, or change the window. "
                        + longest_gap(self.known, self.frame)
                    )
            if is_settled:
                return 0
            if report:
                report(int(100 * max(math.log(change) / math.log(tol), done / limit)), 100)
            triplets = self._triplets_after(triplets, average, self._norm(plain))
        return max(change, tol)
