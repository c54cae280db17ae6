"""The choice of method: the routes that a job may take, best first.

Times are rough models, fitted on the machine named in the benchmarks. Only their ratios matter.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from ._backend import core
from ._routes import Route
from ._structured import StructuredMatrix
from ._tridiagonal import Tridiagonal

SINGULAR_METHODS = ("auto", "lanczos", "dense")

# ``method="lanczos"`` with k may keep its whole basis instead of restarting, up to this size.
_MODEST_MEMORY = 2**28


class Job(NamedTuple):
    """What the cost of a call depends on."""

    short: int
    long: int
    itemsize: int
    vectors: bool
    is_tridiagonal: bool

    @classmethod
    def of(cls, a: StructuredMatrix, *, vectors: bool) -> Job:
        """Describe a call on `a`."""
        return cls(min(a.shape), max(a.shape), a.dtype.itemsize, vectors, type(a) is Tridiagonal)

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


def reduction_memory(job: Job) -> float:
    """Return the bytes that a complete symmetric Lanczos reduction takes."""
    return job.short**2 * job.itemsize + job.product_memory


def _dense_svd_seconds(job: Job) -> float:
    per_byte = (1e-8 + 5e-11 * job.short) * (2 if job.vectors else 1)
    return job.short * job.long * job.itemsize * per_byte


def _dense_route(job: Job, *, takagi: bool) -> Route:
    copies, seconds = 1.2, _dense_svd_seconds(job)
    if job.vectors and takagi and job.itemsize == 16:
        copies, seconds = 14, 2 * seconds
    elif job.vectors:
        copies = 4 + 4 * job.short / job.long
    return Route("dense", copies * job.short * job.long * job.itemsize, seconds)


def _lanczos_share(job: Job) -> float:
    """Return the time of a complete Lanczos run over that of the dense SVD, on the worst family."""
    if job.short <= 12:
        return 0.9  # Only the overhead of the call counts.
    if job.short == job.long:
        return 0.7 if job.vectors or job.short >= 128 else 1.1
    if job.long >= 4 * job.short:
        return 0.4
    # Most families run faster than dense at any size, but a few tight clusters run slower.
    return 0.7 if job.short > 2048 and not job.vectors else 1.3


def _complete_route(job: Job, *, takagi: bool) -> Route:
    n, size = job.short, job.itemsize
    memory: float
    seconds = _lanczos_share(job) * _dense_svd_seconds(job)
    if n != job.long:
        stored = n if not job.vectors and job.long >= 2 * n else n + job.long
        memory = n * (2 * stored * size + 16 * n if job.vectors else stored * size)
    elif job.vectors:
        memory = n**2 * (2.3 * size + (8 if takagi and size == 8 else 0))
    elif job.is_tridiagonal:
        memory, seconds = 0, 3e-9 * size * n**2
    else:
        memory = n**2 * size
    return Route("complete", memory + job.product_memory, seconds)


def _restarted_route(job: Job, k: int, *, takagi: bool, allowance: float) -> Route:
    """Return the restarted iteration, which gives way after `allowance` seconds."""
    capacity = core.restarted_capacity(k)
    memory = (capacity + 4 + (k if takagi else 0)) * job.pair_memory + 40 * capacity**2
    per_product = job.product_seconds + 3e-11 * capacity * job.pair_memory + 3e-7 * capacity
    # A signal above its noise takes this many products; a flat spectrum several times as many.
    seconds = 2 * capacity * per_product
    patience = min(max(1, int(allowance / per_product)), 500 * capacity)
    return Route("restarted", memory + job.product_memory, seconds, patience)


@lru_cache(maxsize=256)
def singular_routes(
    job: Job, k: int, method: str, takagi: bool, has_limit: bool
) -> tuple[Route, ...]:
    """Return the routes to the k largest singular values.

    `has_limit` says that the caller set ``max_products``, which a named method must not overrun.
    """
    dense, complete = _dense_route(job, takagi=takagi), _complete_route(job, takagi=takagi)
    if method == "dense":
        return (dense,)
    routes = sorted([complete, dense], key=lambda r: r.seconds) if method == "auto" else [complete]
    if core.restarted_capacity(k) >= job.short:
        return tuple(routes)
    if method == "lanczos":
        restarted = _restarted_route(job, k, takagi=takagi, allowance=complete.seconds)
        if has_limit or complete.memory > _MODEST_MEMORY:
            return (restarted,)
        return (restarted._replace(patience=max(restarted.patience, 4 * job.short)), complete)
    # Even after an attempt that fails, the whole should take little longer than the dense SVD.
    allowance = min(routes[0].seconds, 1.06 * _dense_svd_seconds(job) - routes[0].seconds)
    restarted = _restarted_route(job, k, takagi=takagi, allowance=allowance)
    return (restarted, *routes) if restarted.seconds < allowance else (*routes, restarted)
