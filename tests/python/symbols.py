"""Rational symbols, and their coefficients from mpmath by the Jury system."""

import mpmath
import numpy as np
import scipy.linalg

# The three examples of Frederix, Gemignani and Van Barel.
EXAMPLES = {
    1: ([0.75], [1, -0.5]),
    2: ([1.5, -3.5, 1], [1, -0.3, 0.02]),
    3: ([1, 2, -1, 1], [1, -0.4, -0.47, 0.21]),
}


def with_poles(q, layout):
    """A symbol with l = q whose poles are spread, partly clustered, or all on one side."""
    rng, pairs = np.random.default_rng(q), q // 2
    angles = np.pi * (np.arange(pairs) + rng.uniform(0.3, 0.7, pairs)) / pairs
    if layout == "clustered":
        angles[: pairs // 2 + 1] = rng.uniform(0.6, 0.9, pairs // 2 + 1)
    elif layout == "one side":
        angles /= 2.5
    zeros = rng.uniform(1.1, 1.3, pairs) * np.exp(1j * angles)
    return rng.standard_normal(q + 1), np.poly(1 / np.concatenate((zeros, zeros.conj()))).real


def jury_matrix(a):
    return np.triu(scipy.linalg.toeplitz(a)) + scipy.linalg.hankel(a)


def exact_column(numerator, denominator, n):
    """t(z) = p(z) / a(z) + p(1/z) / a(1/z), with a padded to the degree of c."""
    size = max(len(numerator), len(denominator))
    with mpmath.workdps(90):
        c, a = (
            [mpmath.mpf(x) for x in [*part, *[0] * size][:size]]
            for part in (numerator, denominator)
        )
        jury = mpmath.zeros(size)
        for i in range(size):
            for j in range(size):
                jury[i, j] = (a[j - i] if j >= i else 0) + (a[i + j] if i + j < size else 0)
        p, t = mpmath.lu_solve(jury, c), []
        for k in range(n):
            past = mpmath.fdot((a[j], t[k - j]) for j in range(1, min(k + 1, size)))
            t.append(((p[k] if k < size else 0) - past) / a[0])
        return np.array([2 * t[0], *t[1:]], float)


def exact_eigenvalues(numerator, denominator, n):
    return np.linalg.eigvalsh(scipy.linalg.toeplitz(exact_column(numerator, denominator, n)))
