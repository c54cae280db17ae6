"""One linear system, and the checks that all calls on such systems share."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.notices import warn
from .._core.settings import Progress, RandomSource, make_settings
from .._core.validation import Array, Integer, Real, as_array
from .._matrices.implicit import densely
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import require_square
from .routes import Plan, Question

ADVICE = (
    "take fewer right-hand sides at a time, or call an iterative solver of scipy.sparse.linalg, "
    "which needs only products; block and multilevel matrices are otherwise solved densely"
)


def as_square(A: object) -> StructuredMatrix:
    """Return the first argument, which must be a square matrix of the package."""
    a = as_matrix(A)
    require_square(a, "for a least-squares solution call scipy.sparse.linalg.lsqr(A, b)")
    return a


def for_sides(a: StructuredMatrix, b: object, solve_columns: Callable[[Array], Array]) -> Array:
    """Check `b`, and return its solution from those of columns that the kernels can read."""
    given, n = as_array("b", densely(b)), a._shape[0]
    if given.ndim not in (1, 2) or len(given) != n:
        raise ValueError(
            f"b has shape {given.shape}, but {a!r} needs a vector of length {n}, or a block with "
            "such vectors as its columns"
        )
    if given.dtype.itemsize <= a._dtype.itemsize:
        return solve_columns(np.asfortranarray(given, a._dtype)).reshape(given.shape)
    parts = np.ascontiguousarray(given.reshape(n, -1)).view(np.float64)
    x = np.ascontiguousarray(solve_columns(np.asfortranarray(parts)))
    return x.view(np.complex128).reshape(given.shape)


def warn_of_condition(subject: object, condition: float) -> None:
    """Warn if a solution with this matrix may have no correct digits."""
    if condition > core.doubtful_condition:
        warn(
            f"{subject} has a condition number of about {condition:.0e}, so the solution may have "
            "hardly a correct digit, though its residual is small; add a multiple of the identity, "
            "as A.shifted(s) does"
        )


def solve(
    A: StructuredMatrix,
    b: ArrayLike,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Array:
    """Solve ``A @ x = b``, and check the solution by its residual.

    Only A itself need be nonsingular, and not its leading blocks. For several calls with one
    matrix, use `factorize`.

    Parameters
    ----------
    A
        A square matrix of this package.
    b
        A vector (n,), or a block (n, k) of them.
    method
        ``"schur"`` (quickest, but without pivoting), ``"hierarchical"`` (pivoted, for any `Hankel`
        or `Toeplitz`), ``"band"`` (for banded, tridiagonal and rational matrices), ``"dense"``, or
        ``"auto"`` for the fastest that succeeds.
    tol
        The backward error ``|b - A x| / (|A| |x| + |b|)`` that is allowed, in 2-norms. It is never
        less than 20 times the machine's epsilon, which is the default.
    workers, progress, rng
        Threads; True for a bar, or a callable; and the seed of the random vectors, as for `svd`.

    Returns
    -------
    numpy.ndarray
        x, in the shape of `b`. Its relative error is at most about the backward error times the
        condition number. If that number exceeds 4.5e13, a warning gives it.

    Raises
    ------
    numpy.linalg.LinAlgError
        If A is singular to working precision.
    ConvergenceError
        If a named method cannot reach that backward error.

    Examples
    --------
    >>> iso.solve(iso.Toeplitz([0, 1, 2]), [3, 2, 3]).round(9)
    array([1., 1., 1.])
    """
    a = as_square(A)
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)

    def solve_columns(sides: Array) -> Array:
        planner = partial(core.plan_solve, b=sides)
        plan = Plan(a, Question.FACTOR, planner, method, settings, None, ADVICE)
        x: Array
        x, condition = plan.run(tuple, None, progress)
        warn_of_condition(a, condition)
        return x

    return for_sides(a, b, solve_columns)
