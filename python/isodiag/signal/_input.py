"""What the signal tools take: a series, a stack or a whole array, its labels, and an interval."""

import datetime
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._core.notices import warn
from .._core.validation import (
    Array,
    Real,
    as_doubles,
    as_integer,
    as_real,
    is_sequence,
    require_entries,
    require_finite,
)
from ._labels import Table, as_table, irregularity

Interval: TypeAlias = Real | np.timedelta64 | datetime.timedelta
# What a type checker can tell to be one series, or several. Of most arrays it can tell neither.
OneSeries: TypeAlias = np.ndarray[tuple[int], Any] | Sequence[complex]
ManySeries: TypeAlias = Sequence[Sequence[complex] | Array]

# A table with fewer columns than this, and more rows, probably has time along its rows.
_FEW_COLUMNS = 32

_DAY = 86400
# A year and a month are the Gregorian calendar's means, as in NumPy.
_SECONDS = {"Y": 365.2425 * _DAY, "M": 365.2425 * _DAY / 12, "W": 7 * _DAY, "D": _DAY, "h": 3600}
_SECONDS |= {"m": 60, "s": 1}
_PARTS = {unit: 1000**i for i, unit in enumerate(("ms", "us", "ns", "ps", "fs", "as"), 1)}


class Series(NamedTuple):
    """Checked data. A stack has time along its last axis; a whole array keeps its axes."""

    values: Array
    # The labels of the samples and of the series, or None. One series has one name.
    times: Any
    names: Any
    # What a series of the stack is in the caller's table; empty if the data are one signal.
    line: str = ""
    is_ambiguous: bool = False
    # The axes of a whole array that are labelled with times.
    time_axes: tuple[int, ...] = ()

    def warn_if_ambiguous(self) -> None:
        """Call it once the other arguments have passed their checks."""
        if self.is_ambiguous:
            count, length = self.values.shape
            warn(
                f"x is read as {count} series of {length} samples, one in each {self.line}; pass "
                "axis=0 if its columns are the series, or axis=1 if its rows are. Each is treated "
                "alone, not jointly as in multichannel SSA (mssa)"
            )


def warn_if_uneven(name: str, table: Table, axis: int) -> None:
    """Warn if that axis is labelled with times that are out of order, or skip some."""
    if axis in table.time_axes and (fault := irregularity(table.axes[axis])):
        warn(
            f"the samples are read as evenly spaced and in order, but the times of {name} {fault}. "
            "To take them as they are, pass them without labels"
        )


def as_whole(x: object, name: str = "x", *, allow_gaps: bool = False) -> Series:
    """Return an array that is one signal, with the labels of its first two axes. A gap is NaN."""
    table = as_table(x)
    array = as_doubles(name, table.values)
    require_entries(name, array.shape)
    if allow_gaps:
        array = np.ma.filled(array, np.nan)
    require_finite(name, np.where(np.isnan(array), 0, array) if allow_gaps else array)
    for axis in table.time_axes:
        warn_if_uneven(name, table, axis)
    names = table.name if array.ndim == 1 else table.axes[1]
    # Sums, and so the last bits, would otherwise depend on the layout.
    return Series(np.ascontiguousarray(array), table.axes[0], names, time_axes=table.time_axes)


def warn_if_turned(name: str, shape: tuple[int, ...]) -> None:
    """Warn if data that should have time along their first axis seem to have it along the last."""
    if shape[0] < min(shape[-1], _FEW_COLUMNS):
        warn(
            f"{name} is read as {math.prod(shape[1:])} channels of {shape[0]} samples, with time "
            f"along axis 0; pass np.moveaxis({name}, -1, 0) if it runs along the last"
        )


def as_channels(whole: Series, window: Any, name: str = "x") -> tuple[Series, Any, bool]:
    """Return a table with time along its rows, the window of its channels, and if it was turned."""
    values, times, names = whole[:3]
    if values.ndim > 2:
        raise ValueError(
            f"{name} must have the shape (samples, channels), but it has {values.shape}"
            + ("; for more axes, give a window with one entry for each" if name == "x" else "")
        )
    if is_sequence(window):
        raise TypeError("window must be an integer; for one with several axes, call ssa")
    is_turned = whole.time_axes == (1,)
    if is_turned:
        values, times, names = np.ascontiguousarray(values.T), names, times
    elif values.ndim == 1:
        values, names = values[:, None], None if names is None else [names]
    if not whole.time_axes:
        warn_if_turned(name, values.shape)
    rows = (len(values) + 1) // 2 if window is None else window
    return Series(values, times, names), (rows, 1), is_turned


def as_series(x: object, axis: object, window: object) -> Series:
    """Return a whole array if the window is a tuple, and otherwise one series or a stack.

    A single row or column is one series.
    """
    if is_sequence(window):
        if axis is not None:
            raise ValueError("axis is for a stack; with a tuple as window, all of x is one signal")
        return as_whole(x)
    table = as_table(x)
    array = as_doubles("x", table.values)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"x must be a series or a stack of them, but its shape is {array.shape}"
            + ("; for one signal, give a window with an entry for each axis" if array.ndim else "")
        )
    if array.size == 0:
        raise ValueError("x is empty")
    if axis is not None:
        time = as_integer("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    elif array.ndim == 1 or 1 in array.shape:
        time = int(np.argmax(array.shape))
    else:
        time = table.time_axes[0] if table.time_axes else 1
    warn_if_uneven("x", table, time)
    if array.size == array.shape[time]:
        names = table.axes[1 - time] if array.ndim == 2 else None
        require_finite("x", array.reshape(-1))
        name = table.name if names is None else names[0]
        return Series(array.reshape(-1), table.axes[time], name)
    require_finite("x", array, time)
    # With times on both axes, as for days by hours, the labels do not say which is meant.
    is_settled = axis is not None or len(table.time_axes) == 1
    few = math.inf if table.time_axes or table.is_frame else _FEW_COLUMNS
    return Series(
        array if time else np.ascontiguousarray(array.T),
        table.axes[time],
        table.axes[1 - time],
        "row" if time else "column",
        is_ambiguous=not is_settled and array.shape[time] < min(array.shape[1 - time], few),
    )


def _seconds(duration: np.timedelta64) -> float:
    unit, multiple = np.datetime_data(duration.dtype)
    if np.isnat(duration) or unit == "generic":
        raise ValueError(f"dt is {duration!r}, but a duration needs a length and a unit")
    count = int(duration.astype(np.int64)) * multiple
    return float(count * _SECONDS.get(unit, 1) / _PARTS.get(unit, 1))


def as_interval(dt: Any) -> float:
    """Return the sampling interval. A duration counts in seconds."""
    if hasattr(dt, "to_timedelta64"):  # That of pandas, which has nanoseconds.
        dt = dt.to_timedelta64()
    elif getattr(dt, "shape", None) == () and not isinstance(dt, np.generic):
        dt = np.asarray(dt)[()]  # Such as the difference of two of xarray's times.
    if isinstance(dt, np.timedelta64):
        interval = _seconds(dt)
    elif isinstance(dt, datetime.timedelta):
        interval = dt.total_seconds()
    elif isinstance(dt, str) or hasattr(dt, "freqstr"):
        raise TypeError(
            f"dt must be a number or a duration, such as pd.Timedelta('1h'), not {dt!r}"
        )
    else:
        interval = as_real("dt", dt)
    if not 0 < interval < math.inf:
        raise ValueError(f"dt is {interval}, but must be positive and finite")
    return interval
