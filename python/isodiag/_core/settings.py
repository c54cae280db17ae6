"""The keywords that every solver takes, checked and in the form that the kernels read."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypedDict

import numpy as np

from .backend import core
from .notices import LongCallNotice
from .validation import Flag, Integer, Real, as_flag, as_integer, as_real

ProgressCallback: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = Flag | ProgressCallback
RandomSource: TypeAlias = (
    Integer
    | Sequence[int]
    | np.random.Generator
    | np.random.SeedSequence
    | np.random.BitGenerator
    | None
)

EPSILON = float(np.finfo(np.float64).eps)

# The accuracy contract's bound on a value for a dimension, relative to the 2-norm.
allowed_error = core.allowed_error


class SharedKeywords(TypedDict, total=False):
    """The keywords of every solver, for overloaded signatures."""

    method: str
    tol: Real | None
    workers: Integer | None
    progress: Progress
    rng: RandomSource


class Settings(NamedTuple):
    """Mirrors ``isodiag::Options``, where zero stands for the default."""

    vectors: bool
    tol: float
    workers: int
    seed: int
    max_products: int
    notice: LongCallNotice
    progress: ProgressCallback | None = None


def _workers(workers: Integer) -> int:
    cores = core.available_cores()
    # A quota should not make a count invalid that holds on the machine.
    count = as_integer(
        "workers", workers, -max(cores, os.cpu_count() or 1), 2**31 - 1, " (-1 is all cores)"
    )
    if count == 0:
        raise ValueError("workers must not be zero; None is the default, and -1 is all cores")
    return count if count > 0 else max(1, cores + 1 + count)


def _tolerance(tol: Real) -> float:
    number = as_real("tol", tol)
    if not 0 <= number < 1:
        raise ValueError(f"tol is {number}, but must be at least 0 and below 1: it is relative")
    return number


def _seed(rng: RandomSource) -> int:
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed or a numpy.random.Generator: {error}") from error


def make_settings(
    *,
    vectors: Flag,
    tol: Real | None,
    workers: Integer | None,
    rng: RandomSource,
    max_products: Integer | None = None,
) -> Settings:
    """Check the shared keywords."""
    return Settings(
        as_flag("vectors", vectors),
        0.0 if tol is None else _tolerance(tol),
        0 if workers is None else _workers(workers),
        0 if rng is None else _seed(rng),
        0 if max_products is None else as_integer("max_products", max_products, 1, 2**62),
        LongCallNotice(),
    )
