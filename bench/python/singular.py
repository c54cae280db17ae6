"""Products, singular values and Takagi factorisations against SciPy."""

import math

import numpy as np
import peers
import scipy.fft
from families import series
from harness import against_reference, compare, comparison_header, measure
from peers import dense_hankel
from scipy.sparse.linalg import LinearOperator

import isodiag as iso

KINDS = {"real": float, "complex": complex}


def cached_operator(x, rows):
    """What a careful SciPy user writes: the generator's transform is kept, at a fast length."""
    cols, is_real = x.size + 1 - rows, x.dtype.kind == "f"
    length = scipy.fft.next_fast_len(x.size, real=is_real)
    forward, inverse = (
        (scipy.fft.rfft, scipy.fft.irfft) if is_real else (scipy.fft.fft, scipy.fft.ifft)
    )
    spectrum = forward(x, length)

    def multiply(v):
        product = forward(v[::-1].T, length, workers=-1)
        product *= spectrum
        return inverse(product, length, overwrite_x=True, workers=-1)[..., len(v) - 1 : x.size].T

    def adjoint(v):
        return multiply(v) if is_real else multiply(v.conj()).conj()

    return LinearOperator(
        (rows, cols), multiply, adjoint, matmat=multiply, rmatmat=adjoint, dtype=x.dtype
    ), multiply


def product(kind, n=8192):
    x, v = series("gauss", 2 * n - 1, KINDS[kind]), series("gauss", n, KINDS[kind], seed=1)
    rows = np.arange(0, n, 64)
    terms = (x[i : i + n] * v for i in rows)
    exact = np.array([complex(math.fsum(t.real), math.fsum(t.imag)) for t in terms])

    def error(y):
        return float(np.linalg.norm(y[rows] - exact) / np.linalg.norm(exact))

    a, (_, multiply) = iso.Hankel.from_series(x), cached_operator(x, n)
    ours, peer = measure(lambda: a @ v, error, 2), measure(lambda: multiply(v), error, 2)
    compare(f"one product, n = {n}, {kind}", ours, "`scipy.fft`", peer)


def all_values(job, x, rows, method):
    ours = measure(lambda: iso.svdvals(iso.Hankel.from_series(x, rows), method=method), budget=10)
    peer = measure(lambda: peers.hankel_svdvals(x, rows))
    compare(job, ours, "`svdvals`", peer, against_reference(ours.summary, peer.summary))


def full_takagi(n=2048):
    x = series("gauss", 2 * n - 1)

    def residual(u, values, vh):
        return (
            np.linalg.norm(dense_hankel(x, n) @ vh.conj().T - u * values, axis=0).max() / values[0]
        )

    ours = measure(
        lambda: iso.takagi(iso.Hankel.from_series(x)), lambda r: residual(r.U, r.S, r.U.T), 10
    )
    peer = measure(lambda: peers.svd(dense_hankel(x, n)), lambda r: residual(*r))
    compare(f"full Takagi factorisation, n = {n}, complex", ours, "`svd`", peer)


def run():
    comparison_header()
    for kind in KINDS:
        product(kind)
    all_values("all values by Lanczos, n = 4096, complex", series("gauss", 8191), 4096, "lanczos")
    full_takagi()
    all_values(
        "all values, 200 x 1,000,000, real, `gram`",
        series("fid", 1_000_199, float),
        200,
        "gram",
    )
