"""Covariance-driven stochastic subspace identification, as in Peeters and De Roeck's work."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import memory
from .._core.blas import limited_blas
from .._core.scaling import size_of
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, as_integer, as_real
from . import _modal_plots
from ._covariances import covariances
from ._input import Interval, Reader, as_channels, as_interval
from ._stack import make_solver
from ._statespace import Modes, StateSpace, modes_of, triplets_within_rank, warn_if_unstable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROW = np.dtype(
    [("order", int), ("frequency", float), ("damping_ratio", float), ("is_settled", bool)]
)


def _transition(triangle: Array, shifted: Array, values: Array, order: int) -> Array:
    """Return A of this order. One QR factorisation serves all: its leading parts are theirs."""
    r, t, roots = triangle[:order, :order], shifted[:order, :order], np.sqrt(values[:order])
    is_regular = abs(r.diagonal()).min(initial=1) > 1e-8
    a: Array = np.linalg.solve(r, t) if is_regular else np.linalg.lstsq(r, t, rcond=1e-8)[0]
    return a * roots / roots[:, None]


def _have_partners(now: Modes, before: Modes, limits: list[float]) -> Array:
    """Tell which modes are damped, and within these relative limits of one of the lower order."""
    shapes = [m.shapes / np.linalg.norm(m.shapes, axis=0).clip(1) for m in (now, before)]
    near = 1 - abs(shapes[0].conj().T @ shapes[1]) ** 2 <= limits[2]
    for own, other, limit in zip(now[:2], before[:2], limits[:2], strict=True):
        near &= abs(own[:, None] - other) <= limit * abs(own[:, None])
    settled: Array = near.any(axis=1) & (now.damping_ratios > 0)
    return settled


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
        a = _transition(self._triangle, self._shifted, self.singular_values, n)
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
        modes, rows = [], []
        for n in range(self.order + 1):
            a = _transition(self._triangle, self._shifted, self.singular_values, n)
            modes.append(now := modes_of(a, self.C[:, :n], self.dt))
            settled = _have_partners(now, modes[max(n - 2, 0)], limits)
            rows += [(n, *mode) for mode in zip(*now[:2], settled, strict=True)]
        return np.array(rows, _ROW).view(np.recarray)

    def plot(self) -> Figure:
        """Draw the stabilisation diagram over the spectrum, and the settled modes' damping."""
        return _modal_plots.plot_ssi(self.stabilization(), self.order, self.covariances, self.dt)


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

    with limited_blas(solver.settings.workers):
        centred = data / (size := size_of(data))
        for _ in range(2):  # The second mean is the rounding of the first.
            centred -= centred.mean(axis=0)
        with np.errstate(over="ignore", under="ignore"):
            scaled = covariances(centred, 2 * down)
            lags = scaled * size * size
        if scaled.any() and not 1e-290 < abs(lags).max() < 1e290:
            raise OverflowError("the covariances of y leave the range of a double; scale it")
        triplets, rank = triplets_within_rank(lags[1:], down, count, solver)
        u, roots = triplets.U[:, :rank], np.sqrt(triplets.S[:rank])
        basis, triangle = np.linalg.qr(u[:-channels])
        shifted = basis.conj().T @ u[channels:]
        model = SSIResult(
            A=_transition(triangle, shifted, triplets.S, rank),
            C=u[:channels] * roots,
            G=triplets.Vh[:rank, :channels] * roots[:, None],
            covariances=lags,
            dt=interval,
            singular_values=triplets.S,
            info=triplets.info,
            _triangle=triangle,
            _shifted=shifted,
        )
        warn_if_unstable(model, "lower the order, or trust only the settled modes of .plot()")
    return model
