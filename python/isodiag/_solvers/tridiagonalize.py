"""Reduction to tridiagonal form."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.progress import reporting
from .._core.settings import Progress, RandomSource, make_settings
from .._core.validation import Array, Integer, Real, as_choice, as_vector
from .._matrices.structured import StructuredMatrix, as_matrix
from .._matrices.symmetry import lacking, with_symmetry
from .._matrices.tridiagonal import Tridiagonal
from .routes import Plan, Question

# In the order of ``isodiag::detail::Form``.
_FORMS = ("hermitian", "takagi", "complex-orthogonal")


def _choose_form(a: StructuredMatrix, form: str | None) -> tuple[str, StructuredMatrix]:
    """Return it, and the matrix without any rounding error that breaks its symmetry."""
    if a.shape[0] != a.shape[1]:
        cause = lacking(a, "symmetric", "call svd or svdvals")
        raise ValueError(f"tridiagonalize needs a square matrix, but {cause}")
    if form is not None:
        as_choice("form", form, _FORMS)
    possible = {"hermitian": with_symmetry(a, "Hermitian")}
    possible |= dict.fromkeys(_FORMS[1:], with_symmetry(a, "symmetric"))
    usable = {name: found[0] for name, found in possible.items() if found}
    if not usable:
        cause = lacking(a, "Hermitian", "call svd or svdvals")
        raise ValueError(f"neither form applies, because A is not symmetric, and {cause}")
    if form is not None and form not in usable:
        advice = f"use form={next(iter(usable))!r}"
        raise ValueError(lacking(a, "Hermitian" if form == "hermitian" else "symmetric", advice))
    form = form or next(iter(usable))
    return form, usable[form]


def _as_start(a: StructuredMatrix, start: ArrayLike | None) -> Array:
    if start is None:
        return np.empty(0, a.dtype)
    vector = as_vector("start", start)
    if vector.size != a.shape[0]:
        raise ValueError(f"start has {vector.size} entries, but {a!r} needs {a.shape[0]}")
    if not vector.any():
        raise ValueError("start is zero; leave it out for a random vector")
    return vector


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
    form, a = _choose_form(as_matrix(A), form)
    first = _as_start(a, start)
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)

    def wrap(diagonals: tuple[Array, ...]) -> Tridiagonal:
        return Tridiagonal(*(x.real if form == "hermitian" else x for x in diagonals))

    if isinstance(a, Tridiagonal) and start is None and method == "auto":
        with reporting(progress):
            return wrap(a._arrays()) if form == "hermitian" else a
    if first.dtype.itemsize > a.dtype.itemsize:
        a = a._mapped(lambda entries: entries + 0j)
    planner = partial(core.plan_reduce, form=_FORMS.index(form), start=first)
    advice = "svdvals(A, k=20) needs far less"
    return Plan(a, Question.REDUCE, planner, method, settings, None, advice).run(
        wrap, None, progress
    )
