"""``method="auto"`` against building the matrix and calling SciPy: the worst family by size."""

import time

import scipy.linalg
from contract import value_ratio
from families import SERIES, series
from harness import best_time, print_header, print_row, warm_allocator
from singular import KINDS, dense_hankel

import isodiag as iso

# At the largest size, all families would take half an hour. These two are the slowest.
FAMILIES = {n: tuple(SERIES) for n in (8, 32, 128, 512)} | {2048: ("decay", "chirp")}


def _thin_svd(dense):
    return scipy.linalg.svd(dense, full_matrices=False)[1]


# Each job: the columns beyond n, our call, and the peer's. Both return the values.
JOBS = {
    "`svdvals`, n x n": (0, iso.svdvals, scipy.linalg.svdvals),
    "`svdvals`, n x (n + 1)": (1, iso.svdvals, scipy.linalg.svdvals),
    "`takagi`": (0, lambda a: iso.takagi(a).S, _thin_svd),
    "`svd`, n x (n + 1)": (1, lambda a: iso.svd(a).S, _thin_svd),
    "`svd`, k = 6": (1, lambda a: iso.svd(a, 6).S, _thin_svd),
}


def _timed(call):
    start = time.perf_counter()
    values = call()
    seconds = time.perf_counter() - start
    return best_time(call, min(0.15, 100 * seconds), seconds), values


def _side(solve, build, inputs, n):
    time.sleep(0.3)  # Lets the other side's threads stop spinning.
    return {name: _timed(lambda x=x: solve(build(x, n))) for name, x in inputs.items()}


def _trials(job, inputs, n):
    _, solve, peer_solve = JOBS[job]
    ours = _side(solve, iso.Hankel.from_series, inputs, n)
    peer = _side(peer_solve, dense_hankel, inputs, n)
    return {
        name: (peer[name][0] / seconds, value_ratio(values, peer[name][1][: values.size], n))
        for name, (seconds, values) in ours.items()
    }


def run():
    warm_allocator()
    print_header("Job", *(f"n = {n}" for n in FAMILIES), "Error / contract")
    for job, (extra, _, _) in JOBS.items():
        for kind, dtype in KINDS.items():
            cells, error = [], 0
            for n, families in FAMILIES.items():
                inputs = {name: series(name, 2 * n - 1 + extra, dtype) for name in families}
                trials = _trials(job, inputs, n)
                worst = min(trials, key=trials.get)
                cells.append(f"{trials[worst][0]:.2f}x {worst}")
                error = max(error, *(trial[1] for trial in trials.values()))
            print_row(f"{job}, {kind}", *cells, f"{error:.2f}")
