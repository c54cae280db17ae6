"""Runs independent tasks on an executor, with progress, cancellation and the first error."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from typing import TypeVar

from .settings import ProgressCallback

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def as_executor(executor: object) -> Executor:
    """Return the `executor` argument of a call."""
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; for "
            "a Dask client pass client.get_executor()"
        )
    return executor


def spread(
    executor: Executor,
    work: Callable[[_Task], _Result],
    tasks: Sequence[_Task],
    report: ProgressCallback | None,
) -> list[_Result]:
    """Return ``work(task)`` for each task. After an error, tasks not yet begun are dropped."""
    futures = []
    try:
        for task in tasks:
            futures.append(executor.submit(work, task))
        pending = set(futures)
        while pending:
            # Waiting in slices sees a Ctrl-C that the system gave to another thread.
            finished, pending = wait(pending, 0.1, FIRST_COMPLETED)
            for future in sorted(finished, key=futures.index):
                future.result()
            if report:
                report(len(futures) - len(pending), len(futures))
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
