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
from ._arguments import Interval, as_interval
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
        The largest of the covariances' Hankel matrix, as many as the order that was asked for.
    info
        The report of the SVD.
    """

    G: Array
    covariances: Array
    # With Q R the left vectors less their last block: R, and Q^H times those less their first.
    _triangle: Array
    _shifted: Array

    def reduced(self, order: Integer) -> SSIResult:
        """Return the model of a lower order, from the same SVD."""
        n = as_integer("order", order, 1, self.order, ", that of this model")
        a = core.transition(self._triangle, self._shifted, self.singular_values, n, make_solver())
        return replace(self, A=a, C=self.C[:, :n], G=self.G[:n])

    def stabilization(
        self, frequency: Real = 0.01, damping: Real = 0.05, shape: Real = 0.02
    ) -> NDArray[Any]:
        """Return the modes of every order up to this one, from the same SVD.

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
        rows = core.stabilization(*factors, self.C, self.dt, limits, make_solver())
        return np.array(rows, _ROW).view(np.recarray)

    def plot(self) -> Figure:
        """Draw the stabilisation diagram over the spectrum, and the settled modes' damping."""
        return plot_ssi(self.stabilization(), self.order, self.covariances, self.dt)


def ssi(
    y: ArrayLike,
    order: Integer,
    rows: Integer,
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
        The states; a mode takes two. Choose it generously, and read the true modes from
        ``.plot()``. The warnings are those of `era`.
    rows
        The block rows and columns of the covariances' Hankel matrix. They should span a period of
        the slowest mode.
    dt
        The sampling interval, as for `esprit`. The keywords are those of `isodiag.svd`.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(20_000)
    >>> ringing = np.exp((-0.02 + 0.2j * np.pi) * np.arange(500)).imag
    >>> model = iso.signal.ssi(np.convolve(noise, ringing), 2, 20)
    >>> model.frequencies.round(2), model.damping_ratios.round(2)
    (array([0.1]), array([0.03]))
    """
    given = as_channels(Reader("y").by_time(y), None, "y")[0]
    data, interval = given.values, as_interval(dt)
    length, channels = data.shape
    if length < 4:
        raise ValueError(f"y needs 4 samples along axis 0, that of time, but has {length}")
    down = as_integer("rows", rows, 2, length // 2, f", for {length} samples along axis 0")
    meaning = f", for {down} block rows of {channels} channels; raise rows"
    count = as_integer("order", order, 1, (down - 1) * channels, meaning)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    if not memory.fits(needed := 3 * data.nbytes + 32 * down * channels**2 * data.itemsize):
        advice = "use fewer rows or channels; time runs along axis 0"
        raise memory.refusal(f"ssi on {channels} channels with {down} rows", needed, advice)
    given.warn_of_doubts()
    *fields, lags, triangle, shifted = identified(
        partial(core.ssi, data, count, down), solver, interval
    )
    fields += [lags.reshape(-1, channels, channels), triangle, shifted]
    return SSIResult(*fields)
