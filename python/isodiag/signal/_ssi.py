"""Covariance-driven stochastic subspace identification, as in Peeters and De Roeck's work."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import memory
from .._core.backend import core
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, as_integer, as_real
from ._arguments import Interval, as_count, as_interval, choice_in
from ._plots.modal import plot_ssi
from ._solver import make_solver
from ._statespace import StateSpace, identified
from ._tables.reading import Reader, as_channels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROW = np.dtype(
    [("order", int), ("frequency", float), ("damping_ratio", float), ("is_settled", bool)]
)


@dataclass(frozen=True, eq=False, repr=False)
class SSIResult(StateSpace):
    """The model ``x[t + 1] = A @ x[t] + w[t]``, ``y[t] = C @ x[t] + v[t]``, with white w and v.

    Attributes
    ----------
    A, C
        (order, order) and (channels, order).
    G
        (order, channels): the covariance at a lag i above zero is ``C @ A**(i - 1) @ G``. So
        ``(A, G, C, covariances[0])`` goes into scipy.signal and python-control as a system whose
        impulse response is the covariances.
    covariances
        (2 rows, channels, channels): the means of ``outer(y[t + i], conj(y[t]))``, without the
        channels' means.
    dt
        The sampling interval.
    singular_values
        The largest of the covariances' Hankel matrix, at least as many as the order.
    info
        The report of the SVD.
    """

    G: Array
    covariances: Array
    # With Q R the left vectors less their last block: R, and Q^H times those less their first.
    _triangle: Array
    _shifted: Array
    # C of the highest order that was examined, and the samples of the data.
    _widest_c = None
    _samples = 0
    _max_damping = 0.1

    @property
    def rows(self) -> int:
        """The block rows of the Hankel matrix."""
        return len(self.covariances) // 2

    def _physical_modes(self, max_damping: float) -> list[Any]:
        # An earlier release did not keep the samples, which then count as ample.
        data = self.covariances.reshape(-1), len(self.C)
        samples = self._samples or 150 * self.rows * len(self.C)
        solver = make_solver()
        return core.modes_of_covariances(*data, samples, self.order, self.dt, max_damping, solver)

    def reduced(self, order: Integer) -> SSIResult:
        """Return the model of a lower order, from the same SVD."""
        n = as_integer("order", order, 1, self.order, ", that of this model")
        a = core.transition(self._triangle, self._shifted, self.singular_values, n, make_solver())
        return replace(self, A=a, C=self.C[:, :n], G=self.G[:n])._with(None, _samples=self._samples)

    def stabilization(
        self, frequency: Real = 0.01, damping: Real = 0.05, shape: Real = 0.02
    ) -> NDArray[Any]:
        """Return the modes of every order up to this one, and beyond it if the data chose it.

        It is a record array of ``order``, ``frequency``, ``damping_ratio`` and ``is_settled``. A
        mode is settled if it is damped, and the model with two states fewer has one whose frequency
        and damping ratio are within those relative limits, and whose modal assurance criterion is
        within `shape` of one.
        """
        given = {"frequency": frequency, "damping": damping, "shape": shape}
        limits = [as_real(name, limit) for name, limit in given.items()]
        if not all(limit >= 0 for limit in limits):
            raise ValueError(f"the limits must not be negative or NaN, but are {given}")
        factors = self._triangle, self._shifted, self.singular_values
        c = self.C if self._widest_c is None else self._widest_c
        rows = core.stabilization(*factors, c, self.dt, limits, make_solver())
        return np.array(rows, _ROW).view(np.recarray)

    def plot(self) -> Figure:
        """Draw the stabilisation diagram over the spectrum, with the physical modes marked."""
        choice = choice_in(self._choice)
        return plot_ssi(self.stabilization(), self.modes(), self.covariances, self.dt, choice)


def ssi(
    y: ArrayLike,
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
) -> SSIResult:
    """Find the modes of a system from its outputs alone, when its input is broadband noise.

    Parameters
    ----------
    y
        (N, channels), or (N,). The mean of each channel is removed. They are not scaled, so divide
        by their deviations if they differ in units or much in size.
    order
        The states; a mode takes two. By default they are as many as the covariances clearly show.
        Any higher order gives the same ``.modes()``. The warnings are those of `era`.
    rows
        The block rows and columns of the covariances' Hankel matrix. They should span a period of
        the slowest mode, and by default they do.
    dt
        The sampling interval, as for `esprit`. The keywords are those of `isodiag.svd`.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(20_000)
    >>> ringing = np.exp((-0.02 + 0.2j * np.pi) * np.arange(500)).imag
    >>> modes = iso.signal.ssi(np.convolve(noise, ringing)).modes()
    >>> modes.frequency.round(2), modes.support
    (array([0.1]), array([1.]))
    """
    given = as_channels(Reader("y").by_time(y), None, "y")[0]
    data, interval = given.values, as_interval(dt)
    length, channels = data.shape
    if length < 4:
        raise ValueError(f"y needs 4 samples along axis 0, that of time, but has {length}")
    meaning = f", for {length} samples along axis 0"
    down = None if rows is None else as_integer("rows", rows, 2, length // 2, meaning)
    if (count := as_count("order", order)) is not None:
        meaning = f", for {down} block rows of {channels} channels; raise rows" if down else meaning
        as_integer("order", count, 1, ((down or length // 2) - 1) * channels, meaning)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    likely = down or min(20, length // 2)
    if not memory.fits(needed := 3 * data.nbytes + 32 * likely * channels**2 * data.itemsize):
        advice = "use fewer rows or channels; time runs along axis 0"
        raise memory.refusal(f"ssi on {channels} channels with {likely} rows", needed, advice)
    given.warn_of_doubts()
    fields, (g, lags, *factors, widest), choice = identified(
        partial(core.ssi, data, count, down), solver, interval
    )
    fields += [g, lags.reshape(-1, channels, channels), *factors]
    return SSIResult(*fields)._with(choice, _samples=length, _widest_c=widest)
