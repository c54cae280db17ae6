"""Pisarenko's harmonic decomposition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _memory
from .._hankel import Toeplitz
from .._hermitian import eigh
from .._interrupt import interruptibly
from .._scaling import size_of
from .._settings import EPSILON, Progress, RandomSource, allowed_error
from .._singular import svdvals
from .._validation import Array, RealArray, as_vector
from .._versioned import Versioned
from ._stack import as_interval


@dataclass(frozen=True, eq=False)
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


def _lines(vector: Array, lags: Array) -> tuple[RealArray, RealArray]:
    """Return the angles at which the eigenvector's polynomial vanishes, and their powers."""
    angles = np.sort(np.angle(np.roots(vector.conj()[::-1])))
    waves = np.exp(1j * np.outer(np.arange(lags.size), angles))
    matrix, target = np.vstack((waves.real, waves.imag)), np.concatenate((lags.real, lags.imag))
    return angles, np.linalg.lstsq(matrix, target, rcond=None)[0]


def pisarenko(
    autocorrelation: ArrayLike,
    dt: float = 1.0,
    *,
    method: str = "auto",
    workers: int | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> PisarenkoResult:
    """Explain p + 1 lags of an autocorrelation by p complex exponentials in white noise.

    Parameters
    ----------
    autocorrelation
        The means of ``x[t + k] * conj(x[t])`` for k = 0 to p. So m real sinusoids need 2m + 1 lags.
        Finding the p frequencies takes O(p^3) operations.
    dt
        The sampling interval. The keywords are those of `isodiag.eigh`.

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
    given, interval = as_vector("autocorrelation", autocorrelation), as_interval(dt)
    n, size = given.size, size_of(given)
    if n < 2:
        raise ValueError("autocorrelation needs lags 0 and 1 at least")
    lags = given / size
    if abs(lags[0].imag) > 4 * EPSILON * abs(lags).max():
        raise ValueError(f"autocorrelation[0] is {given[0]}, but a mean square is real")
    if not _memory.fits(80 * n**2):
        raise _memory.refusal(f"pisarenko on {n} lags", 80 * n**2, "use fewer lags, or esprit")
    lags[0] = lags[0].real
    a = Toeplitz(lags)
    (noise, second), vectors = eigh(
        a, subset_by_index=(0, 1), method=method, workers=workers, progress=progress, rng=rng
    )
    assert vectors is not None
    margin = 4 * allowed_error(n) * svdvals(a, 1, tol=0.1, workers=workers)[0]
    if noise < -margin:
        raise ValueError(
            f"the matrix of this autocorrelation has the negative eigenvalue {noise * size:.3g}; "
            "an estimate that divides every lag by the length of the series has none"
        )
    if second - noise <= margin and abs(lags[1:]).max() <= margin:
        raise ValueError("the smallest eigenvalue is repeated: this is white noise, without lines")
    if second - noise <= margin:
        raise ValueError(
            f"the smallest eigenvalue, {noise * size:.3g}, is repeated, so the frequencies are not "
            f"determined: the signal has fewer than {n - 1} exponentials; pass one lag more "
            "than it has"
        )
    lags[0] -= noise
    angles, powers = interruptibly(lambda: _lines(vectors[:, 0], lags))
    return PisarenkoResult(
        angles / (2 * np.pi * interval), powers * size, max(float(noise), 0.0) * size
    )
