"""The signal tools against ssalib and hlsvdpropy, and on a million samples."""

from functools import partial
from itertools import product

import hlsvdpropy
import numpy as np
from families import damped_exponentials, noise
from harness import compare, comparison_header, measure
from ssalib import SingularSpectrumAnalysis
from threadpoolctl import threadpool_limits

import isodiag as iso

K = 20
SAME_ANSWER = 1e-6


def signal(length, seed=0, count=K):
    rng = np.random.default_rng(seed)
    return damped_exponentials(np.arange(length), rng, count) + 0.01 * noise(length, rng)


def against_fastest(job, ours, peers):
    """Each summary is an array. A peer counts if it agrees with ours, or is the only one."""
    errors = {
        name: abs(peer.summary - ours.summary).max() / abs(ours.summary).max()
        for name, peer in peers.items()
    }
    agreeing = [name for name in peers if errors[name] <= SAME_ANSWER] or [
        min(errors, key=errors.get)
    ]
    name = min(agreeing, key=lambda name: peers[name].seconds)
    compare(job, ours, name, peers[name], (errors[name], "reference"))


def ssa(length=10_000):
    x = signal(length, count=K // 2).real

    def by_ssalib(solver):
        analysis = SingularSpectrumAnalysis(x, length // 2, svd_solver=solver, standardize=False)
        analysis.decompose(K).reconstruct({"signal": list(range(K))})
        return np.asarray(analysis["signal"])

    ours = measure(lambda: iso.signal.ssa(x, K).reconstruct(), budget=2)
    # Its two other solvers take the whole dense SVD.
    peers = {
        f"ssalib, `{solver}`": measure(lambda solver=solver: by_ssalib(solver))
        for solver in ("scipy_sparse", "sklearn_randomized")
    }
    against_fastest(f"SSA and reconstruction, N = {length:,}", ours, peers)


def by_hlsvd(stack, sparse, threads):
    with threadpool_limits(threads):
        return np.sort([hlsvdpropy.hlsvdpro(x, K, sparse=sparse)[2] for x in stack])


def esprit(job, stack):
    def frequencies(fits):
        return np.array([fit.frequencies for fit in (fits if len(stack) > 1 else [fits])])

    ours = measure(lambda: iso.signal.esprit(stack, K), frequencies, budget=3)
    # On short series the peer is far faster when its BLAS has one thread.
    sample = stack[:10]
    trials = {
        setting: measure(partial(by_hlsvd, sample, *setting), budget=1)
        for setting in product((True, False), (1, None))
    }
    sparse, threads = min(trials, key=lambda setting: trials[setting].seconds)
    name = f"hlsvdpropy, `sparse={sparse}`, {'one BLAS thread' if threads else 'default threads'}"
    against_fastest(job, ours, {name: measure(partial(by_hlsvd, stack, sparse, threads))})
    default = trials[False, None]
    error = abs(default.summary - ours.summary[: len(sample)]).max() / abs(ours.summary).max()
    scaled = default._replace(seconds=default.seconds * len(stack) / len(sample))
    name = "hlsvdpropy's defaults" + (
        f", scaled from {len(sample)} series" if len(stack) > 1 else ""
    )
    compare("the same", ours, name, scaled, (error, "reference"))


def long_series(length=10**6):
    for kind, x in (("real", signal(length, count=K // 2).real), ("complex", signal(length))):
        for name, denoise in (
            ("SSA and reconstruction", lambda x: iso.signal.ssa(x, K).reconstruct()),
            ("ESPRIT and model", lambda x: iso.signal.esprit(x, K).model()),
        ):
            ours = measure(
                lambda x=x, denoise=denoise: denoise(x),
                lambda y, x=x: f"residual {(x - y).real.std():.4f}",
                3,
            )
            compare(f"{name}, N = {length:,}, {kind}", ours, "", None)


def run():
    comparison_header()
    ssa()
    esprit("ESPRIT, N = 4096, complex", signal(4096)[None])
    stack = np.array([signal(1024, seed) for seed in range(1000)])
    esprit("ESPRIT, 1000 series of 1024", stack)
    long_series()
