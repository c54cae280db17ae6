"""The solar cycle from 260 years of sunspot numbers. An argument names the figure's file."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

sunspots = np.loadtxt(DATA / "sunspots_monthly.csv", delimiter=",", skiprows=1, usecols=2)
years = 1749 + np.arange(sunspots.size + 240) / 12

# A window of 44 years holds four cycles. Component 0 is the slow level, and 1 and 2, whose weighted
# correlation is near one, are the cycle.
result = iso.signal.ssa(sunspots, 12, window=528)
level, cycle = result.reconstruct(0), result.reconstruct([1, 2])
period = 1 / iso.signal.esprit(cycle, 2, window=528, dt=1 / 12).frequencies[-1]
print(f"components 1 and 2: weighted correlation {result.wcorr()[1, 2]:.3f}")
print(f"they hold {result.variance_share[1:3].sum():.0%} of the sum of squares")
print(f"the solar cycle lasts {period:.1f} years")

figure, axes = plt.subplots(figsize=(9, 3.2), layout="constrained")
past, future = years[: sunspots.size], years[sunspots.size :]
axes.plot(past, sunspots, color="0.75", linewidth=0.6, label="monthly mean")
axes.plot(past, level, label="level")
axes.plot(past, level + cycle, label="level and cycle")
axes.plot(future, result.forecast(future.size, [0, 1, 2]), "C1--", label="their recurrence")
axes.set(xlabel="year", ylabel="sunspot number", xlim=(years[0], years[-1]))
axes.legend(ncols=4, loc="upper left")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    result.plot()
    plt.show()
