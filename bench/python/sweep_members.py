"""Random members of the test families, and the sizes at which the sweep tries them."""

import numpy as np
from families import COLUMNS, SERIES, column, series

# From this order on, the sweep asks only what takes less than cubic time.
LARGE = 400


def random_order(rng, largest):
    """Nine in ten are below 64, and one in 250 is large."""
    edges = (1, 12, 64, LARGE, 3001)
    band = rng.choice(4, p=(0.2, 0.74, 0.056, 0.004))
    return min(int(np.exp(rng.uniform(*np.log(edges[band : band + 2])))), largest)


def _varied(draw, names, name, rng):
    """The family's own member, or that with some of another, cut short, or at an extreme scale."""
    x = draw(name)
    t = np.arange(x.size)
    if rng.random() < 0.5:
        other = draw(rng.choice(["gauss", rng.choice(list(names))]))
        centre = rng.choice([0, x.size // 2])
        other = other / (abs(other).max() or 1) / (1.0 + abs(t - centre)) ** rng.integers(4)
        x = x + (abs(x).max() or 1) * 10 ** rng.uniform(-17, 0) * other
    if rng.random() < 0.1:
        x = x * (t < rng.integers(x.size + 1))
    if rng.random() < 0.1:
        x = x * (t % rng.integers(2, 6) == 0)
    if rng.random() < 0.15:
        x = x * 10 ** rng.uniform(-140, 140)
    # The errors of the answers must not be subnormal, where no contract holds.
    return x * 2.0**200 if abs(x).max() < 1e-280 else x


def random_series(name, length, dtype, rng):
    def draw(name):
        start = rng.integers(length) if rng.random() < 0.2 else 0
        x = series(name, start + length, complex, rng.integers(2**32))[start:]
        if rng.random() < 0.2:
            x = x * np.exp(1j * rng.uniform(0, np.pi) * np.arange(length))
        return x if dtype is complex else x.real

    return _varied(draw, SERIES, name, rng)


def random_column(name, n, dtype, rng):
    def draw(name):
        step = rng.integers(2, 5) if rng.random() < 0.2 else 1
        c = column(name, n * step, dtype, rng.integers(2**32))[::step]
        if rng.random() < 0.2:
            c[0] = c[0].real * rng.choice([0, 0.5, 1e3])
        return c

    return _varied(draw, COLUMNS, name, rng)
