"""The manual's calls as a user writes them. A line that a type checker must refuse says so."""

from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

import isodiag as iso

k = np.int64(2)
t = np.arange(60)
x = np.sin(0.3 * t)

A = iso.Hankel.from_series(x, np.int32(30))
U, S, Vh = iso.svd(A, k, tol=np.float32(1e-6), workers=k, rng=k)
print(U.shape, Vh.shape, (U * S) @ Vh, iso.svd(A, vectors=False).U is None)
print(iso.takagi(iso.Hankel(x), k).U.T, iso.eig(iso.Hankel(x)).eigenvectors.shape)

T = iso.RationalToeplitz.from_arma([1, -0.5], [1], k * 4)
w, X = iso.eigh((2 * T - T).shifted(1), subset_by_index=(0, k))
count: int = iso.count_eigenvalues(T, 1.0)
print(X[:, 0], count, iso.count_eigenvalues(T, [0, 1]).sum(), T[0, 1] + T.trace(), (-T).H.c)

print(iso.signal.ssa(x, 2).reconstruct(), iso.signal.ssa(list(range(9)), k).forecast(k, [k - 1]))
print(iso.signal.esprit(x, k, dt=timedelta(days=1)).frequencies, iso.signal.cadzow(x, 2).mean())
print([fit.model() for fit in iso.signal.esprit(x.reshape(2, 30), 2)])
print(iso.signal.cadzow([x, x], 2, iterations=1, axis=1)[0], iso.signal.pisarenko([2, 1]).powers)

table = x.reshape(30, 2)
print(iso.signal.ssa(table, 2, (9, 1)).groups(), iso.signal.mssa(table, k).forecast(2, 0, "vector"))
print(iso.signal.esprit(table, 2, (9, 1), dt=[1, 2]).amplitudes, iso.signal.fill_gaps(x, 2).mean())
print(iso.BlockHankel(table).T.x, (2 * iso.MultilevelHankel(table, (k, 2))).window)
print(iso.signal.era(0.9**t * x, 2).B, iso.signal.cadzow(table, 2, (9, 1), 1).shape)

if TYPE_CHECKING:
    iso.svd(A, 2.5)  # type: ignore[arg-type]
    iso.signal.ssa([1.0, 2.0], 1).model()  # type: ignore[attr-defined]
    iso.signal.ssa(x, 1, windows=3)  # type: ignore[call-overload]
