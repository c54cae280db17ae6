"""Divide and conquer against SciPy and the Cauchy route, and its growth to order 2^20."""

import math
from functools import partial

import numpy as np
import peers
from families import COVARIANCES, column, series
from harness import (
    against_reference,
    best_time,
    compare,
    compare_each,
    comparison_header,
    format_time,
    measure,
    print_header,
    print_row,
)
from spectra import ar1_eigenvalues, arfima_log_determinant
from symbols import EXAMPLES

import isodiag as iso

MATRICES = {name: lambda n, c=c: iso.Toeplitz(c(n)) for name, c in COVARIANCES.items()}
NOISE = {
    "Gaussian Toeplitz": lambda n: iso.Toeplitz(column("gauss", n)),
    "Gaussian Hankel": lambda n: iso.Hankel.from_series(series("gauss", 2 * n - 1, float)),
}


def all_values(a, method="divide"):
    return measure(partial(iso.eigvalsh, a, method=method), budget=1)


def trace_error(a, values):
    """The change of every value, over the norm, that would explain the traces of A and A^2."""
    n, c, w = values.size, a.c, values
    squares = c**2 * np.r_[n, 2 * np.arange(n - 1, 0, -1)]
    shifts = (
        abs(math.fsum(w - c[0])) / n,
        abs(math.fsum(np.r_[w**2, -squares])) / (2 * abs(w).sum()),
    )
    return float(max(shifts) / abs(w).max())


def large_error(name, a, values):
    n = values.size
    if name.startswith("AR(1)"):
        return against_reference(values, ar1_eigenvalues(a.c[1], n))[0]
    if name == "ARFIMA":
        shift = abs(np.log(values).sum() - arfima_log_determinant(n)) / (1 / values).sum()
        return max(shift / values[-1], trace_error(a, values))
    return trace_error(a, values)


def against_cauchy(matrices, n):
    for name, build in matrices.items():
        ours, peer = (all_values(build(n), method) for method in ("divide", "cauchy"))
        errors = against_reference(ours.summary, peer.summary)
        compare(f"{name}, n = {n}", ours, '`"cauchy"`', peer, errors)


def rational():
    small, large = (iso.RationalToeplitz(*EXAMPLES[3], n) for n in (8192, 10**6))
    ours = all_values(small)
    runs = {
        name: measure(partial(solve, small.c), budget=1)
        for name, solve in peers.toeplitz_drivers().items()
    }
    compare_each("rational of order 3, n = 8192", ours, runs)
    grown = all_values(large)
    job = f"the same, n = 1e6: {grown.seconds / ours.seconds:.0f} times the time"
    compare(job, grown, "", None, (trace_error(large, grown.summary), ""))


def growth(n=2**20):
    print_header(f"All eigenvalues, n = {n}", "Time", f"Times n = {n // 16}", "Peak", "Error")
    for name, build in MATRICES.items():
        small, a = all_values(build(n // 16)), build(n)
        ours = all_values(a)
        print_row(
            name,
            format_time(ours.seconds),
            f"{ours.seconds / small.seconds:.0f}",
            f"{ours.peak / 1e6:.0f} MB",
            f"{large_error(name, a, ours.summary):.0e}",
        )


def residual(a, values, vectors, norm):
    return np.linalg.norm(a @ vectors - vectors * values, axis=0).max() / norm


def ends(n=100_000):
    print_header(f"Five pairs, n = {n}", "All values", "Lowest", "Residual", "Highest", "Residual")
    for name, build in MATRICES.items():
        a = build(n)
        whole = all_values(a)
        cells = [format_time(whole.seconds)]
        for first in (0, n - 5):
            ours = measure(
                partial(iso.eigh, a, subset_by_index=(first, first + 4), method="divide"),
                lambda pairs, a=a, norm=whole.summary[-1]: residual(a, *pairs, norm),
                budget=1,
            )
            cells += f"{ours.seconds / whole.seconds:.1f} times", f"{ours.summary:.0e}"
        print_row(name, *cells)


def _use_operator(a, d):
    values, q = d
    x, places = column("gauss", values.size), np.linspace(0, values.size - 1, 4).astype(int)
    seconds = best_time(partial(d.apply, abs, x), 1)
    vectors = q[:, places]
    loss = np.linalg.norm(vectors.T @ vectors - np.eye(4))
    return seconds, residual(a, values[places], vectors, values[-1]), loss


def operators(n=2**20):
    print_header(f"`diagonalize`, n = {n}", "Time", "Peak", "`apply`", "Residual", "Orthogonality")
    for name, build in MATRICES.items():
        a = build(n)
        ours = measure(partial(iso.diagonalize, a), partial(_use_operator, a), budget=1)
        seconds, *errors = ours.summary
        cells = format_time(ours.seconds), f"{ours.peak / 1e6:.0f} MB", format_time(seconds)
        print_row(name, *cells, *(f"{error:.0e}" for error in errors))


def run():
    comparison_header()
    rational()
    against_cauchy(MATRICES, 8192)
    against_cauchy(MATRICES, 65_536)
    for n in (8192, 16_384, 65_536):
        against_cauchy(NOISE, n)
    growth()
    ends()
    operators()
