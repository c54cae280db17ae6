"""Which components of a result are meant."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from .._core.validation import Integer, as_integer

Indices: TypeAlias = Integer | slice | Iterable[Integer | np.bool_] | None


def as_indices(indices: Indices, count: int) -> list[int]:
    """Return the numbers given by None (all), a number, a slice, several numbers or a mask."""
    if indices is None or isinstance(indices, slice):
        return list(range(count)[indices or slice(None)])
    if isinstance(indices, str):
        raise TypeError(f"indices must be numbers of components, not {indices!r}")
    if isinstance(indices, np.ndarray):
        indices = indices.tolist()
    given = list(indices) if isinstance(indices, Iterable) else [indices]
    if given and all(isinstance(flag, bool | np.bool_) for flag in given):
        if len(given) != count:
            raise ValueError(f"indices are a mask of length {len(given)}, for {count} components")
        return [i for i, flag in enumerate(given) if flag]
    if any(isinstance(i, list | tuple) for i in given):
        raise TypeError("indices must be one group of components; make one call for each group")
    meaning = f", for {count} components"
    chosen = [as_integer("index", i, -count, count - 1, meaning) % count for i in given]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"indices name a component twice: {chosen}")
    return chosen
