"""SciPy's call for Toeplitz systems."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.validation import Array, Flag, as_array, as_flag
from .._matrices.toeplitz import Toeplitz
from .solve import solve, warn_of_condition

# Up to so many entries of b, a system needs no check of its time and memory.
_SHORT = 8192


def _solve_alone(series: Array, sides: Array, name: str) -> Array:
    try:
        return solve(Toeplitz._build(series, sides.shape[1]), sides.T).T
    except np.linalg.LinAlgError as error:
        raise type(error)(str(error).replace("the matrix", name, 1)) from None


def _solve_each(series: Array, sides: Array) -> Array:
    """Return the solutions (count, k, n) for the series (count, 2n - 1) and such sides."""
    count, k, n = sides.shape

    def name(j: int) -> str:
        return "the matrix" if count == 1 else f"matrix {j} of the flattened batch"

    if k * n > _SHORT:
        return np.stack([_solve_alone(series[j], sides[j], name(j)) for j in range(count)])
    x, conditions = core.solve_stack(series.T, sides.reshape(-1, n).T)
    worst = int(conditions.argmax())
    if conditions[worst] == math.inf:
        _solve_alone(series[worst], sides[worst], name(worst))  # For its error.
    warn_of_condition(name(worst), conditions[worst])
    return x.T.reshape(sides.shape)


def _flattened(x: Array, batch: tuple[int, ...], axes: int) -> Array:
    own = x.shape[x.ndim - axes :]
    return (np.broadcast_to(x, batch + own) if batch else x).reshape(-1, *own)


def solve_toeplitz(
    c_or_cr: ArrayLike | tuple[ArrayLike, ArrayLike], b: ArrayLike, check_finite: Flag = True
) -> Array:
    """Solve ``T @ x = b``, with the arguments of ``scipy.linalg.solve_toeplitz``.

    It has the accuracy, the warning and the errors of `solve`.

    Parameters
    ----------
    c_or_cr
        The first column c, or a tuple ``(c, r)`` with the first row. Without it, r is ``conj(c)``.
        ``r[0]`` is ignored. Leading axes make a batch of matrices.
    b
        A vector (n,), or blocks (..., n, k). The leading axes of c, r and b broadcast.
    check_finite
        It has no effect: a NaN or an infinity is always refused.

    Examples
    --------
    >>> iso.solve_toeplitz(([1, 3, 6, 10], [1, -1, -2, -3]), [1, 2, 2, 5]).round(6)
    array([ 1.666667, -1.      , -2.666667,  2.333333])
    """
    as_flag("check_finite", check_finite)
    is_pair = isinstance(c_or_cr, tuple)
    given: Any = c_or_cr
    if is_pair and len(given) != 2:
        raise ValueError(
            "a tuple must be (c, r); give the first column alone as a list or an array"
        )
    c = as_array("c", given[0] if is_pair else given)
    r = as_array("r", given[1]) if is_pair else c.conj()
    sides = as_array("b", b)
    is_vector = sides.ndim == 1
    if not (c.ndim and r.ndim and sides.ndim) or not (
        c.shape[-1] == r.shape[-1] == sides.shape[-1 if is_vector else -2]
    ):
        raise ValueError(
            f"c, r and b have the shapes {c.shape}, {r.shape} and {sides.shape}, but need "
            "(..., n), (..., n) and either (n,) or (..., n, k); give a batch of vectors as "
            "b[..., None]"
        )
    rows = sides[None] if is_vector else sides.swapaxes(-1, -2)
    batch: tuple[int, ...] = ()
    if c.ndim + r.ndim + rows.ndim > 4:
        batch = np.broadcast_shapes(c.shape[:-1], r.shape[:-1], rows.shape[:-2])
    shape, dtype = batch + rows.shape[-2:], np.result_type(c, r, sides)
    if math.prod(shape):
        edges = _flattened(r, batch, 1)[:, :0:-1], _flattened(c, batch, 1)
        series = np.concatenate(edges, axis=1, dtype=dtype)
        x = _solve_each(series, _flattened(rows, batch, 2)).reshape(shape)
    else:
        x = np.empty(shape, dtype)
    return x[..., 0, :] if is_vector else x.swapaxes(-1, -2)
