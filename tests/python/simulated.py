"""Records whose truth is known, for the tests and the benchmarks of what the data choose."""

import numpy as np
import scipy.linalg
import scipy.signal
from families import DATA

# Each with the components that it takes.
TRENDS = {
    "none": (lambda s: 0 * s, 0),
    "offset": (lambda s: 50 + 0 * s, 1),
    "line": (lambda s: 200 * s - 30, 2),
    "parabola": (lambda s: 900 * (s - 0.3) ** 2, 3),
    "growth": (lambda s: 10 * np.exp(2 * s), 1),
}


def red(rng, shape, memory):
    """Autoregressive noise along the first axis, with innovations of variance one."""
    n, *others = np.atleast_1d(shape)
    return scipy.signal.lfilter([1], [1, -memory], rng.standard_normal((n + 500, *others)), 0)[500:]


def lines(rng, n, count, memory=0.0, trend="none", damped=False, amplitude=1.5):
    """Real waves on a trend in noise, and the rank of the signal."""
    t, (curve, rank) = np.arange(n), TRENDS[trend]
    frequencies = 0.02 + 0.46 * (rng.permutation(8)[:count] + rng.uniform(0.15, 0.85, count)) / 8
    x = curve(t / n) + red(rng, n, memory)
    for frequency in frequencies:
        envelope = 3 * np.exp(-rng.uniform(1, 5) * t / n) if damped else 1
        wave = np.cos(2 * np.pi * (frequency * t + rng.random()))
        x += amplitude * rng.uniform(1, 2) * envelope * wave
    return x, 2 * count + rank


def real_series():
    """For each series in data/, its values and a window of a few cycles."""
    nino = np.loadtxt(DATA / "nino_sst_monthly.csv", delimiter=",", skiprows=1)
    return {
        "sunspots": (
            np.loadtxt(DATA / "sunspots_monthly.csv", delimiter=",", skiprows=1)[:, 2],
            264,
        ),
        "CO2": (np.genfromtxt(DATA / "co2_weekly_gaps.csv", delimiter=",")[1:, 1], 156),
        "Nino 1+2": (nino[:, 2], 120),
        "Nino 3.4": (nino[:, 5], 120),
    }


def hidden(rng, x, run):
    """A tenth of the known samples, in runs of this length."""
    mask = np.zeros(len(x), bool)
    for start in rng.integers(5, len(x) - run - 5, len(x) // (10 * run)):
        mask[start : start + run] = True
    return mask & ~np.isnan(x)


def interpolated(x):
    t, known = np.arange(len(x)), ~np.isnan(x)
    return np.interp(t, t[known], x[known])


def frame(rng, n, storeys, damping=0.02, *, accelerations=True, noise=0.1, twisted=0.0):
    """A shear frame under white forces at 40 Hz: its record, frequencies and shapes.

    A twisted one also sways the other way, at frequencies higher by that share.
    """
    stiffness = 2 * np.eye(storeys) - np.eye(storeys, k=1) - np.eye(storeys, k=-1)
    stiffness[-1, -1] = 1
    if twisted:
        turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
        stiffness = np.kron(stiffness, turn.T @ np.diag([1, (1 + twisted) ** 2]) @ turn)
    squares, shapes = np.linalg.eigh(1000 * stiffness)
    y = np.zeros((n, len(shapes)))
    for square, shape in zip(squares, shapes.T, strict=True):
        system = [1, 0, 0] if accelerations else [1], [1, 2 * damping * square**0.5, square]
        b, a, _ = scipy.signal.cont2discrete(system, 1 / 40)
        y += np.outer(scipy.signal.lfilter(b[0], a, rng.standard_normal(n + 4000))[4000:], shape)
    return y + noise * y.std() * rng.standard_normal(y.shape), squares**0.5 / (2 * np.pi), shapes


# The radii of the poles, and their largest angle.
PLANTS = {"plain": (0.7, 0.95, 2.8), "light": (0.995, 0.9995, 2.5), "slow": (0.99, 0.999, 0.15)}


def plant(rng, kind, order, inputs, outputs):
    low, high, top = PLANTS[kind]
    pairs = order // 2
    angles = top * (np.arange(pairs) + rng.uniform(0.2, 0.8, pairs)) / pairs
    poles = rng.uniform(low, high, pairs) * np.exp(1j * angles)
    a = scipy.linalg.block_diag(*([[z.real, z.imag], [-z.imag, z.real]] for z in poles))
    shapes = (order, inputs), (outputs, order), (outputs, inputs)
    return a, *(rng.standard_normal(shape) for shape in shapes)


def driven(system, u, start=0):
    """Its outputs, by one recursive filter for each pole."""
    a, b, c, d = system
    poles, vectors = np.linalg.eig(a)
    pushes = np.linalg.solve(vectors, np.vstack([start + np.zeros(len(a)), u[:-1] @ b.T]).T)
    states = [
        scipy.signal.lfilter([1], [1, -z], push) for z, push in zip(poles, pushes, strict=True)
    ]
    return (c @ vectors @ states).real.T + u @ d.T


INPUTS = {
    "white": lambda rng, shape: rng.standard_normal(shape),
    "red": lambda rng, shape: red(rng, shape, 0.95),
    "steps": lambda rng, shape: np.sign(rng.standard_normal(shape))[np.arange(shape[0]) // 20],
    "low-pass": lambda rng, shape: scipy.signal.lfilter(
        *scipy.signal.butter(4, 0.2), rng.standard_normal(shape), 0
    ),
}


def experiment(rng, system, n, excitation, noise="white"):
    """Records with 10% noise from a random state, and the error of a model on new inputs."""
    a, b, c, _ = system
    u, fresh = (INPUTS[excitation](rng, (n, b.shape[1])) for _ in range(2))
    y, truth = driven(system, u, 10 * rng.standard_normal(len(a))), driven(system, fresh)
    e = INPUTS["red" if noise == "red" else "white"](rng, y.shape)
    if noise == "process":
        e = driven((a, rng.standard_normal(c.T.shape), c, np.eye(len(c))), e)

    def error(model):
        return np.linalg.norm(driven(model, fresh) - truth) / np.linalg.norm(truth)

    return u, y + 0.1 * y.std() * e / e.std(), error
