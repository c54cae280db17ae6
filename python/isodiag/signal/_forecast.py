"""Continues a series, or several channels, by the linear recurrence that some components obey.

Inside, the data have the axes of time, of the rows' channels and of the columns' channels.
"""

import math

import numpy as np

from .._core.backend import core
from .._core.notices import warn
from .._core.scaling import size_of
from .._core.validation import Array
from ._misfit import excess_of_forecast
from ._poles import shift_increment
from ._trajectory import Frame
from ._triplets import Triplets


def _by_time(x: Array, triplets: Triplets) -> tuple[Array, Triplets, list[int]]:
    """Return both with those three axes, and the order in which these take the caller's."""
    frame, k = triplets.frame, triplets.S.size
    time = frame.moving[0]
    axes = sorted(range(x.ndim), key=lambda a: (a != time, frame.window[a] == 1))
    window, inputs = frame.window[time], frame.cols // frame.places[time]
    x = x.transpose(axes).reshape(frame.shape[time], -1, inputs)
    u = triplets.U.reshape(*frame.window, k).transpose(*axes, -1).reshape(-1, k)
    v = triplets.Vh.T.reshape(*frame.places, k).transpose(*axes, -1).reshape(-1, k)
    return x, triplets._replace(U=u, Vh=v.T, frame=Frame(x.shape, (window, x.shape[1], 1))), axes


def _exact_sums(row: Array) -> Array:
    """Return the sums of a recurrence, (p, L, p), over its lags."""
    if row.dtype.kind == "c":
        return _exact_sums(row.real) + 1j * _exact_sums(row.imag)
    return np.apply_along_axis(math.fsum, 1, row)


def _correction(centred: Array, level: Array, row: Array, trend: Triplets) -> Array:
    """Return what rounding took from the recurrence `row`, which must annihilate A V of the trend.

    Each step would otherwise add an error of that rounding times the trend, all of one sign.
    """
    image = row.reshape(len(row), -1) @ trend.frame.matrix(centred)
    image += np.tile(_exact_sums(row) @ level, trend.frame.places[0])
    correction: Array = -(image @ trend.Vh.conj().T / trend.S) @ trend.U.conj().T
    return correction.reshape(row.shape)


def _split(a: Array, b: Array) -> tuple[Array, Array]:
    """Return a + b, and exactly what its rounding has dropped."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _precise_steps(
    weights: tuple[Array, ...], start: tuple[Array, ...], drift: Array, steps: int
) -> Array:
    """Return the next samples, (steps, p, q), for weights and samples that are sums of pairs."""
    p, q = drift.shape
    if drift.dtype.kind == "c":
        # Each channel becomes its real and its imaginary part.
        weights = tuple(
            np.kron(c.real, np.eye(2)) + np.kron(c.imag, [[0, -1], [1, 0]]) for c in weights
        )
        *parts, drift = (np.stack((y.real, y.imag), 1).reshape(-1, q) for y in (*start, drift))
        ahead = _precise_steps(weights, tuple(parts), drift, steps)
        return ahead[:, ::2] + 1j * ahead[:, 1::2]
    pairs = (weights[0].T, weights[1].T), (start[0], start[1])
    return core.continue_recurrence(*pairs, drift, steps).reshape(steps, p, q)


def _recurrent(x: Array, fit: Array, triplets: Triplets, chosen: list[int], steps: int) -> Array:
    (window, p, _), q = triplets.frame.window, x.shape[2]
    basis, lags = triplets.U[:, chosen], window - 1
    last, before = basis[-p:], basis[:-p]
    coefficients = np.linalg.solve(np.eye(p) - last @ last.conj().T, last @ before.conj().T)
    start = fit[len(x) - lags :]
    trend = triplets.take([i for i in chosen if i < triplets.large()])
    if not (trend.S.size and lags):
        samples = np.concatenate((start, np.empty((steps, p, q), x.dtype)))
        for step in range(steps):
            samples[lags + step] = coefficients @ samples[step : lags + step].reshape(-1, q)
        return samples[lags:]
    # The recurrence of a trend runs without the mean, and in extended precision.
    level = np.zeros((p, q), x.dtype) + (triplets.frame.level(x)[0] if 0 in chosen else 0)
    row = np.hstack((-coefficients, np.eye(p))).reshape(p, window, p)
    small = _correction(x - level, level, row, trend)
    drift = -_exact_sums(np.hstack((row, small))) @ level
    change = small[:, :-1].reshape(p, -1) + small[:, -1] @ coefficients
    change = np.linalg.solve(np.eye(p) + small[:, -1], change)
    centred = tuple(part.reshape(-1, q) for part in _split(start, -level))
    ahead: Array = _precise_steps(_split(coefficients, -change), centred, drift, steps) + level
    return ahead


def _vector(x: Array, triplets: Triplets, chosen: list[int], steps: int) -> Array:
    """Continue the columns within the subspace, and average the new anti-diagonals.

    Each column's coordinates are Z times those of the one before, for ESPRIT's Z = I + D. So a
    sample is the mean of U[i] Z^(L - 1 - i) over the L lags, times the coordinates of one column.
    """
    (window, p, _), q = triplets.frame.window, x.shape[2]
    terms = triplets.take(chosen)
    increment = shift_increment(x, terms, 0, has_first=chosen[0] == 0)
    sums, power = terms.U.reshape(window, p, -1), increment
    while len(sums) > 1:
        sums = np.concatenate((np.zeros_like(sums[: len(sums) % 2]), sums))
        sums = sums[::2] + sums[1::2] + np.tensordot(sums[::2], power, 1)
        power = 2 * power + power @ power
    start = terms.S[:, None] * terms.Vh[:, -q:]
    ahead, moved = np.empty((steps, p, q), x.dtype), np.zeros_like(start)
    for sample in ahead:
        moved += increment @ (start + moved)
        sample[:] = sums[0] @ moved
    result: Array = (ahead + sums[0] @ start) / window
    return result


def forecast(x: Array, triplets: Triplets, chosen: list[int], steps: int, method: str) -> Array:
    """Return the next samples of the sum of these triplets of `x`, along its one moving axis."""
    frame, size = triplets.frame, size_of(x)
    frame.require_shifts("a forecast")
    if len(frame.moving) > 1:
        raise ValueError(
            f"a forecast needs one axis of time, but the window {frame.window} moves along the "
            f"axes {frame.moving}; make it 1 or the whole extent along all but one"
        )
    x, triplets, axes = _by_time(x / size, triplets._replace(S=triplets.S / size))
    shape = (steps, *(frame.shape[a] for a in axes[1:]))
    if not chosen:
        return np.zeros(shape, x.dtype).transpose(np.argsort(axes))
    if 1 - np.linalg.norm(triplets.U[-x.shape[1] :, chosen], 2) ** 2 < 1e-10:
        raise ValueError(
            "these components obey no recurrence, because they span the last sample of the "
            "window; choose fewer, or a longer window"
        )
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        fit, chosen = triplets.series(chosen), sorted(chosen)
        if method == "recurrent":
            scaled = _recurrent(x, fit, triplets, chosen, steps)
        else:
            scaled = _vector(x, triplets, chosen, steps)
        ahead: Array = scaled * size
    if not np.isfinite(ahead).all():
        raise OverflowError("the forecast grows beyond the range of a double; ask for fewer steps")
    if excess := excess_of_forecast(x, fit, scaled):
        warn(excess)
    return ahead.reshape(shape).transpose(np.argsort(axes))
