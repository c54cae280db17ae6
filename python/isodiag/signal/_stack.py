"""One series or a stack of them, whose rows run in parallel."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from numpy.typing import ArrayLike

from .._backend import core
from .._errors import ConvergenceError
from .._methods.singular import SINGULAR_METHODS
from .._progress import reporting
from .._settings import make_settings
from .._spread import as_executor, spread
from .._validation import Array, as_array, as_choice, as_real
from ._trajectory import Solver

_T = TypeVar("_T")

# A task takes rows of about this many samples in all: far more work than handing it over.
_TASK_SAMPLES = 2**13


class _AbandonedError(Exception):
    """Stops a row whose result nobody waits for."""


def as_series(x: ArrayLike) -> Array:
    """Return one series, or a stack with one in each row. A single row or column is one series."""
    array = as_array("x", x, flatten=True, name_rows=True)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"x must be a series or a stack with one in each row, but its shape is {array.shape}"
        )
    if array.size == 0:
        raise ValueError("x is empty")
    return array


def as_interval(dt: object) -> float:
    """Return the sampling interval."""
    interval = as_real("dt", dt)
    if not 0 < interval < math.inf:
        raise ValueError(f"dt is {interval}, but must be positive and finite")
    return interval


def _run_rows(
    work: Callable[[Array, Solver], _T], solver: Solver, task: tuple[int, Array]
) -> list[_T]:
    first, rows = task
    results = []
    for number, row in enumerate(rows, first):
        try:
            results.append(work(row, solver))
        except ConvergenceError as error:
            raise ConvergenceError(f"row {number} of x: {error}", error.partial) from error
        except (ValueError, OverflowError, MemoryError) as error:
            kind = next(k for k in (ValueError, OverflowError, MemoryError) if isinstance(error, k))
            raise kind(f"row {number} of x: {error}") from error
    return results


def for_each_series(
    work: Callable[[Array, Solver], _T], x: Array, solver: Solver, executor: Executor | None
) -> _T | list[_T]:
    """Return ``work(x, solver)``, or a list of that for the rows. `work` must pickle."""
    as_choice("method", solver.method, tuple(m for m in SINGULAR_METHODS if m != "cauchy"))
    settings = make_settings(vectors=True, tol=solver.tol, workers=solver.workers, rng=solver.rng)
    # Every row gets the same seed, so the order in which they run does not matter.
    solver = solver._replace(rng=None if solver.rng is None else settings.seed)
    if executor is not None:
        as_executor(executor)
    if x.ndim == 1:
        return work(x, solver)

    workers = settings.workers or core.default_workers()
    step = max(1, min(_TASK_SAMPLES // x.shape[1], len(x) // (4 * workers)))
    tasks = [(first, x[first : first + step]) for first in range(0, len(x), step)]
    with reporting(solver.progress) as report:
        if executor is not None:
            alone = solver._replace(workers=settings.workers or 1, progress=False)
            parts = spread(executor, partial(_run_rows, work, alone), tasks, report)
        else:
            abandoned = threading.Event()

            def check(_done: int, _total: int) -> None:
                if abandoned.is_set():
                    raise _AbandonedError

            threads = min(workers, len(tasks))
            # Short rows end soon enough without looking.
            watch = check if x.shape[1] > _TASK_SAMPLES else False
            shared = solver._replace(workers=workers // threads, progress=watch)
            pool = ThreadPoolExecutor(threads, "isodiag-rows")
            try:
                parts = spread(pool, partial(_run_rows, work, shared), tasks, report)
            finally:
                abandoned.set()
                pool.shutdown(wait=False)
    return [result for part in parts for result in part]
