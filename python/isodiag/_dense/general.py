"""``method="dense"`` of `eig`: LAPACK's eigenpairs, their errors, and orthogonal vectors."""

import numpy as np

from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.results import EigResult, with_info
from .._core.settings import EPSILON, Settings, allowed_error
from .._core.validation import Array
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz
from . import drivers
from .guards import lapack, report, rescaled, tamed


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
    if overlap > 1e-3 and (isinstance(a, Toeplitz) or a._is_symmetric()):
        return float(1 / overlap)
    with np.errstate(all="ignore"):
        try:
            return float(np.nan_to_num(np.linalg.norm(np.linalg.inv(x), axis=1).max(), nan=np.inf))
        except np.linalg.LinAlgError:
            return np.inf


def _orthogonal(dense: Array, values: Array, x: Array, norm: float, tol: float) -> Array:
    """Return the complex-orthogonal polar factor of `x`, which mixes only equal eigenvalues."""
    n = len(values)
    allowed = max(core.allowed_residual(n), tol)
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


def _tamed(a: StructuredMatrix) -> tuple[StructuredMatrix, float]:
    # Balancing can make use of the tiny entries of a matrix that is not symmetric.
    return tamed(a, keep_small=not a._is_symmetric())


def eigvals(a: StructuredMatrix, settings: Settings) -> Array:
    """Return the eigenvalues in no particular order."""
    a, scale = _tamed(a)
    values = lapack(a.size, settings.workers, lambda: drivers.eigvals(a._dense()))
    return rescaled(values, abs(values).max(), scale)


def eig(a: StructuredMatrix, settings: Settings, *, orthogonal: bool) -> EigResult:
    """Return the eigenpairs in no particular order. The error estimate needs the vectors."""
    a, scale = _tamed(a)

    def solve() -> EigResult:
        dense = np.ascontiguousarray(a._dense())
        values, x = drivers.eig(dense)
        norm, largest = _norm(dense), abs(values).max()
        error = max(norm, largest) * min(allowed_error(len(x)) * _largest_condition(a, x), 2)
        if settings.vectors and orthogonal:
            try:
                x = _orthogonal(dense, values, x, norm, settings.tol)
            except ConvergenceError as refusal:
                refusal.partial = values * scale
                raise
        result = EigResult(rescaled(values, largest, scale), x if settings.vectors else None)
        return with_info(result, report(error, scale))

    return lapack(a.size, settings.workers, solve)
