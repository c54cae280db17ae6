"""A sum of exponentials fitted to a series of order one, to the rounding of the data.

The rates of an offset or a polynomial trend nearly coincide at zero, and their amplitudes cancel.
So the sum of those terms is a Chebyshev series in s, which runs from -1 to 1 over the samples.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebint, chebval

from .._core.errors import ConvergenceError
from .._core.settings import EPSILON
from .._core.validation import Array
from . import _exponentials
from ._poles import separated, shift_rates
from ._trajectory import frobenius_norm, positions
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


class Sum(NamedTuple):
    """The polynomial, whose terms have the `slow` rates, plus the other exponentials."""

    slow: Array
    polynomial: Array
    rates: Array
    peaks: Array

    def at(self, length: int) -> Array:
        """Return the complex series."""
        total = _exponentials.evaluate(self.rates, self.peaks, length)
        return total + chebval(positions(length), self.polynomial) if self.slow.size else total


def _least_squares(slow: Array, rates: Array, x: Array, *, refine: bool) -> tuple[Sum, float]:
    """Return the nearest sum with these rates, and one over the condition number of `rates`."""
    basis = divided_differences(slow, x.size) if slow.size else np.zeros((1, 0))
    fit = Sum(slow, np.zeros(len(basis), complex), rates, np.zeros(rates.size, complex))
    if slow.size:
        # What the other exponentials cannot explain of each polynomial decides its coefficient.
        columns = chebval(positions(x.size), basis)
        shares = np.array([_exponentials.fit(rates, column)[0] for column in columns])
        columns -= [_exponentials.evaluate(rates, share, x.size) for share in shares]
        inverse = np.linalg.pinv(columns.T, 1e-13)
    for step in range(1 + refine):
        residual = x - fit.at(x.size) if step else x
        peaks, independence = _exponentials.fit(rates, residual)
        if slow.size:
            weights = inverse @ (residual - _exponentials.evaluate(rates, peaks, x.size))
            peaks = peaks - weights @ shares
            fit = fit._replace(polynomial=fit.polynomial + basis @ weights)
        fit = fit._replace(peaks=fit.peaks + peaks)
    return fit, independence


def _with_exact_trend(fit: Sum, x: Array, short: int) -> Sum:
    """Correct the trend for the rounding of its rates, which a thin matrix magnifies."""
    slope = abs(fit.polynomial[1:]).sum()
    doubt = 16 * EPSILON * (x.size / short) ** fit.slow.size * slope
    if x.size < 4 * short or doubt < EPSILON * abs(x).max():
        return fit
    freer = _least_squares(np.tile(fit.slow, 2), fit.rates, x, refine=True)[0]
    is_rounding = abs(freer.at(x.size) - fit.at(x.size)).max() <= doubt
    return freer._replace(slow=fit.slow) if is_rounding else fit


def _with_repeats(fit: Sum, x: Array, triplets: Triplets) -> Sum:
    """Return the better of a doubtful fit and one with its poles apart, if that explains enough."""
    rows = len(triplets.U)
    apart = _least_squares(fit.slow, separated(fit.rates, x.size), x, refine=True)[0]
    misfit, fit = min(
        ((frobenius_norm(x - each.at(x.size), rows), each) for each in (fit, apart)),
        key=lambda pair: pair[0],
    )
    signal = x - chebval(positions(x.size), fit.polynomial)
    allowed = 20 * frobenius_norm(x - triplets.series(), rows) + 1e-4 * frobenius_norm(signal, rows)
    if misfit > allowed + 64 * EPSILON * frobenius_norm(x, rows):
        raise ConvergenceError(
            "no sum of that many exponentials fits the series, because its poles are repeated or "
            "infinite; remove its trend or its spikes, or change k"
        )
    return fit


def fit_sum(x: Array, triplets: Triplets) -> Sum:
    """Return the sum whose rates are ESPRIT's from the triplets of `x`, all of which count."""
    u, trend = triplets.U, triplets.trend()
    rates = shift_rates(x, triplets) if triplets.S.size else np.zeros(0, complex)
    limit = _LARGE_TREND_RATE if triplets.large() else _TREND_RATE
    is_slow = (abs(rates) * (x.size - 1) <= limit) & (trend > 0)
    fit, independence = _least_squares(rates[is_slow], rates[~is_slow], x, refine=trend > 0)
    if independence < 1e-6 or np.linalg.norm(u[-1]) > 1 - 1e-10:
        fit = _with_repeats(fit, x, triplets)
    return _with_exact_trend(fit, x, min(len(u), x.size + 1 - len(u))) if fit.slow.size else fit


def trend_terms(fit: Sum, length: int) -> tuple[Array, Array]:
    """Return rates and peaks that stand for the polynomial, as far as cancelling allows."""
    rates = separated(fit.slow, length)
    return rates, _exponentials.fit(rates, chebval(positions(length), fit.polynomial))[0]
