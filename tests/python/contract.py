"""The accuracy contract, as ratios that must not exceed one."""

import numpy as np
import scipy.linalg
import scipy.optimize
from remembered import remembered_if_large

EPS = np.finfo(float).eps


def allowed_error(n):
    return max(50, 10 * np.sqrt(n)) * EPS


@remembered_if_large
def hermitian_reference(dense):
    """The eigenvalues by bisection. LAPACK's usual driver is under test, and has a fault."""
    scale = np.abs(dense).max() or 1
    k = scipy.linalg.hessenberg(dense / scale)
    diagonal, side = k.diagonal().real, abs(k.diagonal(-1))
    return scale * scipy.linalg.eigvalsh_tridiagonal(diagonal, side, lapack_driver="stebz")


@remembered_if_large
def singular_reference(dense):
    """The singular values, by bisection on the Hermitian matrix that has them with both signs."""
    scale = np.abs(dense).max() or 1
    r = scipy.linalg.qr((dense if len(dense) >= dense.shape[1] else dense.T) / scale, mode="r")[0]
    r = r[: r.shape[1]]
    values = hermitian_reference(np.block([[0 * r, r], [r.conj().T, 0 * r]]))
    return scale * np.sort(abs(values[len(r) :]))[::-1]


def _ratio(error, limit):
    return 0.0 if error == 0 else np.inf if limit == 0 else error / limit


def value_ratio(values, reference, n, norm=None):
    assert np.shape(values) == np.shape(reference)
    norm = np.abs(reference).max() if norm is None else norm
    return _ratio(np.abs(values - reference).max(initial=0), allowed_error(n) * norm)


def orthogonality_ratio(columns, n):
    """In the Frobenius norm, which is never below the 2-norm."""
    loss = np.linalg.norm(columns.conj().T @ columns - np.eye(columns.shape[1]))
    return loss / (30 * n * EPS)


def residual_ratio(residuals, norm, n, *, partial):
    scaled = residuals / norm if norm else residuals
    ratio = np.linalg.norm(scaled) / (30 * n * EPS)
    return max(ratio, np.linalg.norm(scaled, axis=0).max(initial=0) / 1e-12) if partial else ratio


def svd_ratios(dense, result, reference):
    u, values, vh = result
    n, k = max(dense.shape), values.size
    ratios = {"values": value_ratio(values, reference[:k], n)}
    if u is not None:
        v, partial = vh.conj().T, k < reference.size
        ratios |= {
            "left": orthogonality_ratio(u, n),
            "right": orthogonality_ratio(v, n),
            "residual": residual_ratio(dense @ v - u * values, reference[0], n, partial=partial),
            "adjoint": residual_ratio(
                dense.conj().T @ u - v * values, reference[0], n, partial=partial
            ),
        }
    return ratios


def takagi_ratios(dense, result, reference):
    values, u = result
    return svd_ratios(dense, (u, values, None if u is None else u.T), reference)


def assert_within(ratios):
    assert all(ratio <= 1 for ratio in ratios.values()), ratios


def eigh_ratios(dense, result, reference, first=0):
    """`reference` is the whole spectrum, of which the result starts at `first`."""
    values, x = result
    n, norm = reference.size, np.abs(reference).max()
    ratios = {"values": value_ratio(values, reference[first : first + values.size], n, norm)}
    if x is not None:
        ratios |= {
            "orthogonality": orthogonality_ratio(x, n),
            "residual": residual_ratio(dense @ x - x * values, norm, n, partial=values.size < n),
        }
    return ratios


@remembered_if_large
def eig_reference(dense):
    """LAPACK's eigenvalues, their condition numbers, and the 2-norm."""
    # LAPACK's own scaling of extreme matrices has not always been right.
    scale = np.abs(dense).max() or 1
    values, left, right = scipy.linalg.eig(dense / scale, left=True)
    conditions = 1 / np.maximum(abs((left.conj() * right).sum(axis=0)), EPS)
    return values * scale, conditions, np.linalg.norm(dense / scale, 2) * scale


def eig_ratios(dense, result, reference, *, orthogonal=False, tol=0):
    """The values are paired one to one with those of `eig_reference`, so none may be doubled."""
    (values, x), (exact, conditions, norm) = result, reference
    n, norm = exact.size, norm or 1
    misfit = abs(values[:, None] - exact) / norm / (max(tol, allowed_error(n)) * conditions)
    pairs = scipy.optimize.linear_sum_assignment(np.minimum(misfit, 1e3) ** 2)
    ratios = {"values": misfit[pairs].max()}
    if x is not None:
        lengths = np.linalg.norm(x, axis=0)
        residuals = (dense / norm @ x - x * (values / norm)) / lengths
        ratios["residual"] = np.linalg.norm(residuals) / max(30 * n * EPS, tol * n**0.5)
        loss = (x.T @ x - np.eye(n)) / np.outer(lengths, lengths) if orthogonal else lengths - 1
        ratios["normalisation"] = np.linalg.norm(loss) / (30 * n * EPS)
    return ratios


def assert_conjugate_pairs(result, *, whole=True):
    """Of a real matrix, bit for bit. Unless they are the whole, one value may lack its partner."""
    values, x = result
    pairs = {(z, *(() if x is None else x[:, i])) for i, z in enumerate(values)}
    assert len(pairs - {tuple(np.conj(pair)) for pair in pairs}) <= (not whole)


def few_ratios(dense, result, reference, sigma=None, tol=0):
    """For the eigenvalues of largest modulus, or nearest to sigma."""
    (values, x), (exact, conditions, norm) = result, reference
    n, norm = exact.size, norm or 1
    allowed = max(tol, allowed_error(n)) * norm * conditions
    misfit = abs(values[:, None] - exact) / allowed
    taken = scipy.optimize.linear_sum_assignment(np.minimum(misfit, 1e3) ** 2)
    own, ranks = taken[1], -abs(exact) if sigma is None else abs(exact - sigma)
    # How far a value that was left out is better than one that was taken.
    lead = (ranks[own, None] - ranks) / (2 * (allowed[own, None] + allowed))
    # LAPACK's own errors reach nearly half of the contract.
    errors = abs(values - exact[own]) - allowed_error(n) / 2 * norm * conditions[own]
    ratios = {
        "values": misfit[taken].max(),
        "choice": np.delete(lead, own, axis=1).max(initial=0),
        "estimate": _ratio(max(errors.max(), 0), result.info.error_estimate),
    }
    if x is not None:
        lengths = np.linalg.norm(x, axis=0)
        residuals = np.linalg.norm(dense / norm @ x - x * (values / norm), axis=0)
        ratios["residual"] = residuals.max() / max(tol, min(1e-12, 30 * n * EPS))
        ratios["normalisation"] = np.linalg.norm(lengths - 1) / (30 * n * EPS)
    return ratios
