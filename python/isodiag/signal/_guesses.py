"""First guesses for the gaps, which err in different ways.

Gaps that recur, as nights do, let several sets of frequencies fit the known samples, and the passes
keep to the set that their guess suggests. Here the data have no mean and are zero in the gaps.
Their moving axes come first, and then one of channels.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._core.validation import Array, Extents
from ._coverage import Mask

_LARGEST_PATCH = 100
_MOST_PATCHES = 4096
_MOST_STEPS = 200


def _bridged_along_first(x: Array, known: Mask, *, is_cubic: bool) -> tuple[Array, Array]:
    """Return the interpolation, and a weight that is the greater the shorter each gap is."""
    n = len(x)
    t = np.arange(n).reshape(-1, *(1,) * (x.ndim - 1))
    before = np.maximum.accumulate(np.where(known, t, -1))
    after = np.minimum.accumulate(np.where(known, t, n)[::-1])[::-1]
    is_inside = (before >= 0) & (after < n)
    weights = (
        np.where(is_inside, 1.0, 1e-3 * ((before >= 0) | (after < n))) / (after - before + 1) ** 2
    )
    before, after = np.where(before < 0, after, before), np.where(after == n, before, after)

    def at(y: Array, places: Array) -> Array:
        return np.take_along_axis(y, places.clip(0, n - 1), 0)

    length = np.maximum(after - before, 1)
    s, first, last = (t - before) / length * is_inside, at(x, before), at(x, after)
    line = first + s * (last - first)
    if not is_cubic:
        return line, weights
    # The slopes are taken over a part of the gap's length, which averages the noise.
    span = np.maximum(length // 8, 1)
    leaving = (first - at(line, before - span)) * length / span - (last - first)
    arriving = (at(line, after + span) - last) * length / span - (last - first)
    return line + s * (1 - s) * ((1 - s) * leaving - s * arriving), weights


def bridged(x: Array, known: Mask, *, is_cubic: bool) -> Array:
    """Return lines or cubics across the gaps, mostly along the axis in which each is shortest."""
    total, weight = np.zeros_like(x), np.full(x.shape, 1e-300)
    for axis in range(x.ndim - 1):
        turned = (np.swapaxes(y, 0, axis) for y in (x, known))
        values, weights = _bridged_along_first(*turned, is_cubic=is_cubic)
        total += np.swapaxes(values * weights, 0, axis)
        weight += np.swapaxes(weights, 0, axis)
    total /= weight
    return total


def _whole_patches(known: Mask) -> tuple[Extents, Mask] | None:
    """Return the largest patch that often lies clear of the gaps, and the places where it does."""
    best, sizes, places = None, [1] * (known.ndim - 1), known
    growing = list(range(known.ndim - 1))
    while growing:
        axis = min(growing, key=sizes.__getitem__)
        ends = np.moveaxis(places, axis, 0)
        fewer = np.moveaxis(ends[1:] & ends[:-1], 0, axis)
        size = math.prod(sizes) // sizes[axis] * (sizes[axis] + 1)
        # Patches that all stand at one phase of a recurring gap would show little of the signal.
        count = np.count_nonzero(fewer)
        is_varied = count > 0.78 * np.count_nonzero(places) or size <= 4
        if size > _LARGEST_PATCH or count < 2 * size or not is_varied:
            growing.remove(axis)
            continue
        sizes[axis], places = sizes[axis] + 1, fewer
        best = tuple(sizes), places
    return best


def like_whole_patches(x: Array, known: Mask) -> Array | None:
    """Return the filling whose patches are likeliest, for the covariance of those without gaps.

    That is autoregressive interpolation. Without noise it is exact, if a patch exceeds the rank.
    """
    if not (found := _whole_patches(known)):
        return None
    (patch, places), axes = found, tuple(range(x.ndim - 1))
    chosen = np.flatnonzero(places)
    chosen = chosen[np.random.default_rng(0).permutation(chosen.size)[:_MOST_PATCHES]]
    rows = sliding_window_view(x, patch, axes)[np.unravel_index(chosen, places.shape)]
    rows = rows.reshape(chosen.size, -1)
    covariance = rows.T @ rows.conj()
    variances, shapes = np.linalg.eigh(covariance + covariance[::-1, ::-1].conj())
    if variances[-1] <= 0:
        return None
    filters = (shapes / np.sqrt(abs(variances) / variances[-1] + 1e-9)).T.reshape(-1, *patch)

    # A margin counts as a gap too, and keeps the ends apart in a circular convolution.
    padded = [_fast_length(n + 2 * size) for n, size in zip(x.shape, patch, strict=False)]
    is_real = x.dtype.kind == "f"
    forward, back = (np.fft.rfftn, np.fft.irfftn) if is_real else (np.fft.fftn, np.fft.ifftn)
    twice = [2 * size - 1 for size in patch]
    lags = np.fft.ifftn(sum(abs(np.fft.fftn(f, twice, axes)) ** 2 for f in filters))
    kernel = np.zeros(padded, x.dtype)
    kernel[np.ix_(*(np.r_[:size, 1 - size : 0] for size in patch))] = lags.real if is_real else lags
    gain, inside = forward(kernel).real[..., None], tuple(map(slice, x.shape))
    y, is_free = np.zeros((*padded, x.shape[-1]), x.dtype), np.ones((*padded, x.shape[-1]), bool)
    y[inside], is_free[inside] = x, ~known

    def slope(z: Array) -> Array:
        free: Array = is_free * back(gain * forward(z, padded, axes), padded, axes)
        return free

    # Conjugate gradients.
    direction = residual = -slope(y)
    first = square = (abs(residual) ** 2).sum()
    for _ in range(_MOST_STEPS):
        image = slope(direction)
        if square <= 1e-20 * first or (curvature := (direction.conj() * image).sum().real) <= 0:
            break
        y += square / curvature * direction
        residual, before = residual - square / curvature * image, square
        square = (abs(residual) ** 2).sum()
        direction = residual + square / before * direction
    return y[inside]


def _fast_length(least: int) -> int:
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
