"""Eigenvalues and eigenvectors of Hermitian matrices."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from . import _dense
from ._backend import core
from ._distributed import spread_ranges
from ._hankel import Toeplitz
from ._methods.chase import widths_of
from ._methods.hermitian import HERMITIAN_METHODS, durbin_route, hermitian_routes
from ._methods.job import Job
from ._methods.needs import require_applicable
from ._progress import reporting
from ._results import EighResult, Info, with_info
from ._routes import affordable, run_routes
from ._settings import EPSILON, Progress, RandomSource, Settings, make_settings
from ._spread import as_executor
from ._structured import StructuredMatrix, as_matrix
from ._subset import ByIndex, ByValue, Subset, as_subset, select
from ._validation import RealArray, as_choice


def as_hermitian(A: object, method: str) -> StructuredMatrix:
    """Return the first argument of a Hermitian solver, which `method` must suit."""
    a = as_matrix(A)
    as_choice("method", method, HERMITIAN_METHODS)
    require_applicable(a, method)
    if a._is_hermitian():
        return a
    cause = "is not Hermitian" if a.shape[0] == a.shape[1] else "is not square"
    if isinstance(a, Toeplitz) and np.array_equal(a._column[1:], a.H._column[1:]):
        # An autocorrelation computed in floating point often has such a diagonal.
        column = a._column
        if abs(column[0].imag) <= 4 * EPSILON * abs(column).max():
            return Toeplitz(np.concatenate(([column[0].real], column[1:])))
        cause += f", because its diagonal c[0] = {column[0]} is not real"
    raise ValueError(f"{a!r} {cause}; for its singular values call svdvals or svd")


def _eigh_by(route: str, a: StructuredMatrix, subset: Subset, settings: Settings) -> EighResult:
    if route == "dense":
        return select(_dense.eigh(a, vectors=settings.vectors), subset)
    method = "lanczos" if route in ("complete", "restarted") else route
    values, x, counts = core.eigh(
        a._kernel(settings.workers),
        None if route == "complete" else subset,
        settings._replace(method=core.methods[method]),
    )
    result = with_info(EighResult(values, x if settings.vectors else None), Info(method, *counts))
    return select(result, subset) if route == "complete" else result


def _count_in(a: StructuredMatrix, interval: ByValue, method: str, settings: Settings) -> int:
    """Return about how many eigenvalues lie in the interval, if that is cheap to find and helps."""
    if not isinstance(a, Toeplitz) or method not in ("auto", "durbin") or a.shape[0] < 256:
        return a.shape[0]
    ends = np.nan_to_num(np.array(interval))
    low, high = core.count_eigenvalues(a._kernel(settings.workers), ends, settings)
    return high - low


def solve_hermitian(
    a: StructuredMatrix, subset: Subset, method: str, settings: Settings, progress: Progress
) -> EighResult:
    """Do the work of `eigh` on checked arguments."""
    require_applicable(a, method, vectors=settings.vectors)
    count = depth = n = a.shape[0]
    if isinstance(subset, ByIndex):
        count, depth = subset.last - subset.first + 1, min(subset.last + 1, n - subset.first)
    elif subset is not None:
        count = _count_in(a, subset, method, settings)
    job = Job.of(a, vectors=settings.vectors, tol=settings.tol)
    return run_routes(
        a,
        hermitian_routes(job, widths_of(a), count, depth, method, settings.max_products > 0),
        lambda route, chosen: _eigh_by(route, a, subset, chosen),
        settings,
        progress,
        "ask for fewer, as in eigh(A, subset_by_index=(0, 19)), and leave method='auto'",
    )


def _solve_spread(
    a: StructuredMatrix, subset: Subset, settings: Settings, progress: Progress, executor: Executor
) -> EighResult:
    assert isinstance(a, Toeplitz)
    n = a.shape[0]
    wanted = subset if isinstance(subset, ByIndex) else ByIndex(0, n - 1)
    if isinstance(subset, ByValue):
        # The eigenvalues above each end are those of -A below its negative.
        above = core.count_eigenvalues(
            Toeplitz(-a._column)._kernel(settings.workers),
            np.nan_to_num(-np.array(subset)),
            settings,
        )
        wanted = ByIndex(n - above[0], n - above[1] - 1)
    if wanted.last < wanted.first:
        return solve_hermitian(a, subset, "durbin", settings, progress)
    job = Job.of(a, vectors=settings.vectors)
    affordable(a, [durbin_route(job, 3 * (wanted.last - wanted.first + 1))], "ask for fewer")
    alone = settings._replace(workers=settings.workers or 1)
    solve = partial(solve_hermitian, a, method="durbin", settings=alone, progress=False)
    with np.errstate(over="ignore"):
        norm_bound = 2 * float(abs(a._column).sum())
    with reporting(progress) as report:
        return spread_ranges(solve, wanted, norm_bound, executor, report)


def eigh(
    A: StructuredMatrix,
    *,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    vectors: bool = True,
    method: str = "auto",
    tol: float | None = None,
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: int | None = None,
    executor: Executor | None = None,
) -> EighResult:
    """Compute eigenpairs ``A @ X = X @ diag(w)`` of a Hermitian matrix.

    Parameters
    ----------
    A
        A Hermitian Toeplitz matrix, or a real square Hankel or tridiagonal one.
    subset_by_index
        ``(first, last)``: those positions in ascending order, from zero, both included.
    subset_by_value
        ``(low, high)``: the eigenvalues in ``(low, high]``. Either end may be infinite.
    vectors
        If False, ``eigenvectors`` is None.
    method
        ``"lanczos"``, ``"dense"``, or ``"auto"`` for the fastest that fits in memory. A `Toeplitz`
        also takes ``"durbin"``. Without vectors there are also ``"cauchy"`` for a `Hankel` or a
        `Toeplitz`, ``"band"`` for a `Toeplitz`, and ``"quasiseparable"`` and ``"givens-weight"``
        for a `RationalToeplitz`.
    executor
        With ``method="durbin"``, takes ranges of indices, each on one thread unless `workers` is
        given. The other keywords, and the exceptions, are those of `svd`.

    Returns
    -------
    EighResult
        ``eigenvalues`` (k,), ascending; orthonormal ``eigenvectors`` (n, k); and ``.info``.

    Examples
    --------
    >>> w, X = iso.eigh(iso.Toeplitz([2, 1j]), method="durbin")
    >>> w.round(9), X.shape
    (array([1., 3.]), (2, 2))
    """
    a = as_hermitian(A, method)
    subset = as_subset(a.shape[0], subset_by_index, subset_by_value)
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    if executor is None:
        return solve_hermitian(a, subset, method, settings, progress)
    if method != "durbin":
        raise ValueError(f"executor needs method='durbin'; method={method!r} runs in one process")
    return _solve_spread(a, subset, settings, progress, as_executor(executor))


def eigvalsh(
    A: StructuredMatrix,
    *,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    method: str = "auto",
    tol: float | None = None,
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: int | None = None,
    executor: Executor | None = None,
) -> RealArray:
    """Return eigenvalues of a Hermitian matrix, ascending. The arguments are those of `eigh`.

    Examples
    --------
    >>> iso.eigvalsh(iso.Toeplitz([1, -50, 0, 1, 7, 43, 9, 0]), subset_by_index=(0, 0)).round(8)
    array([-129.09896476])
    """
    return eigh(
        A,
        subset_by_index=subset_by_index,
        subset_by_value=subset_by_value,
        vectors=False,
        method=method,
        tol=tol,
        workers=workers,
        progress=progress,
        rng=rng,
        max_products=max_products,
        executor=executor,
    ).eigenvalues
