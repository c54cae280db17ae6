"""Singular values, the SVD and the Takagi factorisation."""

from collections.abc import Callable, Sequence

from . import _dense
from ._backend import core
from ._methods.job import Job
from ._methods.needs import require_applicable
from ._methods.singular import SINGULAR_METHODS, singular_routes
from ._results import Info, ResultT, SVDResult, TakagiResult, with_info
from ._routes import Route, run_routes
from ._settings import Progress, RandomSource, Settings, make_settings
from ._structured import StructuredMatrix, as_matrix
from ._symmetry import lacking
from ._validation import Flag, Integer, Real, RealArray, as_choice, as_integer


def _kernel_call(
    route: str, a: StructuredMatrix, k: int, settings: Settings
) -> tuple[int, str, Settings]:
    """Return how many values the kernel is asked for, its method, and its settings."""
    method = "cauchy" if route == "cauchy" else "lanczos"
    count = k if route == "restarted" else min(a.shape)
    return count, method, settings._replace(method=core.methods[method])


def svd_by(route: str, a: StructuredMatrix, k: int, settings: Settings) -> SVDResult:
    """Return the k largest triplets by one route."""
    if route == "dense":
        return _dense.svd(a, k, settings)
    count, method, settings = _kernel_call(route, a, k, settings)
    u, values, vh, counts = core.svd(a._kernel(settings.workers), count, settings)
    if not settings.vectors:
        result = SVDResult(None, values[:k], None)
    elif k < count:
        result = SVDResult(u[:, :k].copy("F"), values[:k], vh[:k].copy())
    else:
        result = SVDResult(u, values, vh)
    return with_info(result, Info(method, *counts))


def _takagi_by(route: str, a: StructuredMatrix, k: int, settings: Settings) -> TakagiResult:
    if route == "dense":
        return _dense.takagi(a, k, settings)
    count, method, settings = _kernel_call(route, a, k, settings)
    values, u, counts = core.takagi(a._kernel(settings.workers), count, settings)
    if not settings.vectors:
        result = TakagiResult(values[:k], None)
    else:
        result = TakagiResult(values[:k], u[:, :k].copy("F") if k < count else u)
    return with_info(result, Info(method, *counts))


def plan_singular(
    a: StructuredMatrix, k: int, method: str, settings: Settings, *, takagi: bool = False
) -> Sequence[Route]:
    """Return the routes to the k largest values, best first."""
    job = Job.of(a, vectors=settings.vectors, tol=settings.tol)
    # The test would be a large part of a small call, which it does not affect.
    is_hermitian = job.short > 100 and a._is_hermitian()
    return singular_routes(job, k, method, takagi, settings.max_products > 0, is_hermitian)


def _solve(
    solve_by: Callable[[str, StructuredMatrix, int, Settings], ResultT],
    a: StructuredMatrix,
    k: Integer | None,
    method: str,
    settings: Settings,
    progress: Progress,
) -> ResultT:
    count = min(a.shape)
    if k is not None:
        count = as_integer("k", k, 1, count, ", the smaller dimension of A; None gives all")
    require_applicable(a, as_choice("method", method, SINGULAR_METHODS), vectors=settings.vectors)
    return run_routes(
        a,
        plan_singular(a, count, method, settings, takagi=solve_by is _takagi_by),
        lambda route, chosen: solve_by(route, a, count, chosen),
        settings,
        progress,
        "ask for fewer, as in svd(A, k=20) or svdvals(A, k=20), and leave method='auto'",
    )


def svd(
    A: StructuredMatrix,
    k: Integer | None = None,
    *,
    vectors: Flag = True,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> SVDResult:
    """Compute the thin SVD ``A = U @ diag(S) @ Vh``, or its k largest triplets.

    Parameters
    ----------
    A
        An m x n matrix of this package.
    k
        How many triplets; all ``min(m, n)`` by default. A small k takes O(k (m + n)) memory.
    vectors
        If False, ``U`` and ``Vh`` are None.
    method
        ``"lanczos"``, ``"dense"``, ``"cauchy"`` (all values in O(n log n) memory, and no vectors),
        or ``"auto"`` for the fastest that fits in memory.
    tol
        Wanted error relative to the 2-norm of A. None is full accuracy.
    workers
        Threads. None is the available cores, capped by ``OMP_NUM_THREADS``; -1 is all of them.
    progress
        True shows a bar on standard error; a callable receives ``(done, total)``.
    rng
        Seed or generator of the start vectors. By default the same call gives the same bits.
    max_products
        Products with A after which the iteration for a small k gives up.

    Returns
    -------
    SVDResult
        ``U`` (m, k), ``S`` (k,) descending, ``Vh`` (k, n), and ``.info``. Real for a real A.

    Raises
    ------
    ConvergenceError
        If the accuracy contract cannot be met.
    MemoryError
        At once, if the job would not fit in memory.

    Examples
    --------
    >>> U, S, Vh = iso.svd(iso.Hankel.from_series(np.cos(np.pi * np.arange(127) / 4)), 2)
    >>> S.round(9), U.shape, Vh.shape
    (array([32., 32.]), (64, 2), (2, 64))
    """
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return _solve(svd_by, as_matrix(A), k, method, settings, progress)


def svdvals(
    A: StructuredMatrix,
    k: Integer | None = None,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> RealArray:
    """Return all ``min(m, n)`` singular values of A, or the k largest, descending.

    The keywords and exceptions are those of `svd`, which with ``vectors=False`` adds a report.

    Examples
    --------
    >>> iso.svdvals(iso.Hankel.from_series(range(1, 13)), 2).round(5)
    array([45.33195,  3.1646 ])
    """
    settings = make_settings(
        vectors=False, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return _solve(svd_by, as_matrix(A), k, method, settings, progress).S


def takagi(
    A: StructuredMatrix,
    k: Integer | None = None,
    *,
    vectors: Flag = True,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> TakagiResult:
    """Compute the Takagi factorisation ``A = U @ diag(S) @ U.T``, or its k largest terms.

    The keywords and exceptions are those of `svd`.

    Returns
    -------
    TakagiResult
        The singular values ``S`` (k,), descending; ``U`` (n, k) with orthonormal columns, complex
        even for a real A; and ``.info``.

    Raises
    ------
    ValueError
        If A does not equal its transpose. Every square Hankel matrix does.

    Examples
    --------
    >>> A = iso.Hankel.from_series([1, 0, 2j])
    >>> S, U = iso.takagi(A)
    >>> S.round(9), np.allclose(U * S @ U.T, A.toarray())
    (array([2., 1.]), True)
    """
    a = as_matrix(A)
    if not a._is_symmetric():
        cause = lacking(a, "symmetric", "call svd")
        raise ValueError(f"takagi needs A equal to its transpose, but {cause}")
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return _solve(_takagi_by, a, k, method, settings, progress)
