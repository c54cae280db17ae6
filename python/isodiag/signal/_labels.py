"""Gives results the labels of the caller's table again, as pandas objects."""

from typing import Any

from .._core.labels import ZonedTimes

# Pickles of results know that class by this name.
_ZonedTimes = ZonedTimes
_ZonedTimes.__module__, _ZonedTimes.__qualname__ = __name__, "_ZonedTimes"


def pandas() -> Any:
    """Return that module, for a caller who asked for one of its objects."""
    try:
        import pandas  # noqa: PLC0415
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; install it") from error
    return pandas


def index_of(times: Any) -> Any:
    """Return the labels of the samples as pandas takes them."""
    if isinstance(times, ZonedTimes):
        return pandas().DatetimeIndex(times.utc, tz="UTC").tz_convert(times.zone)
    return times


def labelled(values: Any, times: Any, names: Any) -> Any:
    """Return a pandas Series or DataFrame."""
    if values.ndim > 2:
        raise ValueError(f"pandas holds at most two axes, but the data have {values.ndim}")
    if values.ndim == 1:
        return pandas().Series(values, index_of(times), name=names)
    return pandas().DataFrame(values, index_of(times), names)
