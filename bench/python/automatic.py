"""``method="auto"`` against building the matrix and calling SciPy: the worst family by size."""

from functools import partial

import numpy as np
import peers
from contract import value_ratio
from families import SERIES, series
from harness import print_header, print_row, take_turns, warm_allocator
from scipy.sparse.linalg import ArpackError, svds
from singular import KINDS, cached_operator

import isodiag as iso

# At the largest size, all families would take half an hour. These two are the slowest.
FAMILIES = {n: tuple(SERIES) for n in (8, 32, 128, 512)} | {2048: ("decay", "chirp")}
K = 6


def _thin_svd(x, n):
    return peers.svd(peers.tall_hankel(x, n))[1]


def _svds(solver, operator, x, n):
    """NaN where it gives up."""
    try:
        return np.sort(svds(operator(x, n), K, solver=solver, maxiter=20 * K, rng=0)[1])[::-1]
    except (ArpackError, np.linalg.LinAlgError, ValueError):
        return np.full(K, np.nan)


ITERATIONS = [
    partial(_svds, solver, operator)
    for solver in ("propack", "arpack")
    for operator in (peers.dense_hankel, lambda x, n: cached_operator(x, n)[0])
]
# Each job: the columns beyond n, our call, and the peers' calls, of which the first is the
# reference. All return the values.
JOBS = {
    "`svdvals`, n x n": (0, iso.svdvals, [peers.hankel_svdvals]),
    "`svdvals`, n x (n + 1)": (1, iso.svdvals, [peers.hankel_svdvals]),
    "`takagi`": (0, lambda a: iso.takagi(a).S, [_thin_svd]),
    "`svd`, n x (n + 1)": (1, lambda a: iso.svd(a).S, [_thin_svd]),
    f"`svd`, k = {K}": (1, lambda a: iso.svd(a, K).S, [_thin_svd, *ITERATIONS]),
}


def _relative_speed(ours, peer):
    """A key by which losses sort, and our time as a ratio or, below 1 ms, a difference.

    A ratio of 0.85x ranks with a difference of 30 µs.
    """
    if ours >= 1e-3:
        return (ours / peer - 1) / (1 / 0.85 - 1), f"{peer / ours:.2f}x"
    return (ours - peer) / 30e-6, f"{1e6 * (ours - peer):+.0f} µs"


def _trials(job, inputs, n):
    """Each family's time is set against that of the fastest peer whose values agree to 8 digits."""
    _, solve, peer_solves = JOBS[job]
    runs = [
        take_turns(
            lambda x: solve(iso.Hankel.from_series(x, n)),
            lambda x, call=peer_solve: call(x, n),
            inputs,
            rounds=4 if n <= 128 else 2 if n <= 512 else 1,
        )
        for peer_solve in peer_solves
    ]
    trials = {}
    for name, (_, _, values, reference) in runs[0].items():
        exact, turns = reference[: values.size], [run[name] for run in runs]
        right = [t for t in turns if abs(t[3][: exact.size] - exact).max() <= 1e-8 * exact[0]]
        ours, peer, *_ = min(right, key=lambda turn: turn[1])
        trials[name] = (*_relative_speed(ours, peer), value_ratio(values, exact, n))
    return trials


def run():
    warm_allocator()
    print_header("Job", *(f"n = {n}" for n in FAMILIES), "Error / contract")
    for job, (extra, _, _) in JOBS.items():
        for kind, dtype in KINDS.items():
            cells, error = [], 0
            for n, families in FAMILIES.items():
                inputs = {name: series(name, 2 * n - 1 + extra, dtype) for name in families}
                trials = _trials(job, inputs, n)
                worst = max(trials, key=trials.get)
                cells.append(f"{trials[worst][1]} {worst}")
                error = max(error, *(trial[2] for trial in trials.values()))
            print_row(f"{job}, {kind}", *cells, f"{error:.2f}")
