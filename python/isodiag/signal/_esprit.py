"""ESPRIT in its least-squares form, which spectroscopy knows as HSVD."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._errors import ConvergenceError
from .._results import Info
from .._scaling import size_of
from .._settings import Progress, RandomSource
from .._validation import Array, RealArray
from .._versioned import Versioned
from . import _exponentials, _plots
from ._indices import Indices, as_indices
from ._poles import rates_of, separated, shift_poles
from ._stack import as_interval, as_series, for_each_series
from ._trajectory import Solver, choose_window, frobenius_norm, leading_triplets, numerical_rank

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class ESPRITResult(Versioned):
    """The fit ``sum(amplitudes * exp((-dampings + 2j * pi * frequencies) * t))``, t = 0, dt, ....

    The components go by ascending frequency.

    Attributes
    ----------
    series, dt
        The data and their sampling interval.
    singular_values
        The k largest of the trajectory matrix.
    info
        The report of the SVD.
    """

    series: Array
    dt: float
    singular_values: RealArray
    info: Info
    # The logarithms of the poles, and each component at the end of the series where it is largest.
    _rates: Array
    _peaks: Array

    def __repr__(self) -> str:
        return f"<ESPRITResult: {self._rates.size} components of {self.series.size} samples>"

    @property
    def frequencies(self) -> RealArray:
        """Cycles per unit of `dt`, within plus and minus ``0.5 / dt``."""
        return self._rates.imag / (2 * np.pi * self.dt)

    @property
    def dampings(self) -> RealArray:
        """Rates of decay per unit of `dt`; negative for a growing component."""
        return -self._rates.real / self.dt

    @property
    def amplitudes(self) -> Array:
        """Complex values at t = 0. That of a fast-growing component may round to zero."""
        anchors = _exponentials.anchors(self._rates, self.series.size)
        with np.errstate(under="ignore"):
            half: Array = np.exp(-self._rates * anchors / 2)
            return self._peaks * half * half

    def model(self, indices: Indices = None) -> Array:
        """Return the fitted series, or the sum of the components that `indices` or a mask picks.

        For a real series it is the real part. A sinusoid is then two components, at plus and minus
        its frequency, and one of them alone gives half of it.
        """
        chosen = as_indices(indices, self._rates.size)
        total = _exponentials.evaluate(self._rates[chosen], self._peaks[chosen], self.series.size)
        return total.real.copy() if self.series.dtype.kind == "f" else total

    def plot(self) -> Figure:
        """Draw the data, the fit and the residual, in time and in frequency."""
        return _plots.plot_esprit(self)


def _fit_repeated(poles: Array, x: Array, rows: int, values: RealArray) -> tuple[Array, Array]:
    """Return the rates and peaks where the plain fit is in doubt. `x` is of order one."""
    fits = []
    for rates in (rates_of(poles), rates_of(separated(poles, x.size))):
        peaks, _ = _exponentials.fit(rates, x)
        misfit = frobenius_norm(x - _exponentials.evaluate(rates, peaks, x.size), rows)
        fits.append((misfit, rates, peaks))
    misfit, rates, peaks = min(fits, key=lambda fit: fit[0])
    whole = frobenius_norm(x, rows)
    if misfit**2 > 100 * (whole**2 - (values**2).sum()) + 1e-8 * whole**2:
        raise ConvergenceError(
            "no sum of that many exponentials fits the series, because its poles are repeated or "
            "infinite; remove its trend or its spikes, or change k"
        )
    return rates, peaks


def _esprit(k: int, rows: int, dt: float, x: Array, solver: Solver) -> ESPRITResult:
    u, values, _, info = leading_triplets(x, k, rows, solver)
    rank, size = numerical_rank(values, x.size, solver.tol or 0), size_of(x)
    rates = peaks = np.zeros(0, complex)
    if rank:
        poles = shift_poles(u[:, :rank])
        rates = rates_of(poles)
        peaks, independence = _exponentials.fit(rates, x / size)
        if independence < 1e-6 or np.linalg.norm(u[-1, :rank]) > 1 - 1e-10:
            rates, peaks = _fit_repeated(poles, x / size, rows, values[:rank] / size)
    return ESPRITResult(x.copy(), dt, values, info, rates, peaks * size)


def esprit(
    x: ArrayLike,
    k: int,
    window: int | None = None,
    dt: float = 1.0,
    *,
    method: str = "auto",
    tol: float | None = None,
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    executor: Executor | None = None,
) -> ESPRITResult | list[ESPRITResult]:
    """Fit a sum of k damped complex exponentials to a series.

    Parameters
    ----------
    x
        A real or complex series, or a stack with one in each row.
    k
        How many exponentials; a real sinusoid takes two. If the numerical rank is lower, the result
        has only that many.
    dt
        The sampling interval, which sets the units of frequency and damping. The other arguments
        are those of `ssa`.

    Returns
    -------
    ESPRITResult or list of ESPRITResult
        A list for a stack.

    Examples
    --------
    >>> t = 0.01 * np.arange(200)
    >>> fit = iso.signal.esprit(3 * np.exp((-2 + 2j * np.pi * 7) * t), 1, dt=0.01)
    >>> fit.frequencies.round(9), fit.dampings.round(9), abs(fit.amplitudes).round(9)
    (array([7.]), array([2.]), array([3.]))
    """
    series = as_series(x)
    rows = choose_window(series.shape, k, window, spare_rows=1)
    work = partial(_esprit, k, rows, as_interval(dt))
    return for_each_series(work, series, Solver(method, tol, workers, progress, rng), executor)
