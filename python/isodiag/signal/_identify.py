"""A state-space model from records of a system's inputs and outputs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.backend import core
from .._core.settings import Progress
from .._core.validation import Array, Integer, RealArray, as_choice, as_integer, as_vector
from ._arguments import Interval, as_interval
from ._era import ERAResult
from ._plots.modal import plot_identify
from ._solver import make_solver
from ._statespace import identified
from ._tables.reading import Reader, Series, as_channels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _record(name: str, x: object) -> Series:
    given = as_channels(Reader(name).by_time(x), None, name)[0]
    if given.values.dtype.kind == "c":
        raise TypeError(f"{name} must be real; give its real and imaginary parts as two channels")
    return given


@dataclass(frozen=True, eq=False, repr=False)
class IdentifyResult(ERAResult):
    """The model ``x[t + 1] = A @ x[t] + B @ u[t]``, ``y[t] = C @ x[t] + D @ u[t] + offset``.

    It has all that an `ERAResult` has. Its `markov` is the start of its own impulse response, and
    its `singular_values` say how much of the inputs each state passes to the outputs.

    Attributes
    ----------
    offset
        (outputs,): the level of the outputs when the inputs are zero.
    initial_state
        (order,): the state from which the model follows the record best.
    explained_share
        (outputs,): the share of each one's variance that the model reproduces from the inputs.
    """

    offset: RealArray
    initial_state: RealArray
    explained_share: RealArray
    # How many states the record clearly shows.
    _clear_order: int
    # The inputs, the outputs, and the labels of their samples and of the outputs.
    _record: tuple[Array, Array, Any, Any]
    _without_states = "show no dynamics"

    def _physical_modes(self, max_damping: float) -> list[Any]:
        clear = self._clear_order
        return core.balanced_modes(self.A, self.C, clear, self.dt, max_damping, make_solver())

    def simulate(self, u: ArrayLike, initial_state: ArrayLike | None = None) -> Array:
        """Return the outputs for these inputs, as (samples, outputs).

        By default the state starts at zero. With ``initial_state="steady"`` it starts as if the
        first inputs had always been held, which suits a plant at its operating point.
        """
        inputs = _record("u", u).values
        if inputs.shape[1] != self.B.shape[1]:
            raise ValueError(f"u has {inputs.shape[1]} channels, but the model {self.B.shape[1]}")
        first = np.zeros(self.order)
        if isinstance(initial_state, str):
            as_choice("initial_state", initial_state, ("steady",))
            first = np.linalg.solve(np.eye(self.order) - self.A, self.B @ inputs[0])
        elif initial_state is not None and (self.order or np.size(initial_state)):
            first = as_vector("initial_state", initial_state)
        if first.size != self.order or first.dtype.kind == "c":
            raise ValueError(f"initial_state must be {self.order} real numbers, one for each state")
        model = self.A, self.B, self.C, self.D, self.offset
        return core.simulate(model, first[:, None], inputs, make_solver())

    def plot(self) -> Figure:
        """Draw the singular values, the poles, and the worst-fitted output with the model's."""
        u, y, times, names = self._record
        worst = int(self.explained_share.argmin())
        try:
            fit = self.simulate(u, self.initial_state)[:, worst]
        except OverflowError:
            fit = np.zeros(len(y))
        name = f"Output {worst if names is None else list(names)[worst]}"
        title = name + f", the worst of {y.shape[1]}" * (y.shape[1] > 1)
        title += f": the model reproduces {self.explained_share[worst]:.1%} of its variance"
        return plot_identify(self._spectrum(), y[:, worst], fit, title, times, self.dt)


def identify(
    u: ArrayLike,
    y: ArrayLike,
    order: Integer | None = None,
    dt: Interval = 1.0,
    *,
    workers: Integer | None = None,
    progress: Progress = False,
) -> IdentifyResult:
    """Find a state-space model that turns these inputs into these outputs.

    The system need not start at rest, and the records may have offsets and coloured noise. The
    inputs must not depend on the outputs, as they do under feedback.

    Parameters
    ----------
    u, y
        (N, inputs) and (N, outputs), or (N,) for one channel. They are real, in any units.
    order
        The states; an oscillation takes two. By default the data choose it.
    dt
        The sampling interval, as for `esprit`. The keywords are those of `isodiag.svd`.

    Raises
    ------
    ValueError
        If the inputs excite the system too little, as a constant or a single sinusoid does.

    Warns
    -----
    UserWarning
        If the model is unstable, misses the data, or has a drift or a long delay; or if the inputs
        lack some frequencies.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal(500)
    >>> model = iso.signal.identify(u, np.convolve(u, 0.5 ** np.arange(60))[:500])
    >>> model.order, model.impulse_response(3).ravel().round(6)
    (1, array([1.  , 0.5 , 0.25]))
    """
    given = _record("u", u), _record("y", y)
    inputs, outputs = (record.values for record in given)
    if len(inputs) != len(outputs):
        raise ValueError(
            f"u has {len(inputs)} samples along axis 0, that of time, but y has {len(outputs)}"
        )
    count = None if order is None else as_integer("order", order, 1, 2**20)
    interval, solver = as_interval(dt), make_solver(workers=workers, progress=progress)
    channels = inputs.shape[1] + outputs.shape[1]
    side = min(len(inputs), channels * (17 + 4 * (count or 0) // outputs.shape[1]))
    if not memory.fits(needed := 8 * len(inputs) * (10 * channels + (count or 16)) + 48 * side**2):
        raise memory.refusal(f"identify on {channels} channels", needed, "use fewer of them")
    for record in given:
        record.warn_of_doubts()
    fields, (b, d, *start), choice = identified(
        partial(core.identify, inputs, outputs, count), solver, interval
    )
    # That of an unstable model ends before it can overflow.
    growth = np.log(abs(core.poles(fields[0], make_solver())[0]).max(initial=1.01))
    later = core.responses(fields[0], b, fields[1], min(999, int(100 / growth)), make_solver())
    times = given[0].times if given[1].times is None else given[1].times
    kept = inputs.copy(), outputs.copy(), times, given[1].names
    markov = np.append(d, later).reshape(-1, *d.shape)
    return IdentifyResult(*[*fields, b, d, markov, *start, kept])._with(choice)
