"""The sweep's linear systems and determinants, in the form of `sweep_solvers`."""

import math
import warnings
from functools import partial

import numpy as np
import scipy.linalg
from equations import EPS, SYSTEMS, backward_error, sides
from families import COLUMNS, SERIES
from sweep_members import random_column, random_series

import isodiag as iso


def _unless_singular(call, *arguments, **keywords):
    """The result, or None for a singular matrix, and whether it came with a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return call(*arguments, **keywords), bool(caught)
        except iso.ConvergenceError:
            raise
        except np.linalg.LinAlgError:
            return None, True


def trials_of(a):
    dense, n = a.toarray(), a.shape[0]
    scale = 2.0 ** np.frexp(abs(dense).max())[1]
    unit = a / scale
    b, values = sides(unit) * scale, scipy.linalg.svdvals(unit.toarray())
    # Beyond that, the reference is rounding error too.
    condition = values[0] / max(values[-1], EPS * values[0]) if values[0] else 1 / EPS

    def judge_solution(outcome):
        x, has_warned = outcome
        if x is None:
            return {"called singular": 0.05 / EPS / condition}
        silence = 0 if has_warned else condition * EPS / 0.1
        return {
            "backward error": np.nan_to_num(backward_error(unit, x, b / scale)) / 20,
            "silence": silence,
        }

    def judge_factors(factors):
        found = min(factors.condition, 1 / EPS)
        ratios = {"condition": max(found / condition, condition / found) / 10}
        if condition < 0.01 / EPS:
            sign, logarithm = _unless_singular(factors.slogdet)[0]
            exact = math.fsum(np.log(abs(scipy.linalg.lu_factor(dense)[0].diagonal())))
            # The reference has an error of its own.
            allowed = EPS * (2 * (n + 1) * condition + 4 * abs(exact))
            ratios["logabsdet"] = abs(logarithm - exact) / allowed
            ratios["sign"] = abs(sign - np.linalg.slogdet(dense)[0]) / min(1, 4 * allowed)
            is_definite = a._is_hermitian() and np.linalg.eigvalsh(dense)[0] > 0
            ratios["definite"] = 2 * (factors.is_positive_definite != is_definite)
        return ratios

    for method in ("auto", "schur", "hierarchical", "band", "dense"):
        yield "solve", method, partial(_unless_singular, iso.solve, a, b), judge_solution
        if method != "schur" or (isinstance(a, iso.Toeplitz) and a._is_hermitian()):
            yield "factorize", method, partial(iso.factorize, a), judge_factors


def series_trials(name, n, rng):
    x = random_series(name, 2 * n - 1, rng.choice((float, complex)), rng)
    is_hankel = rng.random() < 0.5
    return trials_of(
        iso.Hankel.from_series(x) if is_hankel else iso.Toeplitz(x[n - 1 :], x[n - 1 :: -1])
    )


def column_trials(name, n, rng):
    a = iso.Toeplitz(random_column(name, n, rng.choice((float, complex)), rng))
    if rng.random() < 0.5:  # Nearly singular, by a shift close to one of its eigenvalues.
        values = np.linalg.eigvalsh(a.toarray())
        gap = abs(values).max() * rng.choice((-1, 1)) * 10 ** rng.uniform(-16, -2)
        a = a.shifted(gap - values[rng.choice((0, rng.integers(n)))])
    return trials_of(a)


def system_trials(name, n, rng):
    return trials_of(SYSTEMS[name](n, rng.choice((float, complex))))


KINDS = (
    (series_trials, tuple(SERIES)),
    (column_trials, tuple(COLUMNS)),
    (system_trials, tuple(SYSTEMS)),
)
