"""``method="dense"`` of `eig`: LAPACK's eigenpairs, their errors, and orthogonal vectors."""

import numpy as np

from ._backend import core
from ._dense import check_range, lapack
from ._errors import ConvergenceError
from ._hankel import Toeplitz
from ._results import EigResult, Info, with_info
from ._scaling import size_of
from ._settings import EPSILON, allowed_error
from ._structured import StructuredMatrix
from ._validation import Array


def _norm(dense: Array) -> float:
    """Return the 2-norm from below, by the power method."""
    x = np.random.default_rng(0).standard_normal(len(dense))
    for _ in range(8):
        x = (x / (np.linalg.norm(x) or 1)).conj() @ dense
        dense = dense.T
    return float(np.linalg.norm(x))


def _largest_condition(a: StructuredMatrix, x: Array) -> float:
    """Return the largest condition number of an eigenvalue, from the unit eigenvectors."""
    # For a simple eigenvalue the left vector is the right one, reversed for a Toeplitz matrix.
    overlap = abs(np.einsum("ij,ij->j", x, x[::-1] if isinstance(a, Toeplitz) else x)).min()
    if overlap > 1e-3:
        return float(1 / overlap)
    with np.errstate(all="ignore"):
        try:
            return float(np.nan_to_num(np.linalg.norm(np.linalg.inv(x), axis=1).max(), nan=np.inf))
        except np.linalg.LinAlgError:
            return np.inf


def _orthogonal(dense: Array, values: Array, x: Array, norm: float, tol: float) -> Array:
    """Return the complex-orthogonal polar factor of `x`, which mixes only equal eigenvalues."""
    n = len(values)
    allowed = max(30 * n * EPSILON, tol)
    with np.errstate(all="ignore"):
        x = x / np.sqrt((x * x).sum(axis=0, dtype=complex))
        for _ in range(50):
            lengths = np.linalg.norm(x, axis=0)
            loss = x.T @ x - np.eye(n)
            if not np.isfinite(loss).all():
                break
            if np.linalg.norm(loss / np.outer(lengths, lengths)) <= 8 * n * EPSILON:
                residual = np.linalg.norm((dense @ x - x * values) / lengths)
                if lengths.max() ** 2 <= core.largest_condition and residual <= allowed * norm:
                    return x
                break
            try:
                is_near = np.linalg.norm(loss) < 0.5
                x = x - x @ loss / 2 if is_near else (x + np.linalg.inv(x).T) / 2
            except np.linalg.LinAlgError:
                break
    raise ConvergenceError(
        "the matrix is defective, or too ill-conditioned for eigenvectors with X^T X = I; use "
        "normalize='unit', or loosen tol",
        values,
    )


def eigvals(a: StructuredMatrix) -> Array:
    """Return the eigenvalues in no particular order."""
    values: Array = lapack(a, lambda: np.linalg.eigvals(a._dense()))
    check_range(abs(values.view(np.float64)).max())
    return values


def eig(a: StructuredMatrix, *, vectors: bool, orthogonal: bool, tol: float) -> EigResult:
    """Return the eigenpairs in no particular order. The error estimate needs the vectors."""
    scale = size_of(a._dense())
    dense = a._dense() / scale
    values, x = lapack(a, lambda: np.linalg.eig(dense))
    norm = _norm(dense)
    error = norm * min(allowed_error(len(values)) * lapack(a, lambda: _largest_condition(a, x)), 2)
    if vectors and orthogonal:
        try:
            x = lapack(a, lambda: _orthogonal(dense, values, x, norm, tol))
        except ConvergenceError as refusal:
            refusal.partial = values * scale
            raise
    check_range(float(abs(values).max()) * scale)
    result = EigResult(values * scale, x if vectors else None)
    return with_info(result, Info("dense", float(error) * scale))
