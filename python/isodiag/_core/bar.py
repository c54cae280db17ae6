"""The progress bar on standard error: tqdm's if it is installed, and otherwise a plain one.

A step of a long call can take minutes, and LAPACK reports none. So a thread redraws the bar, and
the time left starts from the estimate of the call and moves to the pace that is seen.
"""

from __future__ import annotations

import sys
import threading
import time
from typing import Any

_WIDTH = 30
_REDRAW_SECONDS = 0.5


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02d}:{rest:02d}" if hours else f"{minutes:02d}:{rest:02d}"


def seconds_left(elapsed: float, share: float, expected: float) -> float:
    """Return the time to go, with this share of a call done that was expected to take so long."""
    trust = min(1.0, 10 * share)
    whole = (1 - trust) * max(expected, 1.5 * elapsed) + (trust * elapsed / share if share else 0)
    return max(whole - elapsed, 0)


class Bar:
    """Shown from its start to its end, as a context manager."""

    def __init__(self) -> None:
        self._start, self._share, self._expected = time.monotonic(), 0.0, 0.0
        self._tqdm: Any = None
        self._closed = threading.Event()
        self._painter = threading.Thread(target=self._paint, name="isodiag-bar", daemon=True)

    def __enter__(self) -> Bar:
        try:
            from tqdm.auto import tqdm  # noqa: PLC0415
        except ImportError:
            self._draw()
        else:
            layout = "isodiag: {percentage:3.0f}%|{bar}| {desc}"
            self._tqdm = tqdm(total=1, desc=self._times(), file=sys.stderr, bar_format=layout)
        self._painter.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closed.set()
        self._painter.join()
        self._draw()
        if self._tqdm is None:
            sys.stderr.write("\n")
        else:
            self._tqdm.close()

    def advance(self, done: int, total: int) -> None:
        """Note how much is done."""
        self._share = done / total

    def expect(self, seconds: float) -> None:
        """Note the estimated time of the work that starts now."""
        self._expected = max(self._expected, time.monotonic() - self._start + seconds)

    def _times(self) -> str:
        elapsed = time.monotonic() - self._start
        left = seconds_left(elapsed, self._share, self._expected)
        return f"{_clock(elapsed)}<{_clock(left) if self._share or self._expected else '?'}"

    def _draw(self) -> None:
        if self._tqdm is not None:
            self._tqdm.n = self._share
            self._tqdm.set_description_str(self._times())
            return
        filled = "#" * int(_WIDTH * self._share)
        sys.stderr.write(f"\risodiag: {self._share:4.0%}|{filled:<{_WIDTH}}| {self._times():<20}")
        sys.stderr.flush()

    def _paint(self) -> None:
        while not self._closed.wait(_REDRAW_SECONDS):
            self._draw()
