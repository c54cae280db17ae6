"""Fills the gaps in the weekly CO2 record of Mauna Loa. An argument names the figure's file."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

co2 = np.genfromtxt(DATA / "co2_weekly_gaps.csv", delimiter=",", skip_header=1)[:, 1]
years, gaps = 1958.24 + np.arange(co2.size) * 7 / 365.25, np.isnan(co2)

# Over three years, the rise takes two components, and the yearly and half-yearly waves two each.
filled = iso.signal.fill_gaps(co2, 6, window=156)

# Hiding weeks that are known shows how good the filling is.
hidden = np.roll(gaps, 1500) & ~gaps
errors = (iso.signal.fill_gaps(np.where(hidden, np.nan, co2), 6, window=156) - co2)[hidden]
print(
    f"{gaps.sum()} weeks are filled; hidden ones come back to {np.mean(errors**2) ** 0.5:.2f} ppm"
)

figure, panels = plt.subplots(1, 2, figsize=(9, 3.2), width_ratios=(1, 2), layout="constrained")
for axes, shown in zip(panels, (years > 0, years < 1968), strict=True):
    axes.plot(years[shown], co2[shown], linewidth=0.8, label="measured")
    axes.plot(years[shown & gaps], filled[shown & gaps], "C3.", markersize=3, label="filled")
    axes.set_xlabel("year")
panels[0].set_ylabel("CO2, ppm")
panels[1].legend(loc="upper left")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    plt.show()
