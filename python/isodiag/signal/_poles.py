"""The poles of a signal subspace, as rates: their logarithms."""

from contextlib import suppress

import numpy as np

from .._core.backend import core
from .._core.errors import ConvergenceError
from .._core.settings import EPSILON
from .._core.validation import Array
from ._trajectory import Frame
from ._triplets import Triplets

# The mixtures of the shifts along several axes that are tried for their common eigenvectors.
_MIXTURES = 6


def lines_along(u: Array, frame: Frame, axis: int) -> Array:
    """Return left vectors as (lag along this axis, the other indices, vector)."""
    lines = np.moveaxis(u.reshape(*frame.window, -1), axis, 0)
    return lines.reshape(frame.window[axis], -1, u.shape[1])


def shift_increment(x: Array, triplets: Triplets, axis: int, *, has_first: bool = True) -> Array:
    """Return Z - I, where Z best takes the left vectors to themselves one lag later on this axis.

    `has_first` says that they start with the first triplet of `x`.
    """
    u, values, vh, _, frame = triplets
    lines, k = lines_along(u, frame, axis), values.size
    before, last = lines[:-1].reshape(-1, k), lines[-1]
    steps = lines[1:].reshape(-1, k) - before
    if has_first and frame.has_offset(x):
        # The rounding of the first vector hides its steps. The data have them without the offset.
        changes = np.diff(x, axis=axis)
        shorter = Frame(changes.shape, tuple(n - (a == axis) for a, n in enumerate(frame.window)))
        first = shorter.matrix(changes) @ vh[0].conj() / values[0]
        steps[:, 0] = lines_along(first[:, None], shorter, axis).reshape(-1)
    # The vectors are orthonormal, so the normal equations follow from their last lag.
    normal = np.eye(k) - last.conj().T @ last
    if 1 - np.linalg.norm(last, 2) ** 2 >= core.least_room:
        return np.linalg.solve(normal, core.inner_matrix(before, steps, 1))
    shift: Array = np.linalg.lstsq(before, lines[1:].reshape(-1, k), rcond=None)[0]
    return shift - np.eye(k)


def _slow_subspace(m: Array, small: int) -> Array | None:
    """Return Y, where [I; Y] is the invariant subspace of the first `small` columns.

    It solves a Riccati equation, by iteration if those are small, and then to their own rounding.
    """
    if 0 < small < len(m):
        a, b, c, d = m[:small, :small], m[:small, small:], m[small:, :small], m[small:, small:]
        y: Array = np.zeros_like(c)
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(d)
            for _ in range(30):
                before, y = y, inverse @ (y @ (a + b @ y) - c)
                if abs(y - before).max() <= 16 * EPSILON * abs(y).max() <= 16 * EPSILON:
                    return y
    return None


def _graded_eigenvalues(m: Array, small: int) -> Array:
    if (y := _slow_subspace(m, small)) is None:
        return np.linalg.eigvals(m)
    b = m[:small, small:]
    blocks = m[:small, :small] + b @ y, m[small:, small:] - y @ b
    return np.concatenate([np.linalg.eigvals(block) for block in blocks])


def _graded_eigenvectors(m: Array, small: int) -> Array:
    values, vectors = np.linalg.eig(m)
    vectors = vectors[:, np.argsort(abs(values))].astype(complex)
    if (y := _slow_subspace(m, small)) is not None:
        own = np.linalg.eig(m[:small, :small] + m[:small, small:] @ y)[1]
        vectors[:, :small] = np.vstack((own, y @ own))
    return vectors


def _paired_eigenvalues(increments: Array, small: int) -> Array:
    """Return a row for each eigenvector that the matrices nearly share.

    A mixture has those vectors, and tells them apart even where one matrix has equal values.
    """
    best, least = None, np.inf
    for weights in np.random.default_rng(0).standard_normal((_MIXTURES, len(increments))):
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            vectors = _graded_eigenvectors(np.tensordot(weights, increments, 1), small)
            forms = np.linalg.solve(vectors[None], increments @ vectors)
            misfit = float(np.linalg.norm(forms * (1 - np.eye(len(vectors)))))
            if misfit < least:
                best, least = forms.diagonal(0, 1, 2).T, misfit
    if best is None:
        raise ConvergenceError(
            "the poles of the axes cannot be paired; remove any trend, or change k"
        )
    return best


def order_of(rates: Array) -> Array:
    """Return the indices that sort the rates by ascending frequency, along the first axis first."""
    if rates.ndim == 1:
        return np.lexsort((-rates.real, rates.imag))
    return np.lexsort((*-rates.real.T[::-1], *rates.imag.T[::-1].round(9)))


def shift_rates(x: Array, triplets: Triplets) -> Array:
    """Return the rates of the shifts within the left vectors, which are triplets of `x`.

    With several moving axes, each has a column. A pole near one is never formed: over N samples its
    rounding would cost N epsilon of the trend.
    """
    axes = triplets.frame.moving
    if not triplets.S.size:
        return np.zeros((0, len(axes)) if len(axes) > 1 else 0, complex)
    increments = np.array([shift_increment(x, triplets, axis) for axis in axes])
    if len(axes) == 1:
        return core.rates_of_steps(_graded_eigenvalues(increments[0], triplets.trend()))
    steps = _paired_eigenvalues(increments, triplets.trend())
    return core.rates_of_steps(steps.reshape(-1)).reshape(steps.shape)


def separated(rates: Array, length: int) -> Array:
    """Return the rates with each group of m poles that nearly coincide spread round a small circle.

    Such a group stands for a polynomial times one exponential. Over the L samples that it lasts,
    a radius r reproduces that to (r L)^m, and rounding costs epsilon / (r L)^(m - 1).
    """
    rates, poles, free = rates.copy(), np.exp(rates), np.arange(rates.size)
    for m in range(poles.size, 1, -1):
        for seed in poles[free]:
            group = free[np.argsort(abs(poles[free] - seed))[:m]]
            if group.size < m:
                break
            centre = poles[group].mean()
            radius = EPSILON ** (1 / (2 * m - 1)) * max(abs(1 - abs(centre)), 1 / length)
            if abs(poles[group] - centre).max() < radius:
                turns = np.exp(1j * np.pi * np.arange(1 - m, m, 2) / m)
                rates[group] = core.rates_of_steps(centre + radius * turns - 1)
                free = np.setdiff1d(free, group)
    return rates
