"""Linear systems against SciPy. The error is the backward error."""

from functools import partial

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse.linalg
from equations import DEFINITE, EPS, SYSTEMS, backward_error
from families import arfima
from harness import (
    compare,
    comparison_header,
    format_time,
    measure,
    print_header,
    print_row,
    take_turns,
    warm_allocator,
)

import isodiag as iso


def noise(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def error_of(a, b):
    return lambda x: backward_error(a, x, b) * EPS


def covariances():
    print_header("n", "ARFIMA", "Error", "SciPy", "Error", "Ratio", "The worst covariance")
    for n in (8, 32, 128, 512, 4096, 65_536):
        names = list(DEFINITE)
        inputs, b = {name: DEFINITE[name](n, float).c.copy() for name in names}, noise(n)
        ours, peer = (partial(f.solve_toeplitz, b=b) for f in (iso, scipy.linalg))
        if n < 10_000:
            turns = take_turns(ours, peer, inputs, rounds=3)
        else:  # SciPy's time does not depend on the data.
            theirs = take_turns(ours, peer, {"": inputs["ARFIMA"]}, rounds=1)[""]
            turns = take_turns(ours, len, inputs, rounds=3)
            turns = {name: (t[0], theirs[1], t[2], theirs[3]) for name, t in turns.items()}
        ratios = {name: turn[1] / turn[0] for name, turn in turns.items()}
        worst, error = min(ratios, key=ratios.get), error_of(iso.Toeplitz(inputs["ARFIMA"]), b)
        own, other, x, y = turns["ARFIMA"]
        cells = format_time(own), f"{error(x):.0e}", format_time(other), f"{error(y):.0e}"
        print_row(str(n), *cells, f"{ratios['ARFIMA']:.1f}x", f"{ratios[worst]:.1f}x {worst}")


def batches(n=512, count=1000):
    columns = np.array([arfima(n) * np.exp(-np.arange(n) * k / 1e4) for k in range(count)])
    b = noise(count, n, 1)

    def error(x):
        return max(error_of(iso.Toeplitz(columns[k]), b[k])(x[k]) for k in range(0, count, 50))

    ours, peer = (
        measure(partial(f.solve_toeplitz, columns, b), error, 2) for f in (iso, scipy.linalg)
    )
    compare(f"{count} covariances, n = {n}", ours, "`solve_toeplitz`", peer)

    c, block = arfima(n), np.asfortranarray(noise(n, count))
    error = error_of(iso.Toeplitz(c), block)

    def by_cholesky():
        factor = scipy.linalg.cho_factor(
            scipy.linalg.toeplitz(c).T, overwrite_a=True, check_finite=False
        )
        return scipy.linalg.cho_solve(factor, block, check_finite=False)

    ours = measure(lambda: iso.solve(iso.Toeplitz(c), block), error, 2)
    compare(f"one, with {count} right-hand sides", ours, "Cholesky", measure(by_cholesky, error, 2))


def by_conjugate_gradients(c, b):
    """With T. Chan's circulant as the preconditioner, and the transforms of the matrix kept."""
    n, k = c.size, np.arange(c.size)
    rfft, irfft = (partial(f, workers=-1) for f in (scipy.fft.rfft, scipy.fft.irfft))
    spectrum = rfft(np.r_[c, 0, c[:0:-1]])
    nearest = rfft(((n - k) * c + k * np.r_[0, c[:0:-1]]) / n).real
    operator = partial(scipy.sparse.linalg.LinearOperator, (n, n), dtype=float)
    a = operator(lambda x: irfft(spectrum * rfft(x, 2 * n))[:n])
    m = operator(lambda x: irfft(rfft(x) / nearest, n))
    return scipy.sparse.linalg.cg(a, b, rtol=1e-12, M=m, maxiter=300)[0]


def with_determinant(c, r, b):
    factors = iso.factorize(iso.Toeplitz(c, r))
    factors.slogdet()
    return factors.solve(b)


def large():
    for name in ("ARFIMA", "bell", "lines"):
        for n in (10**5, 10**6):
            a, b = DEFINITE[name](n, float), noise(n)
            ours = measure(partial(with_determinant, a.c, a.r, b), error_of(a, b), 2)
            job = f"`factorize`, `slogdet` and `solve`, {name}, n = {n:,}"
            compare(
                job,
                ours,
                "120 of our products",
                measure(lambda a=a, b=b: [(a @ b)[0] for _ in range(120)], lambda _: "", 2),
            )
            if name == "ARFIMA":
                peer = measure(partial(by_conjugate_gradients, a.c, b), error_of(a, b), 2)
                compare("the same", ours, "`cg`, without a determinant", peer)
    for n in (6554, 65_536, 10**5, 10**6):
        a, b = SYSTEMS["zero diagonal"](n, float), noise(n)
        ours = measure(partial(iso.solve_toeplitz, (a.c, a.r), b), error_of(a, b), 2)
        plain, peer = SYSTEMS["noise"](n, float), None
        if n < 10**5:
            peer = measure(
                partial(scipy.linalg.solve_toeplitz, (plain.c, plain.r), b), error_of(plain, b), 1
            )
        compare(
            f"noise with a zero diagonal, n = {n:,}",
            ours,
            "`solve_toeplitz`, with a diagonal" * bool(peer),
            peer,
        )


def run():
    warm_allocator()
    covariances()
    comparison_header()
    batches()
    large()
