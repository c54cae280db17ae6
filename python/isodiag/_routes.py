"""Runs a job by the first of its routes that fits in memory and converges."""

from collections.abc import Callable, Sequence
from itertools import dropwhile
from typing import NamedTuple

from . import _memory
from ._errors import ConvergenceError
from ._progress import Report, reporting
from ._results import ResultT, with_info
from ._settings import Progress, Settings
from ._structured import StructuredMatrix


class Route(NamedTuple):
    """One way to do a job, with its estimated cost."""

    name: str
    memory: float
    seconds: float
    # The products that an iteration may spend while another route waits behind it; 0 for any.
    patience: int = 0
    # Whether it gives up at the first costly difficulty while another route waits behind it.
    impatient: bool = False


def from_first_fitting(routes: Sequence[Route]) -> list[Route]:
    """Return the routes from the first that fits in memory."""
    # Asking the system takes longer than a small job, so later routes wait until they are needed.
    return list(dropwhile(lambda route: not _memory.fits(route.memory), routes))


def affordable(a: StructuredMatrix, routes: Sequence[Route], advice: str) -> list[Route]:
    """Return the routes from the first that fits, or raise a MemoryError ending with `advice`."""
    fitting = from_first_fitting(routes)
    if not fitting:
        raise _memory.refusal(f"this call on {a!r}", min(route.memory for route in routes), advice)
    return fitting


def announce(subject: object, seconds: float, settings: Settings, advice: str) -> None:
    """Pass the estimated time of what starts now to the bar, and to a warning if it is long."""
    settings.notice.consider(subject, seconds, advice)
    if isinstance(settings.progress, Report):
        settings.progress.expect(seconds)


def run_routes(
    a: StructuredMatrix,
    routes: Sequence[Route],
    solve: Callable[[str, Settings], ResultT],
    settings: Settings,
    progress: Progress,
    advice: str,
) -> ResultT:
    """Return ``solve(route.name, settings)`` of the first route that works.

    `advice` names a cheaper call, for when no route fits or the first will take long.
    """
    routes = affordable(a, routes, advice)
    if progress is False:
        return _attempt(a, routes, solve, settings, advice)
    with reporting(progress) as report:
        return _attempt(a, routes, solve, settings._replace(progress=report), advice)


def _attempt(
    a: StructuredMatrix,
    routes: Sequence[Route],
    solve: Callable[[str, Settings], ResultT],
    settings: Settings,
    advice: str,
) -> ResultT:
    route, *others = routes
    announce(a, route.seconds, settings, advice)
    limited = settings._replace(impatient=route.impatient)
    if route.patience and not settings.max_products:
        limited = limited._replace(max_products=route.patience)
    # A route is cut short only for one that can take over.
    if not any(other.memory <= route.memory for other in others) and not from_first_fitting(others):
        return solve(route.name, settings)
    try:
        return solve(route.name, limited)
    except ConvergenceError as error:
        others = from_first_fitting(others)
        if not others:
            raise
        cause = str(error).partition(";")[0]
    result = _attempt(a, others, solve, settings, advice)
    return with_info(result, result.info._replace(fallback=cause))
