"""Counts of the eigenvalues of a Hermitian matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._backend import core
from ._hermitian import as_hermitian, solve_hermitian
from ._methods.chase import widths_of
from ._methods.hermitian import counting_seconds, counts_by_durbin
from ._methods.job import Job
from ._progress import reporting
from ._routes import announce
from ._settings import Progress, RandomSource, SharedKeywords, allowed_error, make_settings
from ._structured import StructuredMatrix
from ._validation import Integer, Real, RealArray, as_doubles

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _as_shifts(below: ArrayLike) -> RealArray:
    shifts = as_doubles("below", below)
    if shifts.dtype.kind == "c":
        raise ValueError("below must be real, as the eigenvalues are")
    gaps = np.flatnonzero(np.isnan(np.ma.filled(shifts, np.nan)))
    if gaps.size:
        what = "a masked entry" if np.ma.is_masked(shifts) else "a NaN"
        raise ValueError(f"below has {what} at index {gaps[0]}")
    return shifts


@overload
def count_eigenvalues(
    A: StructuredMatrix, below: Real, **keywords: Unpack[SharedKeywords]
) -> int: ...
@overload
def count_eigenvalues(
    A: StructuredMatrix, below: Sequence[Any] | NDArray[Any], **keywords: Unpack[SharedKeywords]
) -> NDArray[np.int64]: ...
@overload
def count_eigenvalues(
    A: StructuredMatrix, below: ArrayLike, **keywords: Unpack[SharedKeywords]
) -> Any: ...
def count_eigenvalues(
    A: StructuredMatrix,
    below: ArrayLike,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Any:
    """Count the eigenvalues of a Hermitian matrix that are less than `below`.

    The count is right unless an eigenvalue lies within the accuracy contract's bound of the shift.

    Parameters
    ----------
    A
        As for `eigh`.
    below
        A shift, or an array of shifts. They may be infinite.
    method
        ``"durbin"`` takes O(n^2) operations a shift and O(n) memory. The other methods of `eigh`
        find all eigenvalues. The other keywords are those of `svd`.

    Returns
    -------
    int or numpy.ndarray
        One count for each shift, in the shape of `below`.

    Examples
    --------
    >>> iso.count_eigenvalues(iso.Toeplitz([0, 1]), [-2, 0, 2])
    array([0, 1, 2])
    """
    a = as_hermitian(A, method)
    shifts = _as_shifts(below)
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    job = Job.of(a, vectors=False)
    if counts_by_durbin(job, widths_of(a), shifts.size, method):
        with reporting(progress) as report:
            settings = settings._replace(progress=report)
            announce(a, counting_seconds(job, shifts.size), settings, "ask for fewer shifts")
            kernel = a._kernel(settings.workers)
            counts = np.array(core.count_eigenvalues(kernel, shifts.ravel(), settings), np.int64)
    else:
        values = solve_hermitian(a, None, method, settings, progress).eigenvalues
        # As with Durbin's recursion, rounding should not count an eigenvalue equal to the shift.
        margin = allowed_error(values.size) / 2 * abs(values).max()
        counts = np.searchsorted(values, shifts.ravel() - margin).astype(np.int64)
    return counts.reshape(shifts.shape) if shifts.ndim else int(counts[0])
