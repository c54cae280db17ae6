"""``method="auto"`` against building the matrix and calling SciPy: the worst family by size."""

import scipy.linalg
from contract import value_ratio
from families import SERIES, series
from harness import against_target, print_header, print_row, take_turns, warm_allocator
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


def _trials(job, inputs, n):
    _, solve, peer_solve = JOBS[job]
    turns = take_turns(
        lambda x: solve(iso.Hankel.from_series(x, n)),
        lambda x: peer_solve(dense_hankel(x, n)),
        inputs,
        rounds=4 if n <= 128 else 2 if n <= 512 else 1,
    )
    return {
        name: (*against_target(ours, peer), value_ratio(values, reference[: values.size], n))
        for name, (ours, peer, values, reference) in turns.items()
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
                worst = max(trials, key=trials.get)
                cells.append(f"{trials[worst][1]} {worst}")
                error = max(error, *(trial[2] for trial in trials.values()))
            print_row(f"{job}, {kind}", *cells, f"{error:.2f}")
