"""Refits the constants of cpp/include/isodiag/planning/rates.hpp to this machine.

Every cost is a sum of rates times counts, so planning with one rate set to one gives its count.
This times each route on a grid of jobs, and solves for the rates with the least relative error.
The restarted iteration is left out, as only a run shows how many steps it takes.
"""

from functools import partial
from itertools import product

import numpy as np
import scipy.optimize
from bands import BANDS, banded
from families import column, series
from harness import best_time, print_header, print_row, warm_allocator
from symbols import with_poles

import isodiag as iso
from isodiag._core.backend import core
from isodiag._core.settings import make_settings
from isodiag._dense import costs, general, symmetric
from isodiag._solvers.routes import Question, terms_of

UNITS = [dict.fromkeys(core.rates, 0.0) | {name: 1.0} for name in core.rates]
PLANNERS = {
    Question.SVD: core.plan_svd,
    Question.EIGH: core.plan_eigh,
    Question.EIG: lambda a, terms, k: core.plan_eig(a, terms, k, None, False),
}
SIZES = (16, 40, 96, 200, 420, 900)
BUDGET = 0.02


def settings_for(vectors):
    return make_settings(vectors=vectors, tol=None, workers=None, rng=None)


def time_kernel(route, method, build, question, given, vectors=False):
    """The label, the counts of each rate, and the seconds."""
    terms, reports = terms_of(question, method, settings_for(vectors), None), []

    def plan():
        return PLANNERS[question](build()._kernel(), terms, given)

    seconds = best_time(lambda: reports.append(plan().next(None, None, None)[-1]), BUDGET)
    call, rank = plan(), iso.Info(*reports[-1]).rank
    prices = ({name: time for name, _, time, _ in call.routes_at(unit, rank)} for unit in UNITS)
    return route, np.array([price[route] for price in prices]), seconds


def time_lapack(cost, solve, a, vectors):
    counts = np.array([cost(a, vectors=vectors, rates=unit)[0] for unit in UNITS])
    return "dense", counts, best_time(partial(solve, a, settings=settings_for(vectors)), BUDGET)


def hankel(name, n, dtype, extra=0):
    return partial(iso.Hankel.from_series, series(name, 2 * n - 1 + extra, dtype), n)


def measurements():
    for n, dtype, extra in product(SIZES, (float, complex), (0, 1)):
        noise = hankel("gauss", n, dtype, extra)
        yield time_kernel("cauchy", "cauchy", noise, Question.SVD, n)
        for vectors in (False, True):
            yield time_lapack(costs.svd, partial(symmetric.svd, k=n), noise(), vectors)
            for name in ("gauss", "walk", "decay"):
                build = hankel(name, n, dtype, extra)
                yield time_kernel("complete", "lanczos", build, Question.SVD, n, vectors)
    # The cubic terms show only on large matrices.
    for dtype in (float, complex):
        noise = hankel("gauss", 2500, dtype)
        yield time_kernel("cauchy", "cauchy", noise, Question.SVD, 2500)
        yield time_kernel("complete", "lanczos", hankel("walk", 1500, dtype), Question.SVD, 1500)
    noise, eig = hankel("gauss", 2000, float), partial(general.eig, orthogonal=False)
    yield time_kernel("cauchy", "cauchy", hankel("gauss", 6000, float), Question.SVD, 6000)
    for vectors in (False, True):
        yield time_lapack(costs.svd, partial(symmetric.svd, k=1), noise(), vectors)
        yield time_lapack(costs.eigh, symmetric.eigh, hankel("gauss", 3000, float)(), vectors)
    yield time_lapack(costs.eig, eig, hankel("gauss", 1200, complex)(), False)
    for n, vectors in product(SIZES, (False, True)):
        yield time_lapack(costs.eigh, symmetric.eigh, hankel("gauss", n, float)(), vectors)
        yield time_lapack(costs.eigh, symmetric.eigh, iso.Toeplitz(column("gauss", n)), vectors)
        if n < 500:
            a = hankel("gauss", n, complex)
            yield time_lapack(costs.eig, eig, a(), vectors)
            yield time_kernel("bilinear", "lanczos", a, Question.EIG, n, vectors)
        if n > 200:
            noise = hankel("gauss", n, complex)
            yield time_kernel("shift-invert", "shift-invert", noise, Question.EIG, n, vectors)
        grcar = partial(banded, BANDS["grcar"], n)
        yield time_kernel("aberth", "aberth", grcar, Question.EIG, n, vectors)
    for n, dtype in product((64, 256, 1024, 3000), (float, complex)):
        noise = column("gauss", n, dtype)
        middle = (n // 2, n // 2 + 3)
        yield time_kernel("durbin", "durbin", partial(iso.Toeplitz, noise), Question.EIGH, middle)
        yield time_kernel("cauchy", "cauchy", partial(iso.Toeplitz, noise), Question.EIGH, None)
        yield time_kernel("divide", "divide", partial(iso.Toeplitz, noise), Question.EIGH, None)
        for width in (2, 24, min(n, 256)):
            build = partial(iso.Toeplitz, noise * (np.arange(n) <= width))
            yield time_kernel("band", "band", build, Question.EIGH, None)
            if dtype is float and width <= 24:
                yield time_kernel("divide", "divide", build, Question.EIGH, None)
    for build in (hankel("gauss", 4000, float), partial(iso.Toeplitz, column("gauss", 16_000))):
        yield time_kernel("divide", "divide", build, Question.EIGH, None)
        yield time_kernel("cauchy", "cauchy", build, Question.EIGH, None)
    for n, k, vectors in product((200, 5000, 100_000), (2, 20), (False, True)):
        build = partial(iso.Tridiagonal, column("gauss", n), column("gauss", n - 1))
        yield time_kernel("sturm", "sturm", build, Question.EIGH, (0, k - 1), vectors)
        yield time_kernel("divide", "divide", build, Question.EIGH, (0, k - 1), vectors)
    for (n, extra), dtype, vectors in product(
        ((20, 100_000), (100, 20_000), (300, 1000)), (float, complex), (False, True)
    ):
        yield time_kernel(
            "gram", "gram", hankel("gauss", n, dtype, extra), Question.SVD, 10, vectors
        )
    for n, q, method in product((256, 2048), (2, 10), ("quasiseparable", "givens-weight")):
        build = partial(iso.RationalToeplitz, *with_poles(q, "spread"), n)
        yield time_kernel(method, method, build, Question.EIGH, None)


def run():
    warm_allocator()
    labels, counts, seconds = map(np.array, zip(*measurements(), strict=True))
    present = np.array(list(core.rates.values()))
    relative = counts * present / seconds[:, None]

    def errors(logarithms):
        # A weak pull towards the present rates settles those that the grid cannot tell apart.
        return np.append(np.log(relative @ np.exp(logarithms)), 0.2 * logarithms)

    factors = np.exp(scipy.optimize.least_squares(errors, np.zeros(present.size)).x)
    print_header("Rate", "Present", "Fitted")
    for name, rate, factor in zip(core.rates, present, factors, strict=True):
        print_row(name, f"{rate:.2g}", f"{rate * factor:.2g}")
    print_header("Route", "Jobs", "Fitted time over measured")
    for label in dict.fromkeys(labels):
        ratios = relative[labels == label] @ factors
        print_row(label, str(ratios.size), f"{ratios.min():.2f} to {ratios.max():.2f}")
