"""The routes to singular values."""

from functools import lru_cache

from .._backend import core
from .._routes import Route
from .cauchy import cauchy_route
from .job import Job, lanczos_routes, restarted_route

SINGULAR_METHODS = ("auto", "lanczos", "cauchy", "dense")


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
        return 0.7 if job.vectors or job.short >= 192 else 1.1
    if job.long >= 2 * job.short and not job.vectors:
        return max(0.15, 0.9 * job.short / job.long)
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
    elif job.structure == "tridiagonal":
        memory, seconds = 0, 3e-9 * size * n**2
    else:
        memory = n**2 * size
    return Route("complete", memory + job.product_memory, seconds)


@lru_cache(maxsize=256)
def singular_routes(
    job: Job, k: int, method: str, takagi: bool, has_limit: bool, is_hermitian: bool
) -> tuple[Route, ...]:
    """Return the routes to the k largest singular values."""
    dense, complete = _dense_route(job, takagi=takagi), _complete_route(job, takagi=takagi)
    if method == "dense":
        return (dense,)
    cauchy = cauchy_route(job, is_hermitian=is_hermitian)
    if method == "cauchy":
        return (cauchy,)
    routes = [complete]
    if method == "auto":
        routes += [dense] if job.vectors or job.structure == "tridiagonal" else [dense, cauchy]
        routes.sort(key=lambda route: route.seconds)
    if core.restarted_capacity(k) >= job.short:
        return tuple(routes)
    # Even after an attempt that fails, the whole should take little longer than the dense SVD.
    allowance = min(routes[0].seconds, 1.03 * _dense_svd_seconds(job) - routes[0].seconds)
    restarted = restarted_route(job, k, job.pair_memory, allowance, extra=k if takagi else 0)
    if method == "lanczos":
        return lanczos_routes(job, restarted, complete, has_limit=has_limit)
    return (restarted, *routes) if restarted.seconds < allowance else (*routes, restarted)
