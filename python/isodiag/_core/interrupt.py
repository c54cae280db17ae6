"""Threads that neither Ctrl-C nor the end of the program waits for, unless it must."""

import atexit
import queue
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar

_T = TypeVar("_T")

_awaited: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


class DaemonPool(Executor):
    """The threads of one call. The standard pool would run all its tasks before Python exits."""

    def __init__(self, threads: int) -> None:
        self._tasks: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._tasks, self._count = queue.SimpleQueue(), threads
        for _ in range(threads):
            thread = threading.Thread(target=self._serve, name="isodiag", daemon=True)
            if not threading.current_thread().daemon:
                _awaited.add(thread)
            thread.start()

    def _serve(self) -> None:
        for future, call in iter(self._tasks.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:
                    future.set_exception(error)

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        """Queue a call."""
        future: Future[_T] = Future()
        self._tasks.put((future, partial(fn, *args, **kwargs)))
        return future

    def shutdown(self, wait: bool = False, *, cancel_futures: bool = False) -> None:  # noqa: ARG002
        """Let the threads end after the tasks that are queued. It never waits."""
        for _ in range(self._count):
            self._tasks.put(None)


def interruptibly(call: Callable[[], _T]) -> _T:
    """Return ``call()``. After Ctrl-C it runs to its end in the background, and is discarded."""
    if threading.current_thread() is not threading.main_thread():
        return call()
    with DaemonPool(1) as pool:
        outcome = pool.submit(call)
    finished = threading.Event()
    outcome.add_done_callback(lambda _: finished.set())
    # Waiting in slices sees a signal that the system gave to another thread.
    while not finished.wait(0.05):
        pass
    return outcome.result()


@atexit.register
def _await_abandoned_calls() -> None:
    # BLAS must not be unloaded while it runs. An unhandled Ctrl-C kills the process before that.
    if getattr(sys, "last_type", None) is not KeyboardInterrupt or hasattr(sys, "ps1"):
        for thread in list(_awaited):
            if thread.is_alive():
                thread.join()
