"""Every solver and method on every family at every size, each time with a new seed.

Some calls have a random `tol`, and must keep their error below their own estimate. The references
are by bisection, which no dense route uses. It prints the worst ratio to the accuracy contract, the
refusals and the wrong answers, and fails if there is a wrong answer.
"""

import argparse
import os
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[2] / "tests" / "python"))

import numpy as np
from contract import (
    EPS,
    allowed_error,
    eig_ratios,
    eig_reference,
    eigh_ratios,
    hermitian_reference,
    singular_reference,
    svd_ratios,
    takagi_ratios,
    value_ratio,
)
from families import COLUMNS, SERIES, column, graded_tridiagonal, series
from harness import print_header, print_row

import isodiag as iso

# Each of these yields (solver, method, call, judge). The judge gives the ratios of a result.


def at_random_tol(name, method, call, exact, norm, rng):
    tol = 10 ** rng.uniform(-14, -0.5)

    def judge(result):
        values = next(part for part in result if part is not None)
        error = max(abs(values - exact[: values.size]).max() - 4 * EPS * norm, 0)
        return {"estimate": error and error / result.info.error_estimate}

    return f"{name}, tol", method, partial(call, vectors=False, tol=tol), judge


def singular_trials(a, rng):
    dense = a.toarray()
    reference, k = singular_reference(dense), int(rng.integers(1, min(*a.shape, 12) + 1))
    solvers = [("svd", iso.svd, svd_ratios)]
    if np.array_equal(dense, dense.T):
        solvers.append(("takagi", iso.takagi, takagi_ratios))
    for name, solve, ratios in solvers:
        judge = partial(ratios, dense, reference=reference)
        for method in ("auto", "lanczos"):
            yield name, method, partial(solve, a), judge
            yield f"{name}, k", method, partial(solve, a, k), judge
    yield at_random_tol("svd, k", "lanczos", partial(iso.svd, a, k), reference, reference[0], rng)
    if not isinstance(a, iso.Tridiagonal) and max(a.shape) >= 4 * min(a.shape):
        yield (
            "svd, k",
            "gram",
            partial(iso.svd, a, k),
            partial(svd_ratios, dense, reference=reference),
        )
    if not isinstance(a, iso.Tridiagonal):
        judge = partial(svd_ratios, dense, reference=reference)
        for method in ("auto", "lanczos", "cauchy", "dense"):
            yield "svdvals", method, partial(iso.svd, a, vectors=False), judge
            yield at_random_tol(
                "svdvals", method, partial(iso.svd, a), reference, reference[0], rng
            )


def hermitian_trials(a, rng, methods):
    dense, n = a.toarray(), a.shape[0]
    reference = hermitian_reference(dense)
    first = int(rng.choice([0, rng.integers(n), max(n - 4, 0)]))
    subset = partial(iso.eigh, a, subset_by_index=(first, min(first + 3, n - 1)))
    judge = partial(eigh_ratios, dense, reference=reference)
    for method in methods:
        yield at_random_tol(
            "eigh, subset", method, subset, reference[first:], abs(reference).max(), rng
        )
        if method != "durbin":
            yield "eigvalsh", method, partial(iso.eigh, a, vectors=False), judge
        if method in ("auto", "lanczos", "divide", "dense"):
            yield "eigh", method, partial(iso.eigh, a), judge
        if method in ("auto", "lanczos", "durbin", "sturm", "divide"):
            yield "eigh, subset", method, subset, partial(judge, first=first)

    def judge_form(k):
        return {"values": value_ratio(hermitian_reference(k.toarray()), reference, n)}

    yield "tridiagonalize", "auto", partial(iso.tridiagonalize, a), judge_form
    if "durbin" in methods:
        shift, margin = reference[first], allowed_error(n) * abs(reference).max()
        least, most = ((reference < shift + sign * margin).sum() for sign in (-1, 1))
        call = partial(iso.count_eigenvalues, a, shift)
        yield "count", "durbin", call, lambda count: {"count": 0 if least <= count <= most else 2}


def general_trials(a):
    dense = a.toarray()
    judge = partial(eig_ratios, dense, reference=eig_reference(dense))
    for method in ("auto", "lanczos"):
        yield "eigvals", method, partial(iso.eigvals, a), lambda values: judge((values, None))
    yield "eig", "lanczos", partial(iso.eig, a), judge
    orthogonal = partial(iso.eig, a, normalize="orthogonal")
    yield "eig, orthogonal", "auto", orthogonal, partial(judge, orthogonal=True)


def hankel_trials(name, n, seed, rng):
    dtype = (float, complex)[rng.integers(2)]
    cols = rng.choice([n, n, n + 1, rng.integers(1, 2 * n + 2), rng.integers(1, n // 4 + 2)])
    yield from singular_trials(
        iso.Hankel.from_series(series(name, n + cols - 1, dtype, seed), n), rng
    )
    a = iso.Hankel.from_series(series(name, 2 * n - 1, dtype, seed) * (1 if dtype is float else 1j))
    if dtype is float:
        yield from hermitian_trials(a, rng, ("auto", "lanczos", "cauchy", "divide", "dense"))
    else:
        yield from general_trials(a)


def toeplitz_trials(name, n, seed, rng):
    a = iso.Toeplitz(column(name, n, (float, complex)[rng.integers(2)], seed))
    yield from hermitian_trials(
        a, rng, ("auto", "lanczos", "durbin", "band", "cauchy", "divide", "dense")
    )


def rational_trials(name, n, seed, rng):
    poles = rng.uniform(-0.95, 0.95, rng.integers(1, 9))
    a = iso.RationalToeplitz(rng.standard_normal(rng.integers(1, 9)), np.poly(poles), n)
    yield from hermitian_trials(
        a, rng, ("auto", "quasiseparable", "givens-weight", "cauchy", "divide")
    )


def tridiagonal_trials(name, n, seed, rng):
    z = series(rng.choice(["gauss", "decay", "walk"]), 2 * n - 1, complex, seed)
    diagonals = (
        graded_tridiagonal(n, complex, seed // 32) if name == "graded" else (z[::2], z[1::2])
    )
    a = iso.Tridiagonal(*diagonals)
    yield from singular_trials(a, rng)
    yield from general_trials(a)
    yield from hermitian_trials(
        iso.Tridiagonal(*(x.real for x in diagonals)), rng, ("lanczos", "sturm", "divide", "dense")
    )


FAMILIES = (
    *((hankel_trials, name) for name in SERIES),
    *((toeplitz_trials, name) for name in COLUMNS),
    (rational_trials, "rational"),
    (tridiagonal_trials, "tridiagonal"),
    (tridiagonal_trials, "graded"),
)


def run_size(n, offset):
    """Rows of (solver, method, ratio or None for a refusal, family, n, seed)."""
    rows = []
    for number, (trials, name) in enumerate(FAMILIES):
        seed = offset + n * len(FAMILIES) + number
        for solver, method, call, judge in trials(name, n, seed, np.random.default_rng(seed)):
            try:
                ratio = np.nan_to_num(
                    list(judge(call(method=method, rng=seed)).values()), nan=9
                ).max()
            except iso.ConvergenceError:
                ratio = None
            rows.append((solver, method, ratio, name, n, seed))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smallest", type=int, default=1)
    parser.add_argument("--largest", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0, help="added to every seed")
    options = parser.parse_args()
    groups, sizes = defaultdict(list), range(options.smallest, options.largest + 1)
    with ProcessPoolExecutor() as pool:
        for rows in pool.map(partial(run_size, offset=options.seed), sizes):
            for solver, method, *outcome in rows:
                groups[solver, method].append(outcome)

    print(f"{len(sizes) * len(FAMILIES)} seeds")
    print_header("Solver", "Method", "Calls", "Worst ratio", "Refusals", "Wrong")
    wrong = []
    for (solver, method), outcomes in sorted(groups.items()):
        answers = [outcome for outcome in outcomes if outcome[0] is not None]
        refused = [name for ratio, name, *_ in outcomes if ratio is None]
        misses = [(solver, method, *answer) for answer in answers if answer[0] > 1]
        ratio, name, n, _ = max(answers)
        refusals = ", ".join(f"{refused.count(name)} {name}" for name in sorted(set(refused)))
        worst = f"{ratio:.2f} ({name}, {n})"
        print_row(solver, method, str(len(outcomes)), worst, refusals or "0", str(len(misses)))
        wrong += misses
    for solver, method, ratio, name, n, seed in wrong:
        print(f"wrong: {solver} by {method}, {name}, n = {n}, seed {seed}: ratio {ratio:.2f}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
