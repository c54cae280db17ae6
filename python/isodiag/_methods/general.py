"""The routes to the eigenvalues of a matrix that is not Hermitian."""

import numpy as np

from .._hankel import Hankel
from .._routes import Route
from .._structured import StructuredMatrix
from .job import Job

GENERAL_METHODS = ("auto", "lanczos", "dense")

# Below this order an attempt that fails would add much to LAPACK's time.
_LEAST_FOR_LANCZOS = 96


def _suits_lapack(a: StructuredMatrix) -> bool:
    """Return whether `a` is so large and graded that LAPACK deflates it sooner."""
    if not isinstance(a, Hankel) or a.shape[0] < 1000:
        return False
    envelope = [abs(part).max() for part in np.array_split(a._series, 8)]
    return bool(0 < min(envelope) < 1e-10 * max(envelope))


def general_routes(
    a: StructuredMatrix, method: str, *, vectors: bool, orthogonal: bool
) -> list[Route]:
    """Return the routes to all eigenvalues, best first."""
    job = Job.of(a, vectors=vectors)
    n = job.short
    dense = Route("dense", (7 if job.vectors else 2.2) * 16 * n**2, 2e-9 * n**3)
    lanczos = Route("lanczos", 3.5 * 16 * n**2 + job.product_memory, 5e-10 * n**3)
    if method != "auto":
        return [dense if method == "dense" else lanczos]
    if orthogonal and job.itemsize == 16:
        # Each method can fail where the other works.
        return (
            [dense, lanczos]
            if job.structure == "toeplitz" or n < _LEAST_FOR_LANCZOS
            else [lanczos, dense]
        )
    if job.structure == "toeplitz" or n < _LEAST_FOR_LANCZOS:
        return [dense]
    return [dense, lanczos] if _suits_lapack(a) else [lanczos._replace(impatient=True), dense]
