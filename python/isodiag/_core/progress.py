"""Progress reports: one rising count for a whole call, shown as a bar or given to a callable."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .bar import Bar
from .settings import Progress, ProgressCallback

TOTAL = 100


class Report:
    """What kernels report to. Given as `progress` to a step of the call, it goes on counting."""

    def __init__(
        self, callback: ProgressCallback, expect: Callable[[float], object] = lambda _: None
    ) -> None:
        self._callback, self._reported = callback, 0
        # Takes the estimated seconds of the work that starts now.
        self.expect = expect

    def __call__(self, done: int, total: int) -> None:
        # A method that takes over from another starts its own count again, and only the end of the
        # whole call is complete.
        share = min(TOTAL * done // total, TOTAL - 1)
        if share > self._reported:
            self._reported = share
            self._callback(share, TOTAL)

    def part(self, share: float) -> Report:
        """Return the report of a step that takes this share of what is left."""
        begin = self._reported
        span = share * (TOTAL - begin) / TOTAL
        return Report(lambda done, _: self(begin + int(span * done), TOTAL), self.expect)


@contextmanager
def reporting(progress: Progress) -> Iterator[Report | None]:
    """Yield the report of a call, or None if nobody listens."""
    if isinstance(progress, Report):
        yield progress
    elif callable(progress):
        progress(0, TOTAL)
        yield Report(progress)
        progress(TOTAL, TOTAL)
    elif not isinstance(progress, bool | np.bool_):
        raise TypeError(f"progress must be True, False or callable, not {type(progress).__name__}")
    elif progress and sys.stderr is not None:  # A program without a console has none.
        with Bar() as bar:
            yield Report(bar.advance, bar.expect)
            bar.advance(TOTAL, TOTAL)
    else:
        yield None
