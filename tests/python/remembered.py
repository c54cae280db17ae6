"""Slow references, kept on disk while the tests run on one instruction set after another."""

import os
from functools import wraps

import joblib
import mpmath
import numpy as np
import scipy.linalg

# Without this folder nothing is kept.
_FOLDER = os.environ.get("ISODIAG_REFERENCES")
remembered = joblib.Memory(_FOLDER, verbose=0).cache


def remembered_if_large(reference):
    """For a function of one matrix. A small one is quicker to compute again than to look up."""
    kept = remembered(reference)
    return wraps(reference)(lambda dense: (kept if dense.size > 10_000 else reference)(dense))


@remembered_if_large
def lapack_svdvals(dense):
    return scipy.linalg.svdvals(dense)


@remembered_if_large
def lapack_eigvalsh(dense):
    return scipy.linalg.eigvalsh(dense)


@remembered
def mpmath_svdvals(dense, digits=30):
    with mpmath.workdps(digits):
        values = mpmath.svd(mpmath.matrix(dense), compute_uv=False)
    return np.array(values.tolist(), float).ravel()


@remembered
def mpmath_eigvalsh(dense, digits=30):
    with mpmath.workdps(digits):
        values = mpmath.eigh(mpmath.matrix(dense), eigvals_only=True)
    return np.sort(np.array(values.tolist(), float).ravel())
