"""Which eigenvalues are wanted, in the conventions of ``scipy.linalg.eigh``."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .backend import core
from .results import EighResult, with_info
from .validation import Array, Integer, Real, as_integer, as_real

IndexPair: TypeAlias = Sequence[Integer] | Array
ValuePair: TypeAlias = Sequence[Real] | Array


class ByIndex(NamedTuple):
    """Positions in ascending order, both ends included."""

    first: int
    last: int


class ByValue(NamedTuple):
    """The interval (low, high]."""

    low: float
    high: float


Subset: TypeAlias = ByIndex | ByValue | None


def _ends(name: str, pair: object) -> tuple[object, object]:
    ends = np.asarray(pair, dtype=object)
    if ends.shape != (2,):
        raise ValueError(f"{name} must be a pair, such as (0, 4), not {pair!r}")
    return ends[0], ends[1]


def as_subset(n: int, by_index: IndexPair | None, by_value: ValuePair | None) -> Subset:
    """Check the two keywords of `eigh`."""
    if by_index is not None and by_value is not None:
        raise ValueError("give subset_by_index or subset_by_value, not both")
    if by_index is not None:
        first, last = _ends("subset_by_index", by_index)
        start = as_integer("subset_by_index[0]", first, 0, n - 1)
        return ByIndex(start, as_integer("subset_by_index[1]", last, start, n - 1))
    if by_value is None:
        return None
    low, high = (as_real("subset_by_value", end) for end in _ends("subset_by_value", by_value))
    if not low < high:
        raise ValueError(f"subset_by_value is ({low}, {high}], but needs low < high")
    return ByValue(low, high)


def select(whole: EighResult, subset: Subset) -> EighResult:
    """Return the part of a whole spectrum that `subset` asks for."""
    if subset is None:
        return whole
    values, vectors = whole
    first, last = core.positions_among(values, subset)
    part = slice(first, last + 1)
    # A view would keep all the vectors alive.
    kept = None if vectors is None else vectors[:, part].copy()
    return with_info(EighResult(values[part], kept), whole.info)
