"""``method="auto"`` against the best named method: the worst family of each job and size."""

import os
import signal
import time
from functools import partial

import numpy as np
from families import COLUMNS, SERIES, column, series
from harness import best_time, print_header, print_row, warm_allocator
from singular import KINDS

import isodiag as iso
from isodiag._dense import costs

SIZES = tuple(map(int, os.environ.get("SIZES", "64 256 1024 2048").split()))
NOTABLE = 0.7


def _singular(k, extra, dtype, name, n):
    x = series(name, 2 * n - 1 + extra, dtype)
    build = partial(iso.Hankel.from_series, x, n)
    methods = ("lanczos",) if k else ("cauchy", "lanczos")
    solve = partial(iso.svd, k=k, vectors=bool(k))
    return build, solve, methods, costs.svd(build(), vectors=bool(k))[0]


def _hermitian(k, dtype, name, n):
    build = partial(iso.Toeplitz, column(name, n, dtype))
    methods = ("lanczos", "durbin", "divide") if k else ("cauchy", "band", "lanczos", "divide")
    solve = partial(iso.eigh, subset_by_index=k and (n - k, n - 1), vectors=bool(k))
    return build, solve, methods, costs.eigh(build(), vectors=bool(k))[0]


# Each gives the matrix, the call, its methods apart from LAPACK, and the estimated time of that.
JOBS = {
    f"{title}, {kind}": (partial(make, dtype), families)
    for title, make, families in (
        ("`svdvals`, n x n", partial(_singular, None, 0), SERIES),
        ("`svdvals`, n x (n + 1)", partial(_singular, None, 1), SERIES),
        ("`svd`, k = 6", partial(_singular, 6, 1), SERIES),
        ("`svd`, k = 25", partial(_singular, 25, 0), SERIES),
        ("`eigvalsh`, Toeplitz", partial(_hermitian, None), COLUMNS),
        ("`eigh`, top 6", partial(_hermitian, 6), COLUMNS),
        ("`eigh`, top 25", partial(_hermitian, 25), COLUMNS),
    )
    for kind, dtype in KINDS.items()
}


def _stop(*_):
    raise TimeoutError


def _time(call, limit=0.0):
    """The best of a few calls, or infinity if the first takes longer than `limit`."""
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        start = time.perf_counter()
        call()
        first = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
    except (TimeoutError, iso.ConvergenceError):
        signal.setitimer(signal.ITIMER_REAL, 0)
        return np.inf
    return best_time(call, min(8 * first, 0.03), first)


def compare(build, solve, methods, dense_seconds):
    """The best named time over that of auto, and the two methods."""
    names = []

    def call(method):
        names.append(solve(build(), method=method).info.method)

    ours = _time(partial(call, "auto"))
    chosen, times = names[-1], {}
    # What is slower than auto is stopped. LAPACK cannot be, so it may be left out.
    for method in methods:
        times[method] = _time(partial(call, method), ours + 0.01)
    if dense_seconds < 2 * ours:
        times["dense"] = _time(partial(call, "dense"))
    best = min(times, key=times.get)
    for _ in range(3):  # In turns, in case the machine had a slow spell.
        if times[best] < NOTABLE * ours:
            ours = min(ours, _time(partial(call, "auto")))
            times[best] = min(times[best], _time(partial(call, best)))
    return min(times[best] / ours, 1), chosen, best


def run():
    warm_allocator()
    signal.signal(signal.SIGALRM, _stop)
    print_header("Job", *(f"n = {n}" for n in SIZES))
    misses, count = [], 0
    for job, (make, families) in JOBS.items():
        cells = []
        for n in SIZES:
            trials = {name: compare(*make(name, n)) for name in families}
            worst = min(trials, key=trials.get)
            cells.append(f"{trials[worst][0]:.2f}x {worst}")
            count += len(trials)
            misses += [
                (job, n, name, *trial) for name, trial in trials.items() if trial[0] < NOTABLE
            ]
        print_row(job, *cells)
    print(f"\n{len(misses)} of {count} are below {NOTABLE}x")
    for job, n, name, ratio, chosen, best in misses:
        print(f"{job}, n = {n}, {name}: {ratio:.2f}x by {chosen}, against {best}")
