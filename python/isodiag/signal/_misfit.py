"""The signs that a model or a forecast is meaningless. Each check returns its warning, or "".

The arrays have time along their first axis.
"""

import math

import numpy as np

from .._core.scaling import size_of
from .._core.validation import Array, RealArray

# The share of the data, beyond their noise, that a model may miss; and the same after a dead time.
_MOST_MISFIT = 0.35
_MOST_MISFIT_OF_ONSET = 0.05
# How many times its range a forecast may lie from the data, beyond their own growth.
_MOST_EXCESS = 3


def _powers(x: Array) -> RealArray:
    """Return the sum of squares at each time or frequency."""
    powers: RealArray = (abs(x.reshape(len(x), -1)) ** 2).sum(axis=1)
    return powers


def _centred(data: Array, model: Array) -> tuple[Array, Array]:
    """Return both at order one, and without the level about which the data ring."""
    size = size_of(data)
    level = np.sort(data[:: 1 + len(data) // 256] / size, axis=0)
    return data / size - level[len(level) // 2], model / size - level[len(level) // 2]


def _noise_energy(residual: Array) -> float:
    """Return the part of its sum of squares that is spread evenly in time, and has no lines."""
    stretches = np.array_split(_powers(residual), max(len(residual) // 32, min(len(residual), 3)))
    in_time = float(np.median([stretch.mean() for stretch in stretches])) * len(residual)
    spectrum, width = _powers(np.fft.fft(residual, axis=0)) / len(residual), min(len(residual), 32)
    bands = np.resize(spectrum, (-(-spectrum.size // width), width))
    # The power of noise is within a few times its local median.
    ceilings = 6 * np.median(bands, axis=1).repeat(width)[: spectrum.size]
    return min(in_time, float(np.minimum(spectrum, ceilings).sum()))


def _shares(data: Array, model: Array) -> tuple[float, float]:
    """Return the norm of the residual over that of the data, with its noise and without."""
    data, model = _centred(data, model)
    whole, residual = _powers(data).sum() + 1e-20 * data.size, data - model
    energy = _powers(residual).sum()
    if energy <= _MOST_MISFIT_OF_ONSET**2 * whole:
        return 0, 0
    return math.sqrt(energy / whole), math.sqrt(
        max(energy - 1.5 * _noise_energy(residual), 0) / whole
    )


def dead_time(data: Array) -> int:
    """Return how many samples are nearly silent before the signal sets in, if several are."""
    sizes = abs(_centred(data, data[:1])[0].reshape(len(data), -1)).max(axis=1)
    peak = sizes.max()
    count = int(np.argmax(sizes > peak / 3))
    if count < 3 or sizes[: (count + 1) // 2].mean() > peak / 10:
        return 0
    # The signal begins where it last left the level of that silence.
    quiet = np.flatnonzero(sizes[:count] <= 3 * sizes[: (count + 1) // 2].mean())
    return int(quiet[-1]) + 1


def misfit_of_onset(
    data: Array, model: Array, size_name: str, first: int = 0, most: float = _MOST_MISFIT
) -> str:
    """Check for a model that misses its data, and rings where they are still silent."""
    if not (count := dead_time(data)):
        return ""
    data, model = _centred(data, model)
    silent, missed = _powers(data[:count]).sum(), _powers(data - model)
    share, systematic = _shares(data, model)
    is_the_cause = missed[:count].sum() > missed.sum() / 4
    allowed = _MOST_MISFIT_OF_ONSET if is_the_cause else most
    if missed[:count].sum() < 4 * silent or systematic < allowed:
        return ""
    return (
        f"the model misses the data by {share:.0%}, and they begin with a dead time of about "
        f"{first + count} samples, which takes as many poles; cut those off, or raise {size_name}"
    )


def misfit_of_responses(data: Array, model: Array, is_stable: bool) -> str:
    """Check a model's impulse responses from sample 1 on."""
    with np.errstate(all="ignore"):
        if not abs(model).max() / size_of(data) < 1e100:
            return ""  # That is an unstable model's, which has its own warning.
    share, systematic = _shares(data, model)
    if systematic >= _MOST_MISFIT_OF_ONSET:
        if onset := misfit_of_onset(data, model, "the order", 1):
            return onset
        # One response alone may be late.
        each, fits = data.reshape(len(data), -1), model.reshape(len(data), -1)
        worst = _powers((each - fits).T / size_of(data)).argmax()
        if onset := misfit_of_onset(each[:, worst], fits[:, worst], "the order", 1, math.inf):
            return f"for one of the responses, {onset}"
    if not is_stable or (systematic < _MOST_MISFIT and share < 0.95):
        return ""
    return f"the model misses the data by {share:.0%}; " + (
        "raise the order, or cut off any dead time at their start"
        if systematic >= _MOST_MISFIT
        else "they are mostly noise, so cut off the samples after the responses have died away"
    )


def _growth(x: RealArray) -> RealArray:
    """Return the factor by which each channel's spread has steadily grown in a quarter of it."""
    quarter = len(x) // 4
    if quarter < 2:
        return np.full(x.shape[1:], 2.0 ** len(x))
    quarters = x[-3 * quarter :].reshape(3, quarter, *x.shape[1:])
    early, middle, late = np.subtract(*np.quantile(quarters, [0.75, 0.25], axis=1))
    with np.errstate(all="ignore"):
        growth = np.minimum(late / middle, np.sqrt(late / early))
    return np.where((early > 0) & (middle > 0), growth, 1).clip(1)


def excess_of_forecast(x: Array, fit: Array, ahead: Array) -> str:
    """Check the forecast of `fit`, which is some components of `x`, against the range of both."""
    if not ahead.size:
        return ""
    # The real and imaginary parts count as channels.
    x, fit, ahead = (np.ascontiguousarray(y).view(np.float64) for y in (x, fit, ahead))
    beyond = np.maximum(ahead.max(axis=0) - fit.max(axis=0), fit.min(axis=0) - ahead.min(axis=0))
    spread = np.maximum(np.ptp(x, axis=0), np.ptp(fit, axis=0)) + 1e-6 * abs(x).max()
    with np.errstate(all="ignore"):
        times, lengths = beyond / spread, len(ahead) / len(x)
        allowed = _MOST_EXCESS * (1 + lengths) * _growth(x) ** (5 * lengths)
    if not (times > allowed).any():
        return ""
    return (
        f"the forecast leaves the range of the data by {times[times > allowed].max():.2g} times "
        "its width, though the data do not grow so: the recurrence of these components is "
        "unstable. Choose fewer components, a longer window or fewer steps"
    )
