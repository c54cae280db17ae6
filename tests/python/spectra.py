"""Closed forms of whole spectra, for orders that LAPACK cannot reach."""

import numpy as np


def laplace_eigenvalues(n):
    """Of the Toeplitz matrix of (2, -1, 0, ...)."""
    return 4 * np.sin(np.arange(1, n + 1) * np.pi / (2 * n + 2)) ** 2


def ar1_eigenvalues(r, n):
    """Of the Toeplitz matrix of r^k, for 0 < r < 1, by Kac, Murdock and Szego's equation."""
    turns = np.arange(n, 0, -1) * np.pi
    low, high = (turns - np.pi) / (n + 1), turns / (n + 1)
    for _ in range(60):
        angle = (low + high) / 2
        phase = np.arctan2(r * np.sin(angle), 1 - r + 2 * r * np.sin(angle / 2) ** 2)
        is_below = (n + 1) * angle + 2 * phase < turns
        low, high = np.where(is_below, angle, low), np.where(is_below, high, angle)
    return (1 - r) * (1 + r) / ((1 - r) ** 2 + 4 * r * np.sin(angle / 2) ** 2)


def arfima_log_determinant(n, d=0.3):
    k = np.arange(1, n)
    return ((n - k) * np.log1p(-((d / (k - d)) ** 2))).sum()
