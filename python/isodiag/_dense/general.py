"""``method="dense"`` of `eig`: LAPACK's eigenpairs, their errors, and orthogonal vectors."""

import math
from typing import NamedTuple

import numpy as np

from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.notices import warn
from .._core.results import EigResult, with_info
from .._core.settings import EPSILON, Settings, allowed_error
from .._core.validation import Array, RealArray
from .._matrices.structured import StructuredMatrix
from .._matrices.toeplitz import Toeplitz
from . import drivers
from .balance import balanced
from .guards import lapack, report, rescaled, tamed


def _norm(dense: Array) -> float:
    """Return the 2-norm from below, by the power method."""
    x = drivers.probe(len(dense))
    for _ in range(8):
        x = (x / (np.linalg.norm(x) or 1)).conj() @ dense
        dense = dense.T
    return float(np.linalg.norm(x))


def _conditions(a: StructuredMatrix, x: Array) -> RealArray:
    """Return the condition numbers of the eigenvalues, from the unit eigenvectors."""
    # For a simple eigenvalue the left vector is the right one, reversed for a Toeplitz matrix.
    overlaps: RealArray = abs(np.einsum("ij,ij->j", x, x[::-1] if isinstance(a, Toeplitz) else x))
    if overlaps.min() > 1e-3 and (isinstance(a, Toeplitz) or a._is_symmetric()):
        return 1 / overlaps
    with np.errstate(all="ignore"):
        try:
            lengths: RealArray = np.nan_to_num(np.linalg.norm(np.linalg.inv(x), axis=1), nan=np.inf)
        except np.linalg.LinAlgError:
            return np.full(len(x), np.inf)
    return lengths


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


class _Pairs(NamedTuple):
    """LAPACK's for this dense matrix, with the first-order estimates of their errors."""

    dense: Array
    values: Array
    x: Array
    norm: float
    errors: RealArray

    @property
    def error(self) -> float:
        return float(self.errors.max())


def _pairs(a: StructuredMatrix) -> _Pairs:
    dense = np.ascontiguousarray(a._dense())
    values, x = drivers.eig(dense)
    norm = max(_norm(dense), abs(values).max())
    errors = norm * np.minimum(allowed_error(len(x)) * _conditions(a, x), 2)
    return _Pairs(dense, values, x, norm, errors)


def _distance(first: Array, second: Array) -> float:
    """Return how far a member of either set can be from the other set."""
    distances = abs(first[:, None] - second)
    return float(max(distances.min(axis=0).max(), distances.min(axis=1).max()))


def _mended(best: _Pairs, plain: _Pairs) -> _Pairs:
    """Return the balanced pairs, but for the well-conditioned values that balancing has spoilt."""
    distances = abs(plain.values[:, None] - best.values)
    nearest = distances.argmin(axis=1)
    is_spoilt = (distances.min(axis=1) > plain.errors / 2) & (plain.errors < best.errors[nearest])
    is_spoilt &= distances.argmin(axis=0)[nearest] == np.arange(nearest.size)
    if not is_spoilt.any():
        return best
    values, x = best.values.astype(complex), best.x.astype(complex)
    values[nearest[is_spoilt]] = plain.values[is_spoilt]
    x[:, nearest[is_spoilt]] = plain.x[:, is_spoilt]
    return best._replace(values=values, x=x)


def _best_pairs(a: StructuredMatrix, *, vectors: bool) -> tuple[_Pairs, float]:
    """Return those of `a` or of its balanced form, whichever are better, and the norm of `a`."""
    similar = None if a._is_symmetric() else balanced(a)
    if similar is None:
        return (plain := _pairs(a)), plain.norm
    best, dense, n = _pairs(similar.matrix), np.ascontiguousarray(a._dense()), a.shape[0]
    norm = max(_norm(dense), abs(best.values).max())
    x = similar.vectors_of_original(best.x) if vectors else best.x
    # The way back magnifies the errors of entries that are tiny in the balanced vectors.
    if x is None or (
        vectors
        and np.linalg.norm(dense @ x - x * best.values) > core.allowed_residual(n) * norm / 2
    ):
        plain = _pairs(a)
        error = best.error + _distance(plain.values, best.values)
        return plain._replace(errors=np.minimum(plain.errors, error)), norm
    best = best._replace(x=x)
    if best.error <= 4 * allowed_error(n) * norm:
        return best, norm
    plain = _pairs(a)
    return plain if plain.error < best.error else _mended(best, plain), norm


def _loses_digits(pairs: _Pairs, norm: float) -> bool:
    """Tell whether the eigenvalues have fewer than three digits.

    The estimate is far too large for a multiple eigenvalue. So the matrix is also moved by as much
    as rounding may move it, to see how far they go.
    """
    if pairs.error <= 1e-3 * norm:
        return False
    n = len(pairs.values)
    moved = np.random.default_rng(0).standard_normal((n, n))
    moved *= 2 * EPSILON * pairs.norm / math.sqrt(n)
    # Wrong values lie on a curve that the move hardly shifts if the order is large.
    return _distance(drivers.eigvals(pairs.dense + moved), pairs.values) > norm * min(1e-3, 0.2 / n)


def eig(a: StructuredMatrix, settings: Settings, *, orthogonal: bool) -> EigResult:
    """Return the eigenpairs in no particular order. The error estimate needs the vectors."""
    # Balancing can make use of the tiny entries of a matrix that is not symmetric.
    a, scale = tamed(a, keep_small=not a._is_symmetric())

    def solve() -> tuple[EigResult, bool]:
        pairs, norm = _best_pairs(a, vectors=settings.vectors)
        values, x = pairs.values, pairs.x
        if settings.vectors and orthogonal:
            try:
                x = _orthogonal(pairs.dense, values, x, norm, settings.tol)
            except ConvergenceError as refusal:
                refusal.partial = values * scale
                raise
        scaled = rescaled(values, abs(values).max(), scale)
        result = EigResult(scaled, x if settings.vectors else None)
        return with_info(result, report(pairs.error, scale)), _loses_digits(pairs, norm)

    result, is_doubtful = lapack(a.size, settings.workers, solve)
    if is_doubtful:
        warn(
            f"the eigenvalues of {a!r} may have fewer than three correct digits, relative to its "
            "norm: it is so far from normal that rounding moves them that much. A smaller order "
            "loses less, and its singular values are accurate at any order"
            + "; eigvals, without vectors, may also do better"
            * settings.vectors
        )
    return result
