"""The leading singular triplets of two real signals: sunspot numbers and an MRS decay."""

from pathlib import Path

import numpy as np

import isodiag as iso

DATA = Path(__file__).parents[2] / "data"

iso.show_config()

sunspots = np.loadtxt(DATA / "sunspots_monthly.csv", delimiter=",", skiprows=1, usecols=2)
A = iso.Hankel.from_series(sunspots)
U, S, Vh = iso.svd(A, 6)
# The first vector is the mean level. The next two span the solar cycle, which a shift by one
# month turns by a fixed angle.
shift = np.linalg.lstsq(U[:-1, 1:3], U[1:, 1:3], rcond=None)[0]
months = 2 * np.pi / abs(np.angle(np.linalg.eigvals(shift)[0]))
print(f"\nSunspots, {A}\n  largest singular values: {S.round()}")
print(f"  the solar cycle lasts {months / 12:.1f} years")

signal = np.loadtxt(DATA / "mrs_fid.csv", delimiter=",", skiprows=1) @ [1, 1j]
B = iso.Hankel.from_series(signal[:-1])  # An odd length gives a square, symmetric matrix.
result = iso.takagi(B)
error = np.linalg.norm(result.U * result.S @ result.U.T - B.toarray(), 2) / result.S[0]
print(f"\nMRS signal, {B}\n  largest Takagi values: {result.S[:6].round()}")
print(f"  method: {result.info.method}; relative error of U diag(S) U^T: {error:.0e}")
