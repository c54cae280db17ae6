"""``method="auto"`` against the best named method: the total time, and the worst job of each kind.

The rates and the rules were set on the first grid. The second has other orders and other seeds.
"""

import os
import signal
import time
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from families import COLUMNS, SERIES, arfima, column, series
from harness import best_time, format_time, print_header, print_row, warm_allocator
from singular import KINDS

import isodiag as iso
from isodiag._dense import costs

GRIDS = {"fitted": ((64, 256, 1024, 2048), 0), "held out": ((150, 700, 1500), 1)}
# A job counts as long from this time of its best method on.
LONG = 0.02
H = iso.Hankel.from_series


def _singular(k, x, rows=None, vectors=None):
    build, vectors = partial(H, x, rows), bool(k) if vectors is None else vectors
    methods = ("lanczos",) if vectors else ("cauchy", "lanczos")
    methods += ("divide",) * build()._is_hermitian()
    return (
        build,
        partial(iso.svd, k=k, vectors=vectors),
        methods,
        costs.svd(build(), vectors=vectors)[0],
    )


def _hermitian(subset, c, vectors=None):
    build, vectors = partial(iso.Toeplitz, c), bool(subset) if vectors is None else vectors
    methods = ("divide", "lanczos", *(("durbin",) if vectors else ("cauchy", "band")))
    solve = partial(iso.eigh, subset_by_index=subset, vectors=vectors)
    return build, solve, methods, costs.eigh(build(), vectors=vectors)[0]


def _of_series(k, extra, dtype, name, n, seed):
    return _singular(k, series(name, 2 * n - 1 + extra, dtype, seed), n)


def _of_column(k, dtype, name, n, seed):
    return _hermitian(k and (n - k, n - 1), column(name, n, dtype, seed))


# Each gives the matrix, the call, its methods apart from LAPACK, and the estimated time of that.
JOBS = {
    f"{title}, {kind}": (partial(make, dtype), families)
    for title, make, families in (
        ("`svdvals`, n x n", partial(_of_series, None, 0), SERIES),
        ("`svdvals`, n x (n + 1)", partial(_of_series, None, 1), SERIES),
        ("`svd`, k = 6", partial(_of_series, 6, 1), SERIES),
        ("`svd`, k = 25", partial(_of_series, 25, 0), SERIES),
        ("`eigvalsh`, Toeplitz", partial(_of_column, None), COLUMNS),
        ("`eigh`, top 6", partial(_of_column, 6), COLUMNS),
        ("`eigh`, top 25", partial(_of_column, 25), COLUMNS),
    )
    for kind, dtype in KINDS.items()
}


def large_jobs(seed):
    """Those of order 8000 to 50,000 whose best method takes a few seconds at most."""
    orders = (12_000, 35_000) if seed else (8000, 50_000)
    for n in orders:
        for name in ("half", "slow", "laplace", "prolate", "bell", "sinusoids", "ring", "ones"):
            yield f"`eigvalsh`, {name}, n = {n}", _hermitian(None, column(name, n))
            yield f"`eigh`, top 6, {name}, n = {n}", _of_column(6, float, name, n, seed)
        yield f"`eigh`, lowest 6, ARFIMA, n = {n}", _hermitian((0, 5), arfima(n))
        yield f"`eigh`, top 25, gauss, n = {n}", _of_column(25, float, "gauss", n, seed)
        for name in ("gauss", "fid", "walk", "exchange", "hilbert", "sunspots"):
            yield f"`svd`, k = 25, {name}, n = {n}", _of_series(25, 0, float, name, n, seed)
        for name in ("exchange", "hilbert", "cosine"):
            yield f"`svdvals`, {name}, n = {n}", _of_series(None, 0, float, name, n, seed)
    if not seed:
        t = np.arange(30_000) / 90_000
        yield "lowest 27 of a smooth column", _hermitian((0, 26), (1 + t) * np.exp(-t), False)
        t = np.arange(18_733)
        pulse = np.cos(0.2 * np.pi * t) * np.exp(-(((t - 15727) / 10) ** 2))
        yield "top value of a late pulse", _singular(1, pulse, vectors=False)
        yield (
            "all values of a period of 64",
            _singular(None, np.resize(series("gauss", 64, float), 19_999)),
        )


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
    except (TimeoutError, MemoryError, iso.ConvergenceError):
        signal.setitimer(signal.ITIMER_REAL, 0)
        return np.inf
    return best_time(call, min(8 * first, 0.03), first) if first < 0.03 else first


class Trial(NamedTuple):
    ours: float
    ideal: float
    chosen: str
    best: str

    @property
    def ratio(self):
        return self.ideal / self.ours


def compare(build, solve, methods, dense_seconds):
    names = []

    def call(method):
        names.append(solve(build(), method=method).info.method)

    ours = _time(partial(call, "auto"))
    chosen, times = names[-1], {}
    # What is slower than the best so far is stopped. LAPACK cannot be, so it may be left out.
    for method in sorted(methods, key=lambda method: method != chosen):
        times[method] = _time(partial(call, method), min([ours, *times.values()]) + 0.01)
    if dense_seconds < 2 * ours:
        times["dense"] = _time(partial(call, "dense"))
    best = min(times, key=times.get)
    for _ in range(3):  # In turns, in case the machine had a slow spell.
        if times[best] < 0.7 * ours:
            ours = min(ours, _time(partial(call, "auto")))
            times[best] = min(times[best], _time(partial(call, best)))
    return Trial(ours, min(times[best], ours), chosen, best)


def _summarise(label, trials):
    ours, ideal = (
        sum(getattr(trial, side) for trial in trials.values()) for side in ("ours", "ideal")
    )
    long = {name: trial for name, trial in trials.items() if trial.ideal > LONG}
    worst = min(long, key=lambda name: long[name].ratio)
    cells = format_time(ours), f"{ours / ideal:.2f}", str(len(long))
    print_row(label, str(len(trials)), *cells, f"{long[worst].ratio:.2f}x: {worst}")


def run():
    warm_allocator()
    warnings.filterwarnings("ignore", "this call")  # A named method is priced at full rank.
    signal.signal(signal.SIGALRM, _stop)
    found = {}
    for grid in os.environ.get("GRIDS", ",".join(GRIDS)).split(","):
        sizes, seed = GRIDS[grid]
        trials = found[f"{grid}, n = {sizes[0]} to {sizes[-1]}"] = {}
        print_header("Job", *(f"n = {n}" for n in sizes))
        for job, (make, families) in JOBS.items():
            cells = []
            for n in sizes:
                own = {name: compare(*make(name, n, seed)) for name in families}
                worst = min(own, key=lambda name, own=own: own[name].ratio)
                cells.append(f"{own[worst].ratio:.2f}x {worst}")
                trials |= {f"{job}, {name}, n = {n}": trial for name, trial in own.items()}
            print_row(job, *cells)
        found[f"{grid}, large"] = {name: compare(*job) for name, job in large_jobs(seed)}
    print_header(
        "Grid", "Jobs", "Time of `auto`", "Over the ideal", "Long jobs", "The worst of those"
    )
    for label, trials in found.items():
        _summarise(label, trials)
    print_header("The jobs that lose most time", "`auto`", "By", "The best", "By")
    losses = [item for trials in found.values() for item in trials.items()]
    for name, trial in sorted(losses, key=lambda item: item[1].ideal - item[1].ours)[:20]:
        print_row(name, format_time(trial.ours), trial.chosen, format_time(trial.ideal), trial.best)
