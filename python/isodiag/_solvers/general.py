"""Eigenvalues and eigenvectors of square matrices that need not be Hermitian."""

from functools import partial

import numpy as np

from .._core.backend import core
from .._core.notices import warn
from .._core.results import EigResult, with_info
from .._core.settings import Progress, RandomSource, Settings, SharedKeywords, make_settings
from .._core.subset import ByIndex
from .._core.validation import Array, Flag, Integer, Real, Scalar, as_choice, as_integer, as_scalar
from .._dense import costs, general
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import counting_in, lacking, require_square, with_symmetry
from .counting import count_eigenvalues
from .hermitian import solve_hermitian
from .routes import Plan, Question, wrap_as
from .singular import svd, svdvals

_ADVICE = "ask for fewer, as in eigvals(A, k=20), and leave method='auto'"
# These run on a Hermitian matrix too, which otherwise goes to eigh.
_GENERAL_METHODS = ("shift-invert", "aberth", "arnoldi")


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


def _subsets(
    a: StructuredMatrix, k: int, sigma: complex | None, settings: Settings
) -> list[ByIndex | None]:
    """Return the subsets of a Hermitian matrix that cover the wanted values."""
    n = a.shape[0]
    if 2 * k >= n:
        return [None]
    shared: SharedKeywords = {"tol": settings.tol, "workers": settings.workers or None}
    if sigma is not None:
        below = count_eigenvalues(a, sigma.real, **shared)
        return [ByIndex(max(below - k, 0), min(below + k, n) - 1)]
    # The two singular vectors of a negative eigenvalue are opposite.
    u, values, vh = leading = svd(a, k, **shared)
    signs = np.einsum("ij,ji->j", u, vh).real[values > leading.info.error_estimate]
    low = round((1 - signs).sum() / 2)
    return [ByIndex(*ends) for ends in ((0, low - 1), (n - k + low, n - 1)) if ends[0] <= ends[1]]


def _by_eigh(
    a: StructuredMatrix,
    subsets: list[ByIndex | None],
    method: str,
    settings: Settings,
    progress: Progress,
) -> EigResult:
    *others, last = subsets
    parts = [solve_hermitian(a, subset, method, settings, False) for subset in others]
    parts.append(solve_hermitian(a, last, method, settings, progress))
    values, x = parts[0]
    if others:
        values = np.concatenate([part.eigenvalues for part in parts])
        x = np.hstack([part.eigenvectors for part in parts]) if settings.vectors else None
    info = max((part.info for part in parts), key=lambda each: each.error_estimate)
    return with_info(EigResult(values, x), info)


def _solve(
    A: object,
    k: Integer | None,
    sigma: Scalar | None,
    normalize: str,
    method: str,
    settings: Settings,
    progress: Progress,
) -> EigResult:
    given = as_matrix(A)
    orthogonal = as_choice("normalize", normalize, ("unit", "orthogonal")) == "orthogonal"
    a, distance = _symmetric_form(given, orthogonal=orthogonal)
    n = a.shape[0]
    count = n if k is None else as_integer("k", k, 1, n, ", the order of A; None gives all")
    if sigma is not None and k is None:
        raise ValueError("sigma needs k, the number of eigenvalues that are to be nearest to it")
    point = None if sigma is None else as_scalar("sigma", sigma)
    is_hermitian = a._is_hermitian()
    # With real entries in a complex array, only real vectors have X^T X = I.
    if is_hermitian and a.dtype.kind == "c" and a._is_symmetric():
        a = a._mapped(np.real)
    if is_hermitian and not (isinstance(method, str) and method in _GENERAL_METHODS):
        result = _by_eigh(a, _subsets(a, count, point, settings), method, settings, progress)
    else:
        dense = costs.eig(a, vectors=settings.vectors)
        planner = partial(core.plan_eig, k=count, sigma=point, orthogonal=orthogonal)
        plan = Plan(a, Question.EIG, planner, method, settings, dense, _ADVICE)
        by_lapack = partial(general.eig, a, settings, orthogonal=orthogonal)
        result = plan.run(partial(wrap_as, EigResult, settings), by_lapack, progress)
        if result.info.method != "dense":
            _warn_of_lost_digits(a, result, settings.tol)
        # The estimate is the contract's bound times the condition number, and so is this error.
        distance = distance and result.info.error_estimate
    values, x = result
    order = np.arange(count) if count == values.size else core.wanted_places(values, count, point)
    # Even a kernel's sorted values: NumPy's modulus can round ties the other way.
    order = order[np.argsort(-abs(values[order]), kind="stable")]
    if x is not None and not np.array_equal(order, np.arange(values.size)):
        x = x[:, order]
    values = values[order]
    if is_hermitian and values.dtype.kind == "c":
        values = values.real.copy()
        x = x if x is None or a.dtype.kind == "c" else x.real.copy()
    return counting_in(with_info(EigResult(values, x), result.info), distance)


def _warn_of_lost_digits(a: StructuredMatrix, result: EigResult, tol: float) -> None:
    error = result.info.error_estimate
    share = max(1e-3, 10 * tol)
    if error > share * abs(result.eigenvalues).max() and error > share * svdvals(a, 1, tol=0.1)[0]:
        warn(
            f"some eigenvalues of {a!r} may have fewer than three correct digits, relative to its "
            f"norm: they are ill-conditioned, and their errors may reach {error:.1e}"
            + "; a smaller tol may help"
            * (tol > 0)
        )


def eig(
    A: StructuredMatrix,
    k: Integer | None = None,
    *,
    sigma: Scalar | None = None,
    vectors: Flag = True,
    normalize: str = "unit",
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> EigResult:
    """Compute the eigenpairs ``A @ X = X @ diag(w)`` of a square matrix, or k of them.

    Parameters
    ----------
    A
        A square matrix of this package. A Hermitian one goes to `eigh`, and takes its methods.
    k
        How many, of largest modulus; all by default. A small k takes O(k n) memory.
    sigma
        With `k`: take the k that are nearest to this real or complex number instead.
    vectors
        If False, ``eigenvectors`` is None.
    normalize
        ``"unit"`` for columns of length one, or ``"orthogonal"`` for ``X.T @ X = I`` and so
        ``A = X @ diag(w) @ X.T``.
    method
        ``"shift-invert"`` (for a `Hankel` or `Toeplitz`), ``"aberth"`` (for a banded Toeplitz or
        block Toeplitz matrix), ``"arnoldi"`` (for k of largest modulus), ``"lanczos"`` (for a
        symmetric matrix), ``"dense"``, or ``"auto"``, which falls back from one to the next on an
        ill-conditioned matrix. The other keywords are those of `svd`.

    Returns
    -------
    EigResult
        ``eigenvalues`` (k,), by descending modulus, and real for a Hermitian A; ``eigenvectors``
        (n, k); and ``.info``, whose ``error_estimate`` grows with the condition numbers. The
        complex values of a real matrix come in exact conjugate pairs, unless k parts them.

    Raises
    ------
    ConvergenceError
        If the eigenvalues are too ill-conditioned or too close for a named method, for
        ``"orthogonal"``, or for every method that fits in memory.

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
    >>> iso.eig(A, 1, sigma=0).eigenvalues.real.round(6)
    array([0.381966])
    """
    settings = make_settings(
        vectors=vectors, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return _solve(A, k, sigma, normalize, method, settings, progress)


def eigvals(
    A: StructuredMatrix,
    k: Integer | None = None,
    *,
    sigma: Scalar | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> Array:
    """Return the eigenvalues of a square matrix, or k of them, by descending modulus.

    The keywords and exceptions are those of `eig`, which with ``vectors=False`` adds a report.

    Examples
    --------
    >>> np.sort(iso.eigvals(iso.Hankel.from_series([1, 1j, 1])).round(9))
    array([1.-1.j, 1.+1.j])
    """
    settings = make_settings(
        vectors=False, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return _solve(A, k, sigma, "unit", method, settings, progress).eigenvalues
