"""The spectrum, log-determinant and an exact sample of fractional Gaussian noise.

The first argument names the figure's file. The second is the order; the default of a million takes
a minute or two and some gigabytes.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

n, hurst = int(sys.argv[2]) if len(sys.argv) > 2 else 1_000_000, 0.8

# Half the second difference of k^2H, which written plainly loses its digits at long lags.
power, lags = 2 * hurst, np.arange(2, n)
ahead, behind = np.expm1(power * np.log1p(np.outer([1, -1], 1 / lags)))
covariance = iso.Toeplitz(np.r_[1, 2 ** (power - 1) - 1, lags**power * (ahead + behind) / 2])

d = iso.diagonalize(covariance, progress=sys.stderr.isatty())
print(f"log-determinant for each sample: {np.log(d.eigenvalues).mean():.3f}")
sample = d.apply(np.sqrt, np.random.default_rng(0).standard_normal(n))

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.8), layout="constrained")
left.loglog(np.arange(1, n + 1), d.eigenvalues[::-1])
left.set(title=f"all {n:,} eigenvalues", xlabel="place, from the largest")
right.plot(sample.cumsum(), linewidth=0.5)
right.set(title="the running sum of a sample", xlabel="time")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    plt.show()
