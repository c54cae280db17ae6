"""A sum of exponentials fitted to a series of order one, to the rounding of the data.

The rates of an offset or a polynomial trend nearly coincide at zero, and their amplitudes cancel.
So the sum of those terms is a Chebyshev series in s, which runs from -1 to 1 over the samples.
Here the data have their moving axes first, and then any channels.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebint, chebval

from .._core.errors import ConvergenceError
from .._core.settings import EPSILON
from .._core.validation import Array
from . import _exponentials
from ._poles import lines_along, separated, shift_rates
from ._trajectory import positions
from ._triplets import Triplets

# The largest rate of a term of the trend, over the whole series; and if that dwarfs the rest.
_TREND_RATE = 4
_LARGE_TREND_RATE = 26


def divided_differences(rates: Array, length: int) -> Array:
    """Return, as columns, Chebyshev series that span the exponentials even where rates repeat.

    Each solves f' = exponent f + the one before it.
    """
    exponents = rates * (length - 1) / 2
    largest = abs(exponents).max(initial=0)
    size = rates.size + 2 + int(16 * largest**0.4 + (6 if largest > 1e-6 else 0))
    identity = np.eye(size)
    integral, source = chebint(identity)[:size], identity[0]
    terms = np.zeros((size, rates.size), complex)
    for j, exponent in enumerate(exponents):
        terms[:, j] = np.linalg.solve(identity - exponent * integral, source)
        terms[:, j] /= abs(terms[:, j]).max()
        source = integral @ terms[:, j]
    return terms


def polynomial_at(coefficients: Array, length: int) -> Array:
    """Return the samples of a Chebyshev series, or of one for each channel."""
    return np.moveaxis(chebval(positions(length), coefficients), -1, 0)


class Sum(NamedTuple):
    """The polynomial, whose terms have the `slow` rates, plus the other exponentials."""

    slow: Array
    polynomial: Array
    rates: Array
    peaks: Array

    def at(self, *lengths: int) -> Array:
        """Return the complex samples."""
        total = _exponentials.evaluate(self.rates, self.peaks, *lengths)
        return total + polynomial_at(self.polynomial, *lengths) if self.slow.size else total


def _least_squares(slow: Array, rates: Array, x: Array, *, refine: bool) -> tuple[Sum, float]:
    """Return the nearest sum with these rates, and one over the condition number of `rates`."""
    axes = math.prod(rates.shape[1:])
    lengths, channels, n = x.shape[:axes], x.shape[axes:], len(x)
    basis = divided_differences(slow, n) if slow.size else np.zeros((1, 0))
    polynomial, peaks = (np.zeros((len(each), *channels), complex) for each in (basis, rates))
    fit = Sum(slow, polynomial, rates, peaks)
    if slow.size:
        # What the other exponentials cannot explain of each polynomial decides its coefficient.
        columns = chebval(positions(n), basis)
        shares = np.array([_exponentials.fit(rates, column)[0] for column in columns])
        columns -= [_exponentials.evaluate(rates, share, n) for share in shares]
        inverse = np.linalg.pinv(columns.T, 1e-13)
    for step in range(1 + refine):
        residual = x - fit.at(*lengths) if step else x
        peaks, independence = _exponentials.fit(rates, residual)
        if slow.size:
            weights = np.tensordot(inverse, residual - _exponentials.evaluate(rates, peaks, n), 1)
            peaks = peaks - np.tensordot(shares.T, weights, 1)
            fit = fit._replace(polynomial=fit.polynomial + np.tensordot(basis, weights, 1))
        fit = fit._replace(peaks=fit.peaks + peaks)
    return fit, independence


def _with_exact_trend(fit: Sum, x: Array, short: int) -> Sum:
    """Correct the trend for the rounding of its rates, which a thin matrix magnifies."""
    n, slope = len(x), abs(fit.polynomial[1:]).sum(axis=0).max()
    doubt = 16 * EPSILON * (n / short) ** fit.slow.size * slope
    if n < 4 * short or doubt < EPSILON * abs(x).max():
        return fit
    freer = _least_squares(np.tile(fit.slow, 2), fit.rates, x, refine=True)[0]
    is_rounding = abs(freer.at(n) - fit.at(n)).max() <= doubt
    return freer._replace(slow=fit.slow) if is_rounding else fit


def _best_that_fits(fits: list[Sum], x: Array, triplets: Triplets) -> Sum:
    """Return the best of some doubtful fits, if that explains enough."""
    frame = triplets.frame
    lengths = x.shape[: len(frame.moving)]

    def norm(y: Array) -> float:
        return frame.norm(frame.in_order(y))

    misfit, fit = min(((norm(x - f.at(*lengths)), f) for f in fits), key=lambda pair: pair[0])
    signal = x - polynomial_at(fit.polynomial, len(x)) if fit.slow.size else x
    if len(lengths) > 1:
        signal = x - frame.moving_first(frame.level(frame.in_order(x)))
    allowed = 20 * norm(x - frame.moving_first(triplets.series())) + 1e-4 * norm(signal)
    if misfit > allowed + 64 * EPSILON * norm(x):
        raise ConvergenceError(
            "no sum of that many exponentials fits the series, because its poles are repeated or "
            "infinite; remove its trend or its spikes, or change k or the window"
        )
    return fit


def fit_sum(x: Array, triplets: Triplets) -> Sum:
    """Return the sum whose rates are ESPRIT's from the triplets of `x`, all of which count."""
    frame, trend, rates = triplets.frame, triplets.trend(), shift_rates(x, triplets)
    x, axis = frame.moving_first(x), frame.moving[0]
    if rates.ndim > 1:
        fit = _least_squares(np.zeros(0), rates, x, refine=trend > 0)[0]
        return _best_that_fits([fit], x, triplets)
    limit = _LARGE_TREND_RATE if triplets.large() else _TREND_RATE
    is_slow = (abs(rates) * (len(x) - 1) <= limit) & (trend > 0)
    fit, independence = _least_squares(rates[is_slow], rates[~is_slow], x, refine=trend > 0)
    last = np.linalg.norm(lines_along(triplets.U, frame, axis)[-1], 2) if rates.size else 0
    if independence < 1e-6 or last > 1 - 1e-10:
        apart = _least_squares(fit.slow, separated(fit.rates, len(x)), x, refine=True)[0]
        fit = _best_that_fits([fit, apart], x, triplets)
    short = min(frame.window[axis], frame.places[axis])
    return _with_exact_trend(fit, x, short) if fit.slow.size else fit


def trend_terms(fit: Sum, length: int) -> tuple[Array, Array]:
    """Return rates and peaks that stand for the polynomial, as far as cancelling allows."""
    rates = separated(fit.slow, length)
    return rates, _exponentials.fit(rates, polynomial_at(fit.polynomial, length))[0]
