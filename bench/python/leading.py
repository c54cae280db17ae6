"""The leading triplets and eigenpairs against the best way to them in SciPy and NumPy."""

from functools import partial
from itertools import product

import numpy as np
import peers
import scipy.linalg
from families import column, damped_exponentials, noise
from harness import compare, comparison_header, format_time, measure, print_header, print_row
from scipy.sparse.linalg import svds
from singular import KINDS, cached_operator

import isodiag as iso

# The damped sinusoids in 0.1 noise, or None for a random walk; and k.
JOBS = {
    "20 sinusoids, k = 20": (20, 20),
    "10 sinusoids, k = 50": (10, 50),
    "10 sinusoids, k = 100": (10, 100),
    "random walk, k = 50": (None, 50),
}


def signal(count, length, kind):
    rng = np.random.default_rng(0)
    if count is None:
        x = noise(length, rng).cumsum()
    else:
        x = damped_exponentials(np.arange(length), rng, count) + 0.1 * noise(length, rng)
    return x.real.copy() if kind == "real" else x


def residual(operator, result):
    u, values, vh = result
    worst = max(
        max(
            np.linalg.norm(operator.matvec(v) - value * left),
            np.linalg.norm(operator.rmatvec(left) - value * v),
        )
        for left, value, v in zip(u.T, values, vh.conj(), strict=True)
    )
    return worst / values.max()


def by_isodiag(x, rows, k, **keywords):
    return iso.svd(iso.Hankel.from_series(x, rows), k, **keywords)


def fastest_svds(operator, k, solvers=("propack", "arpack")):
    """Its name and measurement. The one that is likely to be slower is stopped once it is."""
    runs, limit, judge = {}, None, partial(residual, operator)
    for solver in solvers:
        # PROPACK does not restart, and by default gives up after 10 k steps.
        steps = 20 * k if solver == "propack" and k <= 20 else None
        call = partial(svds, operator, k, solver=solver, maxiter=steps, rng=0)
        if peer := measure(call, judge, 2, limit):
            runs[solver], limit = peer, 1.3 * peer.seconds + 4
    name = min(runs, key=lambda solver: runs[solver].seconds)
    return name.upper(), runs[name]


def triplets(job, length, kind, parts):
    count, k = JOBS[job]
    x, rows = signal(count, length, kind), (length + 1) // parts
    operator = cached_operator(x, rows)[0]
    judge = partial(residual, operator)
    ours = measure(partial(by_isodiag, x, rows, k), judge, 3)
    solvers = ("propack", "arpack")[:: -1 if kind == "complex" and count == 10 else 1]
    title = f"{job}, N = {length:,}, {kind}" + (f", window N / {parts}" if parts > 2 else "")
    compare(title, ours, *fastest_svds(operator, k, solvers))


def short_window(length=10**6, rows=50, k=20):
    x = signal(20, length, "real")

    def by_covariance():
        lagged = np.lib.stride_tricks.sliding_window_view(x, rows)
        pieces = [slice(first, first + 4096) for first in range(0, len(lagged), 4096)]
        covariance = np.zeros((rows, rows))
        for piece in pieces:
            block = lagged[piece].copy()
            covariance += block.T @ block
        squares, u = np.linalg.eigh(covariance)
        values, u = np.sqrt(squares[: -k - 1 : -1]), u[:, : -k - 1 : -1]
        v, weights = np.empty((len(lagged), k)), u / values
        for piece in pieces:
            np.matmul(lagged[piece].copy(), weights, out=v[piece])
        return u, values, v.T

    judge = partial(residual, cached_operator(x, rows)[0])
    ours, peer = (
        measure(call, judge, 2) for call in (partial(by_isodiag, x, rows, k), by_covariance)
    )
    compare(f"k = {k}, window {rows}, N = {length:,}", ours, "lag covariance and `eigh`", peer)


def pair_residual(a, pairs):
    w, x = pairs
    return np.linalg.norm(a @ x - x * w, axis=0).max() / abs(w).max()


def slepian(n):
    t = np.arange(n)
    d, e = ((n - 1) / 2 - t) ** 2 * np.cos(8 * np.pi / n), t[1:] * (n - t[1:]) / 2
    judge, top = partial(pair_residual, iso.Tridiagonal(d, e)), (n - 7, n - 1)
    ours = measure(lambda: iso.eigh(iso.Tridiagonal(d, e), subset_by_index=top), judge, 1)
    peer = measure(
        lambda: scipy.linalg.eigh_tridiagonal(d, e, select="i", select_range=top), judge, 1
    )
    compare(f"top 7, Slepian tridiagonal, n = {n:,}", ours, "`eigh_tridiagonal`", peer)


def sinc(n=20_000, limit=30):
    c = column("prolate", n)
    judge, top = partial(pair_residual, iso.Toeplitz(c)), (n - 5, n - 1)
    ours = measure(lambda: iso.eigh(iso.Toeplitz(c), subset_by_index=top), judge, 2)
    peer = measure(
        lambda: peers.eigh(peers.dense_toeplitz(c), subset_by_index=top), judge, 0, limit
    )
    name = "`eigh`, subset" + ("" if peer else f": stopped after {limit} s")
    compare(f"top 5, half-band sinc, n = {n:,}", ours, name, peer)


def savings():
    print_header("Job", "Time", "`tol=1e-8`", "`tol=1e-4`", "Values alone")
    for job, kind in product(list(JOBS)[1:], KINDS):
        count, k = JOBS[job]
        call = partial(by_isodiag, signal(count, 10**5, kind), None, k)
        full, *others = (
            measure(partial(call, **keywords), lambda _: None, 3).seconds
            for keywords in ({}, {"tol": 1e-8}, {"tol": 1e-4}, {"vectors": False})
        )
        print_row(f"{job}, {kind}", format_time(full), *(f"{full / x:.2f}x" for x in others))


def run():
    comparison_header()
    for job, kind in product(JOBS, KINDS):
        is_clear = JOBS[job][1] == 20
        for length in (10**5, 10**5 + 1, 10**6, 10**6 + 1)[: 4 if is_clear else 2]:
            triplets(job, length, kind, 2)
        if not is_clear:
            triplets(job, 10**5, kind, 4)
        if not is_clear and kind == "real":
            triplets(job, 10**5, kind, 10)
    short_window()
    for n in (3000, 50_000, 10**6):
        slepian(n)
    sinc()
    savings()
