"""The routes to the eigenvalues of a Hermitian matrix."""

from functools import lru_cache

from .._backend import core
from .._routes import Route, from_first_fitting
from .cauchy import cauchy_route
from .chase import CHASES, Widths, chase_routes
from .job import Job, lanczos_routes, restarted_route

HERMITIAN_METHODS = ("auto", "lanczos", "durbin", *CHASES, "cauchy", "dense")


def _lapack_seconds(n: float, *, vectors: bool) -> float:
    return n**2 * (1e-7 + 1e-10 * n) * (2 if vectors else 1)


def _dense_route(job: Job) -> Route:
    n, is_real = job.short, job.itemsize == 8
    if job.structure == "toeplitz" and is_real:
        copies = 3 if job.vectors else 0.8
        seconds = 2 * _lapack_seconds(n / 2, vectors=job.vectors)
    else:
        parts = 1 if job.structure == "toeplitz" else job.itemsize / 8
        copies = parts * (6 if job.vectors else 2.1)
        seconds = parts**1.5 * _lapack_seconds(n, vectors=job.vectors)
    return Route("dense", copies * 8 * n**2, seconds)


def _complete_route(job: Job) -> Route:
    n, parts = job.short, job.itemsize / 8
    memory, seconds = n**2 * job.itemsize, 2e-5 + parts * n**2 * (1e-7 + 1.5e-10 * n)
    if job.structure == "tridiagonal" and parts == 1:
        memory, seconds = memory if job.vectors else 0, 3e-8 * n**2
    if job.vectors:
        seconds += 5e-10 * parts * n**3
    return Route("complete", memory + job.product_memory, seconds)


def _pass_seconds(job: Job) -> float:
    """Return the time of Durbin's recursion at eight shifts."""
    return 2e-5 + job.short * (1e-7 + 6e-10 * job.short * (1 if job.itemsize == 8 else 3))


def counting_seconds(job: Job, shifts: int) -> float:
    """Return the time of counts by Durbin's recursion."""
    return (1 + shifts / 4) * _pass_seconds(job)


def durbin_route(job: Job, count: int) -> Route:
    """Return bisection for `count` eigenvalues. Some families take several times as long."""
    passes = 12 + 3 * count + (10 + 2 * count if job.vectors else 0)
    columns = 100 + (count if job.vectors else 0)
    return Route("durbin", columns * job.short * job.itemsize, passes * _pass_seconds(job))


@lru_cache(maxsize=256)
def hermitian_routes(
    job: Job, widths: Widths, count: int, depth: int, method: str, has_limit: bool
) -> tuple[Route, ...]:
    """Return the routes to `count` eigenvalues, all within `depth` of one end of the spectrum."""
    routes = {"dense": _dense_route(job), "lanczos": _complete_route(job)}
    if job.structure == "toeplitz":
        routes["durbin"] = durbin_route(job, count)
    if not job.vectors:
        routes |= chase_routes(job, widths)
        if job.structure != "tridiagonal":
            routes["cauchy"] = cauchy_route(job, is_hermitian=True, known_rank=widths.rank)
    if method != "auto":
        routes = {method: routes[method]}
    ranked = sorted(routes.values(), key=lambda route: route.seconds)
    if method not in ("auto", "lanczos") or core.restarted_capacity(depth) >= job.short:
        return tuple(ranked)
    # Whether the end of the spectrum is too clustered for Lanczos shows only by trying.
    allowance = ranked[0].seconds / 2
    restarted = restarted_route(job, depth, job.pair_memory // 2, allowance)
    if method == "lanczos":
        return lanczos_routes(job, restarted, ranked[0], has_limit=has_limit)
    return (restarted, *ranked) if 2 * restarted.seconds < allowance else (*ranked, restarted)


def counts_by_durbin(job: Job, widths: Widths, shifts: int, method: str) -> bool:
    """Tell whether to count at each shift, rather than to find all eigenvalues."""
    if method != "auto" or job.structure != "toeplitz":
        return method == "durbin"
    rivals = from_first_fitting(hermitian_routes(job, widths, job.short, job.short, method, False))
    return not rivals or counting_seconds(job, shifts) < rivals[0].seconds


def reduction_routes(job: Job, widths: Widths | None, method: str) -> list[Route]:
    """Return the routes to tridiagonal form. Without `widths`, no chase applies."""
    lanczos = _complete_route(job._replace(structure="hankel"))._replace(name="lanczos")
    routes = {"lanczos": lanczos, **(chase_routes(job, widths) if widths else {})}
    return (
        sorted(routes.values(), key=lambda r: r.seconds) if method == "auto" else [routes[method]]
    )
