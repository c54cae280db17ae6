"""The modes of a timber building, from ambient vibration. An argument names the figure's file."""

import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

accelerations = np.load(DATA / "palisaden_ambient.npy")  # One hour at 10 Hz, six channels.

# Most poles of so high an order only fit the noise, and some of those are unstable. The true modes
# return at order after order.
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "the model is unstable")
    model = iso.signal.ssi(accelerations, 40, rows=30, dt=0.1)
table = model.stabilization()
settled = table.frequency[table.is_settled]
for frequency, ratio in zip(model.frequencies, model.damping_ratios, strict=True):
    if (abs(settled / frequency - 1) < 0.002).sum() >= 15 and ratio < 0.05:
        print(f"a mode at {frequency:.2f} Hz, damped by {ratio:.1%}")

figure = model.plot()
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=82)
else:
    plt.show()
