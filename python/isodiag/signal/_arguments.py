"""The arguments of the signal tools, other than their data and the keywords of every solver."""

import datetime
import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._core.backend import core
from .._core.validation import (
    Extents,
    Integer,
    Real,
    RealArray,
    as_integer,
    as_real,
    as_window,
    is_sequence,
)
from .._matrices.multilevel import moving_axes

Indices: TypeAlias = Integer | slice | Iterable[Integer | np.bool_] | None
Interval: TypeAlias = Real | np.timedelta64 | datetime.timedelta

_DAY = 86400
# A year and a month are the Gregorian calendar's means, as in NumPy.
_SECONDS = {"Y": 365.2425 * _DAY, "M": 365.2425 * _DAY / 12, "W": 7 * _DAY, "D": _DAY, "h": 3600}
_SECONDS |= {"m": 60, "s": 1}
_PARTS = {unit: 1000**i for i, unit in enumerate(("ms", "us", "ns", "ps", "fs", "as"), 1)}


class Frame(NamedTuple):
    """A window on arrays of one shape."""

    shape: Extents
    window: Extents

    @property
    def moving(self) -> Extents:
        """The axes along which the window moves, or that of a series."""
        return moving_axes(self.shape, self.window)


class Choice(NamedTuple):
    """How the data chose k or an order. Results keep it as a plain tuple."""

    kept: int
    candidates: list[int]
    scores: list[float]
    # The leading singular values, beyond those that were kept.
    values: RealArray


def choice_in(fields: tuple[Any, ...] | None) -> Choice | None:
    """Return that of a result, if its data chose."""
    return None if fields is None else Choice(*fields)


def words_for(
    choice: tuple[Any, ...] | None, name: str = "k", nothing: str = "look like noise"
) -> str:
    """Return what a repr says of it."""
    if choice is None:
        return ""
    return f"; {name} chosen from the data" + ("" if choice[0] else f", which {nothing}")


def as_count(name: str, count: object) -> int | None:
    """Return a number of components or states, or None if the data are to choose it."""
    return None if count is None else as_integer(name, count, 1, 2**62)


def listed(frequencies: RealArray) -> str:
    """Write the first few for a repr, with as many digits as tell them apart."""
    shown = frequencies[:6].reshape(min(len(frequencies), 6), -1)
    for digits in (4, 6, 8):
        words = [", ".join(f"{f:.{digits}g}" for f in row) for row in shown]
        if len(set(words)) == len(np.unique(shown, axis=0)):
            break
    words = [f"({word})" for word in words] if shown.shape[1] > 1 else words
    more = f" and {len(frequencies) - len(shown)} more" * (len(frequencies) > len(shown))
    return f"frequenc{'ies' if words[1:] else 'y'} {', '.join(words)}{more}"


def _series_frame(shape: Extents, k: int, window: object, spare_rows: int) -> Frame:
    length, needed = shape[-1], 2 * k - 1 + spare_rows
    hint = ", or pass x.T or axis if they run the other way" if len(shape) == 2 else ""
    if length < needed:
        subject = f"the {shape[0]} series of x have" if hint else "x has"
        raise ValueError(
            f"{subject} {length} samples, too short for k={k}, which needs {needed}; lower k{hint}"
        )
    least = k + spare_rows
    if window is None:
        return Frame((length,), (max((length + 1) // 2, least),))
    meaning = f", for k={k} and {length} samples; change it (k comes before it){hint}"
    return Frame((length,), (as_integer("window", window, least, length + 1 - k, meaning),))


def choose_frame(shape: Extents, k: object, window: object, *, spare_rows: int = 0) -> Frame:
    """Check `k` and `window`, for the last axes of this shape. Any before them make a stack.

    A shift of the rows needs a spare one along each moving axis.
    """
    count = as_count("k", k) or 1
    if k is None and shape[-1] < 3 and not is_sequence(window):
        raise ValueError(f"the data cannot choose k from {shape[-1]} samples; give k")
    if not is_sequence(window):
        return _series_frame(shape, count, window, spare_rows)
    own = shape[len(shape) - len(window) :]
    frame = Frame(own, as_window(window, own))
    core.check_frame(frame, count, spare_rows > 0)
    return frame


def as_passes(iterations: object, max_iterations: object) -> tuple[int | None, int | None]:
    """Return the exact number of passes, and their limit. At most one is given."""
    if iterations is not None and max_iterations is not None:
        raise ValueError("give iterations or max_iterations, not both")
    return (
        None if iterations is None else as_integer("iterations", iterations, 0, 2**62),
        None if max_iterations is None else as_integer("max_iterations", max_iterations, 1, 2**62),
    )


def as_indices(indices: Indices, count: int) -> list[int]:
    """Return the numbers given by None (all), a number, a slice, several numbers or a mask."""
    if indices is None or isinstance(indices, slice):
        return list(range(count)[indices or slice(None)])
    if isinstance(indices, str):
        raise TypeError(f"indices must be numbers of components, not {indices!r}")
    if isinstance(indices, np.ndarray):
        indices = indices.tolist()
    given = list(indices) if isinstance(indices, Iterable) else [indices]
    if given and all(isinstance(flag, bool | np.bool_) for flag in given):
        if len(given) != count:
            raise ValueError(f"indices are a mask of length {len(given)}, for {count} components")
        return [i for i, flag in enumerate(given) if flag]
    if any(isinstance(i, list | tuple) for i in given):
        raise TypeError("indices must be one group of components; make one call for each group")
    meaning = f", for {count} components"
    chosen = [as_integer("index", i, -count, count - 1, meaning) % count for i in given]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"indices name a component twice: {chosen}")
    return chosen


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
