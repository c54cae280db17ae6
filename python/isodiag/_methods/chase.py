"""The routes that reach tridiagonal form by chasing bulges."""

from typing import NamedTuple

import numpy as np

from .._hankel import Toeplitz
from .._rational import RationalToeplitz
from .._routes import Route
from .._structured import StructuredMatrix
from .job import Job

CHASES = ("quasiseparable", "givens-weight", "band")


class Widths(NamedTuple):
    """What the cost of a chase depends on. None where the matrix has no such thing."""

    band: int | None
    rank: int | None


def widths_of(a: StructuredMatrix) -> Widths:
    """Return the bandwidth and the rank of a Hermitian matrix."""
    if not isinstance(a, Toeplitz):
        return Widths(None, None)
    band = int(np.flatnonzero(a.c).max(initial=0))
    return Widths(band, a._rank if isinstance(a, RationalToeplitz) else None)


def _route(name: str, n: int, width: int, stored: int, share: float) -> Route:
    padded = width if width <= 6 else width + 8
    seconds = 1e-4 + n**2 * (4e-9 + share * 1e-9 * (3 + 0.6 * padded))
    return Route(name, 8.0 * stored * (padded + 4) * (n + 2 * padded) + 400 * n, seconds)


def chase_routes(job: Job, widths: Widths) -> dict[str, Route]:
    """Return the chases that apply, by the name of their method."""
    n, routes = job.short, []
    if widths.band is not None and job.itemsize == 8:
        routes.append(_route("band", n, min(widths.band, n // 2), 1, 0.5))
    elif widths.band is not None:
        routes.append(_route("band", n, min(2 * widths.band + 1, n), 2, 1))
    if widths.rank is not None:
        routes.append(_route("quasiseparable", n, widths.rank, 7, 2.5))
        routes.append(_route("givens-weight", n, widths.rank, 6, 2.4 if widths.rank <= 2 else 2.7))
    return {route.name: route for route in routes}
