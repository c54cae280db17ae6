"""The keywords that every solver takes, checked and in the form that the kernels read."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ._backend import core
from ._validation import as_flag, as_integer, as_real

ProgressCallback: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = bool | ProgressCallback
RandomSource: TypeAlias = (
    int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None
)

EPSILON = float(np.finfo(np.float64).eps)

# The accuracy contract's bound on a value for a dimension, relative to the 2-norm.
allowed_error = core.allowed_error


class Settings(NamedTuple):
    """Mirrors ``isodiag::Options``, where zero stands for the default."""

    vectors: bool
    tol: float
    workers: int
    seed: int
    max_products: int
    progress: ProgressCallback | None = None
    method: int = 0
    impatient: bool = False


def _workers(workers: int | None) -> int:
    if workers is None:
        return 0
    cores = core.available_cores()
    count = as_integer("workers", workers, -cores, 2**31 - 1, " (-1 is all cores)")
    if count == 0:
        raise ValueError("workers must not be zero; None is the default, and -1 is all cores")
    return count if count > 0 else cores + 1 + count


def _tolerance(tol: float | None) -> float:
    number = 0.0 if tol is None else as_real("tol", tol)
    if not 0 <= number < 1:
        raise ValueError(f"tol is {number}, but must be at least 0 and below 1: it is relative")
    return number


def _seed(rng: RandomSource) -> int:
    if rng is None:
        return 0
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed or a numpy.random.Generator: {error}") from error


def make_settings(
    *,
    vectors: bool,
    tol: float | None,
    workers: int | None,
    rng: RandomSource,
    max_products: int | None = None,
) -> Settings:
    """Check the shared keywords."""
    return Settings(
        as_flag("vectors", vectors),
        _tolerance(tol),
        _workers(workers),
        _seed(rng),
        0 if max_products is None else as_integer("max_products", max_products, 1, 2**62),
    )
