"""Speeds up the passes of Cadzow's denoising and of gap filling.

A plain pass is a step down the gradient of half the squared distance of the trajectory matrix from
rank k, in the inner product that counts each sample as often as the matrix does. So the passes so
far give a quadratic model of that distance. The next point is its minimum over their span, and one
plain step from there. On a quadratic this is the method of conjugate gradients; unlike Anderson's
least-squares form, it does not seek out saddle points.
"""

import numpy as np

from .._core.validation import Array, RealArray

_MOST_PASSES = 30
_MOST_ENTRIES = 2**24


def _inner(rows: RealArray, x: RealArray) -> RealArray:
    # BLAS would leave its threads spinning beside those of the next pass.
    products: RealArray = np.einsum("...j,j", rows, x)
    return products


class Accelerator:
    """Takes each point with its plain step, and gives the step to take."""

    def __init__(self, weights: RealArray, example: Array) -> None:
        self._roots = np.sqrt(np.broadcast_to(weights, example.shape))
        size = example.nbytes // 8
        depth = min(max(_MOST_ENTRIES // size, 3), _MOST_PASSES)
        # Moves of unit length, how much each lessened the plain step, and their inner products.
        self._moves, self._bends = np.empty((2, depth, size))
        self._curvatures = np.empty((depth, depth))
        self._count = 0
        self._last: tuple[Array, RealArray] | None = None
        self._reach = 30.0

    def _flat(self, x: Array) -> RealArray:
        return np.ascontiguousarray(x * self._roots).reshape(-1).view(np.float64)

    def _shaped(self, flat: RealArray, like: Array) -> Array:
        shaped: Array = flat.view(like.dtype).reshape(like.shape) / self._roots
        return shaped

    def _remember(self, move: RealArray, bend: RealArray) -> int:
        place, length = self._count % len(self._moves), np.sqrt(_inner(move, move)) or 1
        self._moves[place], self._bends[place] = move / length, bend / length
        self._count += 1
        known = min(self._count, len(self._moves))
        products = _inner(self._moves[:known], self._bends[place])
        products += _inner(self._bends[:known], self._moves[place])
        self._curvatures[place, :known] = self._curvatures[:known, place] = products / 2
        return known

    def step(self, x: Array, plain: Array) -> Array:
        """Return the step from `x`."""
        descent, last = self._flat(plain), self._last
        self._last = x, descent
        if last is None:
            return plain
        move = self._flat(x - last[0])
        # The mean of the two slopes is the gain, without the cancellation of two distances.
        if self._count and _inner(move, last[1] + descent) < 0:
            self._count, self._last, self._reach = 0, last, max(self._reach / 8, 2)
            return last[0] + self._shaped(last[1], x) - x
        known = self._remember(move, last[1] - descent)
        moves, bends = self._moves[:known], self._bends[:known]
        curvatures, directions = np.linalg.eigh(self._curvatures[:known, :known])
        slopes = _inner(moves, descent) @ directions
        least = max(1e-8 * abs(curvatures).max(), 1e-12)
        amounts = directions @ (slopes / np.maximum(abs(curvatures), least))
        extra = np.einsum("i,ij", amounts, moves) - np.einsum("i,ij", amounts, bends)
        length, limit = (
            np.sqrt(_inner(extra, extra)),
            self._reach * np.sqrt(_inner(descent, descent)),
        )
        if length > limit:
            extra, self._reach = extra * (limit / length), 2 * self._reach
        return plain + self._shaped(extra, x)
