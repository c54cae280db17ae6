"""Asks the planner for the routes to an answer, and runs the first that fits and converges."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar, cast

from .._core import memory
from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.progress import Report, reporting
from .._core.results import Info, with_info
from .._core.settings import Progress, Settings
from .._core.validation import Array, as_choice
from .._dense.costs import Cost
from .._matrices.structured import StructuredMatrix

_T = TypeVar("_T")


class Question(IntEnum):
    """Mirrors ``isodiag::detail::Question``."""

    SVD = 0
    TAKAGI = 1
    EIGH = 2
    EIG = 3
    COUNT = 4
    REDUCE = 5
    DIAGONALIZE = 6


# LAPACK has no reduction and no operator to offer.
METHODS = {
    question: (*core.methods[question], *(("dense",) if question < Question.REDUCE else ()))
    for question in Question
}


class Route(NamedTuple):
    """One way to an answer. An attempt may give way to the next, and a trial does so silently.

    A step named "look" has the cost of the route after it.
    """

    name: str
    seconds: float
    memory: float
    is_attempt: bool = False
    is_trial: bool = False
    # That of the smoothest data, while `memory` is only that of the roughest.
    least_memory: float = math.inf


def announce(subject: object, seconds: float, settings: Settings, advice: str) -> None:
    """Pass the estimated time of what starts now to the bar, and to a warning if it is long."""
    if seconds < math.inf:
        settings.notice.consider(subject, seconds, advice)
        if isinstance(settings.progress, Report):
            settings.progress.expect(seconds)


def wrap_as(kind: Callable[..., _T], settings: Settings, answer: Any) -> _T:
    """Return a kernel's answer as a result of this kind. Its matrices are the vectors."""
    *arrays, report = answer
    fields = (x if x.ndim == 1 or settings.vectors else None for x in arrays)
    result: Any = kind(*fields)
    return cast("_T", with_info(result, Info(*report)))


class Plan:
    """The routes of one call, best first, of which the first fits in memory.

    `given` is what `core.Call` needs to know of the question, and `dense` is LAPACK's cost.
    `advice` names a cheaper call, for when no route fits or the first will take long.
    """

    def __init__(
        self,
        a: StructuredMatrix,
        question: Question,
        given: object,
        method: str,
        settings: Settings,
        dense: Cost | None,
        advice: str,
    ) -> None:
        as_choice("method", method, METHODS[question])
        self._a, self._settings, self._advice = a, settings, advice
        self._dense = None
        if dense and method in ("auto", "dense"):
            self._dense = dense[0], dense[1] + a._dense_bytes()
        self._call = None
        if method != "dense":
            number = core.methods[question][method]
            self._call = core.Call(a._kernel(), question, given, number, settings)
        self._rank()

    def _routes(self, room: float) -> list[Route]:
        if self._call is None:
            assert self._dense is not None
            return [Route("dense", *self._dense)]
        return list(map(Route._make, self._call.plan(self._dense, room, None)))

    def _rank(self) -> None:
        self.routes = routes = self._routes(math.inf)
        # Asking the system takes longer than a small call, so it is asked only about these.
        room = memory.room_for(max(routes[0].memory, routes[routes[0].is_trial].memory))
        if room < math.inf:
            self.routes = routes = self._routes(room)
            if routes[0].name == "look" and all(route.memory > room for route in routes[1:]):
                self.look(0, self._settings)  # Only the data can tell whether the call may start.
            elif routes[0].memory > room:
                least = min(route.least_memory for route in routes)
                job = f"this call on {self._a!r}"
                raise memory.refusal(job, routes[0].memory, self._advice, least)

    @property
    def seconds(self) -> float:
        """The estimated time. A trial is expected to give way."""
        return self.routes[self.routes[0].is_trial].seconds

    def look(self, number: int, settings: Settings) -> tuple[int, int] | None:
        """Take this step if it is a look, and plan again. Return any positions that it counted."""
        if self._call is None or self.routes[number].name != "look":
            return None
        positions = self._call.look(number, settings)
        self._rank()
        return positions

    def heads(self, stack: Array, *, fit: bool) -> list[Any]:
        """Take the first route for each row in place of the matrix's series, if a kernel has it."""
        if self._call is None or self.routes[0].name in ("dense", "look"):
            return [None] * len(stack)
        return self._call.heads(stack.T, self._may_stop(0), self._settings, fit)

    def run(
        self,
        wrap: Callable[[Any], _T],
        by_lapack: Callable[[], _T] | None,
        progress: Progress,
        rest: object = None,
    ) -> _T:
        """Return ``wrap(the answer of a kernel)`` or ``by_lapack()``, whichever comes first."""
        if progress is False:
            return self._first_answer(wrap, by_lapack, self._settings, rest)
        with reporting(progress) as report:
            return self._first_answer(
                wrap, by_lapack, self._settings._replace(progress=report), rest
            )

    def _first_answer(
        self,
        wrap: Callable[[Any], _T],
        by_lapack: Callable[[], _T] | None,
        settings: Settings,
        rest: object,
    ) -> _T:
        number, cause = 0, None
        while True:
            route = self.routes[number]
            announce(self._a, route.seconds, settings, self._advice)
            if route.name == "look":
                self.look(number, settings)
                number = 0
                continue
            try:
                if route.name == "dense":
                    assert by_lapack is not None
                    answer: Any = by_lapack()
                else:
                    assert self._call is not None
                    answer = wrap(self._call.run(number, self._may_stop(number), settings, rest))
                break
            except ConvergenceError as error:
                following = self._after(number)
                if following is None:
                    raise
                number = following
                cause = cause or (None if route.is_trial else str(error).partition(";")[0])
        if cause and hasattr(answer, "info"):
            with_info(answer, answer.info._replace(fallback=cause))
        return cast("_T", answer)

    def _may_stop(self, number: int) -> bool:
        # An attempt is cut short only for a route that can take over.
        later = self.routes[number + 1 :]
        if not (self.routes[number].is_attempt and later):
            return False
        least = min(route.memory for route in later)
        return memory.fitted_lately(least) or memory.fits(least)

    def _after(self, number: int) -> int | None:
        later = range(number + 1, len(self.routes))
        return next((i for i in later if memory.fits(self.routes[i].memory)), None)
