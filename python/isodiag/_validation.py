"""Turns what users pass into clean arrays and numbers, or into an error that names the cause."""

import numbers
import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._backend import core

# Of float64 or complex128; which one is known only at run time.
Array: TypeAlias = NDArray[Any]
RealArray: TypeAlias = NDArray[np.float64]

_CLEAN_TYPES = (np.dtype(np.float64), np.dtype(np.complex128))


def _first_index(flags: NDArray[np.bool_], *, name_rows: bool) -> str:
    index = tuple(int(i) for i in np.argwhere(np.atleast_1d(flags))[0])
    if name_rows and len(index) == 2:
        return f"{index[1]} of row {index[0]}"
    return str(index[0] if len(index) == 1 else index)


def _from_objects(name: str, array: Array) -> Array:
    for item in array.flat:
        if isinstance(item, str | bytes):
            raise TypeError(f"{name} must hold numbers, not text")
    is_complex = any(isinstance(item, complex | np.complexfloating) for item in array.flat)
    try:
        return array.astype(np.complex128 if is_complex else np.float64)
    except OverflowError as error:
        raise ValueError(f"{name} has an entry too large for double precision") from error
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold numbers: {error}") from error


def _to_double(name: str, value: object) -> Array:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from error
    kind = array.dtype.kind
    if kind == "O":
        return _from_objects(name, array)
    if kind in "SUT":
        raise TypeError(f"{name} must hold numbers, not text")
    if kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    # A long double that overflows is reported as an infinity.
    with np.errstate(over="ignore"):
        return np.require(array, np.complex128 if kind == "c" else np.float64, "A")


def as_array(name: str, value: object, *, flatten: bool = False, name_rows: bool = False) -> Array:
    """Return `value` as finite doubles, real or complex. It may share the caller's memory.

    With `flatten`, a single row or column becomes a vector. With `name_rows`, an error in a matrix
    names the row.
    """
    if type(value) is np.ndarray and value.dtype in _CLEAN_TYPES and value.flags.aligned:
        array, mask = value, None
    else:
        array = _to_double(name, value)
        mask = np.ma.getmaskarray(value) if isinstance(value, np.ma.MaskedArray) else None
    if flatten and array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    if mask is not None and mask.any():
        index = _first_index(mask.reshape(array.shape), name_rows=name_rows)
        raise ValueError(f"{name} has a masked entry at index {index}; fill or interpolate gaps")
    # NumPy's own test would add a tenth to the time of a product.
    if not core.all_finite(array.ravel("K").view(np.float64)):
        bad = ~np.isfinite(array)
        what = "a NaN" if np.isnan(array[bad][0]) else "an infinity"
        index = _first_index(bad, name_rows=name_rows)
        raise ValueError(f"{name} has {what} at index {index}; remove it or interpolate over it")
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


def as_integer(name: str, value: object, lowest: int, highest: int, meaning: str = "") -> int:
    """Return `value` as an integer in a closed range, which `meaning` explains."""
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number = operator.index(value)
    if not lowest <= number <= highest:
        raise ValueError(f"{name} is {number}, but must be from {lowest} to {highest}{meaning}")
    return number


def as_real(name: str, value: object) -> float:
    """Return `value` as a float, which may be infinite or NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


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
