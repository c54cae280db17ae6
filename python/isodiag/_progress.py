"""Progress reports: one rising count for a whole call, shown as a bar or given to a callable."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ._settings import Progress, ProgressCallback

TOTAL = 100


def _draw_plain_bar(done: int, total: int) -> None:
    width = 30
    filled = "#" * (width * done // total)
    sys.stderr.write(f"\risodiag: {100 * done // total:3d}%|{filled:<{width}}|")
    sys.stderr.flush()


@contextmanager
def _bar() -> Iterator[ProgressCallback]:
    try:
        from tqdm.auto import tqdm  # noqa: PLC0415
    except ImportError:
        try:
            yield _draw_plain_bar
        finally:
            sys.stderr.write("\n")
        return
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(total=TOTAL, desc="isodiag", file=sys.stderr, bar_format=layout) as bar:
        yield lambda done, _total: bar.update(done - bar.n)


@contextmanager
def _rising(callback: ProgressCallback) -> Iterator[ProgressCallback]:
    reported = 0

    # A method that takes over from another starts its own count again, and only the end of the
    # whole call is complete.
    def report(done: int, total: int) -> None:
        nonlocal reported
        share = min(TOTAL * done // total, TOTAL - 1)
        if share > reported:
            reported = share
            callback(share, TOTAL)

    callback(0, TOTAL)
    yield report
    callback(TOTAL, TOTAL)


@contextmanager
def reporting(progress: Progress) -> Iterator[ProgressCallback | None]:
    """Yield the callable that kernels report to, or None if nobody listens."""
    if callable(progress):
        with _rising(progress) as report:
            yield report
    elif not isinstance(progress, bool | np.bool_):
        raise TypeError(f"progress must be True, False or callable, not {type(progress).__name__}")
    elif progress:
        with _bar() as draw, _rising(draw) as report:
            yield report
    else:
        yield None
