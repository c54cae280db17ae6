"""Eigenvalues by shifts, by Aberth's iteration and by Arnoldi's method, beside their peers."""

from functools import partial

import numpy as np
import peers
import scipy.fft
import scipy.sparse.linalg
import scipy.spatial
from bands import BANDS, banded, hatano_nelson, ssh_chain
from families import series, toeplitz_of
from harness import compare, comparison_header, format_time, measure, print_header, print_row

import isodiag as iso

H = iso.Hankel.from_series
INPUTS = {"gauss": "noise", "fid": "damped lines", "walk": "random walk"}
# These calls are too long to repeat.
once = partial(measure, budget=0)


def distance(first, second):
    """How far a member of either set is from the other set."""
    points = [np.c_[z.real, z.imag] for z in (first, second)]
    return max(scipy.spatial.KDTree(points[i]).query(points[1 - i])[0].max() for i in (0, 1))


def against(job, ours, name, peer, a):
    error = distance(ours.summary, peer.summary) / iso.svdvals(a, 1, tol=1e-3)[0]
    compare(job, ours, name, peer, (error, "reference"))


def whole_spectra():
    for n in (4096, 8192):
        for name, words in INPUTS.items():
            x = series(name, 2 * n - 1)
            ours = once(lambda x=x: iso.eigvals(H(x)))
            peer = once(lambda x=x: iso.eigvals(H(x), method="lanczos"))
            against(f"complex Hankel, n = {n}, {words}", ours, '`"lanczos"`', peer, H(x))
            if (name, n) == ("gauss", 4096):
                peer = once(lambda x=x, n=n: peers.eigvals(peers.dense_hankel(x, n)))
                against("the same", ours, "`eigvals`", peer, H(x))
    a = toeplitz_of(series("gauss", 2 * 4096 - 1, float))
    ours, peer = (
        once(partial(iso.eigvals, a)),
        once(lambda: peers.eigvals(np.asfortranarray(a.toarray()))),
    )
    against("real Toeplitz, n = 4096, noise", ours, "`eigvals`", peer, a)


def bands():
    """The reference is a closed form; without one, our error is our own estimate."""
    for n in (2000, 30_000):
        chains = {
            "Hatano-Nelson": hatano_nelson(n, 0.5, 1.5),
            "Grcar": (banded(BANDS["grcar"], n), None),
            "bull's head": (banded(BANDS["bull's head"], n), None),
            "Su-Schrieffer-Heeger": (ssh_chain(n // 2, 1, third=0.2), None),
        }
        for name, (a, exact) in chains.items():
            norm = iso.svdvals(a, 1, tol=1e-2)[0]
            ours = measure(
                partial(iso.eig, a, vectors=False),
                lambda result: (result.eigenvalues, result.info.error_estimate),
                budget=1,
            )
            values, estimate = ours.summary
            error = f"< {estimate / norm:.0e}" if exact is None else distance(values, exact) / norm
            peer = (
                once(lambda a=a: peers.eigvals(np.asfortranarray(a.toarray())))
                if n == 2000
                else None
            )
            errors = error, peer and distance(peer.summary, values) / norm
            compare(f"{name}, n = {n}", ours, "`eigvals`" if peer else "", peer, errors)


def arpack(x, k):
    n, size = (x.size + 1) // 2, scipy.fft.next_fast_len(x.size)
    spectrum = scipy.fft.fft(x, size)

    def product(v):
        image = scipy.fft.fft(v[::-1], size, workers=2) * spectrum
        return scipy.fft.ifft(image, workers=2, overwrite_x=True)[n - 1 : 2 * n - 1]

    operator = scipy.sparse.linalg.LinearOperator((n, n), product, dtype=complex)
    return scipy.sparse.linalg.eigs(operator, k, return_eigenvectors=False, rng=0)


def a_few(n=100_000, k=20):
    for name, words in INPUTS.items():
        x = series(name, 2 * n - 1)
        ours = measure(lambda x=x: iso.eigvals(H(x), k), budget=3)
        peer = measure(partial(arpack, x, k), budget=3)
        against(f"top {k}, complex Hankel, n = {n}, {words}", ours, "`eigs`", peer, H(x))


def nearest(n=100_000, k=20):
    """The error is the largest residual."""
    x = series("gauss", 2 * n - 1)
    for name, a in (("Hankel", H(x)), ("Toeplitz", toeplitz_of(x))):

        def residual(result, a=a):
            values, vectors = result
            errors = np.linalg.norm(a @ vectors - vectors * values, axis=0)
            return errors.max() / iso.svdvals(a, 1, tol=1e-2)[0]

        ours = once(partial(iso.eig, a, k, sigma=30 + 40j), residual)
        compare(f"{k} nearest a point, with vectors, {name}, n = {n}, noise", ours, "", None)


def growth(sizes=(3000, 16_384)):
    """The error is that of the sum, beside the trace."""
    print_header(
        "All eigenvalues", "n = 3000", "n = 16,384", "Exponent", "Peak", "Error of the sum"
    )
    for name, words in INPUTS.items():
        matrices = [H(series(name, 2 * n - 1)) for n in sizes]
        small, large = (once(partial(iso.eigvals, a)) for a in matrices)
        exponent = np.log(large.seconds / small.seconds) / np.log(sizes[1] / sizes[0])
        error = abs(large.summary.sum() - matrices[1].trace()) / iso.svdvals(matrices[1], 1)[0]
        times = (format_time(each.seconds) for each in (small, large))
        print_row(words, *times, f"{exponent:.2f}", f"{large.peak / 1e6:.0f} MB", f"{error:.0e}")


def run():
    comparison_header()
    bands()
    a_few()
    nearest()
    whole_spectra()
    growth()
