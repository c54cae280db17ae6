"""Juang and Pappa's eigensystem realization algorithm."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.backend import core
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, as_integer
from ._arguments import Interval, as_interval, choice_in
from ._plots.modal import Spectrum, plot_era
from ._solver import make_solver
from ._statespace import StateSpace, identified
from ._tables.reading import Reader

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class ERAResult(StateSpace):
    """The balanced model ``x[t + 1] = A @ x[t] + B @ u[t]``, ``y[t] = C @ x[t] + D @ u[t]``.

    ``scipy.signal.dlti(A, B, C, D, dt=dt)`` and ``control.ss(A, B, C, D, dt)`` take it as it is.

    Attributes
    ----------
    A, B, C, D
        (order, order), (order, inputs), (outputs, order) and (outputs, inputs).
    markov, dt
        The data, with time along axis 0, and their sampling interval.
    singular_values
        The largest of the Hankel matrix, as many as the order that was asked for.
    info
        The report of the SVD.
    """

    B: Array
    D: Array
    markov: Array

    def _physical_modes(self, max_damping: float) -> list[Any]:
        data, shape = self.markov.reshape(-1), (len(self.markov), *self.D.shape)
        solver = make_solver()
        return core.modes_of_responses(self.A, self.C, data, shape, self.dt, max_damping, solver)

    def _spectrum(self) -> Spectrum:
        return Spectrum(self.singular_values, self.poles, choice_in(self._choice))

    def impulse_response(self, samples: Integer | None = None) -> Array:
        """Return D, C B, C A B, ... in the layout of `markov`; by default as many as that has."""
        count = len(self.markov) if samples is None else as_integer("samples", samples, 0, 2**62)
        if not memory.fits(size := count * self.D.nbytes):
            raise memory.refusal(f"a response of {count} samples", size, "ask for fewer")
        later = core.responses(self.A, self.B, self.C, max(count - 1, 0), make_solver())
        return np.append(self.D, later).reshape(-1, *self.markov.shape[1:])[:count]

    def plot(self) -> Figure:
        """Draw the singular values, the poles, and the strongest response with the model's."""
        return plot_era(self._spectrum(), self.markov, self.impulse_response(), self.dt)


def era(
    markov: ArrayLike,
    order: Integer | None = None,
    rows: Integer | None = None,
    dt: Interval = 1.0,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> ERAResult:
    """Find a state-space model with these impulse responses.

    Parameters
    ----------
    markov
        The responses to a unit sample: (N, outputs, inputs), (N, outputs) for one input, or (N,).
        Sample 0 is D. Time may be any axis that is labelled with times.
    order
        The states; an oscillation takes two. By default they are as many as stand out of the noise.
        Above the numerical rank, the model has only that many, and a warning says so. Another
        reports a model that misses the data, or is unstable.
    rows
        The block rows of the Hankel matrix; ``(N - 1) // 2`` by default. It has ``N - 1 - rows``
        block columns.
    dt
        The sampling interval, as for `esprit`. The keywords are those of `isodiag.svd`.

    Examples
    --------
    >>> model = iso.signal.era([0, 1, 0.5, 0.25, 0.125, 0.0625], 1)
    >>> model.A.round(9), model.impulse_response(3).round(9)
    (array([[0.5]]), array([0. , 1. , 0.5]))
    """
    given = Reader("markov").by_time(markov)
    data, interval = given.values, as_interval(dt)
    if data.ndim not in (1, 2, 3):
        raise ValueError(
            f"markov must have the shape (N, outputs, inputs) or (N,), but it has {data.shape}"
        )
    blocks = data.reshape(*data.shape, *(1,) * (3 - data.ndim))
    length, p, q = blocks.shape
    if length < 3:
        raise ValueError(f"markov needs 3 samples along axis 0, that of time, but has {length}")
    down = (length - 1) // 2 if rows is None else rows
    down = as_integer("rows", down, 1, length - 2, f", for {length} samples along axis 0")
    meaning = (
        f", for {down} block rows of {p} outputs and {length - 1 - down} block columns of {q} "
        "inputs; time runs along axis 0 of markov"
    )
    most = min(down * p, (length - 1 - down) * q)
    count = None if order is None else as_integer("order", order, 1, most, meaning)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    given.warn_of_doubts()
    # After a doubt about the data, the likely cause of a misfit has been named.
    kernel = partial(core.era, blocks.reshape(-1), blocks.shape, count, down, not given.doubts)
    fields, others, choice = identified(kernel, solver, interval)
    return ERAResult(*[*fields, *others, data.copy()])._with(choice)
