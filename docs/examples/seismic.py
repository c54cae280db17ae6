"""Denoises a seismic section by two-dimensional SSA. An argument names the figure's file."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

section = np.load(DATA / "alaska_31_81.npy")  # 512 times, 4 ms apart, by 384 traces.
noisy = section + section.std() * np.random.default_rng(0).standard_normal(section.shape)

# Within a patch the reflections are a few plane waves, and the noise has no direction.
result = iso.signal.ssa(noisy, 30, window=(24, 24))
clean = result.reconstruct()
before, after = (20 * np.log10(section.std() / (x - section).std()) for x in (noisy, clean))
print(f"the noise falls by {after - before:.1f} dB")

figure, panels = plt.subplots(1, 3, sharey=True, figsize=(9, 3.8), layout="constrained")
limit, extent = 2.5 * section.std(), (0, 384, 0.004 * 512, 0)
images = {"with added noise": noisy, "30 components": clean, "the rest": noisy - clean}
for axes, (title, image) in zip(panels, images.items(), strict=True):
    axes.imshow(image, cmap="gray", vmin=-limit, vmax=limit, aspect="auto", extent=extent)
    axes.set(title=title, xlabel="trace")
panels[0].set_ylabel("seconds from the top")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    result.plot()
    plt.show()
