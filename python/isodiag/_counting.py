"""Counts of the eigenvalues of a Hermitian matrix."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._backend import core
from ._hermitian import as_hermitian, solve_hermitian
from ._methods.chase import widths_of
from ._methods.hermitian import counts_by_durbin
from ._methods.job import Job
from ._progress import reporting
from ._settings import Progress, RandomSource, allowed_error, make_settings
from ._structured import StructuredMatrix
from ._validation import as_array


def count_eigenvalues(
    A: StructuredMatrix,
    below: ArrayLike,
    *,
    method: str = "auto",
    tol: float | None = None,
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> int | NDArray[np.int64]:
    """Count the eigenvalues of a Hermitian matrix that are less than `below`.

    The count is right unless an eigenvalue lies within the accuracy contract's bound of the shift.

    Parameters
    ----------
    A
        As for `eigh`.
    below
        A shift, or an array of shifts.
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
    shifts = as_array("below", below)
    if shifts.dtype.kind == "c":
        raise ValueError("below must be real, as the eigenvalues are")
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    if counts_by_durbin(Job.of(a, vectors=False), widths_of(a), shifts.size, method):
        with reporting(progress) as report:
            kernel, settings = a._kernel(settings.workers), settings._replace(progress=report)
            counts = np.array(core.count_eigenvalues(kernel, shifts.ravel(), settings), np.int64)
    else:
        values = solve_hermitian(a, None, method, settings, progress).eigenvalues
        # As with Durbin's recursion, rounding should not count an eigenvalue equal to the shift.
        margin = allowed_error(values.size) / 2 * abs(values).max()
        counts = np.searchsorted(values + margin, shifts.ravel()).astype(np.int64)
    return counts.reshape(shifts.shape) if shifts.ndim else int(counts[0])
