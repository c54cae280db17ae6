"""A non-Hermitian chain's true spectrum beside LAPACK's. An argument names the figure's file."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import isodiag as iso

# The Su-Schrieffer-Heeger chain: two sites in a cell, with unequal hopping to either side.
cells, inner, outer, gain, third = 300, 1.0, 1.0, 2 / 3, 0.2
below, above = np.zeros((2, cells, 2, 2))
below[0] = above[0] = [[0, inner + gain], [inner - gain, 0]]
below[1] = [[0, outer], [third, 0]]
above[1] = [[0, third], [outer, 0]]
chain = iso.BlockToeplitz(below, above)

energies, states = iso.eig(chain)
lapack = np.linalg.eigvals(chain.toarray())
error = abs(lapack[:, None] - energies).min(axis=1).max()
print(f"{np.sum(abs(energies) < 1e-9)} states have zero energy; LAPACK is off by up to {error:.2f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.plot(lapack.real, lapack.imag, ".", color="C1", markersize=3, label="LAPACK")
left.plot(energies.real, energies.imag, ".", color="C0", markersize=3, label="isodiag")
left.set(xlabel="real part", ylabel="imaginary part", title="the spectrum")
left.legend(loc="upper left", markerscale=3)
right.semilogy(np.linalg.norm(states[:, ::100].reshape(cells, 2, -1), axis=1), linewidth=0.8)
right.set(xlabel="cell", title="six states, all piled up at one end")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=100)
else:
    plt.show()
