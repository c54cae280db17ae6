"""Banded matrices that are far from normal, and their eigenvalues by exact arithmetic."""

from fractions import Fraction

import flint
import numpy as np
import scipy.optimize

import isodiag as iso

# Each maps an offset, which is positive above the diagonal, to its entry.
BANDS = {
    "hatano-nelson": {-1: 0.5, 1: 1.5},
    "grcar": {-1: -1, 0: 1, 1: 1, 2: 1, 3: 1},
    "bull's head": {-3: 0.7, -2: 1, 1: 2j},
    "limacon": {-2: 1, -1: 1, 1: 1e-3},
    "biharmonic": {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1},
    "graded": {-3: 1e-8, -2: 1e-3, -1: 1, 0: 0.3, 1: 2, 2: 1e-4, 3: 1e-9},
    "even": {-2: 1, 2: 0.5, 4: -0.25},
    "star": {-1: 1, 2: 1},
}


def banded(band, n):
    c, r = (np.array([band.get(sign * k, 0.0) for k in range(n)]) for sign in (-1, 1))
    return iso.Toeplitz(c, r)


def block_banded(band, blocks):
    zero = 0.0 * np.asarray(next(iter(band.values())))
    c, r = (np.array([zero + band.get(sign * k, 0) for k in range(blocks)]) for sign in (-1, 1))
    return iso.BlockToeplitz(c, r)


def ssh_chain(cells, inner, outer=1.0, gain=4 / 3, third=0.0):
    """The non-Hermitian Su-Schrieffer-Heeger chain, with hopping to third neighbours."""
    band = {
        -1: [[0, outer], [third, 0]],
        0: [[0, inner + gain / 2], [inner - gain / 2, 0]],
        1: [[0, third], [outer, 0]],
    }
    return block_banded(band, cells)


def hatano_nelson(n, below, above):
    """A tridiagonal Toeplitz matrix, and its eigenvalues."""
    a = banded({-1: below, 1: above}, n)
    return a, 2 * np.sqrt(below * above + 0j) * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))


def exact_eigenvalues(dense):
    """The roots of the characteristic polynomial, and the multiplicity of each.

    A real matrix has it exactly. A complex one has it in intervals, and must have simple roots.
    """
    with flint.ctx.workprec(200 + 60 * len(dense)):
        if np.iscomplexobj(dense):
            polynomial = flint.acb_mat(dense.tolist()).charpoly()
            roots = [(z, 1) for z in polynomial.roots(tol=2.0**-70, maxprec=8 * flint.ctx.prec)]
            return _listed(roots)
    rows = [[flint.fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in dense.tolist()]
    with flint.ctx.workprec(70):
        return _listed(flint.fmpq_mat(rows).charpoly().complex_roots())


def _listed(roots):
    counts = np.array([count for _, count in roots])
    return np.repeat([complex(z) for z, _ in roots], counts), np.repeat(counts, counts)


def distances(values, exact):
    """From each exact value to its own one of `values`, so that none may be doubled."""
    gaps = abs(exact[:, None] - values)
    return gaps[scipy.optimize.linear_sum_assignment(np.sqrt(gaps))]


def mismatch(values, exact):
    return distances(values, exact).max()
