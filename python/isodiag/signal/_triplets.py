"""The leading triplets of a trajectory matrix, each as accurate as the data allow.

A solver's error is relative to the norm, which an offset or a trend can make 1e12 times the signal.
So the triplets of the trend are found first, to the last bit, and the solver then works on what is
left of the matrix without them. Tolerances and the numerical rank refer to that remainder.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core import memory
from .._core.backend import core
from .._core.progress import Report, reporting
from .._core.results import Info, SVDResult
from .._core.scaling import size_of
from .._core.settings import EPSILON, Progress, Settings, allowed_error
from .._core.validation import Array, RealArray
from .._dense import costs, symmetric
from .._solvers.routes import Plan, Question, terms_of, wrap_as
from .._solvers.singular import plan_svd
from ._averaging import average_antidiagonals
from ._remainder import Remainder
from ._trajectory import Frame

ADVICE = "lower k or shorten the window, and leave method='auto'"

# At full accuracy, a trend is set apart when it is this many times the rest.
_DWARFS = 100

_COUNTS = ("products", "sweeps", "restarts", "reorthogonalizations")


class Solver(NamedTuple):
    """The checked keywords of a signal tool."""

    method: str
    settings: Settings
    progress: Progress
    head: "Head | None" = None

    def changed(self, progress: Progress, **settings: float) -> "Solver":
        """Return the solver of a step."""
        return Solver(self.method, self.settings._replace(**settings), progress)  # type: ignore[arg-type]


def rounding_level(x: Array) -> float:
    """Return a bound on the singular values that random rounding errors in the data make."""
    size = size_of(x)
    return 16 * EPSILON * float(np.linalg.norm(x / size)) * size


class Triplets(NamedTuple):
    """``U @ diag(S) @ Vh`` is the leading part of the trajectory matrix."""

    U: Array
    S: RealArray
    Vh: Array
    info: Info
    frame: Frame

    def take(self, chosen: slice | list[int]) -> "Triplets":
        """Return some of the triplets."""
        return self._replace(U=self.U[:, chosen], S=self.S[chosen], Vh=self.Vh[chosen])

    def trend(self) -> int:
        """Return how many of the first triplets are an offset or vary slowly."""
        are_slow = map(self.frame.is_slow, self.U.T, self.Vh)
        return next((i for i, is_slow in enumerate(are_slow) if not is_slow), self.S.size)

    def large(self) -> int:
        """Return the same, or zero unless those are several times the rest."""
        trend = self.trend()
        return trend if trend == self.S.size or self.S[0] > 8 * self.S[trend] else 0

    def rank(self, x: Array, tol: float = 0) -> int:
        """Return how many triplets of `x` stand above rounding error and the tolerance."""
        values, trend = self.S, self.trend()
        signal = values[trend] if trend < values.size else 0
        # The values may be short by the solver's error, which is half the tolerance.
        error = max(allowed_error(x.size) * min(values[0], _DWARFS * signal), tol / 2 * signal)
        rank = int((values > max(error, rounding_level(x))).sum())
        # The data's own rounding can be periodic, and then has large singular values.
        grain = 8 * EPSILON * size_of(x)
        while rank > 1 and (
            values[rank - 1] * abs(self.U[:, rank - 1]).max() * abs(self.Vh[rank - 1]).max() < grain
        ):
            rank -= 1
        return rank

    def series(self, chosen: list[int] | None = None, workers: int = 1) -> Array:
        """Return the array that is nearest to the sum of the triplets, or of those chosen."""
        large, terms = self.large(), self
        if chosen is not None and sorted(chosen) != list(range(self.S.size)):
            large, terms = sum(i < large for i in chosen), self.take(sorted(chosen))
        return average_antidiagonals(terms.U, terms.S, terms.Vh, self.frame, large, workers)


class Head(NamedTuple):
    """What the kernels found for one series of a stack: its first triplets, and perhaps more.

    Plain triplets have no trend, and are final. The fit is ESPRIT's rates and peaks.
    """

    triplets: Triplets
    is_plain: bool
    fit: tuple[Array, Array] | None


def plain_triplets(x: Array, k: int, frame: Frame, solver: Solver) -> Triplets:
    """Return the k largest triplets, with an error relative to the first."""
    a, settings = frame.matrix(x), solver.settings
    result = plan_svd(a, k, solver.method, settings, ADVICE).run(
        partial(wrap_as, SVDResult, settings),
        lambda: symmetric.svd(a, k, settings),
        solver.progress,
    )
    return Triplets(*result, result.info, frame)


def _next_triplets(
    x: Array, frame: Frame, known: Triplets | None, k: int, solver: Solver
) -> Triplets:
    if known is None:
        return plain_triplets(x, k, frame, solver)
    size, settings = size_of(x), solver.settings
    rest = Remainder(x / size, frame, known.U, known.Vh.conj().T)
    planner, dense = partial(rest.plan, k=k), costs.svd(rest.small, vectors=True)
    plan = Plan(rest.small, Question.SVD, planner, solver.method, settings, dense, ADVICE)
    wrap = partial(wrap_as, SVDResult, settings)
    result = plan.run(wrap, lambda: rest.by_lapack(k, settings), solver.progress)
    info = result.info._replace(error_estimate=result.info.error_estimate * size)
    return Triplets(result.U, result.S * size, result.Vh, info, frame)


def heads_of(stack: Array, k: int, frame: Frame, solver: Solver, *, fit: bool) -> list[Head | None]:
    """Return what the kernels can do for each of these series in one call."""
    a = frame.matrix(stack[0])
    if plan_svd(a, k, solver.method, solver.settings, ADVICE).call is None:
        return [None] * len(stack)
    terms = terms_of(Question.SVD, solver.method, solver.settings, costs.svd(a, vectors=True))

    def head(answer: Any, is_plain: bool, fitted: tuple[Array, Array] | None) -> Head:
        u, values, vh, report = answer
        return Head(Triplets(u, values, vh, Info(*report), frame), is_plain, fitted)

    heads = core.heads(stack.T, terms, frame.rows, k, fit, memory.room_for)
    return [found and head(*found) for found in heads]


def _orthonormal_to(columns: Array, vector: Array) -> tuple[Array, float]:
    """Return the direction and the length of the part of `vector` outside the columns."""
    for _ in range(2):
        vector = vector - columns @ (vector.conj() @ columns).conj()
    # NumPy's sum is pairwise, and so more accurate than its norm.
    size = size_of(vector)
    length = float(np.sqrt((abs(vector / size) ** 2).sum()))
    return vector / size / (length or 1), length * size


def _completed(columns: Array, first: int) -> None:
    """Make the columns from `first` on orthonormal to all before them, where they are not."""
    for j in range(first, columns.shape[1]):
        vector, length = _orthonormal_to(columns[:, :j], columns[:, j])
        if length < 0.5:  # A null vector of the remainder can be one of the trend's.
            vector = np.random.default_rng(j).standard_normal(len(columns))
            vector = _orthonormal_to(columns[:, :j], vector)[0]
        columns[:, j] = vector


def _joined(known: Triplets, new: Triplets) -> Triplets:
    u, vt = np.vstack((known.U.T, new.U.T)).T, np.vstack((known.Vh, new.Vh)).T
    for columns in (u, vt):
        gram = columns.conj().T @ columns[:, known.S.size :]
        if abs(gram - np.eye(len(gram))[:, known.S.size :]).max() > 8 * EPSILON:
            _completed(columns, known.S.size)
    counts = {name: getattr(known.info, name) + getattr(new.info, name) for name in _COUNTS}
    info = new.info._replace(
        error_estimate=max(known.info.error_estimate, new.info.error_estimate),
        fallback=new.info.fallback or known.info.fallback,
        **counts,
    )
    return Triplets(u, np.concatenate((known.S, new.S)), vt.T, info, known.frame)


def _polish(x: Array, triplets: Triplets, first: int, end: int) -> None:
    """Bring these triplets from the solver's tolerance to rounding error, by a power step."""
    u, values, vh, _, frame = triplets
    if first == end:
        return
    # In a long sum of nearly equal terms, the rounding errors would all have one sign.
    level = frame.level(x / size_of(x)) * size_of(x)
    centred, (down, along) = frame.matrix(x - level), frame.level_vectors(level)
    for j in range(first, end):
        left = u[:, j].conj()
        vh[j] = _orthonormal_to(vh[:j].T, left @ centred + (down * left).sum() * along)[0]
        right = vh[j].conj()
        image = centred @ right + (along * right).sum() * down
        u[:, j], values[j] = _orthonormal_to(u[:, :j], image)


def _set_apart(found: Triplets, tol: float, level: float) -> int:
    """Return how many of these triplets are a trend that spoils the accuracy of the others."""
    values, trend = found.S, found.trend()
    if not trend or values[0] <= level:
        return 0
    # Those far below the first are left to the next round, as they are not yet accurate.
    sure = min(trend, int((values >= max(1e-4, min(4 * tol, 1)) * values[0]).sum()))
    if sure < trend or sure == values.size:
        return sure
    return sure if values[0] > (2 if tol else _DWARFS) * values[sure] else 0


def leading_triplets(x: Array, k: int, frame: Frame, solver: Solver) -> Triplets:
    """Return the k largest triplets."""
    head = solver.head
    if head and head.is_plain:
        return head.triplets
    tol, known, done = solver.settings.tol, None, 0

    def part(report: Report | None, share: float, tol: float) -> Solver:
        return solver.changed(report.part(share) if report else False, tol=tol)

    with reporting(solver.progress) as report:
        while done < k:
            if not done and frame.has_offset(x):
                found, large = _next_triplets(x, frame, None, 1, part(report, 0.1, 0)), 1
            else:
                found = (
                    head.triplets
                    if head and not done
                    else _next_triplets(x, frame, known, k - done, part(report, 0.95, tol))
                )
                large = _set_apart(found, tol, rounding_level(x))
                if large and tol:
                    found = _next_triplets(x, frame, known, large, part(report, 0.1, 0))
                elif large:
                    found = found.take(slice(large))
            known = _joined(known, found) if known else found
            _polish(x, known, done, done + large)
            done = known.S.size
    assert known is not None
    # Values that are equal may have changed places.
    is_sorted = (known.S[:-1] >= known.S[1:]).all()
    return known if is_sorted else known.take(np.argsort(-known.S, kind="stable").tolist())
