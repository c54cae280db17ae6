"""The series of rank k that is nearest to the data, in the norm of a trajectory matrix.

The series of rank k are the sums of k exponentials, whatever the window. Gauss-Newton steps move
along them, and after each step ESPRIT at the best window, half the series, returns to them.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval

from .._core.errors import ConvergenceError
from .._core.settings import EPSILON
from .._core.validation import Array, RealArray
from . import _exponentials
from ._fit import Sum, divided_differences, fit_sum
from ._trajectory import Frame, choose_frame, positions
from ._triplets import Solver, leading_triplets

_MOST_STEPS = 50
# Entries of the tangents that are held at once.
_BATCH = 2**19


class _Point(NamedTuple):
    distance: float
    terms: Sum
    series: Array


def _tangent_step(terms: Sum, residual: Array, weights: RealArray) -> Array:
    """Return the weighted projection of `residual` on the changes of amplitudes and rates."""
    n, rates = residual.size, terms.rates
    s, anchors = positions(n), _exponentials.anchors(rates, n)
    polynomials = divided_differences(np.tile(terms.slow, 2), n)
    count = 2 * (rates.size + terms.slow.size)
    gram, moments = np.zeros((count, count), complex), np.zeros(count, complex)
    for first in range(0, n, step := max(1, _BATCH // count)):
        t = np.arange(first, min(first + step, n))
        with np.errstate(under="ignore"):
            waves = np.exp(rates[:, None] * (t - anchors[:, None]))
            rows = np.vstack((waves, waves * s[t], chebval(s[t], polynomials)))
            weighted = rows.conj() * weights[t]
            gram += weighted @ rows.T
            moments += weighted @ residual[t]
    scales = 1 / np.sqrt(np.maximum(gram.diagonal().real, 1e-300))
    inverse = np.linalg.pinv(gram * np.outer(scales, scales), 1e-14, hermitian=True)
    plain, sloped, slow = np.split(
        scales * (inverse @ (scales * moments)), [rates.size, 2 * rates.size]
    )
    change: Array = chebval(s, polynomials @ slow) + _exponentials.evaluate(rates, plain, n)
    change += s * _exponentials.evaluate(rates, sloped, n)
    return change.real if residual.dtype.kind == "f" else change


def nearest_of_rank(starts: list[Array], k: int, frame: Frame, solver: Solver) -> Array | None:
    """Return a local optimum for the first series, from the best fit to any; None if none fits."""
    x = starts[0]
    if x.size < 2 * k:
        return None
    half = choose_frame(x.shape, k, None, spare_rows=1)

    def point_near(y: Array) -> _Point | None:
        try:
            triplets = leading_triplets(y, k, half, solver)
            terms = fit_sum(y, triplets.take(slice(triplets.rank(y))))
        except ConvergenceError:
            return None
        series = terms.at(x.size).real if x.dtype.kind == "f" else terms.at(x.size)
        return _Point(frame.norm(x - series), terms, series)

    best = min(filter(None, map(point_near, starts)), key=lambda p: p.distance, default=None)
    if best is None:
        return None
    rounding = EPSILON * frame.norm(x)
    for _ in range(_MOST_STEPS):
        step = _tangent_step(best.terms, x - best.series, frame.multiplicities)
        length = frame.norm(step)
        if length <= max(1e-7 * best.distance, rounding):
            break
        # Rounding blurs a distance by more than the last steps gain.
        limit = best.distance + min(rounding, length)
        trials = (point_near(best.series + step / 4**halvings) for halvings in range(4))
        better = next((p for p in trials if p and p.distance < limit), None)
        if better is None:
            break
        best = better
    return best.series
