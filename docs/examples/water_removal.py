"""Removes the water line from an MRS signal by HSVD. An argument names the figure's file."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"
DT = 0.256e-3  # Seconds, so frequencies are in Hz.

signal = np.loadtxt(DATA / "mrs_fid.csv", delimiter=",", skiprows=1) @ [1, 1j]
fit = iso.signal.esprit(signal, 20, dt=DT)
is_water = abs(fit.frequencies) < 30
cleaned = signal - fit.model(is_water)

hertz = np.fft.fftshift(np.fft.fftfreq(signal.size, DT))
before, after = (abs(np.fft.fftshift(np.fft.fft(x))) for x in (signal, cleaned))
near = abs(hertz) < 10
print(f"{is_water.sum()} of {is_water.size} components are water")
print(f"the water peak is {before[near].max() / after[near].max():.0f} times lower")

figure, panels = plt.subplots(1, 2, figsize=(9, 3.2), sharex=True, layout="constrained")
for axes, spectrum, title in zip(
    panels, (before, after), ("Measured", "Water removed"), strict=True
):
    axes.plot(hertz, spectrum, linewidth=0.9)
    axes.set(title=title, xlabel="frequency (Hz)", xlim=(-150, 450))
panels[0].set_ylabel("modulus of the spectrum")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    fit.plot()
    plt.show()
