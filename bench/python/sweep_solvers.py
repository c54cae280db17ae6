"""The sweep's calls of the solvers.

Each generator yields (solver, method, call, judge), and a judge gives the ratios of a result's
errors to what is allowed.

The references end in bisection, which no dense route uses. For large matrices the singular values
are LAPACK's instead, and then the dense route is not tried.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
from bands import block_banded, distances, exact_eigenvalues
from contract import (
    EPS,
    allowed_error,
    eig_ratios,
    eig_reference,
    eigh_ratios,
    few_ratios,
    hermitian_reference,
    singular_reference,
    svd_ratios,
    takagi_ratios,
    value_ratio,
)
from families import COLUMNS, SERIES, graded_tridiagonal, toeplitz_of
from remembered import mpmath_eigvalsh, mpmath_svdvals
from sweep_members import LARGE, random_column, random_series

import isodiag as iso

DTYPES = (float, complex)


class Exact(NamedTuple):
    """The values of a matrix, of which a result starts at `first`."""

    dense: np.ndarray
    values: np.ndarray
    is_hermitian: bool
    first: int = 0

    @property
    def norm(self):
        return abs(self.values).max()

    def estimate_ratio(self, result):
        found = result.eigenvalues if self.is_hermitian else result.S

        def ratio(values, own_error):
            error = abs(found - values[self.first :][: found.size]).max() - own_error * self.norm
            return error / result.info.error_estimate if error > 0 else 0

        # The reference is mostly good to a few rounding errors. If it may not be, mpmath decides.
        rough = ratio(self.values, 4 * EPS)
        if rough <= 1 or self.dense.size > 256**2:
            return rough
        by_mpmath = mpmath_eigvalsh if self.is_hermitian else mpmath_svdvals
        return ratio(by_mpmath(self.dense, 40), EPS / 2)


def with_estimate(judge, exact):
    return lambda result: judge(result) | {"estimate": exact.estimate_ratio(result)}


def at_random_tol(name, method, call, exact, rng):
    tol = 10 ** rng.uniform(-14, -0.5)

    def judge(result):
        allowed = 1.01 * max(tol, allowed_error(max(exact.dense.shape))) * exact.norm
        return {"tol": result.info.error_estimate / allowed if allowed else 0}

    call = partial(call, vectors=False, tol=tol)
    return f"{name}, tol", method, call, with_estimate(judge, exact)


def singular_trials(a, rng):
    dense, n = a.toarray(), max(a.shape)
    is_small, is_series = n < LARGE, isinstance(a, (iso.Hankel, iso.Toeplitz))
    reference = singular_reference(dense) if is_small else scipy.linalg.svdvals(dense)
    exact = Exact(dense, reference, is_hermitian=False)
    k = int(rng.integers(1, min(*a.shape, rng.choice([12, 60])) + 1))
    solvers = {"svd": (iso.svd, svd_ratios)}
    if np.array_equal(dense, dense.T) and (is_series or isinstance(a, iso.Tridiagonal)):
        solvers["takagi"] = iso.takagi, takagi_ratios
    judges = {
        name: with_estimate(partial(ratios, dense, reference=reference), exact)
        for name, (_, ratios) in solvers.items()
    }
    for name, (solve, _) in solvers.items():
        for method in ("auto", "lanczos", "dense") if is_small else ("lanczos",):
            if is_small:
                yield name, method, partial(solve, a), judges[name]
            yield f"{name}, k", method, partial(solve, a, k), judges[name]
    yield at_random_tol("svd, k", "lanczos", partial(iso.svd, a, k), exact, rng)
    methods = ["auto", "lanczos", "dense"] * is_small + ["cauchy"] * is_series
    if is_series and n >= 4 * min(a.shape):
        yield "svd, k", "gram", partial(iso.svd, a, k), judges["svd"]
        methods.append("gram")
    for method in methods:
        yield "svdvals", method, partial(iso.svd, a, vectors=False), judges["svd"]
        yield at_random_tol("svdvals", method, partial(iso.svd, a), exact, rng)


def hermitian_trials(a, rng, methods):
    dense, n = a.toarray(), a.shape[0]
    reference = hermitian_reference(dense)
    exact = Exact(dense, reference, is_hermitian=True)
    norm, first = exact.norm, int(rng.choice([0, rng.integers(n), max(n - 4, 0)]))
    last = min(first + 3, n - 1)
    subset = partial(iso.eigh, a, subset_by_index=(first, last))
    whole, part = (
        with_estimate(
            partial(eigh_ratios, dense, reference=reference, first=i), exact._replace(first=i)
        )
        for i in (0, first)
    )
    shift, margin = reference[first], allowed_error(n) * norm
    least, most = ((reference < shift + sign * margin).sum() for sign in (-1, 1))

    def judge_count(count):
        return {"count": 0 if least <= count <= most else 2}

    for method in methods if n < LARGE else sorted(set(methods) - {"dense", "lanczos"}):
        yield at_random_tol("eigh, subset", method, subset, exact._replace(first=first), rng)
        if method != "durbin":
            yield "eigvalsh", method, partial(iso.eigh, a, vectors=False), whole
        if method in ("auto", "lanczos", "divide", "dense") and n < LARGE:
            yield "eigh", method, partial(iso.eigh, a), whole
        if method in ("auto", "lanczos", "durbin", "sturm", "divide"):
            yield "eigh, subset", method, subset, part
        if method in ("auto", "durbin", "sturm", "divide"):
            yield "count", method, partial(iso.count_eigenvalues, a, shift), judge_count

    def judge_operator(d):
        x = rng.standard_normal(n)
        miss = np.linalg.norm((d.apply(lambda w: w, x) - dense @ x) / (norm or 1))
        return {
            "values": value_ratio(d.eigenvalues, reference, n),
            "product": miss / (30 * n * EPS * np.linalg.norm(x)),
        }

    def judge_form(k):
        return {"values": value_ratio(hermitian_reference(k.toarray()), reference, n)}

    if "divide" in methods:
        judge = with_estimate(judge_operator, exact)
        yield "diagonalize", "divide", partial(iso.diagonalize, a), judge
    if n < LARGE:
        yield "tridiagonalize", "auto", partial(iso.tridiagonalize, a), judge_form


def general_trials(a, rng):
    if a.shape[0] >= LARGE:
        return
    dense, n = a.toarray(), a.shape[0]
    reference = eig_reference(dense)
    judge = partial(eig_ratios, dense, reference=reference)
    by_shifts = () if isinstance(a, iso.Tridiagonal) else ("shift-invert",)
    is_symmetric = np.array_equal(dense, dense.T)
    for method in ("auto", *["lanczos"] * is_symmetric, *by_shifts):
        yield "eigvals", method, partial(iso.eigvals, a), lambda values: judge((values, None))
        if method != "auto":
            yield "eig", method, partial(iso.eig, a), judge
    k = int(rng.integers(1, min(n, 12) + 1))
    point = rng.choice([0, rng.choice(reference[0]), reference[2] * (rng.normal(size=2) @ [1, 1j])])
    for sigma, methods in ((None, ["arnoldi"] * (k < n)), (point, by_shifts)):
        few = partial(few_ratios, dense, reference=reference, sigma=sigma)
        for method in ("auto", *methods):
            solver = "eig with k" if sigma is None else "eig with sigma"
            yield solver, method, partial(iso.eig, a, k, sigma=sigma), few
    if not is_symmetric:
        return
    orthogonal = partial(iso.eig, a, normalize="orthogonal")
    yield "eig, orthogonal", "auto", orthogonal, partial(judge, orthogonal=True)


def rectangular_trials(name, n, rng):
    cols = rng.choice([n, n + 1, rng.integers(1, 2 * n + 2), rng.integers(1, n // 4 + 2)])
    x = random_series(name, n + cols - 1, rng.choice(DTYPES), rng)
    is_hankel = rng.random() < 0.7
    a = iso.Hankel.from_series(x, n) if is_hankel else iso.Toeplitz(x[cols - 1 :], x[:cols][::-1])
    yield from singular_trials(a, rng)


def square_trials(name, n, rng):
    if rng.random() < 0.6:
        a = iso.Hankel.from_series(random_series(name, 2 * n - 1, float, rng))
        yield from hermitian_trials(a, rng, ("auto", "lanczos", "cauchy", "divide", "dense"))
    else:
        x = 1j * random_series(name, 2 * n - 1, complex, rng)
        is_hankel = rng.random() < 0.5
        others = [iso.Toeplitz(x[:n], x[:n]), toeplitz_of(x), toeplitz_of(x.imag)]
        a = iso.Hankel.from_series(x) if is_hankel else others[rng.integers(3)]
        yield from general_trials(a, rng)


def band_trials(name, n, rng):
    """The reference is the exact characteristic polynomial, which limits the order."""
    (below, above), d = rng.integers(1, 5, 2), 2 if name == "block band" else 1
    t = rng.standard_normal((below + above + 1, d, d))
    t = {"integer band": np.round(t), "graded band": t * 10 ** rng.uniform(-8, 0, t.shape)}.get(
        name, t
    )
    a = block_banded(dict(enumerate(t, -below)), min(n, 40 // d))
    dense, n = a.toarray(), a.shape[0]
    (exact, multiplicities), norm = exact_eigenvalues(dense), np.linalg.norm(dense, 2) or 1

    def judge(result):
        (values, x), errors = result, distances(result.eigenvalues, exact)
        return {
            "values": errors[multiplicities == 1].max(initial=0) / (allowed_error(n) * norm),
            "estimate": errors.max() and errors.max() / result.info.error_estimate,
            "residual": np.linalg.norm(dense @ x - x * values) / (30 * n * EPS * norm),
        }

    yield "eig", "aberth", partial(iso.eig, a), judge


def toeplitz_trials(name, n, rng):
    a = iso.Toeplitz(random_column(name, n, rng.choice(DTYPES), rng))
    methods = ("auto", "lanczos", "durbin", "band", "cauchy", "divide", "dense")
    yield from hermitian_trials(a, rng, methods)


def rational_trials(name, n, rng):
    pairs = rng.uniform(0, 0.99, rng.integers(4)) * np.exp(1j * rng.uniform(0, np.pi))
    poles = np.r_[rng.uniform(-0.95, 0.95, rng.integers(1, 7)), pairs, pairs.conj()]
    a = iso.RationalToeplitz(rng.standard_normal(rng.integers(1, 9)), np.poly(poles).real, n)
    methods = ("auto", "quasiseparable", "givens-weight", "cauchy", "divide")
    yield from hermitian_trials(a, rng, methods)


def tridiagonal_trials(name, n, rng):
    z = random_series(rng.choice(list(SERIES)), 2 * n - 1, complex, rng)
    is_graded = name == "graded"
    diagonals = (
        graded_tridiagonal(n, complex, rng.integers(2**32)) if is_graded else (z[::2], z[1::2])
    )
    a = iso.Tridiagonal(*diagonals)
    yield from singular_trials(a, rng)
    yield from general_trials(a, rng)
    methods = ("auto", "lanczos", "sturm", "divide", "dense")
    yield from hermitian_trials(iso.Tridiagonal(*(x.real for x in diagonals)), rng, methods)


def random_grid(n, rng):
    """One to three extents whose product is about n."""
    return np.maximum(n ** rng.dirichlet([3] * rng.integers(1, 4)), 1).round().astype(int)


def multilevel_trials(name, n, rng):
    dtype, grid, n = rng.choice(DTYPES), random_grid(min(n, LARGE // 2), rng), min(n, LARGE // 2)

    def data(*shape):
        return random_series(rng.choice(list(SERIES)), int(np.prod(shape)), dtype, rng).reshape(
            shape
        )

    p, q = rng.integers(1, 5, 2)
    if name == "multilevel Hankel":
        shape = grid + rng.integers(0, grid + 1)
        yield from singular_trials(iso.MultilevelHankel(data(*shape), tuple(grid)), rng)
    elif name == "block Hankel":
        yield from singular_trials(iso.BlockHankel(data(n // 2 + 1, p, q)), rng)
    else:
        if name == "multilevel Toeplitz":
            lags = data(*(2 * grid - 1))
            a = iso.MultilevelToeplitz(lags + np.flip(lags).conj())
        else:
            c = data(n // p + 1, p, p)
            c[0] = c[0] + c[0].conj().T
            a = iso.BlockToeplitz(c)
        yield from hermitian_trials(a, rng, ("auto", "lanczos", "dense"))


# Each kind is drawn equally often, and then one of its names.
KINDS = (
    *((trials, tuple(SERIES)) for trials in (rectangular_trials, square_trials) * 2),
    *((toeplitz_trials, tuple(COLUMNS)),) * 2,
    (rational_trials, ("rational",)),
    (band_trials, ("band", "integer band", "graded band", "block band")),
    (tridiagonal_trials, ("tridiagonal", "graded")),
    (
        multilevel_trials,
        ("multilevel Hankel", "block Hankel", "multilevel Toeplitz", "block Toeplitz"),
    ),
)
