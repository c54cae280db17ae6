"""The cost of the Cauchy route."""

import math

from .._routes import Route
from .job import Job


def cauchy_route(job: Job, *, is_hermitian: bool, known_rank: int | None = None) -> Route:
    """Return the route to all values, at the rank that noise needs. Smooth data need less."""
    m, n, size = job.short, job.long, job.itemsize
    digits = min(1.0, math.log10(job.tol) / -14 + 0.05) if job.tol else 1.0
    rank = 8 + digits * max(0.0, 8.5 * math.log2(m) - 22)
    work = float(m * m)
    if is_hermitian:
        size = 8
        if job.structure == "toeplitz" and job.itemsize == 8:
            rank, work = rank / 2, work / 2
    if known_rank is not None:
        rank = min(rank, max(8, known_rank))
    if n > m + 1:
        stored, work = 7 * n + 12 * m, 2.8 * work + 1.1 * (n - m) * m
    else:
        stored, work = 7 * m, work * (1 if m == n else 1.25)
    seconds = 4e-4 + (rank + 25) * (work + 8 * rank * n) * (1.1e-9 if size == 8 else 2.8e-9)
    return Route("cauchy", size * rank * (stored + 100 * rank) + job.product_memory, seconds)
