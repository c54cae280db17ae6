"""Whether the labels of an axis are evenly spaced, as every method takes the samples to be."""

from __future__ import annotations

import datetime
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .labels import ZonedTimes, are_times, is_a
from .text import is_time_text
from .validation import Array, RealArray

_EPOCH = np.datetime64(0, "s")
# The factor by which a step may differ from the usual one, and the steps by which a label may lie
# off the even grid. Months, clock changes and a logger's jitter stay within both.
_STEP_FACTOR = 1.5
_DRIFT = 0.5


def _unwrapped(clock: Array) -> Array:
    """Return times of day as durations that go on past midnight."""
    days = np.cumsum(np.diff(clock, prepend=clock[:1]) < -np.timedelta64(12, "h"))
    durations: Array = clock + days.astype("timedelta64[D]")
    return durations


def _as_times(labels: Any) -> Array:
    """Return dates or durations of any kind as NumPy's, in UTC if they have a zone."""
    if is_a(labels, "pandas", "PeriodIndex"):
        labels = labels.to_timestamp()
    if getattr(labels, "tz", None) is not None:
        labels = labels.tz_convert(None)
    times = np.asarray(labels)
    if times.dtype.kind != "O":
        return times
    if isinstance(times[0], datetime.time):
        return _unwrapped(
            np.array([f"1970-01-01T{t:%H:%M:%S.%f}" for t in times], "M8[us]") - _EPOCH
        )
    durations: Array = (times - times[0]).astype("timedelta64[us]")
    if not isinstance(times[0], datetime.date):
        return durations
    dates: Array = np.datetime64(times[0].isoformat()[:19]) + durations
    return dates


def _from_text(labels: Any) -> Iterator[Array]:
    """Yield the times with the month before the day, and after it."""
    if not is_a(labels, "pandas", "Index"):
        yield np.array([re.split("[Z+]", text)[0] for text in labels], "datetime64[us]")
        return
    for dayfirst in (False, True):
        times = None
        with warnings.catch_warnings(), suppress(ValueError):
            warnings.simplefilter("ignore")  # pandas comments on its guess of the format.
            times = _as_times(
                sys.modules["pandas"].to_datetime(labels, dayfirst=dayfirst, utc=True)
            )
        if times is not None:
            is_clock = ":" in labels[0][:3]
            yield _unwrapped(times - times.astype("datetime64[D]")) if is_clock else times


def _from_numbers(numbers: RealArray) -> Iterator[Array]:
    """Yield them, and then the dates that integers such as 19580329 or 195803 may be."""
    yield numbers
    if numbers.min() >= 1e5 and numbers.max() < 1e8 and not (numbers % 1).any():
        digits = numbers.astype(np.int64)
        digits, day = divmod(digits, 100) if digits[0] >= 1e7 else (digits, np.ones_like(digits))
        year, month = divmod(digits, 100)
        if 1 <= month.min() <= month.max() <= 12 and 1 <= day.min() <= day.max() <= 31:
            months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
            yield months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")


def _joined_levels(index: Any) -> Any:
    """Return the level of times of a MultiIndex, or one count for its years and months."""
    columns = [index.get_level_values(i) for i in range(index.nlevels)]
    if len(times := list(filter(are_times, columns))) == 1:
        return times[0]
    if len(columns) == 2 and all(column.dtype.kind in "iu" for column in columns):
        parts = columns[1].max() - columns[1].min() + 1
        return parts * columns[0] + columns[1] if parts in (4, 12, 24) else None
    return None


def _readings(labels: Any) -> Iterator[Array]:
    """Yield each way to read the labels as dates, durations or numbers."""
    if isinstance(labels, ZonedTimes):
        labels = labels.utc
    elif hasattr(labels, "levels"):
        labels = _joined_levels(labels)
    if labels is None or len(labels) < 2:
        return
    with suppress(TypeError, ValueError, OverflowError):
        if is_time_text(labels[0]):
            yield from _from_text(labels)
        elif isinstance(labels, np.ndarray) or are_times(labels):
            yield _as_times(labels)
        else:
            yield from _from_numbers(np.asarray(labels, float))


def _steps(reading: Array) -> RealArray:
    """Return them in any unit, and NaN beside a missing label."""
    steps = np.diff(reading)
    if reading.dtype.kind == "f":  # Wavelengths and latitudes often descend.
        return -steps if reading[-1] < reading[0] else steps
    return np.where(np.isnat(steps), np.nan, steps.astype(np.int64))


def _drift(steps: RealArray) -> RealArray:
    """Return by how many steps each label lies off the even grid."""
    return abs(np.cumsum(steps / steps.mean() - 1))


def _fault(steps: RealArray, after_gaps: str) -> str:
    if not np.isfinite(steps).all():
        return f"lack a value near sample {np.argmin(np.isfinite(steps)) + 1}; supply it"
    if steps.min() <= 0:
        return f"do not ascend at sample {np.argmax(steps <= 0) + 1}; sort it by time"
    ratios = steps / np.median(steps)
    is_odd = (ratios >= _STEP_FACTOR) | (ratios <= 1 / _STEP_FACTOR)
    first = int(np.argmax(is_odd))
    # Eight odd steps in a row are a new step, and no gap.
    if is_odd[first] and ratios[first] > 1 and is_odd[first : first + 8].sum() < 8:
        return (
            f"jump at sample {first + 1}; give each absent sample a NaN, as asfreq and reindex do "
            f"in pandas{after_gaps}"
        )
    drift = _drift(steps)
    if is_odd[first] or drift.max() > _DRIFT:
        return (
            f"change their step near sample {np.argmax(drift) + 1}; bring it to one step, as "
            "resample and asfreq do in pandas"
        )
    return ""


def best_reading(labels: Any, after_gaps: str = "") -> tuple[Array | None, str]:
    """Return the labels as dates, durations or numbers, if they are such, and their irregularity.

    That says how they fail to be evenly spaced, if they do, and what to do about it. `after_gaps`
    continues its advice for absent samples.
    """
    best: tuple[Array | None, str] = None, ""
    most = -1.0
    for reading in _readings(labels):
        steps = _steps(reading)
        if not (fault := _fault(steps, after_gaps)):
            return reading, ""
        # The most regular reading is the likeliest.
        usual = np.median(steps)
        if (share := np.mean(abs(steps - usual) <= abs(usual) / 8)) > most:
            best, most = (reading, fault), float(share)
    return best


def irregularity(labels: Any, after_gaps: str = "") -> str:
    """Return only that. A pandas frequency, such as business days, counts as even."""
    # Periods have a frequency even where some are absent.
    has_frequency = is_a(labels, "pandas", "DatetimeIndex") and labels.freq and labels.freq.n > 0
    if has_frequency or is_a(labels, "pandas", "RangeIndex"):
        return ""
    return best_reading(labels, after_gaps)[1]


def _counts(column: RealArray) -> bool:
    """Tell whether it has even steps, as times do; dates such as 19580329 and years count too."""
    starts = np.flatnonzero(np.diff(column)) + 1
    if starts.size >= 3 and np.ptp(runs := np.diff(starts)) <= runs[0] // 100 and runs[0] > 1:
        column = column[starts]  # Such as the years of monthly data.
    for reading in _from_numbers(column):
        steps = _steps(reading)
        if (steps > 0).all() and _drift(steps).max() <= 0.15:
            return True
    return False


def counting_column(table: Array) -> int | None:
    """Return the first column that counts evenly up or down, unless all of them do."""
    if len(table) < 8 or table.dtype.kind == "c":
        return None
    with np.errstate(all="ignore"):
        steps = np.diff(table[:64], axis=0)
        is_monotonic = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
        found = [c for c in np.flatnonzero(is_monotonic).tolist() if _counts(table[:, c])]
    return found[0] if 0 < len(found) < table.shape[1] else None
