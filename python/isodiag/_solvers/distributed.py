"""Durbin bisection with its ranges of indices spread over an executor."""

from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from .._core.results import EighResult, Info, with_info
from .._core.settings import ProgressCallback
from .._core.spread import spread
from .._core.subset import ByIndex

# Shorter ranges leave SIMD lanes empty, and more tasks only repeat the first rounds of bisection.
_LEAST_RANGE = 8
_MOST_TASKS = 64
# Vectors from two tasks are nearly orthogonal if their values are this far apart, over the norm.
_SAFE_GAP = 1e-7

_COUNTS = ("products", "recursions", "precise_recursions")


def spread_ranges(
    solve: Callable[[ByIndex], EighResult],
    wanted: ByIndex,
    norm_bound: float,
    executor: Executor,
    report: ProgressCallback | None,
) -> EighResult:
    """Return ``solve(wanted)``, put together from shorter ranges. `solve` must pickle."""

    def solve_between(
        cuts: list[int], known: dict[ByIndex, EighResult]
    ) -> dict[ByIndex, EighResult]:
        ranges = [ByIndex(first, end - 1) for first, end in pairwise(cuts)]
        new = [part for part in ranges if part not in known]
        known = known | dict(zip(new, spread(executor, solve, new, report), strict=True))
        return {part: known[part] for part in ranges}

    end = wanted.last + 1
    step = max(_LEAST_RANGE, -((wanted.first - end) // _MOST_TASKS))
    parts = solve_between([*range(wanted.first, end, step), end], {})
    has_vectors = next(iter(parts.values())).eigenvectors is not None
    if has_vectors:
        # A cluster that a cut has split is solved again in one piece.
        safe = [
            part.first
            for before, part in pairwise(parts)
            if parts[part].eigenvalues[0] - parts[before].eigenvalues[-1] > _SAFE_GAP * norm_bound
        ]
        parts = solve_between([wanted.first, *safe, end], parts)

    results = list(parts.values())
    values, x = np.sort(np.concatenate([result.eigenvalues for result in results])), None
    if has_vectors:
        x = np.linalg.qr(np.hstack([np.asarray(result.eigenvectors) for result in results]))[0]
    counts = {name: sum(getattr(result.info, name) for result in results) for name in _COUNTS}
    error = max(result.info.error_estimate for result in results)
    return with_info(EighResult(values, x), Info("durbin", error, **counts))
