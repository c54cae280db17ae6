"""Counts, single eigenvalues and all eigenpairs of Toeplitz matrices against SciPy."""

import numpy as np
import peers
import scipy.linalg
from families import column, series
from harness import against_reference, compare, comparison_header, measure

import isodiag as iso


def residual_of(a):
    def residual(result):
        values, x = result
        return np.linalg.norm(a @ x - x * values, axis=0).max() / abs(values).max()

    return residual


def count_and_interior_value(n=8192):
    c, middle = column("gauss", n), (n // 2, n // 2)
    # The same reduction, and so the same time, whatever the subset and the matrix.
    peer = measure(lambda: peers.eigvalsh(peers.dense_toeplitz(c), subset_by_index=middle))
    spectrum = iso.eigvalsh(iso.Toeplitz(c), method="dense")

    ours = measure(lambda: iso.count_eigenvalues(iso.Toeplitz(c), 1.0, method="durbin"), budget=2)
    levinson = measure(lambda: scipy.linalg.solve_toeplitz(c, c, check_finite=False), budget=2)
    errors = str(ours.summary - np.searchsorted(spectrum, 1.0)), ""
    compare(f"one count, n = {n}", ours, "`solve_toeplitz`", levinson, errors)

    def interior(first_column):
        a = iso.Toeplitz(first_column)
        return measure(lambda: iso.eigvalsh(a, subset_by_index=middle, method="durbin"), budget=3)

    ours = interior(c)
    errors = against_reference(ours.summary, peer.summary, abs(spectrum).max())
    compare(f"one interior eigenvalue, n = {n}", ours, "`eigvalsh`, subset", peer, errors)
    name, halves = peers.fastest_on_halves(c)
    errors = against_reference(ours.summary, halves.summary[n // 2], abs(spectrum).max())
    compare("the same", ours, name, halves, errors)
    exact = {
        "laplace": ("(2, -1, 0, ...)", 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))),
        "ring": ("the ring", np.sort(1 - np.cos(2 * np.pi * np.arange(n) / n))),
    }
    for name, (label, values) in exact.items():
        ours = interior(column(name, n))
        errors = against_reference(ours.summary, values[n // 2], values[-1])
        compare(f"the same of {label}", ours, "", None, errors)


def smallest_pair(label, a, method):
    ours = measure(lambda: iso.eigh(a, subset_by_index=(0, 0), method=method), residual_of(a), 1)
    compare(f"smallest eigenpair, n = {a.shape[0]:,}, {label}`{method}`", ours, "", None)


def all_pairs(n=4096):
    c = column("gauss", n)
    residual = residual_of(scipy.linalg.toeplitz(c))
    ours = measure(lambda: iso.eigh(iso.Toeplitz(c)), residual)
    peer = measure(lambda: peers.eigh(peers.dense_toeplitz(c), driver="evd"), residual)
    compare(f"all eigenpairs, n = {n}, `auto`", ours, "`eigh`, evd", peer)
    compare(
        "the same", ours, "`eigh` on the halves", measure(lambda: peers.eigh_by_halves(c), residual)
    )


def run():
    comparison_header()
    count_and_interior_value()
    for method in ("auto", "durbin"):
        smallest_pair("", iso.Toeplitz(column("gauss", 65536)), method)
    smallest_pair("", iso.Toeplitz(column("gauss", 10**6)), "lanczos")
    hankel = iso.Hankel.from_series(series("gauss", 2 * 10**6 - 1, float))
    smallest_pair("Hankel, ", hankel, "lanczos")
    all_pairs()
