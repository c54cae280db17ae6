"""ESPRIT in its least-squares form, which spectroscopy knows as HSVD."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._results import Info
from .._scaling import size_of
from .._settings import Progress, RandomSource
from .._validation import Array, RealArray
from .._versioned import Versioned
from . import _exponentials, _plots
from ._stack import as_interval, as_series, for_each_series
from ._trajectory import Solver, choose_window, leading_triplets, numerical_rank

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

    def model(self, indices: ArrayLike | slice | None = None) -> Array:
        """Return the fitted series, or the sum of the components that `indices` or a mask picks.

        It is real for a real series, whose components come in conjugate pairs.
        """
        picks = slice(None) if indices is None else indices
        if not isinstance(picks, slice):
            picks = np.atleast_1d(picks) if np.size(picks) else slice(0)
        try:
            rates, peaks = self._rates[picks], self._peaks[picks]
        except IndexError as error:
            raise ValueError(
                f"indices do not fit the {self._rates.size} components: {error}"
            ) from error
        total = _exponentials.evaluate(rates.ravel(), peaks.ravel(), self.series.size)
        return total.real.copy() if self.series.dtype.kind == "f" else total

    def plot(self) -> Figure:
        """Draw the data, the fit and the residual, in time and in frequency."""
        return _plots.plot_esprit(self)


def _inner_products(left: Array, right: Array) -> Array:
    """Return ``left^H right``, in pieces too small for BLAS to wake its threads.

    They would go on spinning, and take the cores from the next SVD or the other rows of a stack.
    """
    k = left.shape[1]
    step = max(16, 30_000 // k**2)
    total = np.zeros((k, k), left.dtype)
    for first in range(0, len(left), step):
        total += left[first : first + step].conj().T @ right[first : first + step]
    return total


def _poles(basis: Array) -> Array:
    """Return the eigenvalues of the Z for which ``basis[:-1] @ Z`` is nearest to ``basis[1:]``."""
    last = basis[-1]
    room = 1 - np.linalg.norm(last) ** 2
    if room < 1e-3:
        shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    else:
        # The columns are orthonormal, so the normal equations differ from I by a term of rank one.
        shift = _inner_products(basis[:-1], basis[1:])
        shift += np.outer(last.conj(), last @ shift / room)
    return np.linalg.eigvals(shift).astype(complex)


def _esprit(k: int, rows: int, dt: float, x: Array, solver: Solver) -> ESPRITResult:
    u, values, _, info = leading_triplets(x, k, rows, solver)
    rank = numerical_rank(values, x.size)
    rates = peaks = np.zeros(0, complex)
    if rank:
        poles = _poles(u[:, :rank])
        # A pole at zero is an impulse, and so is one this small.
        rates = np.log(np.maximum(abs(poles), 1e-100)) + 1j * np.angle(poles)
        rates = rates[np.lexsort((-rates.real, rates.imag))]
        size = size_of(x)
        peaks = _exponentials.fit(rates, x / size) * size
    return ESPRITResult(x.copy(), dt, values, info, rates, peaks)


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
    rows = choose_window(series.shape[-1], k, window, spare_rows=1)
    work = partial(_esprit, k, rows, as_interval(dt))
    return for_each_series(work, series, Solver(method, tol, workers, progress, rng), executor)
