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


def _orthogonal(dense: Array, values: Array, x: Array, norm: float) -> Array:
    """Return the complex-orthogonal polar factor of `x`, which mixes only equal eigenvalues."""
    n = len(values)
    with np.errstate(all="ignore"):
        x = x / np.sqrt((x * x).sum(axis=0, dtype=complex))
        for _ in range(50):
            lengths = np.linalg.norm(x, axis=0)
            loss = x.T @ x - np.eye(n)
            if not np.isfinite(loss).all():
                break
            if np.linalg.norm(loss / np.outer(lengths, lengths)) <= 8 * n * EPSILON:
                residual = np.linalg.norm((dense @ x - x * values) / lengths)
                if (
                    lengths.max() ** 2 <= core.largest_condition
                    and residual <= 30 * n * EPSILON * norm
                ):
                    return x
                break
            try:
                is_near = np.linalg.norm(loss) < 0.5
                x = x - x @ loss / 2 if is_near else (x + np.linalg.inv(x).T) / 2
            except np.linalg.LinAlgError:
                break
    raise ConvergenceError(
        "the matrix is defective, or too ill-conditioned for eigenvectors with X^T X = I; use "
        "normalize='unit'",
        values,
    )


def eigvals(a: StructuredMatrix) -> Array:
    """Return the eigenvalues in no particular order."""
    values: Array = lapack(a, lambda: np.linalg.eigvals(a._dense()))
    check_range(abs(values.view(np.float64)).max())
    return values


def eig(a: StructuredMatrix, *, vectors: bool, orthogonal: bool) -> EigResult:
    """Return the eigenpairs in no particular order. The error estimate needs the vectors."""
    scale = size_of(a._dense())
    dense = a._dense() / scale
    values, x = lapack(a, lambda: np.linalg.eig(dense))
    norm = _norm(dense)
    # The left eigenvectors are the right ones, reversed for a Toeplitz matrix.
    overlaps = np.einsum("ij,ij->j", x, x[::-1] if isinstance(a, Toeplitz) else x)
    allowed = allowed_error(len(values))
    error = norm * allowed / max(abs(overlaps).min(), allowed / 2)
    if vectors and orthogonal:
        try:
            x = lapack(a, lambda: _orthogonal(dense, values, x, norm))
        except ConvergenceError as refusal:
            refusal.partial = values * scale
            raise
    check_range(float(abs(values).max()) * scale)
    result = EigResult(values * scale, x if vectors else None)
    return with_info(result, Info("dense", float(error) * scale))
