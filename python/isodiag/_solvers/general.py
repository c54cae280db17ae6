"""Eigenvalues and eigenvectors of square matrices that need not be Hermitian."""

from functools import partial

import numpy as np

from .._core.backend import core
from .._core.results import EigResult, with_info
from .._core.settings import Progress, RandomSource, Settings, make_settings
from .._core.validation import Array, Flag, Integer, Real, as_choice
from .._dense import costs, general
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import counting_in, lacking, require_square, with_symmetry
from .hermitian import solve_hermitian
from .routes import Plan, Question, wrap_as

_ADVICE = "no method finds only a few; svdvals(A, k=20) needs far less"


def _symmetric_form(a: StructuredMatrix, *, orthogonal: bool) -> tuple[StructuredMatrix, float]:
    """Return `a` without any rounding error that breaks a symmetry, and the size of that."""
    require_square(a, "for its singular values call svdvals or svd")
    if not orthogonal and (hermitian := with_symmetry(a, "Hermitian")):
        return hermitian
    symmetric = with_symmetry(a, "symmetric")
    if orthogonal and not symmetric:
        cause = lacking(a, "symmetric", "use normalize='unit'")
        raise ValueError(f"normalize='orthogonal' needs A equal to its transpose, but {cause}")
    return symmetric or (a, 0.0)


def _solve(
    A: object, normalize: str, method: str, settings: Settings, progress: Progress
) -> EigResult:
    given = as_matrix(A)
    orthogonal = as_choice("normalize", normalize, ("unit", "orthogonal")) == "orthogonal"
    a, distance = _symmetric_form(given, orthogonal=orthogonal)
    if a._is_hermitian():
        # With real entries in a complex array, only real vectors have X^T X = I.
        a = a._mapped(np.real) if a.dtype.kind == "c" and a._is_symmetric() else a
        pairs = solve_hermitian(a, None, method, settings, progress)
        (values, x), info = pairs, pairs.info
    else:
        dense = costs.eig(a, vectors=settings.vectors)
        planner = partial(core.plan_eig, orthogonal=orthogonal)
        plan = Plan(a, Question.EIG, planner, method, settings, dense, _ADVICE)
        by_lapack = partial(general.eig, a, settings, orthogonal=orthogonal)
        result = plan.run(partial(wrap_as, EigResult, settings), by_lapack, progress)
        (values, x), info = result, result.info
        # The estimate is the contract's bound times the condition number, and so is this error.
        distance = distance and info.error_estimate
    # Even a kernel's sorted values: NumPy's modulus can round ties the other way.
    order = np.argsort(-abs(values), kind="stable")
    if x is not None and (np.diff(order) != 1).any():
        x = x[:, order]
    return counting_in(with_info(EigResult(values[order], x), info), distance)


def eig(
    A: StructuredMatrix,
    *,
    vectors: Flag = True,
    normalize: str = "unit",
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> EigResult:
    """Compute all eigenpairs ``A @ X = X @ diag(w)`` of a square matrix.

    Parameters
    ----------
    A
        A square matrix of this package. A Hermitian one goes to `eigh`, and takes its methods. One
        that is neither Hermitian nor symmetric has no fast path.
    vectors
        If False, ``eigenvectors`` is None.
    normalize
        ``"unit"`` for columns of length one, or ``"orthogonal"`` for ``X.T @ X = I`` and so
        ``A = X @ diag(w) @ X.T``.
    method
        ``"lanczos"``, ``"dense"``, or ``"auto"``, which falls back from the first to the second on
        an ill-conditioned matrix. The other keywords are those of `svd`.

    Returns
    -------
    EigResult
        ``eigenvalues`` (n,), by descending modulus, and real for a Hermitian A; ``eigenvectors``
        (n, n); and ``.info``, whose ``error_estimate`` grows with the condition numbers.

    Raises
    ------
    ConvergenceError
        If A is defective or nearly so, and either ``"lanczos"`` or ``"orthogonal"`` was asked for.

    Warns
    -----
    UserWarning
        If the eigenvalues have fewer than three correct digits, relative to the norm.

    Examples
    --------
    >>> A = iso.Hankel.from_series([3, 1j, 0])
    >>> w, X = iso.eig(A, normalize="orthogonal")
    >>> w.real.round(6), np.allclose(X * w @ X.T, A.toarray())
    (array([2.618034, 0.381966]), True)
    """
    settings = make_settings(vectors=vectors, tol=tol, workers=workers, rng=rng)
    return _solve(A, normalize, method, settings, progress)


def eigvals(
    A: StructuredMatrix,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Array:
    """Return all eigenvalues of a square matrix, by descending modulus.

    The keywords and exceptions are those of `eig`, which with ``vectors=False`` adds a report.

    Examples
    --------
    >>> np.sort(iso.eigvals(iso.Hankel.from_series([1, 1j, 1])).round(9))
    array([1.-1.j, 1.+1.j])
    """
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    return _solve(A, "unit", method, settings, progress).eigenvalues
