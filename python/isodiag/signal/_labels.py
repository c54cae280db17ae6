"""The name by which pickles of results know times that have a zone."""

from .._core.labels import ZonedTimes

_ZonedTimes = ZonedTimes
_ZonedTimes.__module__, _ZonedTimes.__qualname__ = __name__, "_ZonedTimes"
