"""The Karhunen-Loeve expansion of a Matern field. An argument names the figure's file."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso


def matern(dy, dx, length=0.2):
    r = np.sqrt(3) * np.hypot(dy, dx) / length
    return (1 + r) * np.exp(-r)


# On the unit square. The dense matrix would take 34 GB.
covariance = iso.MultilevelToeplitz.from_covariance(matern, (256, 256), spacing=1 / 256)
n, count = covariance.shape[0], 100
values, vectors = iso.eigh(covariance, subset_by_index=(n - count, n - 1))
values, modes = values[::-1], vectors.T[::-1].reshape(count, *covariance.grid)
print(f"{count} modes hold {values.sum() / covariance.trace():.1%} of the variance")
weights = np.sqrt(values) * np.random.default_rng(0).standard_normal(count)

figure, panels = plt.subplots(1, 5, figsize=(9, 2.2), layout="constrained")
panels[0].semilogy(values / n, ".", markersize=3)
panels[0].set(title="share of variance", xlabel="mode")
images = {f"mode {i}": modes[i] for i in (1, 5, 40)} | {"a sample": np.tensordot(weights, modes, 1)}
for axes, (title, image) in zip(panels[1:], images.items(), strict=True):
    axes.imshow(image, cmap="RdBu_r", vmin=-abs(image).max(), vmax=abs(image).max())
    axes.set(title=title, xticks=[], yticks=[])
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    plt.show()
