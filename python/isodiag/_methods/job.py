"""The description of a call, and the costs that all Lanczos methods share."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._backend import core
from .._routes import Route
from .._structured import StructuredMatrix

# ``method="lanczos"`` may keep its whole basis instead of restarting, up to this size.
_MODEST_MEMORY = 2**28


class Job(NamedTuple):
    """What the cost of a call depends on."""

    short: int
    long: int
    itemsize: int
    vectors: bool
    structure: str
    tol: float = 0

    @classmethod
    def of(cls, a: StructuredMatrix, *, vectors: bool, tol: float = 0) -> Job:
        """Describe a call on `a`."""
        return cls(min(a.shape), max(a.shape), a.dtype.itemsize, vectors, a._structure, tol)

    @property
    def pair_memory(self) -> int:
        """The bytes of one left and one right vector."""
        return (self.short + self.long) * self.itemsize

    @property
    def product_memory(self) -> int:
        """The bytes of the FFT plan and of work vectors."""
        return 10 * self.pair_memory

    @property
    def product_seconds(self) -> float:
        """The time of one product."""
        return 1e-6 + 5e-11 * self.pair_memory * math.log2(self.short + self.long)


def restarted_route(job: Job, k: int, step_memory: int, allowance: float, extra: int = 0) -> Route:
    """Return the restarted iteration, which gives way after `allowance` seconds.

    It stores `step_memory` bytes a step, and as much as `extra` steps besides.
    """
    capacity = core.restarted_capacity(k)
    memory = (capacity + 4 + extra) * step_memory + 40 * capacity**2
    per_product = job.product_seconds + 3e-11 * capacity * job.pair_memory + 3e-7 * capacity
    # A signal above its noise takes this many products; a flat spectrum several times as many.
    seconds = 2 * capacity * per_product
    patience = min(max(1, int(allowance / per_product)), 500 * capacity)
    return Route("restarted", memory + job.product_memory, seconds, patience)


def lanczos_routes(
    job: Job, restarted: Route, complete: Route, *, has_limit: bool
) -> tuple[Route, ...]:
    """Return the routes of ``method="lanczos"`` to a few extreme values.

    `has_limit` says that the caller set ``max_products``, which a named method must not overrun.
    """
    if has_limit or complete.memory > _MODEST_MEMORY:
        return (restarted,)
    return (restarted._replace(patience=max(restarted.patience, 4 * job.short)), complete)
