"""El Nino, by multichannel SSA of four sea temperatures. An argument names the figure's file."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

table = np.loadtxt(DATA / "nino_sst_monthly.csv", delimiter=",", skiprows=1)
years, temperatures = table[:, 0] + (table[:, 1] - 0.5) / 12, table[:, 2:]
regions = ["Nino 1+2", "Nino 3", "Nino 4", "Nino 3.4"]

# With a window of ten years, component 0 is the level and a pair is the seasons. El Nino is the
# components that take two to eight years a cycle.
result = iso.signal.mssa(temperatures, 20, window=120)
cycles = abs(np.fft.rfft(result.U, 1200, axis=0)).argmax(axis=0) / 100  # In a year.
swing = result.reconstruct((cycles > 1 / 8) & (cycles < 1 / 2))
background = result.reconstruct((cycles <= 1 / 8) | (abs(cycles - cycles.round()) < 0.05))
print("the first groups:", result.groups()[:3])
print(f"the strongest El Nino off Peru peaked in {years[swing[:, 0].argmax()]:.0f}")

figure, rows = plt.subplots(4, sharex=True, sharey=True, figsize=(9, 5), layout="constrained")
for axes, name, anomaly, part in zip(
    rows, regions, (temperatures - background).T, swing.T, strict=True
):
    axes.plot(years, anomaly, color="0.7", linewidth=0.7, label="without level and seasons")
    axes.plot(years, part, color="C3", linewidth=1.2, label="cycles of two to eight years")
    axes.set(ylabel=f"{name}, °C", xlim=years[[0, -1]])
figure.legend(
    *rows[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
)
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    result.plot()
    plt.show()
