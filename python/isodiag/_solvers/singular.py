"""Singular values, the SVD and the Takagi factorisation."""

from functools import partial

from .._core.backend import core
from .._core.results import SVDResult, TakagiResult
from .._core.settings import Progress, RandomSource, Settings, make_settings
from .._core.validation import Flag, Integer, Real, RealArray, as_integer
from .._dense import costs, symmetric
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import counting_in, lacking, with_symmetry
from .routes import Plan, Question, wrap_as

_ADVICE = "ask for fewer, as in svd(A, k=20) or svdvals(A, k=20), and leave method='auto'"


def _as_count(a: StructuredMatrix, k: Integer | None) -> int:
    count = min(a.shape)
    if k is None:
        return count
    return as_integer("k", k, 1, count, ", the smaller dimension of A; None gives all")


def plan_svd(
    a: StructuredMatrix, k: int, method: str, settings: Settings, advice: str = _ADVICE
) -> Plan:
    """Return the plan for the k largest values."""
    dense = costs.svd(a, vectors=settings.vectors)
    return Plan(a, Question.SVD, partial(core.plan_svd, k=k), method, settings, dense, advice)


def _svd(
    A: object, k: Integer | None, method: str, settings: Settings, progress: Progress
) -> SVDResult:
    a = as_matrix(A)
    count = _as_count(a, k)
    plan = plan_svd(a, count, method, settings)
    wrap = partial(wrap_as, SVDResult, settings)
    return plan.run(wrap, lambda: symmetric.svd(a, count, settings), progress)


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
        ``"gram"`` (for a side at least four times the other), ``"divide"`` (for a Hermitian
        matrix of one level), or ``"auto"`` for the fastest that fits in memory.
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
    return _svd(A, k, method, settings, progress)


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
    return _svd(A, k, method, settings, progress).S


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
    if not (found := with_symmetry(as_matrix(A), "symmetric")):
        cause = lacking(as_matrix(A), "symmetric", "call svd")
        raise ValueError(f"takagi needs A equal to its transpose, but {cause}")
    a, distance = found
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    count, dense = _as_count(a, k), costs.takagi(a, vectors=settings.vectors)
    plan = Plan(
        a, Question.TAKAGI, partial(core.plan_takagi, k=count), method, settings, dense, _ADVICE
    )
    wrap = partial(wrap_as, TakagiResult, settings)
    result = plan.run(wrap, lambda: symmetric.takagi(a, count, settings), progress)
    return counting_in(result, distance)
