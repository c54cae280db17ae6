"""The sweep's calls of the signal tools, against dense formulas and signals of known parameters."""

from functools import partial

import numpy as np
from contract import singular_reference, value_ratio
from families import SERIES, responses, stable_system, trajectory
from sweep_members import LARGE, random_series
from sweep_solvers import DTYPES, random_grid

from isodiag import signal

METHODS = ("auto", "lanczos")


def within(found, exact, allowed):
    error = abs(found - exact).max()
    return error and error / allowed


def ssa_trials(name, n, rng):
    window = random_grid(min(n, LARGE // 2), rng)
    shape = window + rng.integers(0, 2 * window + 1)
    x = random_series(name, int(shape.prod()), rng.choice(DTYPES), rng).reshape(shape)
    places = trajectory(np.arange(x.size).reshape(shape), window)
    dense = x.ravel()[places]
    values, k = singular_reference(dense), int(rng.integers(1, min(*dense.shape, 8) + 1))
    u = np.linalg.svd(dense / (values[0] or 1), full_matrices=False)[0][:, :k]
    sums = np.zeros(x.size, x.dtype)
    np.add.at(sums, places, u @ (u.conj().T @ dense))
    exact = (sums / np.bincount(places.ravel())).reshape(shape)
    # Residuals of 1e-12 turn the subspace by their size over the gap.
    gap = (values[k - 1] - np.append(values, 0)[k]) / (values[0] or 1)
    allowed = values[0] * min(4e-12 / max(gap, 1e-30), 2)

    def judge(result):
        return {
            "values": value_ratio(result.singular_values, values[:k], max(dense.shape)),
            "series": within(result.reconstruct(), exact, allowed),
        }

    window = tuple(map(int, window))
    for method in METHODS:
        yield "ssa", method, partial(signal.ssa, x, k, window), judge
        one_pass = partial(signal.cadzow, x, k, window, 1)
        yield "cadzow", method, one_pass, lambda y: {"series": within(y, exact, allowed)}


def exponential_trials(name, n, rng):
    """Frequencies that stand apart, so that the answers are well conditioned."""
    length, k = 60 + 2 * n, int(rng.integers(1, 6))
    frequencies = (np.arange(k) + rng.uniform(0.3, 0.7, k)) / k - 0.5
    rates, sizes = 2j * np.pi * frequencies - rng.uniform(-1, 3, k) / length, rng.uniform(0.2, 1, k)
    scale, t = 10 ** rng.uniform(-100, 100), np.arange(length)
    x = np.exp(np.outer(t, rates)) @ (scale * sizes * np.exp(2j * np.pi * rng.random(k)))
    window = int(rng.integers(length // 4, length // 2))
    holed = np.where(np.isin(t, rng.choice(length, length // 20)), np.nan, x)
    lags = np.exp(2j * np.pi * np.outer(np.arange(k + 1), frequencies)) @ sizes
    lags[0] += rng.uniform(0.01, 1)

    def judge_lines(fit):
        return {"frequencies": within(fit.frequencies, frequencies, 1e-11)}

    def judge_series(y, digits):
        return {"series": within(y, x, scale * 10.0**-digits)}

    for method in METHODS:
        fit = partial(signal.esprit, x, k, window)
        yield "esprit", method, fit, lambda fit: judge_lines(fit) | judge_series(fit.model(), 10)
        yield (
            "fill_gaps",
            method,
            partial(signal.fill_gaps, holed, k, window),
            partial(judge_series, digits=6),
        )
        yield "pisarenko", method, partial(signal.pisarenko, scale * lags), judge_lines


def system_trials(name, n, rng):
    order, (outputs, inputs) = int(rng.integers(1, 9)), rng.integers(1, 4, 2)
    markov = responses(
        stable_system(order, outputs, inputs, rng.integers(2**32)), 40 + min(n, LARGE)
    )
    allowed = 1e-10 * abs(markov).max()

    def judge_model(model):
        return {"responses": within(model.impulse_response(), markov, allowed)}

    rows, y = order + int(rng.integers(2, 20)), rng.standard_normal((200 + n, outputs))
    z = y - y.mean(axis=0)
    lags = [z[i:].T @ z[:-i] / (len(z) - i) for i in range(1, 2 * rows)]
    values = singular_reference(np.block([lags[i : i + rows] for i in range(rows)]))[:order]

    def judge_values(model):
        return {"values": within(model.singular_values[:order], values, 1e-12 * values[0])}

    for method in METHODS:
        yield "era", method, partial(signal.era, markov, order), judge_model
        yield "ssi", method, partial(signal.ssi, y, order, rows), judge_values


KINDS = (
    *((ssa_trials, tuple(SERIES)),) * 2,
    (exponential_trials, ("exponentials",)),
    (system_trials, ("system",)),
)
