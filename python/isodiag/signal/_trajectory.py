"""From a series to the leading triplets of its trajectory matrix, and back by averaging."""

from typing import NamedTuple

import numpy as np

from .._backend import core
from .._hankel import Hankel
from .._results import Info
from .._scaling import size_of
from .._settings import Progress, RandomSource, allowed_error
from .._singular import svd
from .._validation import Array, RealArray, as_integer

# Entries in the transforms that are held at once.
_BATCH = 2**20


class Solver(NamedTuple):
    """The keywords that go on to `svd`."""

    method: str
    tol: float | None
    workers: int | None
    progress: Progress
    rng: RandomSource


class Triplets(NamedTuple):
    """``U @ diag(S) @ Vh`` is the leading part of the trajectory matrix."""

    U: Array
    S: RealArray
    Vh: Array
    info: Info


def choose_window(shape: tuple[int, ...], k: object, window: object, *, spare_rows: int = 0) -> int:
    """Check `k` and `window`, and return the rows. A shift of the rows needs a spare one."""
    length = shape[-1]
    count = as_integer("k", k, 1, 2**62)
    needed = 2 * count - 1 + spare_rows
    if length < needed and len(shape) == 2:
        raise ValueError(
            f"the {shape[0]} rows of x have {length} samples each, too short for k={count}, which "
            f"needs {needed}; lower k, or pass x.T if the series are its columns"
        )
    if length < needed:
        raise ValueError(
            f"x has {length} samples, too short for k={count}, which needs {needed}; lower k"
        )
    least = count + spare_rows
    if window is None:
        return max((length + 1) // 2, least)
    meaning = f", for k={count} and {length} samples"
    return as_integer("window", window, least, length + 1 - count, meaning)


def leading_triplets(x: Array, k: int, rows: int, solver: Solver) -> Triplets:
    """Return the k largest triplets."""
    result = svd(Hankel._build(x, rows), k, **solver._asdict())
    assert result.U is not None
    assert result.Vh is not None
    return Triplets(result.U, result.S, result.Vh, result.info)


def numerical_rank(values: RealArray, length: int, tol: float = 0) -> int:
    """Return how many singular values stand above rounding error and the tolerance."""
    return int((values > max(allowed_error(length), tol) * values[0]).sum())


def multiplicities(rows: int, cols: int) -> RealArray:
    """Return how often each sample appears in the matrix."""
    rising = np.arange(1.0, rows + cols)
    counts: RealArray = np.minimum(rising, rising[::-1])
    return counts.clip(max=min(rows, cols))


def frobenius_norm(x: Array, rows: int) -> float:
    """Return that of the trajectory matrix of a series of order one."""
    return float(np.sqrt((multiplicities(rows, x.size + 1 - rows) * abs(x) ** 2).sum()))


def average_antidiagonals(left: Array, weights: RealArray, right: Array) -> Array:
    """Return the series whose matrix is nearest to ``left @ diag(weights) @ right``.

    The anti-diagonal sums of a matrix of rank one are the convolution of its two vectors.
    """
    rows, cols = left.shape[0], right.shape[1]
    length, is_real = core.fast_length(rows + cols - 1), left.dtype.kind == "f"
    forward = np.fft.rfft if is_real else np.fft.fft
    size, step = size_of(np.append(weights, 0)), max(1, _BATCH // length)
    total = np.zeros(length // 2 + 1 if is_real else length, complex)
    for first in range(0, weights.size, step):
        part = slice(first, first + step)
        spectra = forward(left.T[part] * (weights[part, None] / size), length)
        spectra *= forward(right[part], length)
        total += spectra.sum(axis=0)
    sums: Array = np.fft.irfft(total, length) if is_real else np.fft.ifft(total)
    return sums[: rows + cols - 1] / multiplicities(rows, cols) * size
