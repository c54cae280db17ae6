"""A discrete-time state-space model from a Hankel matrix, and its modes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._core.backend import core
from .._core.blas import limited_blas
from .._core.notices import warn
from .._core.progress import reporting
from .._core.results import Info
from .._core.validation import Array, RealArray
from .._core.versioned import Versioned
from ._solver import Solver, make_solver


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

        A real pole is no mode. A complex model has one for each pole, with its sign.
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


def identified(kernel: Callable[[Solver], Any], solver: Solver, dt: float) -> list[Any]:
    """Return the fields of a `StateSpace`, and then the kernel's others. It gives its warnings."""
    with reporting(solver.progress) as report, limited_blas(solver.settings.workers):
        a, c, values, info, warnings, *others = kernel(solver._replace(progress=report or False))
    for warning in warnings:
        warn(warning)
    return [a, c, dt, values, Info(*info), *others]
