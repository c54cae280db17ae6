"""Square matrices for the tests of linear systems, and the backward error of a solution."""

import math

import numpy as np
import scipy.fft
from families import arfima

import isodiag as iso

EPS = np.finfo(float).eps


def _unit(n, k):
    return (np.arange(n) == k) * 1.0


def _two_sided(entries):
    n = (entries.size + 1) // 2
    return iso.Toeplitz(entries[n - 1 :], entries[n - 1 :: -1])


def _noise(n, dtype, seed=0):
    parts = np.random.default_rng(seed).standard_normal((2, 2 * n - 1))
    return parts[0] + 1j * parts[1] if dtype is complex else parts[0]


def _lags(n):
    return np.arange(1 - n, n)


def _covariance(column, dtype):
    return iso.Toeplitz(column * (1j ** (np.arange(column.size) % 4) if dtype is complex else 1))


def _prolate(n):
    k = np.arange(n)
    return np.where(k == 0, 0.5, np.array([0, 1, 0, -1])[k % 4] / np.pi / np.maximum(k, 1))


def _lines(lags):
    rng = np.random.default_rng(1)
    return (
        sum(np.cos(np.pi * (f * lags % 2**21) / 2**20) for f in rng.integers(2**20, size=20)) / 20
    )


def _lowpass(n, dtype):
    spectrum = np.fft.fft(_noise(4 * n, dtype))
    spectrum[2 * n : -2 * n] = 0
    smooth = np.fft.ifft(spectrum)[: 2 * n - 1]
    return smooth if dtype is complex else smooth.real


def _hermitian(n, dtype):
    column = _noise(n, dtype)[:n]
    return iso.Toeplitz(np.r_[column[0].real, column[1:]])


def _with_nugget(make, nugget):
    return lambda n, dtype: _covariance(make(n) + nugget * _unit(n, 0), dtype)


# Each takes the order and the type.
DEFINITE = {
    "ARFIMA": _with_nugget(arfima, 0),
    "AR(1)": _with_nugget(lambda n: 0.999 ** np.arange(n), 0),
    "bell": _with_nugget(lambda n: np.exp(-((np.arange(n) / 30) ** 2)), 1e-8),
    "prolate": _with_nugget(_prolate, 1e-11),
    "lines": _with_nugget(lambda n: _lines(np.arange(n)), 1e-7),
}
GENERAL = {
    "noise": lambda n, dtype: _two_sided(_noise(n, dtype)),
    "zero diagonal": lambda n, dtype: _two_sided(_noise(n, dtype) * (_lags(n) != 0) + (n == 1)),
    "tiny diagonal": lambda n, dtype: _two_sided(np.where(_lags(n), _noise(n, dtype), 1e-14)),
    "hole": lambda n, dtype: _two_sided(_noise(n, dtype) * (abs(_lags(n)) >= n // 8)),
    "offset": lambda n, dtype: _two_sided(3 + _noise(n, dtype)),
    "graded": lambda n, dtype: _two_sided(
        _noise(n, dtype) / (1 + abs(_lags(n))) ** 3 + 3 * (_lags(n) == 0)
    ),
    "indefinite": _hermitian,
    "negative": lambda n, dtype: -_covariance(arfima(n), dtype),
    "lowpass": lambda n, dtype: _two_sided(_lowpass(n, dtype) + 1e-7 * _noise(n, dtype, 1)),
    "lines in noise": lambda n, dtype: _two_sided(_lines(_lags(n) + 5) + 1e-6 * _noise(n, dtype)),
    "shifted prolate": _with_nugget(_prolate, -1e-9),
}
SYSTEMS = DEFINITE | GENERAL


def _rueppel(n):
    k = np.arange(1, 2 * n)
    return iso.Hankel.from_series((k & (k - 1) == 0) * 1.0)


def _fourth_difference(n):
    return iso.Toeplitz(6 * _unit(n, 0) - 4 * _unit(n, 1) + _unit(n, 2))


# For an even order, each gives the matrix, its sign if that is known, and its logarithm.
DETERMINANTS = {
    "distance": lambda n: (iso.Toeplitz(np.arange(n)), -1, math.log(n - 1) + (n - 2) * math.log(2)),
    "signs": lambda n: (_two_sided(np.sign(_lags(n))), 1, 0),
    "path": lambda n: (iso.Toeplitz(_unit(n, 1)), (-1) ** (n // 2), 0),
    "corner": lambda n: (iso.Toeplitz(_unit(n, 1), _unit(n, n - 1) / 2**30), -1, -30 * math.log(2)),
    "fourth difference": lambda n: (
        _fourth_difference(n),
        1,
        math.log((n + 1) * (n + 2) ** 2 * (n + 3) // 12),
    ),
    "Rueppel": lambda n: (_rueppel(n), None, 0),
}


def precise_product(a, x):
    """That of a Toeplitz matrix, with SciPy's transform in extended precision."""
    n = a.shape[0]
    size = scipy.fft.next_fast_len(2 * n)
    entries = np.r_[a.r[:0:-1], a.c].astype(np.clongdouble)
    spectrum = scipy.fft.fft(entries, size) * scipy.fft.fft(x.T.astype(np.clongdouble), size)
    return scipy.fft.ifft(spectrum)[..., n - 1 : 2 * n - 1].T


def norm_from_below(a):
    x = np.random.default_rng(0).standard_normal(a.shape[0])
    for _ in range(10):
        x = a.rmatvec(a @ (x / np.linalg.norm(x)))
    return np.linalg.norm(x) ** 0.5


def backward_error(a, x, b):
    """The largest of any column, in units of epsilon."""
    if isinstance(a, iso.Toeplitz):
        product = precise_product(a, x)
    else:
        product = a.toarray().astype(np.clongdouble) @ x
    residual, x, b = (np.linalg.norm(y.astype(complex), axis=0) for y in (b - product, x, b))
    return float(np.max(residual / (norm_from_below(a) * x + b)) / EPS)


def sides(a):
    """A random right-hand side, and one whose solution is random."""
    n = a.shape[0]
    b, x = (_noise(n, complex if a.dtype.kind == "c" else float, seed)[:n] for seed in (5, 6))
    return np.c_[b, a @ x]
