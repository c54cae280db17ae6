"""Samples with their labels. Every signal tool and every constructor gets its data from `read`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .labels import Labels, unpack
from .notices import warn
from .spacing import counting_column, irregularity
from .validation import Array, as_vector, unlabelled_doubles


class Table(NamedTuple):
    """Doubles, which may still have gaps, and what the argument `name` said about their axes."""

    name: str
    values: Array
    labels: Labels

    @property
    def time(self) -> int:
        """The first axis that is labelled with times, and otherwise the first."""
        return self.labels.time_axes[0] if self.labels.time_axes else 0

    def time_first(self) -> Array:
        """Return the values with that axis before the others."""
        return np.moveaxis(self.values, self.time, 0) if self.time else self.values

    def doubts(self, axes: Iterable[int], after_gaps: str = "") -> Iterator[str]:
        """Yield the reasons not to take the samples along these axes as evenly spaced data.

        `after_gaps` continues the advice for absent samples.
        """
        axes = tuple(axes)
        for axis in axes:
            if fault := irregularity(self.labels.along(axis), after_gaps):
                kind = "times" if axis in self.labels.time_axes else "labels"
                which = f" along axis {axis}" if len(axes) > 1 else ""
                yield (
                    f"the samples are read as evenly spaced and in order, but the {kind} of "
                    f"{self.name}{which} {fault}. To take them as they are, pass them without "
                    "labels"
                )
        if self.values.ndim == 2 and axes == (0,):
            column = counting_column(np.asarray(self.values))
            if column is not None:
                names: Any = self.labels.along(1)
                yield (
                    f"column {column if names is None else list(names)[column]!r} of {self.name} "
                    "is evenly spaced, like times, but is read as data; drop it, or make it the "
                    "index"
                )

    def width_doubts(self, advice: str = "") -> Iterator[str]:
        """Yield one if nothing says that time runs along the first axis, and the last is longer."""
        shape = self.values.shape
        if shape[0] < shape[-1] and not self.labels.time_axes:
            yield (
                f"{self.name} is read as {math.prod(shape[1:])} channels of {shape[0]} samples, "
                f"with time along axis 0; pass np.moveaxis({self.name}, -1, 0) if it runs along "
                f"the last{advice}"
            )

    def warn_of_doubts(self, axes: Iterable[int]) -> None:
        """Give each of the `doubts` as a warning."""
        for doubt in self.doubts(axes):
            warn(doubt)


def read(name: str, x: object, *, takes_times: bool = False) -> Table:
    """Return the table of any array-like. With `takes_times`, a column of times labels the rows."""
    values, labels = unpack(name, x, takes_times=takes_times)
    return Table(name, unlabelled_doubles(name, values), labels)


def read_series(name: str, x: object, hint: str = "") -> Array:
    """Return the finite, evenly spaced samples of one series. `hint` follows an error of shape."""
    if type(x) is np.ndarray:
        return as_vector(name, x, hint=hint)
    table = read(name, x)
    series = as_vector(name, table.values, hint=hint)
    table.warn_of_doubts([table.values.shape.index(series.size)])
    return series
