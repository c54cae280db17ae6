"""Eigenvalues and eigenvectors of Hermitian matrices."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from .._core.backend import core
from .._core.progress import reporting
from .._core.results import EighResult
from .._core.settings import Progress, RandomSource, Settings, make_settings
from .._core.spread import as_executor
from .._core.subset import ByIndex, ByValue, IndexPair, Subset, ValuePair, as_subset, select
from .._core.validation import Flag, Integer, Real, RealArray
from .._dense import costs, symmetric
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import counting_in, lacking, with_symmetry
from .._matrices.toeplitz import Toeplitz
from .distributed import spread_ranges
from .routes import Plan, Question, announce, terms_of, wrap_as

_ADVICE = "ask for fewer, as in eigh(A, subset_by_index=(0, 19)), and leave method='auto'"


def as_hermitian(A: object) -> tuple[StructuredMatrix, float]:
    """Return the first argument of a Hermitian solver, and by how much rounding has moved it."""
    a = as_matrix(A)
    if found := with_symmetry(a, "Hermitian"):
        return found
    advice = "for its singular values call svdvals or svd"
    if a.shape[0] == a.shape[1]:
        advice += ", and for its eigenvalues eigvals or eig"
    raise ValueError(lacking(a, "Hermitian", advice))


def _plan(a: StructuredMatrix, subset: Subset, method: str, settings: Settings) -> Plan:
    dense = costs.eigh(a, vectors=settings.vectors)
    return Plan(
        a, Question.EIGH, partial(core.plan_eigh, subset=subset), method, settings, dense, _ADVICE
    )


def solve_hermitian(
    a: StructuredMatrix, subset: Subset, method: str, settings: Settings, progress: Progress
) -> EighResult:
    """Do the work of `eigh` on checked arguments."""
    wrap = partial(wrap_as, EighResult, settings)
    plan = _plan(a, subset, method, settings)
    return plan.run(wrap, lambda: select(symmetric.eigh(a, settings), subset), progress)


def _solve_spread(
    a: StructuredMatrix, subset: Subset, settings: Settings, progress: Progress, executor: Executor
) -> EighResult:
    plan = _plan(a, subset, "durbin", settings)
    assert isinstance(a, Toeplitz)
    with reporting(progress) as report:
        advice = "that is its time in one process, which fewer values would shorten"
        announce(a, plan.seconds, settings._replace(progress=report), advice)
        if isinstance(subset, ByValue):
            terms = terms_of(Question.EIGH, "durbin", settings, None)
            wanted = ByIndex(*core.durbin_positions(a._kernel(), terms, *subset))
        else:
            wanted = subset or ByIndex(0, a.shape[0] - 1)
        if wanted.last < wanted.first:
            return solve_hermitian(a, subset, "durbin", settings, report or False)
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
        A Hermitian matrix of this package, such as a real square `Hankel`. Of one that is
        Hermitian only to within rounding, the Hermitian part is taken.
    subset_by_index
        ``(first, last)``: those positions in ascending order, from zero, both included.
    subset_by_value
        ``(low, high)``: the eigenvalues in ``(low, high]``. Either end may be infinite.
    vectors
        If False, ``eigenvectors`` is None.
    method
        ``"lanczos"``, ``"dense"``, or ``"auto"`` for the fastest that fits in memory. A matrix of
        one level takes ``"divide"``, which is nearly linear in n for all values. A `Toeplitz`
        also takes ``"durbin"``, and a `Tridiagonal` ``"sturm"``. Without vectors there are also
        ``"cauchy"`` for a `Hankel` or a `Toeplitz`, ``"band"`` for a `Toeplitz`, and
        ``"quasiseparable"`` and ``"givens-weight"`` for a `RationalToeplitz`.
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
    a, distance = as_hermitian(A)
    subset = as_subset(a.shape[0], subset_by_index, subset_by_value)
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    if executor is None:
        return counting_in(solve_hermitian(a, subset, method, settings, progress), distance)
    if method != "durbin":
        raise ValueError(f"executor needs method='durbin'; method={method!r} runs in one process")
    result = _solve_spread(a, subset, settings, progress, as_executor(executor))
    return counting_in(result, distance)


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
