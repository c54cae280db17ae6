"""What the signal tools take: a series, a stack or a whole array, and its labels."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._core.notices import warn
from ..._core.tables import Table, read
from ..._core.validation import (
    Array,
    as_integer,
    as_window,
    is_sequence,
    require_entries,
    require_finite,
)
from ..._matrices.multilevel import moving_axes
from .forms import Form, form_of

# What a type checker can tell to be one series, or several. Of most arrays it can tell neither.
OneSeries: TypeAlias = np.ndarray[tuple[int], Any] | Sequence[complex]
ManySeries: TypeAlias = Sequence[Sequence[complex] | Array]

# A table with fewer columns than this, and more rows, probably has time along its rows.
_FEW_COLUMNS = 32


class Series(NamedTuple):
    """Checked data. A stack has its signals along the first axis; a whole array keeps its axes."""

    values: Array
    # The labels of the samples and of the series, or None. One series has one name.
    times: Any
    names: Any
    # What a signal of the stack is in the caller's table; empty if the data are one signal.
    line: str = ""
    # Why the data may not be what the tool takes them for.
    doubts: tuple[str, ...] = ()
    # Whether its axes are not in the order of the caller's array, whose numbers had this shape.
    is_turned: bool = False
    shape: tuple[int, ...] = ()
    # That of the caller's table, and the axis along which it is a stack.
    form: Form | None = None
    stack_axis: int = 0

    def warn_of_doubts(self) -> None:
        """Call it once the other arguments have passed their checks."""
        for doubt in self.doubts:
            warn(doubt)


def _form(x: object, table: Table, axes: tuple[int, ...] | None = None) -> Form | None:
    """Return the form of `x`, for a tool whose array has these of its axes."""
    form = None if isinstance(x, np.ndarray) else form_of(x, table.labels, table.values.shape)
    return form if form is None or axes is None else form | {"axes": axes}


class Reader(NamedTuple):
    """Reads the data of a signal tool: whole, by time, or as a stack."""

    name: str = "x"
    # Whether they may have gaps, which then are NaN.
    takes_gaps: bool = False

    def _table(self, x: object) -> Table:
        table = read(self.name, x, takes_times=True)
        return (
            table._replace(values=np.ma.filled(table.values, np.nan)) if self.takes_gaps else table
        )

    def _checked(self, array: Array, time_axis: int | None = None) -> None:
        known = np.where(np.isnan(array), 0, array) if self.takes_gaps else array
        require_finite(self.name, known, time_axis)

    def _doubts(self, table: Table, axes: tuple[int, ...]) -> tuple[str, ...]:
        return (*table.doubts(axes, "" if self.takes_gaps else ", and call fill_gaps"),)

    def whole(self, x: object, window: object) -> Series:
        """Return an array that is one signal under this window, with its first two axes' labels."""
        table = self._table(x)
        array, labels = table.values, table.labels
        require_entries(self.name, array.shape)
        self._checked(array)
        doubts = self._doubts(table, moving_axes(array.shape, as_window(window, array.shape)))
        names = labels.name if array.ndim == 1 else labels.along(1)
        # Sums, and so the last bits, would otherwise depend on the layout.
        return Series(
            np.ascontiguousarray(array),
            labels.along(0),
            names,
            doubts=doubts,
            shape=array.shape,
            form=_form(x, table),
        )

    def arrays(self, x: object, window: object, stack_axis: object) -> Series:
        """Return a stack of arrays, each of which is one signal under this window."""
        table = self._table(x)
        array, labels = table.values, table.labels
        if array.ndim < 2:
            raise ValueError(f"stack_axis needs an x with several axes, but it has {array.shape}")
        require_entries(self.name, array.shape)
        stack = as_integer("stack_axis", stack_axis, -array.ndim, array.ndim - 1) % array.ndim
        if array.ndim == 2 and not is_sequence(window):
            return self.stack(x, 1 - stack, window)
        axes = [axis for axis in range(array.ndim) if axis != stack]
        shape = tuple(array.shape[axis] for axis in axes)
        if not is_sequence(window) or len(window) != len(shape):
            raise ValueError(
                f"window is {window}, but needs one entry for each axis of x other than "
                f"stack_axis; those have the shape {shape}"
            )
        self._checked(array)
        moving = tuple(axes[axis] for axis in moving_axes(shape, as_window(window, shape)))
        return Series(
            np.ascontiguousarray(np.moveaxis(array, stack, 0)),
            labels.along(axes[0]),
            labels.along(axes[1] if axes[1:] else stack),
            "array" if axes[1:] else ("row", "column")[stack],
            self._doubts(table, moving),
            form=_form(x, table),
            stack_axis=stack,
        )

    def by_time(self, x: object, advice: str = "") -> Series:
        """Return one signal with time along its first axis, and any channels along the others.

        `advice` ends the warning for data that seem to run the other way.
        """
        table = self._table(x)
        require_entries(self.name, table.values.shape)
        self._checked(table.values)
        time, labels = table.time, table.labels
        return Series(
            np.ascontiguousarray(table.time_first()),
            labels.along(time),
            labels.name if table.values.ndim == 1 else labels.along(0 if time else 1),
            doubts=(*self._doubts(table, (time,)), *table.width_doubts(advice)),
            is_turned=time > 0,
            shape=table.values.shape,
            form=_form(x, table, (1, 0) if time else None),
        )

    def stack(self, x: object, axis: object, window: object, stack_axis: object = None) -> Series:
        """Return a whole array if the window is a tuple, and otherwise one series or a stack.

        A single row or column is one series.
        """
        if stack_axis is not None:
            if axis is not None:
                raise ValueError("give axis or stack_axis, not both")
            return self.arrays(x, window, stack_axis)
        if is_sequence(window):
            if axis is not None:
                raise ValueError(
                    "axis is for a stack of series; with a tuple as window, all of x is one "
                    "signal, unless ssa, esprit or cadzow is given a stack_axis"
                )
            return self.whole(x, window)
        table = self._table(x)
        array, labels = table.values, table.labels
        time = _time_of_stack(table, axis)
        doubts = self._doubts(table, (time,))
        if array.size == array.shape[time]:
            names = labels.along(1 - time) if array.ndim == 2 else None
            self._checked(array.reshape(-1))
            name = labels.name if names is None else names[0]
            return Series(
                array.reshape(-1),
                labels.along(time),
                name,
                doubts=doubts,
                shape=array.shape,
                form=_form(x, table, (time,)),
            )
        self._checked(array, time)
        line, (count, length) = "row" if time else "column", array.shape[:: 1 if time else -1]
        # With times on both axes, as for days by hours, the labels do not say which is meant.
        is_settled = axis is not None or len(labels.time_axes) == 1
        few = math.inf if labels.time_axes or labels.is_frame else _FEW_COLUMNS
        if not is_settled and length < min(count, few):
            doubts = (
                f"x is read as {count} series of {length} samples, one in each {line}; pass "
                "axis=0 if its columns are the series, or axis=1 if its rows are. Each is treated "
                "alone, not jointly as in multichannel SSA (mssa)",
            )
        rows = array if time else np.ascontiguousarray(array.T)
        return Series(
            rows,
            labels.along(time),
            labels.along(1 - time),
            line,
            doubts,
            not time,
            array.shape,
            _form(x, table),
            1 - time,
        )


def _time_of_stack(table: Table, axis: object) -> int:
    array = table.values
    if array.ndim not in (1, 2):
        raise ValueError(
            f"x must be a series or a stack of them, but its shape is {array.shape}"
            + ("; for one signal, give a window with an entry for each axis" if array.ndim else "")
        )
    if array.size == 0:
        raise ValueError("x is empty")
    if axis is not None:
        return as_integer("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    if array.ndim == 1 or 1 in array.shape:
        return int(np.argmax(array.shape))
    return table.time if table.labels.time_axes else 1


def as_channels(data: Series, window: Any, name: str = "x") -> tuple[Series, Any]:
    """Return data that run by time as (samples, channels), and the window of those channels."""
    values, names = data.values, data.names
    if values.ndim > 2:
        raise ValueError(
            f"{name} must have the shape (samples, channels), but it has {values.shape}"
            + ("; for more axes, give a window with one entry for each" if name == "x" else "")
        )
    if is_sequence(window):
        raise TypeError("window must be an integer; for one with several axes, call ssa")
    if values.ndim == 1:
        data = data._replace(values=values[:, None], names=None if names is None else [names])
    return data, ((len(values) + 1) // 2 if window is None else window, 1)
