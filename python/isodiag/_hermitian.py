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
from ._methods.hermitian import HERMITIAN_METHODS, counting_seconds, durbin_route, hermitian_routes
from ._methods.job import Job
from ._methods.needs import require_applicable
from ._progress import reporting
from ._results import EighResult, Info, with_info
from ._routes import Route, affordable, announce, run_routes
from ._scaling import size_of
from ._settings import EPSILON, Progress, RandomSource, Settings, make_settings
from ._spread import as_executor
from ._structured import StructuredMatrix, as_matrix
from ._subset import ByIndex, ByValue, IndexPair, Subset, ValuePair, as_subset, select
from ._symmetry import lacking
from ._validation import Flag, Integer, Real, RealArray, as_choice

_ADVICE = "ask for fewer, as in eigh(A, subset_by_index=(0, 19)), and leave method='auto'"


def as_hermitian(A: object, method: str) -> StructuredMatrix:
    """Return the first argument of a Hermitian solver, which `method` must suit."""
    a = as_matrix(A)
    as_choice("method", method, HERMITIAN_METHODS)
    require_applicable(a, method)
    if a._is_hermitian():
        return a
    # An autocorrelation computed in floating point often has a diagonal that is not quite real.
    if (
        isinstance(a, Toeplitz)
        and np.array_equal(a.c[1:], a.r[1:].conj())
        and abs(a.c[0].imag) <= 4 * EPSILON * abs(a.c).max()
    ):
        return Toeplitz(np.concatenate(([a.c[0].real], a.c[1:])))
    raise ValueError(lacking(a, "Hermitian", "for its singular values call svdvals or svd"))


def _eigh_by(route: str, a: StructuredMatrix, subset: Subset, settings: Settings) -> EighResult:
    if route == "dense":
        return select(_dense.eigh(a, settings), subset)
    method = "lanczos" if route in ("complete", "restarted") else route
    values, x, counts = core.eigh(
        a._kernel(settings.workers),
        None if route == "complete" else subset,
        settings._replace(method=core.methods[method]),
    )
    result = with_info(EighResult(values, x if settings.vectors else None), Info(method, *counts))
    return select(result, subset) if route == "complete" else result


def _likely_count(a: Toeplitz, interval: ByValue) -> int:
    """Return how many eigenvalues the nearest circulant matrix has in the interval."""
    size, n = size_of(a.c), a.shape[0]
    spectrum = 2 * np.fft.fft(a.c / size * np.linspace(1, 1 / n, n)).real - a.c[0].real / size
    return int(((interval.low / size < spectrum) & (spectrum <= interval.high / size)).sum())


def solve_hermitian(
    a: StructuredMatrix, subset: Subset, method: str, settings: Settings, progress: Progress
) -> EighResult:
    """Do the work of `eigh` on checked arguments."""
    require_applicable(a, method, vectors=settings.vectors)
    job, n = Job.of(a, vectors=settings.vectors, tol=settings.tol), a.shape[0]

    def plan(count: int, depth: int) -> Sequence[Route]:
        return hermitian_routes(job, widths_of(a), count, depth, method, settings.max_products > 0)

    def run(routes: Sequence[Route], progress: Progress) -> EighResult:
        return run_routes(
            a,
            routes,
            lambda route, chosen: _eigh_by(route, a, subset, chosen),
            settings,
            progress,
            _ADVICE,
        )

    if isinstance(subset, ByIndex):
        depth = min(subset.last + 1, n - subset.first)
        return run(plan(subset.last - subset.first + 1, depth), progress)
    if subset is None or not isinstance(a, Toeplitz) or method not in ("auto", "durbin") or n < 256:
        return run(plan(n, n), progress)
    # The choice depends on how many values the interval holds, and counting them can take long.
    with reporting(progress) as report:
        if counting_seconds(job, 2) > 0.1:
            likely = min(route.seconds for route in plan(_likely_count(a, subset), n))
            announce(a, likely, settings._replace(progress=report), _ADVICE)
        ends = np.array(subset)
        low, high = core.count_eigenvalues(a._kernel(settings.workers), ends, settings)
        return run(plan(high - low, n), report or False)


def _solve_spread(
    a: StructuredMatrix, subset: Subset, settings: Settings, progress: Progress, executor: Executor
) -> EighResult:
    assert isinstance(a, Toeplitz)
    n = a.shape[0]
    wanted = subset if isinstance(subset, ByIndex) else ByIndex(0, n - 1)
    with reporting(progress) as report:
        if isinstance(subset, ByValue):
            # The eigenvalues above each end are those of -A below its negative.
            kernel = Toeplitz(-a.c)._kernel(settings.workers)
            above = core.count_eigenvalues(kernel, -np.array(subset), settings)
            wanted = ByIndex(n - above[0], n - above[1] - 1)
        if wanted.last < wanted.first:
            return solve_hermitian(a, subset, "durbin", settings, report or False)
        job, count = Job.of(a, vectors=settings.vectors), wanted.last - wanted.first + 1
        affordable(a, [durbin_route(job, 3 * count)], "ask for fewer")
        advice = "that is its time in one process, which fewer values would shorten"
        announce(a, durbin_route(job, count).seconds, settings._replace(progress=report), advice)
        alone = settings._replace(workers=settings.workers or 1)
        solve = partial(solve_hermitian, a, method="durbin", settings=alone, progress=False)
        with np.errstate(over="ignore"):
            norm_bound = 2 * float(abs(a.c).sum())
        return spread_ranges(solve, wanted, norm_bound, executor, report)


def eigh(
    A: StructuredMatrix,
    *,
    subset_by_index: IndexPair | None = None,
    subset_by_value: ValuePair | None = None,
    vectors: Flag = True,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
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
    subset_by_index: IndexPair | None = None,
    subset_by_value: ValuePair | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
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
