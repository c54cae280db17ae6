"""Chooses among the fixed points of gap filling, and says when the known samples cannot.

A fixed point is judged by its misfit on the known samples. Most gaps seldom have a second one that
matters, so one start is enough unless it ends poorly. Recurring gaps get all starts.
The answer is open if it differs much from one that fits alike, from the one that fresh noise gives,
or from one that fits far better with two more components.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._core.progress import Report
from .._core.validation import Array
from ._coverage import gap_length, longest_gap, saturated_cycle
from ._filling import Filling, Gaps
from ._guesses import bridged, like_whole_patches

# The share of a wave that the gaps must move to another frequency to count as long or recurring.
_REGULAR_LEAK = 0.15
# The passes after which a start is judged, even if it has not come to rest.
_TRIAL_PASSES = 60
_SLOW_PASSES = 20
# A difference between fillings matters above so many misfits, and this share of the data's spread.
_OPEN_MISFITS = 2
_OPEN_SHARE = 0.1
_MOST_REACH = 10


def _guesses(gaps: Gaps) -> Iterator[Array]:
    """Yield fillings other than the mean."""
    frame, count = gaps.frame, len(gaps.frame.moving)
    centred, known = (frame.moving_first(y) for y in (gaps.x - gaps.level, gaps.known))
    flat = (*centred.shape[:count], -1)
    cubics, lines = (partial(bridged, is_cubic=is_cubic) for is_cubic in (True, False))
    for guess in (like_whole_patches, cubics, lines) if count else ():
        if (found := guess(centred.reshape(flat), known.reshape(flat))) is not None:
            yield np.where(
                gaps.known, gaps.x, frame.in_order(found.reshape(centred.shape)) + gaps.level
            )


def _ends_poorly(filling: Filling) -> bool:
    """Tell whether a wave is left in the residual, and an alias could have taken its place."""
    if filling.is_exact:
        return False
    gaps, values = filling.gaps, filling.triplets.S
    strongest = values[min(int(gaps.frame.has_offset(gaps.x)), values.size - 1)]
    is_coloured = filling.freedom() < gaps.known.sum() / 4
    return bool(is_coloured and gaps.leak * strongest > values[-1] / 2)


def _fit_alike(filling: Filling, best: Filling) -> bool:
    """Tell whether chance, or the waves that k leaves out, could explain the greater misfit."""
    if filling.is_exact or best.is_exact:
        return filling.is_exact
    freedom = best.freedom()  # A spare pair of components takes up to 30 of these from the noise.
    colour = 1 - freedom / best.gaps.known.sum()
    return bool(filling.misfit**2 <= best.misfit**2 * (1 + 30 / freedom + 0.25 * colour))


def _wildness(filling: Filling) -> float:
    """Return its roughness where gaps recur, since aliases are fast; and otherwise its reach."""
    if filling.gaps.far_leak <= _REGULAR_LEAK:
        return filling.reach()
    return float(sum((abs(np.diff(filling.x, 2, a)) ** 2).sum() for a in filling.frame.moving))


def _tolerated(filling: Filling) -> float:
    """Return how far another filling may be from this one, and still be the same answer."""
    return max(
        min(_OPEN_MISFITS * filling.misfit, filling.gaps.spread), _OPEN_SHARE * filling.scale()
    )


def _chosen(found: list[Filling]) -> tuple[Filling, list[Filling]]:
    """Return the tamest of the different answers that fit best, and the others."""
    least = min(filling.misfit for filling in found)
    # A component that lies in the gaps fits a few samples at their edges for free.
    sound = [
        f for f in found if (f.is_exact or f.misfit < 1.2 * least) and not f.hides_a_component()
    ]
    nearest, *others = sorted(sound or found, key=lambda f: (f.rank(), f.misfit))
    answers = [nearest]
    for filling in others if sound else ():
        if _fit_alike(filling, nearest) and filling.distance(nearest) > _tolerated(nearest):
            answers.append(filling)
    best = min(answers, key=lambda f: (f.rank(), _wildness(f))) if answers[1:] else nearest
    return best, [filling for filling in answers if filling is not best]


def _like_residual(best: Filling, rng: np.random.Generator) -> Array:
    """Return fresh noise for the known samples."""
    frame, noise = best.frame, best.residual()
    # Signs that hold for a stretch keep its colour, but move it into the frequencies of the fit.
    for axis in frame.moving or (0,):
        stretch = max(min(frame.window[axis], frame.places[axis]) // 8, 1)
        signs = rng.choice([-1, 1], frame.shape[axis])[np.arange(frame.shape[axis]) // stretch]
        noise = noise * signs.reshape(-1, *(1,) * (noise.ndim - 1 - axis))
    return noise


class _Search:
    """The distinct fillings so far, each near enough to its fixed point to be judged."""

    def __init__(self, gaps: Gaps, limit: int, report: Report | None) -> None:
        self.gaps, self.limit, self.report = gaps, min(limit, _TRIAL_PASSES), report
        self.found: list[Filling] = []
        # One with two more components, if it was sought.
        self.richer: Filling | None = None

        first = self._add(Filling(gaps), self.found)
        is_suspect = first.hides_a_component() or first.reach() > 1.5
        if is_suspect:
            self._add(Filling(gaps, is_wary=True), self.found)
        if is_suspect or gaps.far_leak > _REGULAR_LEAK or _ends_poorly(first):
            guesses = list(_guesses(gaps))
            for guess in guesses:
                self._add(Filling(gaps, guess.copy()), self.found)
            if gaps.far_leak > _REGULAR_LEAK:
                self._grow_and_prune(guesses)

    def _add(self, filling: Filling, found: list[Filling]) -> Filling:
        if filling.approach(self.limit, self.report.part(0.15) if self.report else None, found):
            found.append(filling)
        return filling

    def _grow_and_prune(self, guesses: list[Array]) -> None:
        """If waves are left in the residual, let two more components take one, and go on."""
        gaps, best, k = self.gaps, _chosen(self.found)[0], self.gaps.k + 2
        has_waves = not best.is_exact and best.freedom() < gaps.known.sum() / 8
        if has_waves and k < min(gaps.frame.rows, gaps.frame.cols):
            grown: list[Filling] = []
            for guess in (best.x.copy(), *guesses):
                self._add(Filling(gaps, guess, k=k), grown)
            for filling in grown:
                self._add(Filling(gaps, filling.x.copy()), self.found)
            self.richer = _chosen(grown)[0]

    def others(self, best: Filling, rivals: list[Filling]) -> Iterator[tuple[str, float]]:
        """Yield the claims of the fillings that are as good as the best, and their distances."""
        gaps = self.gaps
        for rival in rivals:
            yield "another filling fits them as well", best.distance(rival)
        if best.is_exact:
            return
        if (richer := self.richer) and richer.misfit < 0.8 * best.misfit:
            yield f"a filling with k={richer.k} fits them much better", best.distance(richer)
        axis, length = gap_length(gaps.known, gaps.frame)
        is_long = 4 * length > min(gaps.frame.window[axis], gaps.frame.places[axis])
        # Slow passes show that some change of the filling hardly changes the fit.
        if is_long or gaps.leak > _REGULAR_LEAK or best.passes_to_approach > _SLOW_PASSES:
            yield "their noise alone would give another filling", self._scatter(best)

    def _scatter(self, best: Filling) -> float:
        """Return how far fresh noise moves the filling. One draw is enough only if it is tiny."""
        rng, squares = np.random.default_rng(0), []
        for _ in range(4):
            shaken = Filling(self.gaps, best.x + _like_residual(best, rng))
            shaken.approach(self.limit, None, [])
            squares.append(best.distance(shaken) ** 2)
            if (scatter := float(np.sqrt(np.mean(squares)))) < _tolerated(best) / 8:
                break
        return scatter


def _doubt(best: Filling, others: Iterator[tuple[str, float]]) -> str:
    if (reach := best.reach()) > _MOST_REACH:
        return (
            f"the filled values lie up to {reach:.0f} times as far from the mean as the known "
            "ones; unless the signal grows so, lower k or change the window"
        )
    gaps = best.gaps
    clear = best.triplets.take(slice(best.rank()))
    cause = saturated_cycle(gaps.known, clear) if gaps.far_leak > _REGULAR_LEAK else ""
    for claim, distance in () if cause else others:
        if distance > _tolerated(best):
            share = f"{distance / gaps.spread:.0%}"
            cause = f"{claim}, and that differs by {share} of their standard deviation"
            break
    return cause and (
        f"the known samples leave the gaps open: {cause}. Try another k, or add a channel that "
        f"covers the gaps. {longest_gap(gaps.known, gaps.frame)}"
    )


def best_filling(gaps: Gaps, limit: int, report: Report | None) -> tuple[Array, float, str]:
    """Return the filled array; its last relative step, or zero if it has settled; and a warning."""
    search = _Search(gaps, limit, report)
    best, rivals = _chosen(search.found)
    change = best.settle(limit, report.part(1) if report else None)
    return best.x, change, "" if change else _doubt(best, search.others(best, rivals))
