"""The triplets of an array that has changed a little, by subspace iteration from its last ones."""

import math

import numpy as np

from .._core.backend import core
from .._core.settings import EPSILON
from .._core.validation import Array
from ._triplets import Solver, Triplets


def off_structure(triplets: Triplets, average: Array) -> float:
    """Return a bound on the distance of the triplets' matrix from that of their average.

    Averaging is an orthogonal projection, so it follows from the two Frobenius norms.
    """
    square = (triplets.S**2).sum()
    return math.sqrt(max(square - triplets.frame.norm(average) ** 2, 0) + 16 * EPSILON * square)


def _triangle(columns: Array, workers: int) -> Array | None:
    """Return R of their QR factorisation, unless they are far from orthogonal."""
    gram = core.inner_matrix(columns, columns, workers)
    lengths = np.sqrt(gram.diagonal().real)
    if not lengths.all() or np.linalg.norm(gram / np.outer(lengths, lengths), 2) > 1.8:
        return None
    try:
        triangle: Array = np.linalg.cholesky(gram / np.outer(lengths, lengths)).conj().T
    except np.linalg.LinAlgError:
        return None
    return triangle * lengths if abs(triangle.diagonal()).min() > 0.3 else None


def _sampled_residual(image: Array, before: Triplets, workers: int) -> float:
    """Return that of one combination with signs that vary, which is about that of all together."""
    signs = np.sign(np.cos(np.arange(before.S.size) ** 2.0))
    residual = core.tall_product(image, signs, workers)
    residual -= core.tall_product(before.U, signs * before.S, workers)
    return math.sqrt((abs(residual) ** 2).sum())


def warm_start(
    x: Array, before: Triplets, beyond: float, allowed: float, most_steps: int, solver: Solver
) -> Triplets | None:
    """Return the triplets of `x` to an absolute error, if they are found in so many steps.

    `beyond` bounds the distance of its matrix from that of the triplets `before`, and with it the
    first singular value after them.
    """
    u, values, vh = before.U, before.S, before.Vh
    # The products have the rounding error of the whole norm.
    if solver.method == "dense" or values[-1] <= 3 * beyond or allowed < 16 * EPSILON * values[0]:
        return None
    a, workers = before.frame.matrix(x), solver.settings.workers
    rate, error = beyond / (values[-1] - beyond), math.inf
    for remaining in reversed(range(most_steps)):
        image = a._multiply(vh.conj().T, transpose=False, conjugate=False, workers=workers)
        if error == math.inf:
            error = rate * _sampled_residual(image, before, workers)
        if error * rate ** (2 * remaining) > allowed or (r := _triangle(image, workers)) is None:
            return None
        # Unless the values are graded, orthogonalising can wait until the vectors are turned.
        u, mixing = image, np.linalg.inv(r)
        if values[0] > 1000 * values[-1]:
            u, mixing = core.tall_product(u, mixing, workers), np.eye(values.size)
        image = a._multiply(u.conj(), transpose=True, conjugate=False, workers=workers)
        if (r := _triangle(image, workers)) is None:
            return None
        turn, values, back = np.linalg.svd((r @ mixing.conj()).T)
        u = core.tall_product(u, mixing @ turn, workers)
        vh = core.tall_product(image, np.linalg.solve(r, back.T), workers).T
        if error <= allowed:
            break
        error *= rate**2
    return before._replace(U=u, S=values, Vh=vh)
