"""The trajectory matrix of a series, of channels or of an image: its window, norm and offset."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from .._core.backend import core
from .._core.scaling import size_of
from .._core.validation import Array, Extents, RealArray, as_integer, as_window, is_sequence
from .._matrices.hankel import Hankel
from .._matrices.multilevel import moving_axes, places_of
from .._matrices.multilevel_hankel import MultilevelHankel
from .._matrices.structured import StructuredMatrix


def positions(length: int) -> RealArray:
    """Return the samples' places on a scale from -1 to 1."""
    return np.arange(1 - length, length, 2) / max(length - 1, 1)


def _profile(vector: Array, axis: int) -> Array:
    """Return the unit vector that an array mostly follows along this axis."""
    if vector.size == vector.shape[axis]:
        return vector.reshape(-1)
    lines = np.moveaxis(vector, axis, 0).reshape(vector.shape[axis], -1)
    longest = lines[:, np.linalg.norm(lines, axis=0).argmax()]
    profile: Array = np.einsum("ij,j", lines, np.einsum("i,ij", longest.conj(), lines).conj())
    return profile / (np.linalg.norm(profile) or 1)


@dataclass(frozen=True)
class Frame:
    """A window on arrays of one shape.

    It moves along the axes where it is neither 1 nor the whole extent. Any other axis of an array
    with several has channels: of the rows if the window covers it, and otherwise of the columns.
    """

    shape: Extents
    window: Extents

    @cached_property
    def places(self) -> Extents:
        """The extents of the columns' multi-index."""
        return places_of(self.shape, self.window)

    @property
    def rows(self) -> int:
        """Those of the matrix."""
        return math.prod(self.window)

    @property
    def cols(self) -> int:
        """Those of the matrix."""
        return math.prod(self.places)

    @cached_property
    def moving(self) -> Extents:
        """The axes along which the window moves, or that of a series."""
        return moving_axes(self.shape, self.window)

    @cached_property
    def channel_sides(self) -> tuple[Extents, ...]:
        """The axes of the columns' channels, and those of the rows'."""
        channels = [a for a in range(len(self.shape)) if a not in self.moving]
        return tuple(
            tuple(a for a in channels if extents[a] > 1) for extents in (self.places, self.window)
        )

    @cached_property
    def free(self) -> Extents:
        """The axes along which an offset may vary, and still have a matrix of rank one."""
        most = max(self.channel_sides, key=lambda axes: math.prod(self.shape[a] for a in axes))
        return most if self.moving else ()

    @cached_property
    def tied(self) -> Extents:
        """The other axes."""
        return tuple(a for a in range(len(self.shape)) if a not in self.free)

    @cached_property
    def multiplicities(self) -> RealArray:
        """How often each sample appears in the matrix. It broadcasts over the channels."""
        counts = []
        for extent, rows, cols in zip(self.shape, self.window, self.places, strict=True):
            rising = np.arange(1.0, extent + 1 if min(rows, cols) > 1 else 2)
            counts.append(np.minimum(rising, rising[::-1]).clip(max=min(rows, cols)))
        return reduce(np.multiply.outer, counts)

    def matrix(self, x: Array) -> StructuredMatrix:
        """Return the trajectory matrix."""
        if x.size == max(self.shape):
            return Hankel._build(x.reshape(-1), self.rows)
        return MultilevelHankel._build(x, self.window)

    def norm(self, x: Array) -> float:
        """Return the Frobenius norm of the trajectory matrix of an array of order one."""
        return float(np.sqrt((self.multiplicities * np.square(abs(x), dtype=float)).sum()))

    def level(self, x: Array) -> Array:
        """Return the offset of an array of order one, which broadcasts to it."""
        level: Array = x.mean(axis=self.tied, keepdims=True)
        return level

    def has_offset(self, x: Array) -> bool:
        """Tell whether that is so large that its triplet is best found alone."""
        x = x / size_of(x)
        return bool((abs(self.level(x)) ** 2).mean() > core.offset_share * (abs(x) ** 2).mean())

    def level_vectors(self, level: Array) -> tuple[Array, Array]:
        """Return the two vectors whose outer product is the trajectory matrix of an offset."""
        if self.free and self.window[self.free[0]] > 1:
            return np.broadcast_to(level, self.window).reshape(-1), np.ones(self.cols)
        return np.ones(self.rows), np.broadcast_to(level, self.places).reshape(-1)

    def is_slow(self, left: Array, right: Array) -> bool:
        """Tell whether two singular vectors have few cycles along every axis, in the longer one."""
        left, right = left.reshape(self.window), right.reshape(self.places)
        return all(
            core.is_slow(_profile(right if self.places[a] >= self.window[a] else left, a))
            for a in self.moving or self.tied
        )

    def moving_first(self, x: Array) -> Array:
        """Return an array with the moving axes before those of the channels."""
        return np.moveaxis(x, self.moving, range(len(self.moving)))

    def in_order(self, x: Array) -> Array:
        """Return it with the axes in their own order again."""
        return np.moveaxis(x, range(len(self.moving)), self.moving)

    def require_shifts(self, subject: str) -> None:
        """Refuse a window that moves along no axis."""
        if not self.moving:
            raise ValueError(
                f"{subject} needs an axis whose window is neither 1 nor the whole extent, but the "
                f"window is {self.window} and x has the shape {self.shape}"
            )


def _series_frame(shape: Extents, k: int, window: object, spare_rows: int) -> Frame:
    length, needed = shape[-1], 2 * k - 1 + spare_rows
    hint = ", or pass x.T or axis if they run the other way" if len(shape) == 2 else ""
    if length < needed:
        subject = f"the {shape[0]} series of x have" if hint else "x has"
        raise ValueError(
            f"{subject} {length} samples, too short for k={k}, which needs {needed}; lower k{hint}"
        )
    least = k + spare_rows
    if window is None:
        return Frame((length,), (max((length + 1) // 2, least),))
    meaning = f", for k={k} and {length} samples; change it (k comes before it){hint}"
    return Frame((length,), (as_integer("window", window, least, length + 1 - k, meaning),))


def choose_frame(shape: Extents, k: object, window: object, *, spare_rows: int = 0) -> Frame:
    """Check `k` and `window`. Unless that is a tuple, `shape` is of a series or of a stack of them.

    A shift of the rows needs a spare one along each moving axis.
    """
    count = as_integer("k", k, 1, 2**62)
    if not is_sequence(window):
        return _series_frame(shape, count, window, spare_rows)
    frame = Frame(shape, as_window(window, shape))
    if count > min(frame.rows, frame.cols):
        side, change = ("rows", "lengthen") if frame.rows < frame.cols else ("columns", "shorten")
        axis = int(np.argmax(frame.places if frame.rows < frame.cols else frame.window))
        raise ValueError(
            f"k is {count}, but the window {frame.window} on the shape {shape} gives a matrix of "
            f"only {min(frame.rows, frame.cols)} {side}; lower k, or {change} the window along "
            f"axis {axis}"
        )
    for axis in frame.moving:
        left = frame.rows - spare_rows * frame.rows // frame.window[axis]
        if count > left:
            raise ValueError(
                f"k is {count}, but a shift along axis {axis} leaves only {left} rows of the "
                f"window {frame.window}; lower k, or lengthen the window"
            )
    return frame
