"""Pisarenko's harmonic decomposition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.progress import reporting
from .._core.scaling import size_of
from .._core.settings import EPSILON, Progress, RandomSource, Settings, make_settings
from .._core.subset import ByIndex
from .._core.tables import read_series
from .._core.validation import Array, Integer, RealArray
from .._core.versioned import Versioned
from .._dense import drivers
from .._dense.guards import lapack
from .._matrices.toeplitz import Toeplitz
from .._solvers.hermitian import solve_hermitian
from .._solvers.routes import announce
from ._arguments import Interval, as_interval


@dataclass(frozen=True, eq=False, repr=False)
class PisarenkoResult(Versioned):
    """Lag k is ``sum(powers * exp(2j * pi * frequencies * k * dt))``, plus the noise at lag 0.

    Attributes
    ----------
    frequencies
        Ascending, in cycles per unit of `dt`. A real sinusoid appears at plus and minus its own.
    powers
        Those of the complex exponentials; a real sinusoid's is the sum of its two.
    noise_variance
        The smallest eigenvalue of the autocorrelation matrix.
    """

    frequencies: RealArray
    powers: RealArray
    noise_variance: float

    def __repr__(self) -> str:
        count = self.frequencies.size
        return f"<PisarenkoResult: {count} lines, noise variance {self.noise_variance:.3g}>"


def _noise_pair(lags: Array, size: float, method: str, settings: Settings) -> tuple[float, Array]:
    """Return the smallest eigenvalue and its vector, unless it is negative or repeated."""
    pairs = solve_hermitian(Toeplitz(lags), ByIndex(0, 1), method, settings, False)
    (noise, second), n = pairs.eigenvalues, lags.size
    # Rounding the lags moves an eigenvalue too.
    margin = max(pairs.info.error_estimate, 2 * EPSILON * float(abs(lags).sum()))
    if noise < -2 * margin:
        raise ValueError(
            f"the matrix of this autocorrelation has the negative eigenvalue {noise * size:.3g}; "
            "pass lags, not the series, and divide every lag by the length of the series"
        )
    if second - noise <= 2 * margin and abs(lags[1:]).max() <= 2 * margin:
        raise ValueError("the smallest eigenvalue is repeated: this is white noise, without lines")
    if second - noise <= 2 * margin:
        raise ValueError(
            f"the smallest eigenvalue, {noise * size:.3g}, is repeated, so the frequencies are not "
            f"determined: the signal has fewer than {n - 1} exponentials above the rounding of "
            "the lags; pass one lag more than it has"
        )
    return float(noise), pairs.eigenvectors[:, 0]


def _lines(vector: Array, lags: Array) -> tuple[RealArray, RealArray]:
    """Return the angles at which the eigenvector's polynomial vanishes, and their powers."""
    companion = np.eye(vector.size - 1, k=-1, dtype=vector.dtype)
    companion[0] = -(vector[-2::-1] / vector[-1]).conj()
    angles = np.sort(np.angle(drivers.eigvals(companion)))
    waves = np.exp(1j * np.outer(np.arange(lags.size), angles))
    matrix, target = np.vstack((waves.real, waves.imag)), np.concatenate((lags.real, lags.imag))
    return angles, np.linalg.lstsq(matrix, target, rcond=None)[0]


def pisarenko(
    autocorrelation: ArrayLike,
    dt: Interval = 1.0,
    *,
    method: str = "auto",
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> PisarenkoResult:
    """Explain p + 1 lags of an autocorrelation by p complex exponentials in white noise.

    Parameters
    ----------
    autocorrelation
        The means of ``x[t + k] * conj(x[t])`` for k = 0 to p. So m real sinusoids need 2m + 1 lags.
        Finding the p frequencies takes O(p^3) operations.
    dt
        The sampling interval, as for `esprit`. The keywords are those of `isodiag.eigh`.

    Raises
    ------
    ValueError
        If the smallest eigenvalue is negative, or repeated because there are too many lags.

    Examples
    --------
    >>> result = iso.signal.pisarenko(2 * np.cos(0.2 * np.pi * np.arange(3)) + [0.5, 0, 0])
    >>> result.frequencies.round(9), result.powers.round(9), round(result.noise_variance, 9)
    (array([-0.1,  0.1]), array([1., 1.]), 0.5)
    """
    given, interval = read_series("autocorrelation", autocorrelation), as_interval(dt)
    n, size = given.size, size_of(given)
    if n < 2:
        raise ValueError("autocorrelation needs lags 0 and 1 at least")
    lags = given / size
    if abs(lags[0].imag) > 4 * EPSILON * abs(lags).max():
        raise ValueError(f"autocorrelation[0] is {given[0]}, but a mean square is real")
    if not memory.fits(80 * n**2):
        raise memory.refusal(f"pisarenko on {n} lags", 80 * n**2, "use fewer lags, or esprit")
    lags[0] = lags[0].real
    settings = make_settings(
        vectors=True, tol=None, workers=workers, rng=rng, max_products=max_products
    )
    with reporting(progress) as report:
        advice = "use fewer lags, or esprit"
        announce(f"{n} lags", 3e-9 * n**3, settings._replace(progress=report), advice)
        noise, vector = _noise_pair(lags, size, method, settings)
        lags[0] -= noise
        angles, powers = lapack(n**2, settings.workers, lambda: _lines(vector, lags))
    return PisarenkoResult(angles / (2 * np.pi * interval), powers * size, max(noise, 0.0) * size)
