"""Lets Ctrl-C through a call, such as one into LAPACK, that cannot be cancelled."""

import atexit
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

_T = TypeVar("_T")

_running: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


def interruptibly(call: Callable[[], _T]) -> _T:
    """Return ``call()``. After Ctrl-C it runs to its end in the background, and is discarded."""
    if threading.current_thread() is not threading.main_thread():
        return call()
    outcome: Future[_T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name="isodiag-dense", daemon=True)
    _running.add(thread)
    thread.start()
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
        for thread in list(_running):
            if thread.is_alive():
                thread.join()
