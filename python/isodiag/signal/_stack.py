"""Runs a signal tool on one series, or in parallel on those of a stack."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from .._core.backend import core
from .._core.blas import limited_blas
from .._core.errors import ConvergenceError
from .._core.interrupt import DaemonPool
from .._core.progress import reporting
from .._core.settings import Progress, RandomSource, SharedKeywords, make_settings
from .._core.spread import as_executor, spread
from .._core.validation import Array, Integer, Real, as_choice
from .._solvers.routes import announce
from .._solvers.singular import plan_svd
from ._input import Series
from ._labels import labelled
from ._trajectory import Frame
from ._triplets import ADVICE, Head, Solver, heads_of

_T = TypeVar("_T")
_Heads: TypeAlias = Callable[..., list[Head | None]]

# A task takes rows of about this many samples in all: far more work than handing it over.
_TASK_SAMPLES = 2**13


class SignalKeywords(SharedKeywords, total=False):
    """The keywords of the tools that take a stack, for overloaded signatures."""

    max_products: Integer | None
    executor: Executor | None


class LabelledList(list[_T]):
    """The results for the series of a labelled table: a list that also has `to_pandas`."""

    times: Any = None
    names: Any = None
    # The results in the order of the names, which follow them if the list is sorted or cut.
    _named: tuple[Any, ...] = ()

    def _present_names(self) -> Any:
        if self.names is None:
            return None
        known = {id(result): place for place, result in enumerate(self._named)}
        places = [known.get(id(result), place) for place, result in enumerate(self)]
        if len(set(places)) < len(places) or max(places, default=0) >= len(self.names):
            raise ValueError("the list has gained results that no column of the table names")
        return (
            [self.names[i] for i in places] if isinstance(self.names, list) else self.names[places]
        )

    def to_pandas(self) -> Any:
        """Return the reconstructions, models or denoised series as the columns of a DataFrame."""
        results: list[Any] = self
        columns = [x if isinstance(x, np.ndarray) else x._fitted() for x in results]
        return labelled(np.transpose(columns), self.times, self._present_names())


class _AbandonedError(Exception):
    """Stops a row whose result nobody waits for."""


def make_solver(
    method: str,
    tol: Real | None,
    workers: Integer | None,
    progress: Progress,
    rng: RandomSource,
    max_products: Integer | None,
) -> Solver:
    """Check the keywords. Every row gets the same seed, so their order does not matter."""
    as_choice("method", method, ("auto", "lanczos", "dense"))
    settings = make_settings(
        vectors=True, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return Solver(method, settings, progress)


def _run_rows(
    work: Callable[[Array, Solver], _T],
    heads: _Heads | None,
    solver: Solver,
    line: str,
    task: tuple[int, Array],
) -> list[_T]:
    first, rows = task
    results = []
    found = heads(rows, solver=solver) if heads else [None] * len(rows)
    with limited_blas(solver.settings.workers):
        for number, (row, head) in enumerate(zip(rows, found, strict=True), first):
            try:
                results.append(work(row, solver._replace(head=head)))
            except ConvergenceError as error:
                raise ConvergenceError(f"{line} {number} of x: {error}", error.partial) from error
            except (ValueError, OverflowError, MemoryError) as error:
                kinds = (ValueError, OverflowError, MemoryError)
                kind = next(kind for kind in kinds if isinstance(error, kind))
                raise kind(f"{line} {number} of x: {error}") from error
    return results


def _run_stack(
    work: Callable[[Array, Solver], _T],
    heads: _Heads | None,
    series: Series,
    solver: Solver,
    executor: Executor | None,
) -> list[_T]:
    x, report = series.values, solver.progress if callable(solver.progress) else None
    workers = solver.settings.workers or core.default_workers()
    step = max(1, min(_TASK_SAMPLES // x.shape[1], len(x) // (4 * workers)))
    tasks = [(first, x[first : first + step]) for first in range(0, len(x), step)]
    if executor is not None:
        alone = solver.changed(False, workers=solver.settings.workers or 1)
        parts = spread(executor, partial(_run_rows, work, heads, alone, series.line), tasks, report)
    else:
        abandoned = threading.Event()

        def check(_done: int, _total: int) -> None:
            if abandoned.is_set():
                raise _AbandonedError

        threads = min(workers, len(tasks))
        # Short rows end soon enough without looking.
        watch = check if x.shape[1] > _TASK_SAMPLES else False
        shared = solver.changed(watch, workers=workers // threads)
        pool = DaemonPool(threads)
        try:
            with limited_blas(shared.settings.workers):
                parts = spread(
                    pool, partial(_run_rows, work, heads, shared, series.line), tasks, report
                )
        finally:
            abandoned.set()
            pool.shutdown()
    return [result for part in parts for result in part]


def _labelled(result: _T, times: Any, name: Any) -> _T:
    if not isinstance(result, np.ndarray) and (times is not None or name is not None):
        vars(result).update(_times=times, _name=name)
    return result


def _announce_passes(x: Array, k: int, frame: Frame, count: int, solver: Solver) -> None:
    """Pass on the estimated time of so many decompositions like that of `x` or its first row."""
    if count > 1:
        a = frame.matrix(np.nan_to_num(x[0] if x.ndim > len(frame.shape) else x))
        seconds = count * plan_svd(a, k, solver.method, solver.settings, ADVICE).seconds
        report = solver.progress if callable(solver.progress) else None
        announce(
            f"x of shape {x.shape}", seconds, solver.settings._replace(progress=report), ADVICE
        )


def for_each_series(
    work: Callable[[Array, Solver], _T],
    series: Series,
    solver: Solver,
    executor: Executor | None,
    *,
    k: int,
    frame: Frame,
    decompositions: int = 1,
    start: Literal["triplets", "fit"] | None = None,
) -> _T | list[_T]:
    """Return ``work(x, solver)``, or a list of that for a stack. `work` must pickle.

    It takes about so many `decompositions`, each into k triplets in this `frame`. For short
    series, the kernels find its `start` for many at once.
    """
    if executor is not None:
        as_executor(executor)
    x = series.values
    count = len(x) if series.line else 1
    with reporting(solver.progress) as report:
        series.warn_of_doubts()
        solver = solver.changed(report or False)
        _announce_passes(x, k, frame, count * decompositions, solver)
        if not series.line:
            with limited_blas(solver.settings.workers):
                return _labelled(work(x, solver), series.times, series.names)
        is_short = x.shape[1] <= _TASK_SAMPLES
        heads = (
            partial(heads_of, k=k, frame=frame, fit=start == "fit") if start and is_short else None
        )
        results = _run_stack(work, heads, series, solver, executor)
    if series.times is None and series.names is None:
        return results
    names = [None] * count if series.names is None else series.names
    listed = LabelledList(
        _labelled(r, series.times, name) for r, name in zip(results, names, strict=True)
    )
    listed.times, listed.names, listed._named = series.times, series.names, tuple(listed)
    return listed
