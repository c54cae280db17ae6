"""Rationally generated and banded Toeplitz matrices against SciPy, and their accuracy."""

import numpy as np
import peers
import scipy.linalg
from families import column
from harness import against_reference, compare, comparison_header, measure, print_header, print_row
from symbols import EXAMPLES, exact_eigenvalues, jury_matrix, with_poles

import isodiag as iso

REDUCTIONS = ("quasiseparable", "givens-weight")


def rational(label, symbol, n=8192):
    name, peer = peers.fastest_on_halves(iso.RationalToeplitz(*symbol, n).c)
    for method in REDUCTIONS:
        ours = measure(
            lambda m=method: iso.eigvalsh(iso.RationalToeplitz(*symbol, n), method=m), budget=2
        )
        errors = against_reference(ours.summary, peer.summary)
        compare(f"{label}, n = {n}, `{method}`", ours, name, peer, errors)


def banded(width, n=8192):
    c = column("gauss", n) * (np.arange(n) <= width)
    rows = np.repeat(c[: width + 1, None], n, axis=1)
    ours = measure(lambda: iso.eigvalsh(iso.Toeplitz(c)), budget=1)
    peer = measure(
        lambda: scipy.linalg.eigvals_banded(rows, lower=True, check_finite=False), budget=3
    )
    errors = against_reference(ours.summary, peer.summary)
    compare(f"bandwidth {width}, n = {n}", ours, "`eigvals_banded`", peer, errors)


def tridiagonal(n=8192):
    k = iso.tridiagonalize(iso.RationalToeplitz(*EXAMPLES[3], n))
    ours = measure(lambda: iso.eigvalsh(k), budget=1)
    peer = measure(lambda: scipy.linalg.lapack.dsterf(k.diagonal, k.offdiagonal)[0], budget=2)
    errors = against_reference(ours.summary, peer.summary)
    compare(f"the tridiagonal form of example 3, n = {n}", ours, "`sterf`", peer, errors)


def large(n):
    a = iso.RationalToeplitz(*EXAMPLES[3], n)
    k, c = np.arange(n), (a @ np.eye(n, 1)).ravel()
    frobenius = np.sqrt(np.sum(np.where(k, 2, 1) * (n - k) * c**2))
    ours = measure(lambda: iso.eigvalsh(a), lambda w: abs(np.linalg.norm(w) / frobenius - 1), 1)
    compare(f"example 3, n = {n:,}", ours, "", None)


def accuracy(n=1000):
    print_header("Symbol", "cond(J)", *(f"`{method}`" for method in REDUCTIONS))
    symbols = {f"example {number}": symbol for number, symbol in EXAMPLES.items()}
    for q in (6, 10, 20):
        for layout in ("spread", "clustered", "one side"):
            symbols[f"q = {q}, {layout}"] = with_poles(q, layout)
    for label, symbol in symbols.items():
        a, exact = iso.RationalToeplitz(*symbol, n), exact_eigenvalues(*symbol, n)
        errors = (np.linalg.norm(iso.eigvalsh(a, method=m) - exact) for m in REDUCTIONS)
        condition = np.linalg.cond(jury_matrix(symbol[1]))
        print_row(label, f"{condition:.0e}", *(f"{e / np.linalg.norm(exact):.0e}" for e in errors))


def run():
    comparison_header()
    rational("example 3", EXAMPLES[3])
    rational("q = 20", with_poles(20, "spread"))
    banded(2)
    banded(6)
    tridiagonal()
    large(65536)
    accuracy()
