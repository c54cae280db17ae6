"""Whole spectra by the Cauchy route against LAPACK, and checks at n = 32768."""

import math
from functools import partial

import numpy as np
import peers
from contract import allowed_error
from families import column, series
from harness import compare, compare_each, comparison_header, measure, print_header, print_row

import isodiag as iso

FAMILIES = ("gauss", "fid", "walk", "decay")


def slowest(solve, inputs, budget=4):
    """The name and the measurement of the slowest family."""
    runs = {name: measure(lambda x=x: solve(x), budget=budget) for name, x in inputs.items()}
    return max(runs.items(), key=lambda run: run[1].seconds)


def versus(job, solve, drivers, inputs):
    name, ours = slowest(solve, inputs)
    runs = {peer: measure(partial(call, inputs[name]), budget=2) for peer, call in drivers.items()}
    compare_each(f"{job}, {name}", ours, runs)
    return ours


def singular_values(rows, cols, dtype):
    return versus(
        f"{dtype.__name__.replace('float', 'real')} Hankel, {rows} x {cols}",
        lambda x: iso.svdvals(iso.Hankel.from_series(x, rows), method="cauchy"),
        {"`svdvals`": partial(peers.hankel_svdvals, rows=rows)},
        {name: series(name, rows + cols - 1, dtype) for name in FAMILIES},
    )


def eigenvalues(n=8192):
    versus(
        f"eigenvalues, real Hankel, n = {n}",
        lambda x: iso.eigvalsh(iso.Hankel.from_series(x), method="cauchy"),
        {
            name: lambda x, solve=solve: solve(peers.dense_hankel(x, n))
            for name, solve in peers.dense_drivers().items()
        },
        {name: series(name, 2 * n - 1, float) for name in FAMILIES},
    )
    versus(
        f"eigenvalues, symmetric Toeplitz, n = {n}",
        lambda c: iso.eigvalsh(iso.Toeplitz(c), method="cauchy"),
        peers.toeplitz_drivers(),
        {name: series(name, n, float) for name in FAMILIES},
    )


def frobenius_error(x, values):
    """The change of every value, over the largest, that would explain the error in the norm."""
    n = values.size
    squares = abs(x) ** 2 * (n - abs(np.arange(2 * n - 1) - n + 1))
    return abs(math.fsum(np.r_[values**2, -squares])) / (2 * values.sum() * values[0])


def beyond_dense(n, half_the_size):
    x = series("gauss", 2 * n - 1)
    ours = measure(
        lambda: iso.svdvals(iso.Hankel.from_series(x), method="cauchy"),
        lambda values: frobenius_error(x, values),
    )
    growth = f"{ours.seconds / half_the_size.seconds:.1f} times n = {n // 2}"
    compare(f"complex Hankel, n = {n}, gauss: {growth}", ours, "", None)
    return ours


def checks(n=32768):
    print_header(f"Check at n = {n}", "Rank", "Error", "Estimate", "Contract")

    def report(name, info, error, norm):
        cells = (error / norm, info.error_estimate / norm, allowed_error(n))
        print_row(name, str(info.rank), *(f"{cell:.0e}" for cell in cells))

    def closed_form(name, a, exact):
        result = iso.eigh(a, vectors=False, method="cauchy")
        report(name, result.info, abs(result.eigenvalues - np.sort(exact)).max(), exact.max())

    k = np.arange(n)
    laplace = 2 - 2 * np.cos(np.pi * (k + 1) / (n + 1))
    closed_form("Toeplitz (2, -1, 0, ...)", iso.Toeplitz(column("laplace", n)), laplace)
    ones = 0.5 * (-1.0) ** k / np.sin(np.pi * (2 * k + 1) / (4 * n + 2))
    closed_form("Hankel, a triangle of ones", iso.Hankel(np.ones(n)), ones)

    a = iso.Toeplitz(column("gauss", n))
    result = iso.eigh(a, vectors=False, method="cauchy")
    values, places = result.eigenvalues, np.linspace(0, n - 1, 8).astype(int)
    # The counts either side of a value must show that it is there.
    margin = allowed_error(n) * abs(values).max()
    shifts = values[places] + [[-margin], [margin]]
    wrong = (iso.count_eigenvalues(a, shifts, method="durbin") != places + np.c_[[0, 1]]).sum()
    name = f"Gaussian Toeplitz, Durbin counts at the contract's distance: {wrong} of 16 wrong"
    print_row(name, str(result.info.rank), "", "", "")


def run():
    comparison_header()
    eigenvalues()
    for shape in ((4096, 4097), (2048, 6144)):
        for dtype in (float, complex):
            singular_values(*shape, dtype)
    singular_values(4096, 4096, complex)
    ours = singular_values(8192, 8192, complex)
    for n in (16384, 32768):
        ours = beyond_dense(n, ours)
    checks()
