"""Warnings, which point at the caller's line."""

import sys
import warnings
from types import FrameType

_LONG_SECONDS = 600


def warn(message: str) -> None:
    """Give a UserWarning from the first frame outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "isodiag":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _describe(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds / 60:.0f} minutes"


class LongCallNotice:
    """Says that a call will be long, once for all its steps."""

    is_given = False

    def consider(self, subject: object, seconds: float, advice: str) -> None:
        """Warn if this estimate for a call on `subject` calls for it."""
        if seconds > _LONG_SECONDS and not self.is_given:
            self.is_given = True
            warn(f"this call on {subject} is estimated to take {_describe(seconds)}; {advice}")
