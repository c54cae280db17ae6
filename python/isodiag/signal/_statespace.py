"""A discrete-time state-space model from a Hankel matrix, and its modes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._core.notices import warn
from .._core.results import Info
from .._core.settings import allowed_error
from .._core.validation import Array, RealArray
from .._core.versioned import Versioned
from .._dense import drivers
from .._dense.guards import lapack
from ._trajectory import Frame
from ._triplets import Solver, Triplets, plain_triplets


class Modes(NamedTuple):
    """By ascending frequency."""

    frequencies: RealArray
    damping_ratios: RealArray
    shapes: Array


def modes_of(a: Array, c: Array, dt: float) -> Modes:
    """Return a mode for each conjugate pair of poles; for a complex model, for each pole."""
    poles, vectors = np.linalg.eig(a)
    kept = np.flatnonzero(poles.imag > 0 if a.dtype.kind == "f" else poles != 0)
    rates = np.log(poles[kept].astype(complex))
    speeds = np.where(rates.imag < 0, -1, 1) * abs(rates)
    order = np.argsort(speeds, kind="stable")
    shapes = (c @ vectors[:, kept[order]]).astype(complex)
    largest = shapes[abs(shapes).argmax(axis=0), np.arange(kept.size)]
    ratios = -rates.real / np.where(rates == 0, 1, abs(rates))
    return Modes(
        speeds[order] / (2 * np.pi * dt), ratios[order], shapes / np.where(largest, largest, 1)
    )


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace(Versioned):
    """The state moves as ``x[t + 1] = A @ x[t] + ...``, and is seen as ``C @ x[t] + ...``."""

    A: Array
    C: Array
    dt: float
    singular_values: RealArray
    info: Info

    def __repr__(self) -> str:
        kind = "" if self.is_stable else ", unstable"
        return f"<{type(self).__name__}: order {self.order}, {len(self.C)} outputs{kind}>"

    @property
    def order(self) -> int:
        """The number of states."""
        return len(self.A)

    @property
    def poles(self) -> Array:
        """The eigenvalues of A, by descending modulus."""
        if not self.order:
            return np.zeros(0, complex)
        poles = lapack(self.A.size, 0, lambda: drivers.eigvals(self.A)).astype(complex)
        return poles[np.argsort(-abs(poles), kind="stable")]

    @property
    def is_stable(self) -> bool:
        """Whether all poles lie inside the unit circle, by more than rounding."""
        return bool(abs(self.poles).max(initial=0) < 1 - 1e-13)

    def _modes(self) -> Modes:
        return lapack(self.A.size, 0, lambda: modes_of(self.A, self.C, self.dt))

    @property
    def frequencies(self) -> RealArray:
        """Undamped and ascending, in cycles per unit of `dt`: one for each conjugate pair of poles.

        A real pole is no mode. A complex model has one for each pole, with its sign.
        """
        return self._modes().frequencies

    @property
    def damping_ratios(self) -> RealArray:
        """Shares of the critical damping; negative for a mode that grows."""
        return self._modes().damping_ratios

    @property
    def mode_shapes(self) -> Array:
        """(outputs, modes) and complex. The largest entry of each is one."""
        return self._modes().shapes


def triplets_within_rank(
    blocks: Array, rows: int, order: int, solver: Solver
) -> tuple[Triplets, int]:
    """Return the leading triplets of the block Hankel matrix, and how many exceed their error."""
    frame = Frame(blocks.shape, (rows, blocks.shape[1], 1))
    triplets = plain_triplets(blocks, order, frame, solver)
    share = max(allowed_error(max(frame.rows, frame.cols)), solver.settings.tol / 2)
    rank = int(np.count_nonzero(share * triplets.S[0] < triplets.S))
    if rank < order:
        warn(
            f"order is {order}, but the Hankel matrix has the numerical rank {rank}; the model has "
            f"only {rank} states"
        )
    return triplets, rank


def warn_if_unstable(model: StateSpace, advice: str) -> None:
    """Report poles on or outside the unit circle."""
    if not model.is_stable:
        warn(
            f"the model is unstable: its largest pole has the modulus {abs(model.poles[0]):.6g}; "
            f"unless the system is so too, {advice}"
        )
