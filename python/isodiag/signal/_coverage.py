"""Whether the samples that are known can determine those in the gaps."""

import math

import numpy as np
from numpy.typing import NDArray

from .._core.validation import Array, RealArray
from ._trajectory import Frame
from ._triplets import Triplets

Mask = NDArray[np.bool_]


def _steps(places: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return those between neighbours in a channel, from rows of a channel and its coordinates."""
    steps = np.diff(places, axis=0)
    return steps[steps[:, 0] == 0, 1:]


def _without_strays(places: NDArray[np.intp], k: int) -> NDArray[np.intp]:
    """Leave out samples off a lattice, if they are too few to choose among k aliases."""
    for axis, along in enumerate(abs(_steps(places).T), 1):
        usual = np.bincount(along[along > 0], minlength=2)[1:].argmax() + 1
        channels, phases = places[:, 0], places[:, axis] % usual
        counts = np.bincount(channels * usual + phases, minlength=(channels[-1] + 1) * usual)
        strays = phases != counts.reshape(-1, usual).argmax(axis=1)[channels]
        if strays.sum() < min(k, len(places) / 20):
            places = places[~strays]
    return places


def _lattice_steps(known: Mask, k: int, frame: Frame) -> list[int]:
    """Return, for each moving axis, the least step along it between the samples of a channel.

    Those are the diagonal of a triangular basis of all such steps, by Euclid's algorithm.
    """
    count = len(frame.moving)
    lines = frame.moving_first(known)
    places = np.argwhere(np.moveaxis(lines.reshape(*lines.shape[:count], -1), -1, 0))
    steps, least = _steps(_without_strays(places, k)), []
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
    for side in filter(None, frame.channel_sides):
        counts = known.sum(axis=tuple(a for a in range(known.ndim) if a not in side))
        if counts.min() < k:
            place = tuple(map(int, np.unravel_index(counts.argmin(), counts.shape)))
            which = f"{place} along axes {side}" if side[1:] else f"{place[0]} along axis {side[0]}"
            raise ValueError(
                f"channel {which} has only {counts.min()} known samples, and k={k} needs at least "
                f"{k} in each; leave it out, or lower k"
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


def _period(known: Mask) -> int:
    """Return that of the gaps in (samples, channels), if some of its phases are never known."""
    length = len(known)
    power = (abs(np.fft.rfft(known, axis=0)) ** 2).sum(axis=1)
    cycles = 3 + int(power[3:].argmax())
    # The strongest frequency may be a harmonic, and lies between two of the transform's.
    near = (
        multiple * length / (cycles + shift) for multiple in (1, 2, 3) for shift in (0, -0.5, 0.5)
    )
    for period in sorted({round(guess) for guess in near}):
        if 1 < period <= length // 4 and not _folded(known, period).all():
            return period
    return 0


def _folded(x: Array, period: int) -> Array:
    """Return the sums over whole periods of the first axis."""
    sums: Array = x[: len(x) // period * period].reshape(-1, period, *x.shape[1:]).sum(axis=0)
    return sums


def saturated_cycle(known: Mask, triplets: Triplets) -> str:
    """Describe recurring gaps whose known phases the components fit whatever their values.

    That is so if as many components have the period of the gaps as there are such phases.
    """
    frame = triplets.frame
    if len(frame.moving) != 1 or frame.shape[axis := frame.moving[0]] < 8:
        return ""
    known = frame.moving_first(known).reshape(frame.shape[axis], -1)
    is_left = frame.window[axis] > frame.places[axis]
    vectors = (triplets.U if is_left else triplets.Vh.T).reshape(
        *(frame.window if is_left else frame.places), -1
    )
    vectors = np.moveaxis(vectors, axis, 0)
    if not (period := _period(known)) or (repeats := len(vectors) // period) < 2:
        return ""
    seen = _folded(known, period) > 0
    # Each vector's share that has this period, less the share that noise would have.
    periodic = (abs(_folded(vectors, period)) ** 2).sum() * len(vectors) / (repeats**2 * period)
    count = round((periodic - vectors.shape[-1] / repeats) / (1 - 1 / repeats))
    fewest, covered = int(seen.sum(axis=0).min()), int(seen.any(axis=1).sum())
    if count <= fewest and (count < covered or covered == period):
        return ""
    return (
        f"only {fewest} of every {period} samples are known, and {count} components repeat with "
        "that period, so another filling fits them as well"
    )


def gap_length(known: Mask, frame: Frame) -> tuple[int, int]:
    """Return the first moving axis, and the longest run of missing samples along it."""
    axis = (frame.moving or (0,))[0]
    lines = np.moveaxis(known, axis, -1).reshape(-1, frame.shape[axis])
    places = np.flatnonzero(np.pad(lines, ((0, 0), (1, 1)), constant_values=True))
    return axis, int(np.diff(places).max() - 1)


def longest_gap(known: Mask, frame: Frame) -> str:
    """Describe that run."""
    axis, length = gap_length(known, frame)
    return (
        f"{1 - known.mean():.0%} of x is missing, and the longest gap along axis {axis} is "
        f"{length} samples, for a window of {frame.window[axis]}"
    )
