"""Counts of the eigenvalues of a Hermitian matrix."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.backend import core
from .._core.settings import Progress, RandomSource, SharedKeywords, make_settings
from .._core.validation import Integer, Real, RealArray, as_doubles
from .._dense import costs, symmetric
from .._matrices.structured import StructuredMatrix
from .hermitian import as_hermitian
from .routes import Plan, Question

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
        ``"durbin"`` takes O(n^2) operations a shift and O(n) memory, and ``"sturm"``, for a
        `Tridiagonal`, O(n). The other methods of `eigh` find all eigenvalues. The other keywords
        are those of `svd`.

    Returns
    -------
    int or numpy.ndarray
        One count for each shift, in the shape of `below`.

    Examples
    --------
    >>> iso.count_eigenvalues(iso.Toeplitz([0, 1]), [-2, 0, 2])
    array([0, 1, 2])
    """
    a = as_hermitian(A)[0]
    shifts = _as_shifts(below)
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    flat, dense = shifts.ravel(), costs.eigh(a, vectors=False)
    advice = "ask for fewer shifts, and leave method='auto'"
    plan = Plan(
        a, Question.COUNT, partial(core.plan_count, below=flat), method, settings, dense, advice
    )
    counts: Any = plan.run(
        itemgetter(0),
        lambda: core.counts_among(symmetric.eigh(a, settings).eigenvalues, flat),
        progress,
    )
    return counts.reshape(shifts.shape) if shifts.ndim else int(counts[0])
