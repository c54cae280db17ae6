"""The dense peers at their best: on a matrix in LAPACK's order, unchecked, and overwritten."""

import ctypes
from functools import partial

import numpy as np
import scipy.linalg
from harness import measure
from threadpoolctl import threadpool_info

_LEAN = {"overwrite_a": True, "check_finite": False}
eig, eigh, eigvals, eigvalsh = (
    partial(getattr(scipy.linalg, name), **_LEAN) for name in ("eig", "eigh", "eigvals", "eigvalsh")
)
svd = partial(scipy.linalg.svd, full_matrices=False, **_LEAN)


def dense_hankel(x, rows):
    cols = x.size + 1 - rows
    return scipy.linalg.hankel(x[:cols], x[cols - 1 :]).T


def dense_toeplitz(c):
    """A real symmetric one."""
    return scipy.linalg.toeplitz(c).T


def tall_hankel(x, rows):
    """The matrix or its transpose. LAPACK's SVD is faster on the tall one."""
    return dense_hankel(x, max(rows, x.size + 1 - rows))


def hankel_svdvals(x, rows):
    return scipy.linalg.svdvals(tall_hankel(x, rows), **_LEAN)


def _two_stage_driver():
    (path,) = (each["filepath"] for each in threadpool_info() if "scipy.libs" in each["filepath"])
    return ctypes.CDLL(path).scipy_LAPACKE_dsyev_2stage


_TWO_STAGE = _two_stage_driver()


def two_stage_eigvalsh(a):
    """LAPACK's `dsyev_2stage`, which SciPy's wheels hold but do not wrap."""
    n, values = len(a), np.empty(len(a))
    data, out = (ctypes.c_void_p(x.ctypes.data) for x in (a, values))
    by_columns = 102
    if _TWO_STAGE(by_columns, ctypes.c_char(b"N"), ctypes.c_char(b"L"), n, data, n, out):
        raise np.linalg.LinAlgError("dsyev_2stage failed")
    return values


def toeplitz_halves(c):
    """The even and the odd half of a symmetric Toeplitz matrix of even order, one at a time."""
    half = c.size // 2
    for combine in (np.add, np.subtract):
        block = dense_toeplitz(c[:half])
        yield combine(block, dense_hankel(c[:0:-1], half), out=block)


def eigvalsh_by_halves(c, driver=eigvalsh):
    return np.sort(np.concatenate([driver(block) for block in toeplitz_halves(c)]))


def eigh_by_halves(c):
    (even, x), (odd, y) = (eigh(block, driver="evd") for block in toeplitz_halves(c))
    return np.r_[even, odd], np.block([[x, y], [x[::-1], -y[::-1]]]) / np.sqrt(2)


HANKEL_DRIVERS = {"`eigvalsh`": eigvalsh, "`dsyev_2stage`": two_stage_eigvalsh}
# Each takes the first column.
TOEPLITZ_DRIVERS = {
    "`eigvalsh`": lambda c: eigvalsh(dense_toeplitz(c)),
    "`eigvalsh` on the halves": eigvalsh_by_halves,
    "`dsyev_2stage` on the halves": partial(eigvalsh_by_halves, driver=two_stage_eigvalsh),
}


def fastest_on_halves(c):
    """The name and the measurement of the quicker driver."""
    names = list(TOEPLITZ_DRIVERS)[1:]
    runs = {name: measure(partial(TOEPLITZ_DRIVERS[name], c), budget=1) for name in names}
    return min(runs.items(), key=lambda run: run[1].seconds)
