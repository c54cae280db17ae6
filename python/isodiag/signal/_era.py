"""Juang and Pappa's eigensystem realization algorithm."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.blas import limited_blas
from .._core.notices import warn
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, as_integer
from . import _modal_plots
from ._input import Interval, Reader, as_interval
from ._misfit import misfit_of_responses
from ._stack import make_solver
from ._statespace import StateSpace, triplets_within_rank, warn_if_unstable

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

    def _responses(self, count: int) -> Array:
        """Return them as blocks, in stretches that each take one product. They may overflow."""
        response, stretch = np.empty((count, *self.D.shape), self.D.dtype), math.isqrt(count) + 1
        response[:1] = self.D
        with np.errstate(all="ignore"):
            seen, state = [self.C], self.B
            while len(seen) < stretch:
                seen.append(seen[-1] @ self.A)
            rows, leap = np.vstack(seen), np.linalg.matrix_power(self.A, stretch)
            for first in range(1, count, stretch):
                part = response[first : first + stretch]
                part[:] = (rows[: len(part) * len(self.C)] @ state).reshape(part.shape)
                state = leap @ state
        return response

    def impulse_response(self, samples: Integer | None = None) -> Array:
        """Return D, C B, C A B, ... in the layout of `markov`; by default as many as that has."""
        count = len(self.markov) if samples is None else as_integer("samples", samples, 0, 2**62)
        if not memory.fits(size := count * self.D.nbytes):
            raise memory.refusal(f"a response of {count} samples", size, "ask for fewer")
        response = self._responses(count)
        if not np.isfinite(response).all():
            raise OverflowError(
                "the response grows beyond the range of a double; ask for fewer samples"
            )
        return response.reshape(count, *self.markov.shape[1:])

    def plot(self) -> Figure:
        """Draw the singular values, the poles, and the strongest response with the model's."""
        return _modal_plots.plot_era(
            self.markov, self.impulse_response(), self.dt, self.singular_values, self.poles
        )


def era(
    markov: ArrayLike,
    order: Integer,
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
        The states; an oscillation takes two. Above the numerical rank, the model has only that
        many, and a warning says so. Another reports a model that misses the data, or is
        unstable.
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
    count = as_integer("order", order, 1, min(down * p, (length - 1 - down) * q), meaning)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    given.warn_of_doubts()

    with limited_blas(solver.settings.workers):
        triplets, rank = triplets_within_rank(blocks[1:-1], down, count, solver)
        u, roots, vh = triplets.U[:, :rank], np.sqrt(triplets.S[:rank]), triplets.Vh[:rank]
        later = triplets.frame.matrix(blocks[2:])._multiply(
            vh.conj().T / roots, transpose=False, conjugate=False, workers=solver.settings.workers
        )
        model = ERAResult(
            A=u.conj().T @ later / roots[:, None],
            B=vh[:, :q] * roots[:, None],
            C=u[:p] * roots,
            D=blocks[0].copy(),
            markov=data.copy(),
            dt=interval,
            singular_values=triplets.S,
            info=triplets.info,
        )
        misfit = misfit_of_responses(blocks[1:], model._responses(length)[1:], model.is_stable)
        if misfit and not given.doubts:  # Otherwise the likely cause has been named.
            warn(misfit)
        else:
            warn_if_unstable(model, "lower the order, or give responses that have died away")
    return model
