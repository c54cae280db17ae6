"""Whole spectra by the Cauchy route against SciPy, checks at n = 32768, and the README's plot."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import scipy.linalg
from contract import allowed_error
from families import column, series
from harness import against_reference, compare, comparison_header, measure, print_header, print_row
from singular import dense_hankel

import isodiag as iso

FAMILIES = ("gauss", "fid", "walk", "decay")
PLOT = Path(__file__).parents[2] / "docs" / "figures" / "scaling.svg"


def slowest(solve, inputs, budget=4):
    """The name and the measurement of the slowest family."""
    runs = {name: measure(lambda x=x: solve(x), budget=budget) for name, x in inputs.items()}
    return max(runs.items(), key=lambda run: run[1].seconds)


def versus(job, solve, peer_name, peer_solve, inputs, target):
    name, ours = slowest(solve, inputs)
    peer = measure(lambda: peer_solve(inputs[name]), budget=2)
    errors = against_reference(ours.summary, peer.summary)
    compare(f"{job}, {name}", ours, peer_name, peer, target, errors)
    return name, ours, peer


def singular_values(rows, cols, dtype, target):
    return versus(
        f"{dtype.__name__.replace('float', 'real')} Hankel, {rows} x {cols}",
        lambda x: iso.svdvals(iso.Hankel.from_series(x, rows), method="cauchy"),
        "`svdvals`",
        lambda x: scipy.linalg.svdvals(dense_hankel(x, rows)),
        {name: series(name, rows + cols - 1, dtype) for name in FAMILIES},
        target,
    )


def eigenvalues(n=8192):
    versus(
        f"eigenvalues, real Hankel, n = {n}",
        lambda x: iso.eigvalsh(iso.Hankel.from_series(x), method="cauchy"),
        "`eigvalsh`",
        lambda x: scipy.linalg.eigvalsh(dense_hankel(x, n)),
        {name: series(name, 2 * n - 1, float) for name in FAMILIES},
        "8x",
    )
    columns = {name: series(name, n, float) for name in FAMILIES}
    name, ours, _ = versus(
        f"eigenvalues, symmetric Toeplitz, n = {n}",
        lambda c: iso.eigvalsh(iso.Toeplitz(c), method="cauchy"),
        "`eigvalsh`",
        lambda c: scipy.linalg.eigvalsh(scipy.linalg.toeplitz(c)),
        columns,
        "25x",
    )
    halves = measure(lambda: iso.eigvalsh(iso.Toeplitz(columns[name]), method="dense"))
    errors = against_reference(ours.summary, halves.summary)
    compare("the same", ours, "dense even and odd halves", halves, "", errors)


def frobenius_error(x, values):
    """The change of every value, over the largest, that would explain the error in the norm."""
    n, wide = values.size, np.longdouble
    square = (abs(x).astype(wide) ** 2 * (n - abs(np.arange(2 * n - 1) - n + 1))).sum()
    return float(abs((values.astype(wide) ** 2).sum() - square) / (2 * values.sum() * values[0]))


def beyond_dense(n, half_the_size):
    x = series("gauss", 2 * n - 1)
    ours = measure(
        lambda: iso.svdvals(iso.Hankel.from_series(x), method="cauchy"),
        lambda values: frobenius_error(x, values),
    )
    growth = f"{ours.seconds / half_the_size.seconds:.1f} times n = {n // 2}"
    compare(f"complex Hankel, n = {n}, gauss: {growth}", ours, "", None, "5 times, 1 GB")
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


def plot(ours, peer):
    for n in (128, 256, 512, 1024, 2048):
        x = series("gauss", 2 * n - 1)
        ours[n] = measure(lambda x=x: iso.svdvals(iso.Hankel.from_series(x)), budget=1)
        peer[n] = measure(lambda x=x, n=n: scipy.linalg.svdvals(dense_hankel(x, n)), budget=1)
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "isodiag"})
    figure, axes = plt.subplots(figsize=(6, 3.8), layout="constrained")
    for label, runs in (("scipy.linalg.svdvals", peer), ("isodiag.svdvals", ours)):
        axes.loglog(sorted(runs), [runs[n].seconds for n in sorted(runs)], "o-", label=label)
    axes.set_xticks(sorted(ours), map(str, sorted(ours)))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="n", ylabel="seconds", title="All singular values of a complex Hankel matrix")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})


def run():
    comparison_header()
    eigenvalues()
    for shape in ((4096, 4097), (2048, 6144)):
        for dtype in (float, complex):
            singular_values(*shape, dtype, "4x")
    ours, peer = {}, {}
    for n, target in ((4096, "10x"), (8192, "20x")):
        _, ours[n], peer[n] = singular_values(n, n, complex, target)
    for n in (16384, 32768):
        ours[n] = beyond_dense(n, ours[n // 2])
    checks()
    plot(ours, peer)
