"""Holds the threads of NumPy's BLAS to `workers` during a call, where threadpoolctl is installed.

The setting belongs to the whole process, and only the thread that changed it can put it back. So
of calls that overlap, the first sets it and the others leave it alone.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .backend import core

_CORES = os.cpu_count() or 1

_taken = threading.Lock()


@cache
def _controller() -> Any:
    try:
        from threadpoolctl import ThreadpoolController  # noqa: PLC0415
    except ImportError:
        return None
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def limited_blas(workers: int) -> Iterator[None]:
    """Never raises the number of threads. Zero workers is the default of the kernels."""
    limit, lock = workers or core.default_workers(), _taken
    if limit >= _CORES or _controller() is None or not lock.acquire(blocking=False):
        yield
        return
    try:
        libraries = _controller().lib_controllers
        above = [each.filepath for each in libraries if (each.num_threads or 1) > limit]
        with _controller().select(filepath=above).limit(limits=limit):
            yield
    finally:
        lock.release()


def _forget_other_threads() -> None:
    global _taken
    _taken = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
