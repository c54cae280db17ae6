"""Reduction to tridiagonal form."""

import numpy as np
from numpy.typing import ArrayLike

from ._backend import core
from ._methods.chase import CHASES, widths_of
from ._methods.hermitian import reduction_routes
from ._methods.job import Job
from ._methods.needs import require_applicable
from ._progress import reporting
from ._routes import affordable, announce
from ._settings import Progress, RandomSource, Settings, make_settings
from ._structured import StructuredMatrix, as_matrix
from ._symmetry import lacking
from ._tridiagonal import Tridiagonal
from ._validation import Array, Integer, Real, as_choice, as_vector


def _choose_form(a: StructuredMatrix, form: str | None) -> str:
    if a.shape[0] != a.shape[1]:
        cause = lacking(a, "symmetric", "call svd or svdvals")
        raise ValueError(f"tridiagonalize needs a square matrix, but {cause}")
    possible = {"hermitian": a._is_hermitian()}
    possible |= dict.fromkeys(("takagi", "complex-orthogonal"), a._is_symmetric())
    if form is not None:
        as_choice("form", form, tuple(possible))
    usable = [name for name, is_possible in possible.items() if is_possible]
    if not usable:
        cause = lacking(a, "Hermitian", "call svd or svdvals")
        raise ValueError(f"neither form applies, because A is not symmetric, and {cause}")
    if form is not None and form not in usable:
        advice = f"use form={usable[0]!r}"
        raise ValueError(lacking(a, "Hermitian" if form == "hermitian" else "symmetric", advice))
    return form or usable[0]


def _as_start(a: StructuredMatrix, start: ArrayLike | None) -> Array:
    if start is None:
        return np.empty(0, a.dtype)
    vector = as_vector("start", start)
    if vector.size != a.shape[0]:
        raise ValueError(f"start has {vector.size} entries, but {a!r} needs {a.shape[0]}")
    if not vector.any():
        raise ValueError("start is zero; leave it out for a random vector")
    return vector


def _choose_method(a: StructuredMatrix, method: str, settings: Settings, *, can_chase: bool) -> str:
    routes = reduction_routes(Job.of(a, vectors=False), widths_of(a) if can_chase else None, method)
    advice = "svdvals(A, k=20) needs far less"
    route = affordable(a, routes, advice)[0]
    announce(a, route.seconds, settings, advice)
    return route.name


def tridiagonalize(
    A: StructuredMatrix,
    *,
    form: str | None = None,
    start: ArrayLike | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Tridiagonal:
    """Reduce a square matrix to a tridiagonal K by a unitary or complex-orthogonal Q.

    Parameters
    ----------
    A
        A Hermitian or symmetric matrix of this package.
    form
        ``"hermitian"``: ``A = Q K Q^H``, and the real K has the eigenvalues of A. ``"takagi"``:
        ``A = Q K Q^T``, and K has its singular values. ``"complex-orthogonal"``:
        ``A = Q K Q^T`` with ``Q^T Q = I``, and K has its eigenvalues to about half the digits; this
        one raises `ConvergenceError` on a nearly defective A. By default the first that applies.
    start
        The direction of the first column of Q; random by default. It determines K, up to the first
        invariant subspace.
    method
        ``"lanczos"`` or ``"auto"``; without `start`, also ``"band"``, ``"quasiseparable"`` and
        ``"givens-weight"``, as for `eigvalsh`. The other keywords are those of `svd`.

    Returns
    -------
    Tridiagonal
        K. Without `start`, ``"auto"`` leaves a `Tridiagonal` as it is.

    Examples
    --------
    >>> K = iso.tridiagonalize(iso.Toeplitz([2, -1, 0]), start=[1, 0, 0])
    >>> K.diagonal, K.offdiagonal
    (array([2., 2., 2.]), array([1., 1.]))
    """
    a = as_matrix(A)
    form = _choose_form(a, form)
    is_hermitian = form == "hermitian"
    require_applicable(a, as_choice("method", method, ("auto", "lanczos", *CHASES)))
    can_chase = start is None and (is_hermitian or a.dtype.kind == "f")
    if method in CHASES and not can_chase:
        raise ValueError(
            f"method={method!r} takes no start and no complex symmetric form; use method='lanczos'"
        )
    first = _as_start(a, start)
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    with reporting(progress) as report:
        if isinstance(a, Tridiagonal) and start is None and method == "auto":
            return Tridiagonal(a.diagonal.real, a.offdiagonal.real) if is_hermitian else a
        if first.dtype.itemsize > a.dtype.itemsize:
            a = a._mapped(lambda entries: entries + 0j)
        settings = settings._replace(progress=report)
        chosen = _choose_method(a, method, settings, can_chase=can_chase)
        kernel = a._kernel(settings.workers)
        settings = settings._replace(method=core.methods[chosen])
        if form == "complex-orthogonal" and a.dtype.kind == "c":
            return Tridiagonal(*core.complex_orthogonal_form(kernel, first, settings))
        return Tridiagonal(*core.tridiagonalize(kernel, is_hermitian, first, settings))
