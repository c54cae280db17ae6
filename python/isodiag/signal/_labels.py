"""The labels of pandas, xarray and polars objects. A library is used only if it made the object."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

_TIME_KINDS = ("datetime64", "datetime", "date", "timedelta64", "timedelta", "period", "time")


class Table(NamedTuple):
    """The numbers of an object, and what it says about their axes."""

    values: Any
    # For each axis its labels, or None.
    axes: tuple[Any, ...] = (None, None)
    time_axes: tuple[int, ...] = ()
    name: Any = None
    is_frame: bool = False


class _ZonedTimes(NamedTuple):
    utc: Any
    zone: str


def _is_a(x: object, library: str, kind: str) -> bool:
    return isinstance(x, getattr(sys.modules.get(library), kind, ()))


def _is_time(labels: Any) -> bool:
    """Tell whether a pandas index or column holds dates, periods or durations."""
    if labels is None:
        return False
    if hasattr(labels, "levels"):
        return any(map(_is_time, labels.levels))
    return (
        labels.dtype.kind in "mM"
        or sys.modules["pandas"].api.types.infer_dtype(labels) in _TIME_KINDS
        or _is_a(labels, "xarray", "CFTimeIndex")
    )


def _indexed(values: Any, axes: tuple[Any, ...], name: Any = None) -> Table:
    return Table(values, axes, tuple(i for i, labels in enumerate(axes) if _is_time(labels)), name)


def _without_na(table: Any, kinds: Any) -> Any:
    """Return a table of pandas' nullable numbers with NaN for its gaps, which NumPy can hold."""
    are_numbers = all(kind.kind in "biuf" for kind in kinds)
    if not are_numbers or all(isinstance(kind, np.dtype) for kind in kinds):
        return table
    return table.to_numpy(float, na_value=np.nan)


def _from_pandas(frame: Any) -> Table:
    dates = [i for i, kind in enumerate(frame.dtypes) if kind.kind in "mMO"]
    dates = [i for i in dates if _is_time(frame.iloc[:, i])]
    if len(dates) == 1 and not _is_time(frame.index):
        frame = frame.set_index(frame.columns[dates[0]])
    return _indexed(_without_na(frame, frame.dtypes), (frame.index, frame.columns))


def _from_polars(frame: Any) -> Table:
    # NumPy would get such a column as plain numbers.
    dates = [name for name, kind in frame.schema.items() if kind.is_temporal()]
    if len(dates) > 1:
        raise TypeError(f"x must hold numbers and at most one column of times, not {dates}")
    rest = frame.drop(dates)
    times = frame[dates[0]].to_numpy() if dates else None
    if dates and (zone := getattr(frame.schema[dates[0]], "time_zone", None)):
        times = _ZonedTimes(times, zone)
    return Table(rest, (times, rest.columns), (0,) if dates else ())


def _from_xarray(array: Any) -> Table:
    def labels(dimension: Any) -> Any:
        # The times may be a coordinate that is not the index.
        along = (c.variable.to_index() for c in array.coords.values() if c.dims == (dimension,))
        return next(filter(_is_time, along), array.indexes.get(dimension))

    return _indexed(array, tuple(map(labels, array.dims)), array.name)


def as_table(x: object) -> Table:
    """Return the labels of `x`, if it has any, and its numbers without a column of times."""
    if isinstance(x, np.ndarray):
        return Table(x)
    if _is_a(x, "pandas", "DataFrame"):
        return _from_pandas(x)._replace(is_frame=True)
    if _is_a(x, "polars", "DataFrame"):
        return _from_polars(x)._replace(is_frame=True)
    if _is_a(x, "xarray", "DataArray"):
        return _from_xarray(x)
    series: Any = x
    if _is_a(x, "pandas", "Series"):
        return _indexed(_without_na(x, [series.dtype]), (series.index,), series.name)
    return Table(x, name=series.name or None) if _is_a(x, "polars", "Series") else Table(x)


def _steps(times: Any) -> Any:
    """Return the steps between the labels as numbers, or none if they cannot be subtracted."""
    times = times.utc if isinstance(times, _ZonedTimes) else times
    if getattr(times, "asi8", None) is not None:
        return np.diff(times.asi8.astype(np.int64))
    try:
        return np.diff(np.asarray(times)).astype("timedelta64[ns]").astype(np.int64)
    except (TypeError, ValueError, OverflowError):
        return np.zeros(0)


def irregularity(times: Any) -> str:
    """Say how these times fail to ascend evenly, if they do.

    Months, clock changes and a pandas frequency such as business days count as even.
    """
    steps = _steps(times)
    if not steps.size:
        return ""
    if steps.min() <= 0:
        return f"do not ascend at sample {np.argmax(steps <= 0) + 1}; sort it by time"
    is_jump = steps >= 1.5 * np.median(steps)
    # Periods have a frequency even where some are absent.
    is_regular = _is_a(times, "pandas", "DatetimeIndex") and times.freq is not None
    if is_regular or not is_jump.any():
        return ""
    return (
        f"jump at sample {np.argmax(is_jump) + 1}; put NaN in place of the absent samples, and "
        "call fill_gaps"
    )


def pandas() -> Any:
    """Return that module, for a caller who asked for one of its objects."""
    try:
        import pandas  # noqa: PLC0415
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; install it") from error
    return pandas


def index_of(times: Any) -> Any:
    """Return the labels of the samples as pandas takes them."""
    if isinstance(times, _ZonedTimes):
        return pandas().DatetimeIndex(times.utc, tz="UTC").tz_convert(times.zone)
    return times


def labelled(values: Any, times: Any, names: Any) -> Any:
    """Return a pandas Series or DataFrame."""
    if values.ndim > 2:
        raise ValueError(f"pandas holds at most two axes, but the data have {values.ndim}")
    if values.ndim == 1:
        return pandas().Series(values, index_of(times), name=names)
    return pandas().DataFrame(values, index_of(times), names)
