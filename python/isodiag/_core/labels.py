"""Parts the numbers of pandas, xarray and polars objects from their labels.

`unpack` is the one way in for such an object. A library is used only if it made the object.
"""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from .text import is_time_text, refuse_text

_TIME_KINDS = ("datetime64", "datetime", "date", "timedelta64", "timedelta", "period", "time")


class Labels(NamedTuple):
    """What an object says about its axes."""

    # For each of the first axes its labels, or None.
    axes: tuple[Any, ...] = ()
    # Those that are labelled with dates, periods or durations.
    time_axes: tuple[int, ...] = ()
    name: Any = None
    is_frame: bool = False

    def along(self, axis: int) -> Any:
        """Return the labels of this axis, or None."""
        return self.axes[axis] if axis < len(self.axes) else None


_NONE = Labels()


class ZonedTimes(NamedTuple):
    """Those of a polars column that has a time zone."""

    utc: Any
    zone: str


def is_a(x: object, library: str, kind: str) -> bool:
    """Tell whether `x` has this class of a library that need not be installed."""
    return isinstance(x, getattr(sys.modules.get(library), kind, ()))


def _holds_times(column: Any) -> bool:
    """Tell whether a pandas index or column holds dates, periods or durations."""
    return (
        column.dtype.kind in "mM"
        or sys.modules["pandas"].api.types.infer_dtype(column) in _TIME_KINDS
        or is_a(column, "xarray", "CFTimeIndex")
    )


def are_times(labels: Any) -> bool:
    """Tell whether the labels of an axis are times, which may be written as text."""
    if labels is None or not len(labels):
        return False
    if hasattr(labels, "levels"):
        return any(map(are_times, labels.levels))
    is_text = is_time_text(labels[0]) and is_time_text(labels[-1])
    return is_text or (not isinstance(labels, list) and _holds_times(labels))


def _indexed(
    axes: tuple[Any, ...], shape: tuple[int, ...], name: Any = None, titles: Any = None
) -> Labels:
    """Return the labels, of which an axis with the title "time" has times whatever they are."""

    def is_time(axis: int, labels: Any) -> bool:
        title = titles[axis] if titles else getattr(labels, "name", None)
        if not are_times(labels):
            return isinstance(title, str) and title.lower() == "time"
        # A few dates as text may be only the names of series, one for each day.
        return not isinstance(labels[0], str) or shape[axis] == max(shape)

    return Labels(axes, tuple(i for i, labels in enumerate(axes) if is_time(i, labels)), name)


def _without_na(table: Any, kinds: Any) -> Any:
    """Return a table of pandas' nullable numbers with NaN for its gaps, which NumPy can hold."""
    are_numbers = all(kind.kind in "biuf" for kind in kinds)
    if not are_numbers or all(isinstance(kind, np.dtype) for kind in kinds):
        return table
    return table.to_numpy(float, na_value=np.nan)


def _refuse_times(name: str, columns: list[Any], allowed: int) -> None:
    if len(columns) > allowed:
        room = " and at most one set of times" if allowed or len(columns) > 1 else ""
        raise TypeError(
            f"{name} must hold numbers{room}, but its column {columns[-1]!r} has times; drop it"
        )


def _from_pandas(name: str, frame: Any, takes_times: bool) -> tuple[Any, Labels]:
    others = [i for i, kind in enumerate(frame.dtypes) if kind.kind not in "biufc"]
    dates = [i for i in others if _holds_times(frame.iloc[:, i])]
    _refuse_times(name, list(frame.columns[dates]), takes_times and not are_times(frame.index))
    for i in others:
        if i not in dates:
            refuse_text(name, f"its column {frame.columns[i]!r}", frame.iloc[:, i])
    if dates:
        frame = frame.set_index(frame.columns[dates[0]])
    return _without_na(frame, frame.dtypes), _indexed((frame.index, frame.columns), frame.shape)


def _from_polars(name: str, frame: Any, takes_times: bool) -> tuple[Any, Labels]:
    # NumPy would get such a column as plain numbers.
    dates = [column for column, kind in frame.schema.items() if kind.is_temporal()]
    _refuse_times(name, dates, takes_times)
    rest = frame.drop(dates)
    for column, kind in rest.schema.items():
        if not kind.is_numeric():
            refuse_text(name, f"its column {column!r}", rest[column])
    if not dates:
        return rest, _indexed((None, rest.columns), rest.shape)
    times = frame[dates[0]].to_numpy()
    if zone := getattr(frame.schema[dates[0]], "time_zone", None):
        times = ZonedTimes(times, zone)
    return rest, Labels((times, rest.columns), (0,))


def _from_xarray(array: Any) -> Labels:
    def labels(dimension: Any) -> Any:
        # The times may be a coordinate that is not the index.
        along = (c.variable.to_index() for c in array.coords.values() if c.dims == (dimension,))
        return next(filter(are_times, along), array.indexes.get(dimension))

    return _indexed(tuple(map(labels, array.dims)), array.shape, array.name, array.dims)


def unpack(name: str, x: Any, *, takes_times: bool = False) -> tuple[Any, Labels]:
    """Return the numbers of `x` and its labels.

    With `takes_times`, a frame's column of times labels its rows. Otherwise it is refused.
    """
    if isinstance(x, np.ndarray | list | tuple):
        return x, _NONE
    for library, read in (("pandas", _from_pandas), ("polars", _from_polars)):
        if is_a(x, library, "DataFrame"):
            values, labels = read(name, x, takes_times)
            return values, labels._replace(is_frame=True)
    if is_a(x, "xarray", "DataArray"):
        return x, _from_xarray(x)
    if is_a(x, "pandas", "Series"):
        return _without_na(x, [x.dtype]), _indexed((x.index,), x.shape, x.name)
    return x, Labels(name=x.name or None) if is_a(x, "polars", "Series") else _NONE
