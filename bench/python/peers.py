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


def _two_stage_eigvalsh():
    """A solver that calls LAPACK's `dsyev_2stage`, which SciPy's Linux wheels hold unwrapped."""
    (path,) = (each["filepath"] for each in threadpool_info() if "scipy.libs" in each["filepath"])
    driver, by_columns = ctypes.CDLL(path).scipy_LAPACKE_dsyev_2stage, 102

    def solve(a):
        n, values = len(a), np.empty(len(a))
        data, out = (ctypes.c_void_p(x.ctypes.data) for x in (a, values))
        if driver(by_columns, ctypes.c_char(b"N"), ctypes.c_char(b"L"), n, data, n, out):
            raise np.linalg.LinAlgError("dsyev_2stage failed")
        return values

    return solve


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


def dense_drivers():
    return {"`eigvalsh`": eigvalsh, "`dsyev_2stage`": _two_stage_eigvalsh()}


def _drivers_on_halves():
    return {
        f"{name} on the halves": partial(eigvalsh_by_halves, driver=driver)
        for name, driver in dense_drivers().items()
    }


def toeplitz_drivers():
    """Each takes the first column."""
    return {"`eigvalsh`": lambda c: eigvalsh(dense_toeplitz(c))} | _drivers_on_halves()


def fastest_on_halves(c):
    """The name and the measurement of the quicker driver."""
    runs = {name: measure(partial(f, c), budget=1) for name, f in _drivers_on_halves().items()}
    return min(runs.items(), key=lambda run: run[1].seconds)
