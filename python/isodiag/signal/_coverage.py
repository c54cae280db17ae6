"""Whether the samples that are known can determine those in the gaps."""

import math

import numpy as np
from numpy.typing import NDArray

from .._core.validation import RealArray
from ._trajectory import Frame
from ._triplets import Triplets

Mask = NDArray[np.bool_]


def _lattice_steps(known: Mask, k: int, frame: Frame) -> list[int]:
    """Return, for each moving axis, the least step along it between the samples of a channel.

    Those are the diagonal of a triangular basis of all such steps, by Euclid's algorithm. A few
    samples off a lattice do not count: they are too few to choose among k aliases.
    """
    count = len(frame.moving)
    lines = frame.moving_first(known)
    places = np.argwhere(np.moveaxis(lines.reshape(*lines.shape[:count], -1), -1, 0))
    steps = np.diff(places, axis=0)
    steps, least = steps[steps[:, 0] == 0, 1:], []
    for along in abs(steps.T):
        usual = np.bincount(along[along > 0], minlength=2)[1:].argmax() + 1
        if (strays := along % usual > 0).sum() < min(2 * k, along.size / 10):
            steps = steps * ~strays[:, None]
    for axis in range(count):
        while (rows := np.flatnonzero(steps[:, axis])).size > 1:
            pivot = rows[abs(steps[rows, axis]).argmin()]
            rows = rows[rows != pivot]
            steps[rows] -= (steps[rows, axis] // steps[pivot, axis])[:, None] * steps[pivot]
        least.append(int(abs(steps[rows, axis]).sum()))
        steps[rows] = 0
    return least


def require_enough(known: Mask, k: int, frame: Frame) -> None:
    """Refuse a pattern of gaps that no data could fill."""
    if k == min(frame.rows, frame.cols):
        raise ValueError(
            f"k is {k}, the whole rank of the {frame.rows} x {frame.cols} trajectory matrix, so "
            "any filling would fit; lower k, or move the window toward half the extent"
        )
    count = len(frame.moving)
    rows, cols = (
        math.prod(n for a, n in enumerate(side) if a not in frame.moving)
        for side in (frame.window, frame.places)
    )
    # Each component has its rates, and a weight for each channel of either side.
    needed, total = k * (count + rows + cols - 1), int(known.sum())
    if total < needed:
        raise ValueError(
            f"x has only {total} known samples, and k={k} needs at least {needed}; lower k"
        )
    for axis in (a for a in range(known.ndim) if a not in frame.moving):
        counts = np.moveaxis(known, axis, 0).reshape(frame.shape[axis], -1).sum(axis=1)
        if counts.min() < k:
            raise ValueError(
                f"channel {counts.argmin()} along axis {axis} has only {counts.min()} known "
                f"samples, and k={k} needs at least {k} in each; leave it out, or lower k"
            )
    for axis, step in zip(frame.moving, _lattice_steps(known, k, frame), strict=True):
        if step != 1:
            raise ValueError(
                f"the known samples lie on or near a lattice, with a step of {step} along axis "
                f"{axis}, so several frequencies fit them equally well; analyse them alone, or "
                "interpolate by another method"
                if step
                else f"the known samples lie in one line across axis {axis}, and say nothing of "
                "the others"
            )


def known_shares(known: Mask, triplets: Triplets, workers: int) -> RealArray:
    """Return each component's share of squares on the known samples, over that of an even one."""
    frame = triplets.frame
    sums = frame.matrix(known.astype(float))._multiply(
        abs(triplets.Vh.T) ** 2, transpose=False, conjugate=False, workers=workers
    )
    even = frame.norm(known) ** 2 / frame.rows / frame.cols
    shares: RealArray = np.einsum("ij,ij->j", abs(triplets.U) ** 2, sums) / even
    return shares


def longest_gap(known: Mask, frame: Frame) -> str:
    """Describe the longest run of missing samples along the first moving axis."""
    axis = (frame.moving or (0,))[0]
    lines = np.moveaxis(known, axis, -1).reshape(-1, frame.shape[axis])
    places = np.flatnonzero(np.pad(lines, ((0, 0), (1, 1)), constant_values=True))
    return (
        f"{1 - known.mean():.0%} of x is missing, and the longest gap along axis {axis} is "
        f"{np.diff(places).max() - 1} samples, for a window of {frame.window[axis]}"
    )
