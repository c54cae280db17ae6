"""Channels, images and grids against SciPy's solvers over an FFT product, and the growth of SSA."""

from functools import partial

import numpy as np
import scipy.fft
from families import matern
from harness import compare, comparison_header, measure
from leading import fastest_svds, pair_residual, residual
from scipy.sparse.linalg import LinearOperator, eigsh

import isodiag as iso

WORKERS = 2


def waves(shape, count, noise=0.1, channels=(), seed=0):
    """Damped plane waves in noise. Each channel has its own amplitudes and phases."""
    rng, total = np.random.default_rng(seed), 0
    for _ in range(count):
        wave = rng.uniform(0.2, 1) * np.exp(2j * np.pi * rng.random(channels))
        for n in shape[::-1]:
            rate = -rng.uniform(0.5, 4) / n + 2j * np.pi * rng.uniform(-0.5, 0.5)
            wave = np.multiply.outer(np.exp(rate * np.arange(n)), wave)
        total = total + wave.real
    return total + noise * rng.standard_normal(np.shape(total))


def rough(shape, axes):
    """A random walk along these axes."""
    x = np.random.default_rng(0).standard_normal(shape)
    for axis in axes:
        x = x.cumsum(axis)
    return x


def channel_operator(x, rows):
    """The product of MSSA, with the transformed data kept."""
    (length, channels), size = x.shape, scipy.fft.next_fast_len(len(x), real=True)
    spectra, cols = scipy.fft.rfft(x.T, size), length + 1 - rows

    def forward(v):
        transformed = scipy.fft.rfft(v.reshape(channels, cols), size, workers=WORKERS)
        return scipy.fft.irfft(np.vecdot(transformed, spectra, axis=0), size)[:rows]

    def backward(u):
        products = spectra * scipy.fft.rfft(u.ravel(), size).conj()
        return scipy.fft.irfft(products, size, overwrite_x=True, workers=WORKERS)[:, :cols].ravel()

    return LinearOperator((rows, channels * cols), forward, backward, dtype=float)


def image_operator(x, window, *, is_toeplitz=False):
    """The product over two axes. It skips the transforms of rows that are zero or not wanted."""
    sizes = [scipy.fft.next_fast_len(n, real=True) for n in x.shape]
    spectrum, places = scipy.fft.rfft2(x, sizes), np.subtract(x.shape, window) + 1

    def product(given, wanted, v):
        v = v.reshape(given) if is_toeplitz else v.reshape(given)[::-1, ::-1]
        y = scipy.fft.rfft(v, sizes[1], workers=WORKERS)
        y = scipy.fft.fft(y, sizes[0], axis=0, workers=WORKERS)
        y *= spectrum
        y = scipy.fft.ifft(y, axis=0, overwrite_x=True, workers=WORKERS)
        y = scipy.fft.irfft(y[given[0] - 1 :][: wanted[0]], sizes[1], workers=WORKERS)
        return y[:, given[1] - 1 :][:, : wanted[1]].ravel()

    forward, backward = partial(product, places, window), partial(product, window, places)
    return LinearOperator((np.prod(window), np.prod(places)), forward, backward, dtype=float)


def triplets(job, x, window, k=20):
    has_channels = window[1] == 1
    operator = channel_operator(x, window[0]) if has_channels else image_operator(x, window)

    def judge(result):
        u, values, vh = result
        if has_channels:  # The peer keeps each channel together.
            vh = vh.reshape(k, -1, x.shape[1]).swapaxes(1, 2).reshape(k, -1)
        return residual(operator, (u, values, vh))

    ours = measure(lambda: iso.svd(iso.MultilevelHankel(x, window), k), judge, 3)
    compare(job, ours, *fastest_svds(operator, k))


def karhunen_loeve(grid, correlation, k=100):
    def build():
        return iso.MultilevelToeplitz.from_covariance(matern, grid, 1 / grid[0] / correlation)

    operator, n = image_operator(build().lags, grid, is_toeplitz=True), np.prod(grid)
    judge = partial(pair_residual, operator)
    ours = measure(lambda: iso.eigh(build(), subset_by_index=(n - k, n - 1)), judge, 4)
    peer = measure(lambda: eigsh(operator, k, which="LA", rng=0), judge, 0)
    job = f"top {k}, Matern on {grid[0]} x {grid[1]}, range {correlation} of the side"
    compare(job, ours, "`eigsh`", peer)


def growth(shapes, k=20):
    for count in (10, 3):
        for shape in shapes:
            x = waves(shape, count)

            def denoise(x=x):
                return iso.signal.ssa(x, k, tuple(n // 2 for n in x.shape)).reconstruct()

            ours = measure(denoise, lambda y, x=x: f"residual {(x - y).std():.3f}", 2)
            size, pace = " x ".join(map(str, shape)), 1e6 * ours.seconds / x.size
            job = f"SSA and reconstruction, {size}, {count} waves: {pace:.1f} µs a sample"
            compare(job, ours, "", None)


def run():
    comparison_header()
    for name, count in (("10 waves", 10), ("3 waves", 3), ("random walk", None)):
        x = waves((20_000,), count, channels=(32,)) if count else rough((20_000, 32), [0])
        triplets(f"32 channels of 20,000, window 5000, {name}", x, (5000, 1))
        x = waves((512, 512), count) if count else rough((512, 512), [0, 1])
        triplets(f"512 x 512, window 256 x 256, {name}", x, (256, 256))
    for grid, correlation in (((256, 256), 0.03), ((256, 256), 0.3), ((256, 250), 0.1)):
        karhunen_loeve(grid, correlation)
    growth([(512, 512), (2048, 2048), (64, 64, 64), (128, 128, 128)])
