"""The first lags of the covariances of several channels, by FFT.

Each stretch of the data is correlated with itself and the lags that follow it. The cross-spectra of
all stretches add up, so the work is O(N C (C + log lags)), in little more memory than the data's.
"""

import numpy as np

from .._core.validation import Array

# Entries of the stretches that are transformed at once.
_BATCH = 2**18


def covariances(y: Array, lags: int) -> Array:
    """Return the means of ``outer(y[t + i], conj(y[t]))`` for i below `lags`, as (lags, C, C)."""
    (length, channels), size = y.shape, 2 ** (2 * lags).bit_length()
    stretch, is_real = size + 1 - lags, y.dtype.kind == "f"
    forward, back = (np.fft.rfft, np.fft.irfft) if is_real else (np.fft.fft, np.fft.ifft)
    total = np.zeros((size // 2 + 1 if is_real else size, channels, channels), complex)
    step = stretch * max(_BATCH // (size * channels), 16)
    for first in range(0, length, step):
        part = y[first : first + step + lags - 1].T
        count = -(-min(step, length - first) // stretch)
        padded = np.zeros((channels, (count - 1) * stretch + size), y.dtype)
        padded[:, : part.shape[1]] = part
        stretches = np.lib.stride_tricks.sliding_window_view(padded, size, 1)[:, ::stretch]
        later = np.ascontiguousarray(forward(stretches).transpose(2, 0, 1))
        total += later @ np.ascontiguousarray(forward(stretches[..., :stretch], size).T).conj()
    means: Array = back(total, size, axis=0)[:lags] / (length - np.arange(lags))[:, None, None]
    return means
