"""Eigenvalues of complex Hankel matrices against SciPy, and the errors beside the paper's."""

import numpy as np
import peers
from families import SERIES, series
from harness import compare, comparison_header, measure, print_header, print_row, take_turns
from peers import dense_hankel

import isodiag as iso

PAPER = {4: "6.5e-14", 8: "1.8e-14", 16: "4.9e-14", 32: "2.3e-07", 64: "1.2e+01"}


def distances(values, reference):
    """From each value of the reference to the nearest of ours."""
    return np.array([abs(values - value).min() for value in reference])


def speed(n=2048):
    x = series("gauss", 2 * n - 1)
    norm = iso.svdvals(iso.Hankel.from_series(x), 1)[0]
    peer = measure(lambda: peers.eigvals(dense_hankel(x, n)))
    for tol in (None, 1e-6):
        ours = measure(lambda tol=tol: iso.eigvals(iso.Hankel.from_series(x), tol=tol))
        errors = distances(ours.summary, peer.summary).max() / norm, "reference"
        compare(f"values, n = {n}, `tol={tol}`", ours, "`eigvals`", peer, errors)

    def residual(result):
        values, vectors = result
        return np.linalg.norm(dense_hankel(x, n) @ vectors - vectors * values, axis=0).max() / norm

    peer = measure(lambda: peers.eig(dense_hankel(x, n)), residual)
    for normalize in ("unit", "orthogonal"):
        ours = measure(
            lambda how=normalize: iso.eig(iso.Hankel.from_series(x), normalize=how), residual
        )
        compare(f"values and {normalize} vectors, n = {n}", ours, "`eig`", peer)


def every_family(sizes=(64, 256, 1024)):
    print_header("`eigvals`, `auto`", *(f"n = {n}" for n in sizes))
    cells = {name: [] for name in SERIES}
    for n in sizes:
        # The factor keeps the real families away from the Hermitian solvers.
        inputs = {name: (1 + 0.5j) * series(name, 2 * n - 1) for name in SERIES}
        turns = take_turns(
            lambda x: iso.eigvals(iso.Hankel.from_series(x)),
            lambda x, n=n: peers.eigvals(dense_hankel(x, n)),
            inputs,
            rounds=2 if n > 256 else 5,
        )
        for name, x in inputs.items():
            method = iso.eig(iso.Hankel.from_series(x), vectors=False).info.method
            ours, peer, *_ = turns[name]
            cells[name].append(f"{peer / ours:.2f}x {method}")
    for name, row in cells.items():
        print_row(name, *row)


def paper_table():
    print_header("n", "The paper's error", "Ours")
    for n in 2 ** np.arange(2, 13):
        x = [1, 1j] @ np.random.default_rng(0).uniform(-1, 1, (2, 2 * n - 1))
        reference = peers.eigvals(dense_hankel(x, n))
        values = iso.eigvals(iso.Hankel.from_series(x), method="lanczos")
        error = np.linalg.norm(distances(values, reference)) / np.linalg.norm(reference)
        print_row(str(n), PAPER.get(n, ""), f"{error:.1e}")


def run():
    comparison_header()
    speed()
    every_family()
    paper_table()
