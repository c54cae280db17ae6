"""A discrete-time state-space model from a Hankel matrix, and its modes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.backend import core
from .._core.blas import limited_blas
from .._core.notices import warn
from .._core.progress import reporting
from .._core.results import Info
from .._core.validation import Array, Real, RealArray, as_real
from .._core.versioned import Versioned
from ._arguments import listed, words_for
from ._solver import Solver, make_solver

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace(Versioned):
    """The state moves as ``x[t + 1] = A @ x[t] + ...``, and is seen as ``C @ x[t] + ...``."""

    A: Array
    C: Array
    dt: float
    singular_values: RealArray
    info: Info
    _choice = None
    _max_damping = 0.7
    _without_states = "look like noise"

    def __repr__(self) -> str:
        kind, found = "" if self.is_stable else ", unstable", self.modes().frequency
        lines = f", modes at the {listed(found)}" if len(found) else ""
        chosen = words_for(self._choice, "order", self._without_states)
        size = f"order {self.order}, {len(self.C)} output{'s' * (len(self.C) != 1)}"
        return f"<{type(self).__name__}: {size}{kind}{lines}{chosen}>"

    def _with(self, choice: tuple[Any, ...] | None, **others: Any) -> Self:
        """Keep what results of an earlier release lack."""
        vars(self).update(_choice=choice, **others)
        return self

    def _physical_modes(self, max_damping: float) -> list[Any]:
        raise NotImplementedError

    def modes(self, max_damping: Real | None = None) -> np.recarray[Any, Any]:
        """Return the physical modes, without those that only fit the noise.

        It is a record array by ascending ``frequency``, with ``damping_ratio``, ``shape`` and
        ``support``. Read the shapes as ``modes["shape"]``, since every array has a ``.shape``. A
        mode counts if it stands out of the noise, and half of the higher orders have it
        too; that share is its support. Its frequency and damping are the medians over those orders.
        `era` and `identify` examine none above their own, so at a chosen order the support is one.

        Parameters
        ----------
        max_damping
            The largest damping ratio of a mode. By default it is 0.7, and for `ssi` 0.1, because a
            broader peak in the outputs usually belongs to the unknown input.
        """
        most = self._max_damping if max_damping is None else as_real("max_damping", max_damping)
        if not most >= 0:
            raise ValueError(f"max_damping is {most}, but must not be negative or NaN")
        fields = [("frequency", float), ("damping_ratio", float)]
        row = np.dtype([*fields, ("shape", complex, (len(self.C),)), ("support", float)])
        return np.array(self._physical_modes(most) if self.order else [], row).view(np.recarray)

    @property
    def order(self) -> int:
        """The number of states."""
        return len(self.A)

    @property
    def poles(self) -> Array:
        """The eigenvalues of A, by descending modulus."""
        return core.poles(self.A, make_solver())[0]

    @property
    def is_stable(self) -> bool:
        """Whether all poles lie inside the unit circle, by more than rounding."""
        return core.poles(self.A, make_solver())[1]

    def _modes(self) -> tuple[RealArray, RealArray, Array]:
        return core.modes(self.A, self.C, self.dt, make_solver())

    @property
    def frequencies(self) -> RealArray:
        """Undamped and ascending, in cycles per unit of `dt`: one for each conjugate pair of poles.

        Those that fit only the noise are among them; `modes` leaves them out. A real pole is no
        mode. A complex model has one for each pole, with its sign.
        """
        return self._modes()[0]

    @property
    def damping_ratios(self) -> RealArray:
        """Shares of the critical damping; negative for a mode that grows."""
        return self._modes()[1]

    @property
    def mode_shapes(self) -> Array:
        """(outputs, modes) and complex. The largest entry of each is one."""
        return self._modes()[2]


def identified(kernel: Callable[[Solver], Any], solver: Solver, dt: float) -> tuple[Any, Any, Any]:
    """Return the fields of a `StateSpace`, the kernel's others, and its choice. It also warns."""
    with reporting(solver.progress) as report, limited_blas(solver.settings.workers):
        a, c, values, info, choice, warnings, *others = kernel(
            solver._replace(progress=report or False)
        )
    for warning in warnings:
        warn(warning)
    return [a, c, dt, values, Info(*info)], others, choice
