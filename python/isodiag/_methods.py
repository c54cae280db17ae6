"""The choice of method: the routes that a job may take, best first.

Times are rough models, fitted on the machine named in the benchmarks. Only their ratios matter.
"""

import math

from ._backend import core
from ._routes import Route
from ._structured import StructuredMatrix
from ._tridiagonal import Tridiagonal

SINGULAR_METHODS = ("auto", "lanczos", "dense")

# ``method="lanczos"`` with k may keep its whole basis instead of restarting, up to this size.
_MODEST_MEMORY = 2**28


def _product_memory(a: StructuredMatrix) -> float:
    return 10.0 * sum(a.shape) * a.dtype.itemsize


def reduction_memory(a: StructuredMatrix) -> float:
    """Return the bytes that a complete symmetric Lanczos reduction takes."""
    return a.shape[0] ** 2 * a.dtype.itemsize + _product_memory(a)


def _product_seconds(a: StructuredMatrix) -> float:
    length = sum(a.shape)
    return 1e-6 + 6e-11 * a.dtype.itemsize * length * math.log2(length)


def _complete_route(a: StructuredMatrix, *, vectors: bool, takagi: bool) -> Route:
    short, long = sorted(a.shape)
    size = a.dtype.itemsize
    if short == long:
        if vectors:
            memory = short**2 * (2.3 * size + (8 if takagi and size == 8 else 0))
        else:
            memory = 0 if isinstance(a, Tridiagonal) else short**2 * size
        seconds = size * (1e-8 * short**2 + (6e-11 if vectors else 2e-11) * short**3)
        seconds += short * _product_seconds(a)
    else:
        one_sided = not vectors and long >= 2 * short
        stored = short * (short if one_sided else short + long)
        memory = stored * size * (2 if vectors else 1) + (16 * short**2 if vectors else 0)
        seconds = size * (1e-8 * short**2 + (6e-11 if vectors else 2e-11) * short * stored)
        seconds += 2 * short * _product_seconds(a)
    return Route("complete", memory + _product_memory(a), seconds)


def _dense_route(a: StructuredMatrix, *, vectors: bool, takagi: bool) -> Route:
    short, long = sorted(a.shape)
    size = a.dtype.itemsize
    copies = (14 if takagi else 4 + 4 * short / long) if vectors else 1.2
    seconds = size * short * long * (1.5e-8 + 5e-11 * short) * (2 if vectors else 1)
    return Route("dense", copies * short * long * size, seconds)


def _restarted_route(a: StructuredMatrix, k: int, *, takagi: bool, rival: Route) -> Route:
    capacity = core.restarted_capacity(k)
    vector = sum(a.shape) * a.dtype.itemsize
    memory = (capacity + 4 + (k if takagi else 0)) * vector + 40 * capacity**2
    per_product = _product_seconds(a) + 4e-11 * capacity * vector + 2e-7 * capacity
    return Route(
        "restarted",
        memory + _product_memory(a),
        6 * capacity * per_product,
        patience=max(1, int(rival.seconds / per_product / 2)),
    )


def singular_routes(
    a: StructuredMatrix, k: int, method: str, *, vectors: bool, takagi: bool, has_limit: bool
) -> list[Route]:
    """Return the routes to the k largest singular values.

    `has_limit` says that the caller set ``max_products``, which a named method must not overrun.
    """
    dense = _dense_route(a, vectors=vectors, takagi=takagi)
    if method == "dense":
        return [dense]
    complete = _complete_route(a, vectors=vectors, takagi=takagi)
    routes = [complete]
    if method == "auto":
        routes.insert(0 if dense.seconds < complete.seconds else 1, dense)
    if core.restarted_capacity(k) >= min(a.shape):
        return routes
    restarted = _restarted_route(a, k, takagi=takagi, rival=routes[0])
    if method == "auto":
        is_faster = restarted.seconds < routes[0].seconds
        return [restarted, *routes] if is_faster else [*routes, restarted]
    if has_limit or complete.memory > _MODEST_MEMORY:
        return [restarted]
    return [restarted._replace(patience=max(restarted.patience, 4 * min(a.shape))), complete]
