"""Turns what users pass into clean arrays and numbers, or into an error that names the cause."""

import numbers
import operator
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .backend import core
from .labels import unpack
from .text import refuse_text

# Of float64 or complex128; which one is known only at run time.
Array: TypeAlias = NDArray[Any]
RealArray: TypeAlias = NDArray[np.float64]
Integer: TypeAlias = int | np.integer[Any]
Real: TypeAlias = float | np.floating[Any] | np.integer[Any]
Scalar: TypeAlias = complex | np.number[Any]
Flag: TypeAlias = bool | np.bool_
# One size for each axis: checked, and as a caller gives them.
Extents: TypeAlias = tuple[int, ...]
Sizes: TypeAlias = Integer | Sequence[Integer] | NDArray[np.integer[Any]]

_CLEAN_TYPES = (np.dtype(np.float64), np.dtype(np.complex128))
_GAPS = "if that is a gap in a signal, interpolate over it with isodiag.signal.fill_gaps"


def _first_index(flags: NDArray[np.bool_], time_axis: int | None) -> str:
    index = tuple(int(i) for i in np.argwhere(np.atleast_1d(flags))[0])
    if time_axis is not None and len(index) == 2:
        return f"{index[time_axis]} of {'row' if time_axis else 'column'} {index[1 - time_axis]}"
    return str(index[0] if len(index) == 1 else index)


def _keeping_masks(value: object) -> Array:
    """Return an array, masked wherever `value` or anything inside it is. NumPy drops such masks."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        hidden = [item is np.ma.masked for item in np.asarray(value).flat]
        if not any(hidden):
            return value
        mask = np.reshape(hidden, value.shape) | np.ma.getmaskarray(value)
        return np.ma.array(np.where(mask, 0, value), mask=mask)
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | memoryview | range):
        return np.asanyarray(value)
    if all(issubclass(kind, numbers.Number | np.generic) for kind in set(map(type, value))):
        return np.asarray(value)
    parts = [_keeping_masks(item) for item in value]
    array = np.asarray([np.asarray(part) for part in parts])
    if not any(map(np.ma.is_masked, parts)):
        return array
    return np.ma.array(array, mask=[np.ma.getmaskarray(part) for part in parts])


def _from_objects(name: str, array: Array) -> Array:
    for item in array.flat:
        if isinstance(item, np.timedelta64 | np.datetime64):
            raise TypeError(f"{name} must hold numbers, not {item.dtype}")
    is_complex = any(isinstance(item, complex | np.complexfloating) for item in array.flat)
    try:
        return array.astype(np.complex128 if is_complex else np.float64)
    except OverflowError as error:
        raise ValueError(f"{name} has an entry too large for double precision") from error
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold numbers: {error}") from error


def _to_double(name: str, array: Array) -> Array:
    kind = array.dtype.kind
    if kind in "OSUT":
        refuse_text(name, "it", array.flat)
    if kind == "O":
        return _from_objects(name, array)
    if kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    # A long double that overflows is reported as an infinity.
    with np.errstate(over="ignore"):
        return np.require(array, np.complex128 if kind == "c" else np.float64, "A")


def as_doubles(name: str, value: object) -> Array:
    """Return `value` as doubles, real or complex, with its mask if that hides anything."""
    return unlabelled_doubles(name, value if type(value) is np.ndarray else unpack(name, value)[0])


def unlabelled_doubles(name: str, value: object) -> Array:
    """Return the same of what `unpack` has freed of its labels."""
    if type(value) is np.ndarray and value.dtype in _CLEAN_TYPES and value.flags.aligned:
        return value
    if hasattr(type(value), "_make_kernel"):
        raise TypeError(
            f"{name} must hold numbers, not be a matrix; call its .toarray(), or for a signal tool "
            "pass the data that it was built from"
        )
    try:
        given = _keeping_masks(value)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from error
    array = _to_double(name, np.asarray(given))
    return np.ma.array(array, mask=np.ma.getmaskarray(given)) if np.ma.is_masked(given) else array


def require_finite(name: str, array: Array, time_axis: int | None = None) -> None:
    """Refuse gaps and infinities in doubles. With `time_axis`, they are a stack of series."""
    advice = _GAPS if time_axis is None else f"{_GAPS}(x, k, axis={time_axis})"
    if type(array) is not np.ndarray:
        index = _first_index(np.ma.getmaskarray(array), time_axis)
        raise ValueError(f"{name} has a masked entry at index {index}; {advice}")
    # NumPy's own test would add a tenth to the time of a product.
    if not core.all_finite(array.ravel("K").view(np.float64)):
        bad = ~np.isfinite(array)
        index = _first_index(bad, time_axis)
        if np.isnan(array[bad][0]):
            raise ValueError(f"{name} has a NaN at index {index}; {advice}")
        raise ValueError(
            f"{name} has an infinity at index {index}; remove it or interpolate over it"
        )


def as_array(name: str, value: object, *, flatten: bool = False) -> Array:
    """Return `value` as finite doubles, real or complex. It may share the caller's memory.

    With `flatten`, a single row or column becomes a vector.
    """
    array = as_doubles(name, value)
    if flatten and array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    require_finite(name, array)
    return array


def as_vector(name: str, value: ArrayLike, *, allow_empty: bool = False, hint: str = "") -> Array:
    """Return `value` as a vector of finite doubles. `hint` follows the error for a matrix."""
    array = as_array(name, value, flatten=True)
    if array.ndim != 1:
        advice = f"; {hint}" if hint and array.ndim == 2 else ""
        raise ValueError(f"{name} must be a vector, but its shape is {array.shape}{advice}")
    if array.size == 0 and not allow_empty:
        raise ValueError(f"{name} is empty")
    return array


# NumPy counts a duration among its integers.
_NOT_NUMBERS = (bool, np.timedelta64)


def as_integer(name: str, value: object, lowest: int, highest: int, meaning: str = "") -> int:
    """Return `value` as an integer in a closed range, which `meaning` explains."""
    if isinstance(value, _NOT_NUMBERS) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number = operator.index(value)
    if not lowest <= number <= highest:
        raise ValueError(f"{name} is {number}, but must be from {lowest} to {highest}{meaning}")
    return number


def is_sequence(value: object) -> TypeGuard[Sequence[Any]]:
    """Tell whether `value` has one entry for each axis, as opposed to being one number."""
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)


def require_entries(name: str, shape: Extents) -> None:
    """Refuse an array without axes or without entries."""
    if not shape:
        raise ValueError(f"{name} needs at least one axis")
    if 0 in shape:
        raise ValueError(f"{name} is empty along axis {shape.index(0)}")


def as_window(window: object, shape: Extents) -> Extents:
    """Return a window that fits in an array of this shape."""
    sizes = window if is_sequence(window) else [window]
    if len(sizes) != len(shape):
        raise ValueError(
            f"window is {window}, but needs one entry for each axis of x, whose shape is {shape}"
        )
    return tuple(
        as_integer(f"window along axis {axis}", size, 1, extent, ", the extent of x there")
        for axis, (size, extent) in enumerate(zip(sizes, shape, strict=True))
    )


def as_real(name: str, value: object) -> float:
    """Return `value` as a float, which may be infinite or NaN."""
    if isinstance(value, _NOT_NUMBERS) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def is_scalar(value: object) -> bool:
    """Tell whether `value` is one number, also as an array without axes."""
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim == 0 and value.dtype.kind in "biufc"
    return isinstance(value, numbers.Number)


def as_scalar(name: str, value: object) -> complex:
    """Return `value` as a finite float or complex number."""
    if not is_scalar(value):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    array = as_doubles(name, value)
    if np.ma.is_masked(array) or not np.isfinite(array):
        raise ValueError(f"{name} is {value}, but must be finite")
    number: complex = array.item()
    return number


def as_flag(name: str, value: object) -> bool:
    """Return `value`, which must be True or False."""
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def as_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Return `value`, which must be one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name}={value!r} is not available here; use one of {listed}")
    return value
