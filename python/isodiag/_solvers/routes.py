"""Plans a call in C++, and takes LAPACK's turns in its run."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

from .._core import memory
from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.progress import Report, reporting
from .._core.results import Info, with_info
from .._core.settings import Progress, Settings
from .._core.validation import as_choice
from .._dense.costs import Cost
from .._matrices.structured import StructuredMatrix

if TYPE_CHECKING:
    from .._core_baseline import Call, Matrix, Terms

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
    FACTOR = 7


# NumPy has no reduction, no operator and no factors to offer.
METHODS = {
    question: (*core.methods[question], *(("dense",) if question < Question.REDUCE else ()))
    for question in Question
}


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


def terms_of(question: Question, method: str, settings: Settings, dense: Cost | None) -> Terms:
    """Return what the kernels need to know of a call. `dense` is the price of LAPACK."""
    seconds, size = dense if dense and method == "auto" else (math.inf, 0)
    vectors, tol, workers, seed, max_products = settings[:5]
    number = core.methods[question][method]
    return core.Terms(number, vectors, tol, workers, seed, max_products, seconds, size)


class Plan:
    """The routes of one call, of which one at least fits in memory.

    `planner` is the kernels' function for the question, and `dense` is LAPACK's price. `advice`
    names a cheaper call, for when no route fits or one will take long.
    """

    # After a run, why its first route was given up, if it was.
    cause: str | None = None

    def __init__(
        self,
        a: StructuredMatrix,
        question: Question,
        planner: Callable[[Matrix, Terms], Call],
        method: str,
        settings: Settings,
        dense: Cost | None,
        advice: str,
    ) -> None:
        as_choice("method", method, METHODS[question])
        self._a, self._settings, self._advice = a, settings, advice
        self._dense = dense = dense and (dense[0], dense[1] + a._dense_bytes())
        # None if there is only LAPACK.
        self.call: Call | None = None
        if dense and method == "dense":
            if not memory.fits(dense[1]):
                raise memory.refusal(f"this call on {a!r}", dense[1], advice)
            return
        self.call = call = planner(a._kernel(), terms_of(question, method, settings, dense))
        if not call.goes_on(memory.room_for):
            size, least = call.routes()[0][3], call.least_bytes()
            raise memory.refusal(f"this call on {a!r}", size, advice, least)

    @property
    def seconds(self) -> float:
        """The estimated time."""
        return self.call.seconds() if self.call else cast("Cost", self._dense)[0]

    def run(
        self, wrap: Callable[[Any], _T], by_lapack: Callable[[], _T] | None, progress: Progress
    ) -> _T:
        """Return ``wrap(the answer of a kernel)`` or ``by_lapack()``, whichever comes first."""
        if progress is False:
            return self._answer(wrap, by_lapack, self._settings)
        with reporting(progress) as report:
            return self._answer(wrap, by_lapack, self._settings._replace(progress=report))

    def _answer(self, wrap: Callable[[Any], _T], by_lapack: Any, settings: Settings) -> _T:
        call, cause = self.call, ""
        if call is None:
            announce(self._a, self.seconds, settings, self._advice)
            return cast("_T", by_lapack())
        tell = partial(announce, self._a, settings=settings, advice=self._advice)
        found = call.next(memory.room_for, tell, settings.progress)
        try:
            answer: Any = wrap(found) if found else by_lapack()
        except ConvergenceError as error:
            if not call.goes_on(memory.room_for):
                raise
            cause = call.cause() or str(error)
            answer = wrap(call.next(memory.room_for, tell, settings.progress))
        if cause := cause or call.cause():
            self.cause = cause.partition(";")[0]
            if hasattr(answer, "info"):
                with_info(answer, answer.info._replace(fallback=self.cause))
        return cast("_T", answer)
