"""The matrix families on which every solver is tested and benchmarked."""

from functools import reduce
from pathlib import Path

import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"


def sunspots():
    return np.loadtxt(DATA / "sunspots_monthly.csv", delimiter=",", skiprows=1, usecols=2)


def mrs_signal():
    return np.loadtxt(DATA / "mrs_fid.csv", delimiter=",", skiprows=1) @ [1, 1j]


def noise(length, rng):
    return rng.standard_normal(length) + 1j * rng.standard_normal(length)


def damped_exponentials(t, rng, count=20):
    amplitudes = rng.uniform(0.2, 1, count)
    rates = -rng.uniform(1, 10, count) / t.size + 2j * np.pi * rng.uniform(-0.5, 0.5, count)
    return sum(
        amplitude * np.exp(rate * t) for amplitude, rate in zip(amplitudes, rates, strict=True)
    )


def _roots_of_unity(t, period, step):
    return np.exp(2j * np.pi * (t * step % period) / period)


def _pulse(t, rng):
    """Its tails fall through all the range of a double."""
    return np.exp(-(((t - rng.uniform(0, t.size)) / rng.uniform(0.5, 3)) ** 2))


SERIES = {
    "gauss": lambda t, rng: noise(t.size, rng),
    "uniform": lambda t, rng: rng.random(t.size) + 1j * rng.random(t.size),
    "fid": lambda t, rng: damped_exponentials(t, rng) + 1e-3 * noise(t.size, rng),
    "walk": lambda t, rng: noise(t.size, rng).cumsum(),
    "decay": lambda t, rng: noise(t.size, rng) * np.exp(-30 * t / t.size),
    "chirp": lambda t, rng: np.exp(1j * np.pi * t**2 / t.size),
    "exchange": lambda t, rng: t == t.size // 2,
    "pulse": lambda t, rng: _pulse(t, rng) * np.exp(0.4j * (t - t.size // 4)),
    "hilbert": lambda t, rng: 1 / (t + 1),
    "cosine": lambda t, rng: np.cos(np.pi * t / 4),
    "exponentials": lambda t, rng: sum(_roots_of_unity(t, 16, step) for step in (1, 2, 5)),
    "zero": lambda t, rng: 0 * t,
    "ones": lambda t, rng: 1 + 0 * t,
    "sunspots": lambda t, rng: np.resize(sunspots(), t.size),
    "mrs": lambda t, rng: np.resize(mrs_signal(), t.size),
}


def _padded(*head):
    return lambda k, rng: np.concatenate((head, np.zeros(k.size)))[: k.size]


def _ring(k, rng):
    return (k == 0) - 0.5 * (k == 1) - 0.5 * ((k == k.size - 1) & (k > 0))


def _sunspot_covariance(k, rng):
    x = sunspots() - sunspots().mean()
    return _padded(*np.correlate(x, x, "full")[x.size - 1 :] / x.size)(k, rng)


COLUMNS = {
    "gauss": lambda k, rng: rng.standard_normal(k.size),
    "half": lambda k, rng: 0.5**k,
    "slow": lambda k, rng: 0.999**k,
    "laplace": _padded(2, -1),
    "shift": _padded(0, 1),
    "sparse": _padded(1, 0, 0, 1),
    "ring": _ring,
    "prolate": lambda k, rng: np.sinc(k / 2) / 2,
    "bell": lambda k, rng: 0.9 ** (k**2),
    "sinusoids": lambda k, rng: np.cos(0.4 * k) + 0.5 * np.cos(1.3 * k) + 0.1 * (k == 0),
    "identity": _padded(1),
    "ones": lambda k, rng: 1 + 0 * k,
    "zero": lambda k, rng: 0 * k,
    "sunspots": _sunspot_covariance,
}


def series(name, length, dtype=complex, seed=0):
    """The generating series of a Hankel matrix. A real one is the real part of the complex one."""
    x = SERIES[name](np.arange(length), np.random.default_rng(seed)).astype(complex)
    return x if dtype is complex else x.real.copy()


def toeplitz_of(x):
    """The square Toeplitz matrix with the lags 1 - n to n - 1."""
    return iso.Toeplitz(x[x.size // 2 :], x[x.size // 2 :: -1])


# The square matrices of a complex series, and the series for which their eigenvalues stand apart.
FORMS = {
    "hankel": iso.Hankel.from_series,
    "toeplitz": toeplitz_of,
    "real toeplitz": lambda x: toeplitz_of(x.real),
}
FULL_RANK = ("gauss", "uniform", "fid", "walk", "sunspots", "mrs")


def column(name, n, dtype=float, seed=0):
    """The first column of a Hermitian Toeplitz matrix.

    A complex one is the real one with rotating phases, which keeps its eigenvalues.
    """
    k, rng = np.arange(n), np.random.default_rng(seed)
    c = COLUMNS[name](k, rng).astype(float)
    if dtype is float:
        return c
    return c + 1j * (k > 0) * rng.standard_normal(n) if name == "gauss" else c * np.exp(0.7j * k)


def graded_tridiagonal(n, dtype=float, seed=0):
    """The two diagonals, with sizes that rise and fall, or jump, through hundreds of digits."""
    t, rng = np.arange(2 * n - 1), np.random.default_rng(seed)
    if seed % 2:
        digits = abs(t - rng.uniform(0, t.size)) * rng.uniform(1, 12)
    else:
        digits = rng.uniform(0, rng.uniform(20, 300), t.size) * (rng.random(t.size) < 0.8)
    z = series("gauss", t.size, dtype, seed) * 10.0 ** -(digits - digits.min())
    return z[::2] * (seed % 4 < 2 or n == 1), z[1::2]


def field(name, shape, dtype=complex, seed=0):
    """The data of a multilevel Hankel matrix: a series laid out in rows, or for an odd seed the
    product of one along each axis, which on a square grid has exactly double values."""
    if seed % 2 == 0:
        return series(name, int(np.prod(shape)), dtype, seed).reshape(shape)
    return reduce(np.multiply.outer, (series(name, n, dtype, seed) for n in shape))


def grid_lags(name, grid, dtype=float):
    """The lags of a Hermitian multilevel Toeplitz matrix, the Kronecker product of plain ones."""
    columns = (column(name, n, dtype) for n in grid)
    return reduce(np.multiply.outer, (np.concatenate((c[:0:-1].conj(), c)) for c in columns))


def matern(*distances):
    """The covariance of smoothness 3/2, for distances in units of its range."""
    r = np.sqrt(3 * sum(d**2 for d in distances))
    return (1 + r) * np.exp(-r)


def arfima(n, d=0.3):
    k = np.arange(1, n)
    return np.cumprod(np.r_[1, (k - 1 + d) / (k - d)])


# First columns, by the order.
COVARIANCES = {
    "AR(1) at 0.9": lambda n: 0.9 ** np.arange(n),
    "AR(1) at 1 - 20 / n": lambda n: (1 - 20 / n) ** np.arange(n),
    "Matern 3/2": lambda n: matern(10 * np.arange(n) / n),
    "ARFIMA": arfima,
    "sinc": lambda n: column("prolate", n),
}


def trajectory(x, window):
    """The dense multilevel Hankel matrix, patch by patch."""
    places = np.ndindex(*np.subtract(x.shape, window) + 1)
    patches = (x[tuple(map(slice, j, np.add(j, window)))].ravel() for j in places)
    return np.column_stack(list(patches))


def nino():
    return np.loadtxt(DATA / "nino_sst_monthly.csv", delimiter=",", skiprows=1)[:, 2:]


def co2():
    return np.genfromtxt(DATA / "co2_weekly_gaps.csv", delimiter=",", skip_header=1)[:, 1]


def rssa(name):
    return np.loadtxt(DATA / "rssa" / f"{name}.csv", delimiter=",", skiprows=1)


def stable_system(order, outputs, inputs, seed=0, radii=(0.9, 0.995)):
    """A, B, C and D with random pairs of poles, and a real one for an odd order."""
    rng, pairs = np.random.default_rng(seed), order // 2
    angles = np.pi * (np.arange(pairs) + rng.uniform(0.2, 0.8, pairs)) / max(pairs, 1)
    a = np.eye(order) * 0.8
    for i, pole in enumerate(rng.uniform(*radii, pairs) * np.exp(1j * angles)):
        a[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] = [[pole.real, pole.imag], [-pole.imag, pole.real]]
    shapes = (order, inputs), (outputs, order), (outputs, inputs)
    return a, *(rng.standard_normal(shape) for shape in shapes)


def responses(system, samples):
    """Its Markov parameters."""
    a, b, c, d = system
    return np.array([d] + [c @ np.linalg.matrix_power(a, t) @ b for t in range(samples - 1)])


def daily_cycle(t, cycles, seed=0):
    """An offset and waves with random phases. `cycles` maps each period to its harmonics."""
    rng = np.random.default_rng(seed)
    return 10 + sum(
        rng.uniform(2.5, 5) / j**1.3 * np.cos(2 * np.pi * (j * t / period + rng.random()))
        for period, count in cycles.items()
        for j in range(1, count + 1)
    )


def plane_waves(shape, count, seed=0):
    """A real image of twice that rank."""
    rng, grid = np.random.default_rng(seed), np.indices(shape).T
    waves = (
        np.cos(grid @ rng.uniform(-3, 3, len(shape)) + rng.uniform(0, 7)) for _ in range(count)
    )
    return sum(rng.uniform(1, 2) * wave for wave in waves).T
