"""The passes that take one guess for the gaps to a fixed point of the rank-k reconstruction.

The error of a guess has singular values of its own. If one of them is among the first k, the next
pass reproduces that error. So from a guess as poor as the mean, the components are admitted in
tiers, each once the guess is good enough that they stand above its error; or warily, one value
after another.
"""

from __future__ import annotations

import math
from functools import cached_property, reduce

import numpy as np

from .._core.progress import Report
from .._core.settings import EPSILON
from .._core.validation import Array, RealArray
from ._acceleration import Accelerator
from ._coverage import Mask, known_shares, longest_gap
from ._trajectory import Frame
from ._triplets import Solver, Triplets, leading_triplets
from ._units import channel_means
from ._warm import off_structure, warm_start

_MOST_WARM_STEPS = 3
# Below this, the solver's own error would keep the passes from settling.
_LEAST_TOLERANCE = 1e-11
# A component's share on the known samples, over an even one's: below which it hides in the gaps,
# and below which it is not determined.
_DOUBTFUL_SHARE = 0.3
_LEAST_SHARE = 1e-4
_TIER_PASSES = 40


def _power(x: Array, frame: Frame) -> RealArray:
    """Return the squared spectrum over the moving axes, summed over the channels."""
    transform, count = np.fft.rfftn if x.dtype.kind == "f" else np.fft.fftn, len(frame.moving)
    spectrum = transform(frame.moving_first(x), axes=range(count)) if count else x
    squares = abs(spectrum.reshape(math.prod(spectrum.shape[:count]), -1)) ** 2
    return np.asarray(squares.sum(axis=1), float)


def _largest_gain(x: Array, frame: Frame) -> float:
    """Return a bound on the 2-norm of the trajectory matrix: that of the circulant round it."""
    return math.sqrt(_power(x, frame).max())


def _leaks(known: Mask, frame: Frame) -> tuple[float, float]:
    """Return the largest share of a wave that the gaps move to one other frequency.

    The second is the same for those three or more cycles away, which recurring gaps have.
    """
    if not frame.moving:
        return 1 - float(known.mean()), 0
    power = _power(known.astype(float), frame)
    bins = [
        np.minimum(np.arange(n), n - np.arange(n)) for n in (frame.shape[a] for a in frame.moving)
    ]
    bins[-1] = bins[-1][: bins[-1].size // 2 + 1]
    shares, is_far = power / power[0], reduce(np.maximum.outer, bins).reshape(-1) >= 3
    return math.sqrt(shares[1:].max()), math.sqrt(shares[is_far].max(initial=0))


class Gaps:
    """An array of order one with gaps, which hold the mean of their channel."""

    def __init__(self, x: Array, known: Mask, k: int, frame: Frame, solver: Solver) -> None:
        self.known, self.k, self.frame, self.solver = known, k, frame, solver
        self.places, self.level = np.nonzero(~known), channel_means(x, known, frame)
        self.x = np.where(known, x, self.level)
        self.leak, self.far_leak = _leaks(known, frame)
        self.known_norm, squares = frame.norm(known), abs(self.x - self.level) ** 2
        self.spread = math.sqrt(squares.sum() / known.sum())
        axes = frame.moving or (0,)
        counts = np.maximum(known.sum(axes, keepdims=True), 1)

        def in_gaps(y: Array) -> RealArray:
            return np.broadcast_to(y, x.shape)[self.places]

        # For each gap: the deviation and the largest distance from the mean in its channel, and how
        # often the matrix holds it.
        self.spreads = in_gaps(np.sqrt(squares.sum(axes, keepdims=True) / counts))
        self.extents = in_gaps(
            np.where(counts > k, squares.max(axes, keepdims=True), squares.max()) ** 0.5
        )
        self.weights = in_gaps(frame.multiplicities)

    def after_plain_passes(self, count: int, report: Report | None) -> Array:
        """Return the array after so many, from the mean."""
        x = self.x.copy()
        for done in range(1, count + 1):
            triplets = leading_triplets(x, self.k, self.frame, self.solver)
            x[self.places] = triplets.series(workers=self.solver.settings.workers)[self.places]
            if report:
                report(done, count)
        return x


class Filling:
    """The array `x` on its way from a guess, or else from the mean, to a fixed point."""

    triplets: Triplets
    # Their reconstruction, and its root-mean-square distance from the known samples.
    average: Array
    misfit: float

    def __init__(
        self, gaps: Gaps, guess: Array | None = None, *, k: int = 0, is_wary: bool = False
    ) -> None:
        self.gaps, self.x = gaps, gaps.x.copy() if guess is None else guess
        self.k, self.frame, self.solver = k or gaps.k, gaps.frame, gaps.solver
        self.passes_to_approach = 0
        self._has_tiers, self._is_wary = guess is None, is_wary
        self._tol = max(gaps.solver.settings.tol, _LEAST_TOLERANCE)
        self._accelerator = Accelerator(gaps.weights, self.x[gaps.places])
        # The passes so far; the last relative step, or zero once it has settled; the plain one.
        self._done, self._change, self._moved = 0, 1.0, 0.0

    def residual(self) -> Array:
        """Return that of the known samples, and zero in the gaps."""
        return np.where(self.gaps.known, self.x - self.average, 0)

    def freedom(self) -> float:
        """Return how many independent numbers the residual holds: fewer if it has waves."""
        power = _power(self.residual(), self.frame)
        power /= power.max() or 1
        share = 2 * power.mean() ** 2 / ((power**2).mean() or 1)
        return float(self.gaps.known.sum() * min(share, 1)) or 1

    def scale(self) -> float:
        """Return the standard deviation of the data, without a trend that dwarfs the rest."""
        trend, values = self.triplets.large(), self.triplets.S
        if not 0 < trend < self.k:
            return self.gaps.spread
        rest = math.hypot(*values[trend:]) / math.sqrt(self.frame.rows * self.frame.cols)
        return min(rest, self.gaps.spread)

    @property
    def is_exact(self) -> bool:
        """Whether the misfit is no more than the tolerance leaves."""
        return (
            self.misfit
            <= min(100 * self._tol, 1e-4) * self.scale() + 1e-12 * self.gaps.spread + 64 * EPSILON
        )

    def rank(self) -> int:
        """Return how many components stand above the tolerance if the fit is exact, or k + 1."""
        least = (
            min(1e4 * self._tol, 1e-3) * self.scale() * math.sqrt(self.frame.rows * self.frame.cols)
        )
        return int((least < self.triplets.S).sum()) if self.is_exact else self.k + 1

    def distance(self, other: Filling) -> float:
        """Return the root mean square of their difference in the gaps."""
        places = self.gaps.places
        return math.sqrt((abs(self.x[places] - other.x[places]) ** 2).mean())

    def reach(self) -> float:
        """Return how many times as far from its mean a channel's filling lies as its data do."""
        gaps = self.gaps
        distances = abs(self.x - gaps.level)[gaps.places]
        return float((distances / (gaps.extents + 1e-6 * gaps.spread + 64 * EPSILON)).max())

    def hides_a_component(self) -> bool:
        """Tell whether one lies mostly in the gaps."""
        return self._least_seen[1] < _DOUBTFUL_SHARE

    def _norm(self, step: Array) -> float:
        return math.sqrt((self.gaps.weights * abs(step) ** 2).sum())

    def _shares(self, triplets: Triplets) -> RealArray:
        return known_shares(self.gaps.known, triplets, self.solver.settings.workers)

    def _has_steep_trend(self, triplets: Triplets, rank: int) -> bool:
        """Tell whether a trend is still to come, other than an offset, which the mean holds."""
        return max(rank, self.frame.has_offset(self.x)) < triplets.large()

    def _next_tier(self, triplets: Triplets, rank: int, explained: Array) -> int:
        """Return how many components stand above the error that the rest of the data leaves.

        Where one lies mostly in the gaps, that error is larger than it seems.
        """
        values, error = triplets.S, math.inf
        # The error of a steep trend gathers at one end, where a single component can hold it.
        if not self._is_wary and not self._has_steep_trend(triplets, rank):
            error = self.gaps.leak * _largest_gain(self.x - explained, self.frame)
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

    def _admit(self, limit: int) -> tuple[Triplets, int]:
        """Take the passes of any tiers before the last. Return the triplets, and how many."""
        x, gaps, exact = self.x, self.gaps.places, self.solver.changed(False, tol=0)
        triplets, done = leading_triplets(x, self.k, self.frame, exact), 0
        if not self._has_tiers:
            return triplets, done
        rank, share = self._next_tier(triplets, 0, self.gaps.level), 0.01 if self._is_wary else 0.1
        while rank < self.k and done < limit:
            accelerator = Accelerator(self.gaps.weights, x[gaps])
            for own in range(min(_TIER_PASSES, limit - done)):
                average = triplets.series(list(range(rank)), exact.settings.workers)
                step = accelerator.step(x[gaps], average[gaps] - x[gaps])
                x[gaps] += step
                triplets, done = leading_triplets(x, self.k, self.frame, exact), done + 1
                is_near = own and self._norm(step) <= share * triplets.S[rank]
                if is_near or abs(step).max() <= 1e-13 * self.gaps.spread + 8 * EPSILON:
                    break
            rank = self._next_tier(triplets, rank, average)
        return triplets, done

    @cached_property
    def _least_seen(self) -> tuple[int, float]:
        """The component that the known samples see least, and its share on them."""
        triplets, error = self.triplets, 100 * self._tol * self.gaps.spread
        shares = self._shares(triplets)[: triplets.rank(self.x)]
        for i in np.argsort(shares).tolist():
            if shares[i] < _DOUBTFUL_SHARE and abs(triplets.series([i])).max() > error:
                return i, float(shares[i])
        return 0, 1

    def _take_pass(self) -> float:
        """Take one with all components. Return the root mean square of its step."""
        x, gaps, places = self.x, self.gaps, self.gaps.places
        vars(self).pop("_least_seen", None)
        if self._moved:
            self.triplets = self._triplets_after(self.triplets, self.average, self._moved)
        self.average = self.triplets.series(workers=self.solver.settings.workers)
        self.misfit = self.frame.norm(self.residual()) / gaps.known_norm
        plain = self.average[places] - x[places]
        step = self._accelerator.step(x[places], plain)
        x[places] += step
        moves = np.maximum(abs(plain), abs(step))
        scales = (
            gaps.spreads if (scale := self.scale()) == gaps.spread else gaps.spreads.clip(max=scale)
        )
        allowed = np.maximum(self._tol * scales, 1e-13 * gaps.spread or EPSILON)
        change = self._tol * float((moves / allowed).max())
        # The error of an average is relative to the largest sum.
        rounding = EPSILON * (8 + gaps.spread * self.frame.multiplicities.max() / gaps.weights)
        is_settled = change <= self._tol or (abs(plain) <= rounding).all()
        self._done, self._moved = self._done + 1, self._norm(plain)
        self._change = 0 if is_settled else change
        return math.sqrt((moves**2).mean())

    def _tell(self, report: Report | None, limit: int) -> None:
        if report and self._change:
            digits = math.log(self._change) / math.log(self._tol)
            report(int(100 * max(digits, self._done / limit)), 100)

    def approach(self, limit: int, report: Report | None, others: list[Filling]) -> bool:
        """Go on until the steps are small beside the misfit. Tell if it differs from the others."""
        self.triplets, admitted = self._admit(limit - 1)
        self._done, calm = admitted, 0
        while self._change and calm < 2 and self._done < limit:
            calm = calm + 1 if self._take_pass() < 0.003 * self.misfit else 0
            self._tell(report, limit)
            if any(
                self.distance(f) <= 0.4 * f.misfit + 1e-4 * f.scale() * f.is_exact for f in others
            ):
                return False
            if (self._done - admitted) % 20 == 0 and self.hides_a_component():
                break
        self.passes_to_approach = self._done - admitted
        return True

    def settle(self, limit: int, report: Report | None) -> float:
        """Go on to the fixed point. Return zero, or if it is not reached the last relative step."""
        while self._change and self._done < limit:
            self._take_pass()
            self._tell(report, limit)
            if self._change and self._done % 20 == 0:
                self._require_seen()
        if not self._change:
            self._require_seen()
        return self._change

    def _require_seen(self) -> None:
        component, share = self._least_seen
        if share < _LEAST_SHARE:
            raise ValueError(
                f"the known samples do not determine component {component} of k={self.k}, which "
                "lies in the gaps; lower k, or change the window. "
                + longest_gap(self.gaps.known, self.frame)
            )
