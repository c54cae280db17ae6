"""Runs a signal tool on one signal, or in parallel on those of a stack."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core.backend import core
from .._core.blas import limited_blas
from .._core.errors import ConvergenceError
from .._core.interrupt import DaemonPool
from .._core.notices import warn
from .._core.progress import reporting
from .._core.settings import SharedKeywords
from .._core.spread import as_executor, spread
from .._core.validation import Array, Integer
from ._arguments import Frame
from ._solver import Solver
from ._tables.reading import Series

# A task takes rows of about this many samples in all: far more work than handing it over.
_TASK_SAMPLES = 2**14


class SignalKeywords(SharedKeywords, total=False):
    """The keywords of the tools that take a stack, for overloaded signatures."""

    max_products: Integer | None
    executor: Executor | None


class Job(NamedTuple):
    """A tool's name in the kernels, and what it takes beside the data."""

    tool: str
    frame: Frame
    k: int | None
    extra: tuple[Any, ...] = ()
    # About how many of them one signal takes.
    decompositions: int = 1


class _AbandonedError(Exception):
    """Stops a row whose result nobody waits for."""


def _run_rows(job: Job, solver: Solver, line: str, task: tuple[int, Array]) -> list[Any]:
    first, rows = task
    answers: list[Any] = []
    try:
        with limited_blas(solver.settings.workers):
            getattr(core, job.tool)(rows, job.frame, solver, answers, job.k, *job.extra)
    except (ConvergenceError, ValueError, OverflowError, MemoryError) as error:
        last = error.partial if isinstance(error, ConvergenceError) else None
        if last is not None and last.size == rows.shape[1]:
            vars(error)["partial"] = last.reshape(job.frame.shape)
        if line:
            error.args = (f"{line} {first + len(answers)} of x: {error}",)
        raise
    return answers


def _run_stack(job: Job, x: Array, line: str, solver: Solver, executor: Executor | None) -> Any:
    report = solver.progress if callable(solver.progress) else None
    workers = solver.settings.workers or core.default_workers()
    step = max(1, min(_TASK_SAMPLES // x.shape[1], len(x) // (4 * workers)))
    tasks = [(first, x[first : first + step]) for first in range(0, len(x), step)]

    def work(threads: int, watch: Callable[[], None] | None = None) -> Callable[..., list[Any]]:
        settings = solver.settings._replace(workers=threads)
        own = solver._replace(settings=settings, progress=False, watch=watch)
        return partial(_run_rows, job, own, line)

    if executor is not None:
        return spread(executor, work(solver.settings.workers or 1), tasks, report)
    abandoned, threads = threading.Event(), min(workers, len(tasks))

    def check() -> None:
        if abandoned.is_set():
            raise _AbandonedError

    pool = DaemonPool(threads)
    try:
        with limited_blas(workers // threads):
            return spread(pool, work(workers // threads, check), tasks, report)
    finally:
        abandoned.set()
        pool.shutdown()


def answers_for(job: Job, series: Series, solver: Solver, executor: Executor | None) -> list[Any]:
    """Return the kernel's answer for each signal of a stack, or for the only one.

    Each ends with its warning, and the first of those is given.
    """
    if executor is not None:
        as_executor(executor)
    x = series.values.reshape(-1, math.prod(job.frame.shape))
    solver = solver._replace(subject=f"x of shape {series.values.shape}")
    with reporting(solver.progress) as report:
        series.warn_of_doubts()
        solver = solver._replace(progress=report or False)
        if (count := job.decompositions * len(x)) > 1:  # The kernels announce a single one.
            example, k = np.nan_to_num(x[0]), job.k or 1
            solver.announce(count * core.decomposition_seconds(example, job.frame, k, solver))
        if series.line:
            parts = _run_stack(job, x, series.line, solver, executor)
        else:
            parts = [_run_rows(job, solver, "", (0, x))]
    answers = [answer for part in parts for answer in part]
    if doubts := [(number, answer[-1]) for number, answer in enumerate(answers) if answer[-1]]:
        where = f"{series.line} {doubts[0][0]} of x: " if series.line else ""
        warn(where + doubts[0][1] + f". That holds for {len(doubts)} series" * (len(doubts) > 1))
    return answers
