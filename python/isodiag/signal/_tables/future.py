"""The labels that follow those of a series, for its forecast."""

import sys
from typing import Any

import numpy as np

from ..._core.labels import ZonedTimes, is_a
from ..._core.spacing import best_reading
from ..._core.validation import Array


def _by_months(dates: Array, ahead: Array) -> Array | None:
    """Continue dates that keep their distance from the start of a month, or from its end."""
    months = dates.astype("datetime64[M]")
    steps = np.diff(months)
    if steps.min() != steps.max() or steps[0] == np.timedelta64(0):
        return None
    for shift in np.array([0, 1], "timedelta64[M]"):
        offsets = dates - (months + shift).astype(dates.dtype)
        if offsets.min() == offsets.max():
            later: Array = (months[-1] + shift + ahead * steps[0]).astype(dates.dtype) + offsets[0]
            return later
    return None


def _by_steps(reading: Array, ahead: Array) -> Array:
    if reading.dtype.kind == "M" and (later := _by_months(reading, ahead)) is not None:
        return later
    # The mean step follows months, jitter and rounded labels, and the median ignores jumps.
    steps = np.diff(reading)
    usual, span = np.sort(steps)[steps.size // 2], reading[-1] - reading[0]
    has_jumps = abs(steps).max() >= 1.5 * abs(usual)
    is_usual = has_jumps or (steps == usual).all()
    future: Array = reading[-1] + (ahead * usual if is_usual else span * (ahead / steps.size))
    return future


def _by_calendar(labels: Any, steps: int) -> Any:
    """Continue an index whose library knows its frequency, as for business days; or return None."""
    if is_a(labels, "pandas", "PeriodIndex"):
        step = int(np.median(np.diff(labels.asi8))) * labels.freq.base
        later = [labels[-1] + step * (i + 1) for i in range(steps)]
        return type(labels)(later, dtype=labels.dtype, name=labels.name)
    for library, kind in (("pandas", "DatetimeIndex"), ("xarray", "CFTimeIndex")):
        if is_a(labels, library, kind) and len(labels) > 2:
            module = sys.modules[library]
            is_plain = library == "pandas" and labels.freq is None
            if frequency := (type(labels)(labels, freq="infer") if is_plain else labels).freq:
                own = {"unit": labels.unit} if library == "pandas" else {"use_cftime": True}
                own |= {"calendar": labels.calendar} if library == "xarray" else {}
                return module.date_range(
                    labels[-1], periods=steps + 1, freq=frequency, name=labels.name, **own
                )[1:]
    return None


def following(labels: Any, steps: int) -> Any:
    """Return the next labels, or None if these are neither times nor numbers in order.

    Dates that were text, or integers such as 19580329, continue as dates.
    """
    if isinstance(labels, ZonedTimes):
        return ZonedTimes(following(labels.utc, steps), labels.zone)
    if (later := _by_calendar(labels, steps)) is not None:
        return later
    reading = best_reading(labels)[0]
    if reading is None or hasattr(labels, "levels"):
        return None
    if len(reading := reading[reading == reading]) < 2:  # NaN and NaT differ from themselves.
        return None
    later = _by_steps(reading, np.arange(1, steps + 1))
    if isinstance(labels, np.ndarray):
        return later
    if later.dtype.kind == "f" and labels.dtype.kind in "iu":
        later = later.round().astype(np.int64)
    index = sys.modules["pandas"].Index(later, name=labels.name)
    zone = getattr(labels, "tz", None)
    return index if zone is None else index.tz_localize("UTC").tz_convert(zone)
