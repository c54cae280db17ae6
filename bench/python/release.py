"""The signal tools against an earlier release, and stacks against NumPy.

Install that release with `pip install --no-deps --target FOLDER`, and set ISODIAG_EARLIER=FOLDER.
ISODIAG_ROWS, a regular expression, picks some of the rows.
"""

import os
import pickle
import re
import subprocess
import sys
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from families import damped_exponentials, noise
from harness import compare, comparison_header, measure, print_header, print_row
from leading import residual, signal
from multilevel import rough, waves
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse.linalg import aslinearoperator, svds
from singular import cached_operator

import isodiag as iso

ROUNDS = 2
# The damped sinusoids in 0.1 noise, or None for a random walk; k; and the windows in the series.
SHORT_WINDOWS = list(product((10, None), (50, 100), (4, 10)))


def ssa_job(x, k, window):
    """The call, and what gives the residual of its triplets."""

    def call():
        result = iso.signal.ssa(x, k, window)
        return result, result.reconstruct()

    def judge(answer):
        a = iso.MultilevelHankel(x, window if x.ndim > 1 else (answer[0].window,))
        return residual(aslinearoperator(a), (answer[0].U, answer[0].singular_values, answer[0].Vh))

    return call, judge


def gaps_job(run, length=10**5):
    """15% are missing in runs of this length. The error is the distance from a fixed point."""
    x = signal(5, length, "real")
    is_gap = np.repeat(np.random.default_rng(1).random(length // run) < 0.15, run)
    x[is_gap] = np.nan

    def judge(filled):
        return abs(iso.signal.ssa(filled, 10).reconstruct() - filled)[is_gap].max() / filled.std()

    return partial(iso.signal.fill_gaps, x, 10), judge


def name_of(count):
    return f"{count} sinusoids" if count else "random walk"


def jobs():
    """For each title, the function that makes its job."""

    def series(count, length, kind, k, window=None):
        return lambda: ssa_job(signal(count, length, kind), k, window)

    def array(shape, count):
        make = partial(waves, shape, count) if count else partial(rough, shape, range(len(shape)))
        return lambda: ssa_job(make(), 20, tuple(n // 2 for n in shape))

    found = {}
    for length, kind in product((10**5, 10**5 + 1, 10**6), ("real", "complex")):
        count = 20 if kind == "real" else 40
        found[f"k = 20 of 40 values, N = {length:,}, {kind}"] = series(count, length, kind, 20)
    for count, k, parts in SHORT_WINDOWS:
        title = f"{name_of(count)}, k = {k}, N = 100,000, window N / {parts}"
        found[title] = series(count, 10**5, "real", k, 10**5 // parts)
    for count, parts in ((10, 10), (None, 4)):
        title = f"{name_of(count)}, k = 50, N = 1,000,000, window N / {parts}"
        found[title] = series(count, 10**6, "real", 50, 10**6 // parts)
    for shape, count in product(((512, 512), (64, 64, 64)), (10, 3, None)):
        title = " x ".join(map(str, shape)) + (f", {count} waves" if count else ", random walk")
        found[title + ", k = 20"] = array(shape, count)
    for run in (1, 100):
        found[f"`fill_gaps`, 15% of 100,000 in runs of {run}"] = partial(gaps_job, run)
    return found


def is_wanted(title):
    return re.search(os.environ.get("ISODIAG_ROWS", ""), title)


def in_release(folder, title):
    """Measures a job in another process, which imports the package from this folder."""
    paths = [folder, *sys.path] if folder else sys.path
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    command = [sys.executable, str(Path(__file__)), title]
    return pickle.loads(subprocess.run(command, env=environment, check=True, stdout=-1).stdout)


def against_release(folder):
    for title in filter(is_wanted, jobs()):
        rounds = [[in_release(side, title) for side in (None, folder)] for _ in range(ROUNDS)]
        ours, earlier = (min(side, key=lambda m: m.seconds) for side in zip(*rounds, strict=True))
        compare(title, ours, "the earlier release", earlier)


def memory():
    print_header("Job", "Peak", "ARPACK's", "Ratio")
    for count, k, parts in SHORT_WINDOWS:
        title = f"memory, {name_of(count)}, k = {k}, N = 100,000, window N / {parts}"
        if is_wanted(title):
            x, rows = signal(count, 10**5, "real"), 10**5 // parts
            peer = partial(svds, cached_operator(x, rows)[0], k, solver="arpack", rng=0)
            peaks = [measure(f, len, 0).peak for f in (ssa_job(x, k, rows)[0], peer)]
            print_row(title, *(f"{p / 1e6:.0f} MB" for p in peaks), f"{peaks[0] / peaks[1]:.2f}")


def batched_pass(stack, k, window):
    """One pass of Cadzow's, by one call of LAPACK for the whole stack."""
    views = sliding_window_view(stack, window, range(1, stack.ndim))
    places = views.shape[1 : stack.ndim]
    u, values, vh = np.linalg.svd(views.reshape(len(stack), np.prod(places), -1), False)
    nearest = ((u[..., :k] * values[:, None, :k]) @ vh[:, :k]).reshape(views.shape)
    sums, counts = np.zeros_like(stack), np.zeros(stack.shape[1:])
    for lag in np.ndindex(window):
        part = tuple(slice(first, first + n) for first, n in zip(lag, places, strict=True))
        sums[(..., *part)] += nearest[(..., *lag)]
        counts[part] += 1
    return sums / counts


def dense_esprit(stack, k):
    def frequencies(x):
        u = np.linalg.svd(sliding_window_view(x, len(x) // 2).T, False)[0][:, :k]
        poles = np.linalg.eigvals(np.linalg.lstsq(u[:-1], u[1:])[0])
        np.linalg.lstsq(poles ** np.arange(len(x))[:, None], x)
        return np.sort(np.angle(poles)) / (2 * np.pi)

    return np.array([frequencies(x) for x in stack])


def stacks():
    rng = np.random.default_rng(0)

    def lines(count, length, terms):
        clean = [damped_exponentials(np.arange(length), rng, terms) for _ in range(count)]
        return np.array(clean) + 0.1 * noise((count, length), rng)

    images = np.array([waves((16, 4), 2, seed=seed) for seed in range(600)])
    for title, stack, k, window in (
        ("2000 complex series of 32", lines(2000, 32, 3), 3, (16,)),
        ("300 complex images of 16 x 4", images[:300] + 1j * images[300:], 4, (8, 2)),
        ("300 real images of 16 x 4", images[:300], 4, (8, 2)),
    ):
        if is_wanted(title := f"`cadzow`, one pass, {title}"):
            call = partial(iso.signal.cadzow, stack, k, window, 1, stack_axis=0)
            ours = measure(call, np.array, 2)
            peer = measure(partial(batched_pass, stack, k, window), budget=2)
            error = abs(ours.summary - peer.summary).max() / abs(peer.summary).max()
            compare(title, ours, "batched `numpy.linalg.svd`", peer, (error, "reference"))
    for kind, k in product(("complex", "real"), (4, 20)):
        if is_wanted(title := f"`esprit`, 1000 {kind} series of 1024, k = {k}"):
            stack = lines(1000, 1024, k) if kind == "complex" else lines(1000, 1024, k // 2).real
            call = partial(iso.signal.esprit, stack, k)
            ours = measure(call, lambda fits: np.array([fit.frequencies for fit in fits]), 2)
            peer = measure(partial(dense_esprit, stack[:20], k), budget=2)
            error = abs(ours.summary[:20] - peer.summary).max()
            peer = peer._replace(seconds=50 * peer.seconds)
            compare(title, ours, "the dense loop, scaled from 20", peer, (error, "reference"))


def run():
    comparison_header()
    if folder := os.environ.get("ISODIAG_EARLIER"):
        against_release(folder)
    stacks()
    memory()


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(measure(*jobs()[sys.argv[1]](), 1.5)))
