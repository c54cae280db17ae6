"""Slepian tapers, and a multitaper spectrum. An argument names the figure's file."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

n, half_width, count = 100_000, 4, 7  # The band is plus and minus half_width / n cycles a sample.

# This matrix commutes with the sinc matrix, and its eigenvalues stand well apart.
t = np.arange(n)
commuting = iso.Tridiagonal(
    ((n - 1) / 2 - t) ** 2 * np.cos(2 * np.pi * half_width / n), t[1:] * (n - t[1:]) / 2
)
tapers = iso.eigh(commuting, subset_by_index=(n - count, n - 1)).eigenvectors[:, ::-1]

# The sinc matrix gives each taper's share of energy inside the band.
sinc = iso.Toeplitz(2 * half_width / n * np.sinc(2 * half_width / n * t))
leakage = 1 - np.einsum("ij,ij->j", tapers, sinc @ tapers)
print("energy outside the band:", ", ".join(f"{share:.1e}" for share in leakage))

x = np.sin(0.4 * np.pi * t) + 20 * np.random.default_rng(0).standard_normal(n)
spectrum = (abs(np.fft.rfft(tapers.T * x)) ** 2).mean(axis=0)
frequencies = np.fft.rfftfreq(n)
print(f"the strongest line is at {frequencies[spectrum.argmax()]:.3f} cycles a sample")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.plot(t[::100], tapers[::100, :4])
left.set(xlabel="sample", title="the first four tapers")
near = abs(frequencies - 0.2) < 0.002
right.semilogy(frequencies[near], spectrum[near])
right.set(xlabel="cycles a sample", title="a weak line in noise")
right.locator_params(axis="x", nbins=4)
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    plt.show()
