"""The input contract: what is accepted, and the error for what is not."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from calls import CALLS, hankel, toeplitz
from numpy.testing import assert_array_equal

import isodiag as iso

pytestmark = pytest.mark.once

CLEAN = np.array([1.0, 0, 1, 1, 0])


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1)


class LazyVariable:
    """Like a netCDF variable, which reads as a masked array."""

    def __array__(self, dtype=None, copy=None):
        return np.ma.array(CLEAN, mask=[0, 1, 0, 0, 0])


FORMS = {
    "list": list,
    "tuple": tuple,
    "int": lambda x: x.astype(np.int16),
    "unsigned": lambda x: x.astype(np.uint64),
    "bool": lambda x: x.astype(bool),
    "float32": lambda x: x.astype(np.float32),
    "long double": lambda x: x.astype(np.longdouble),
    "complex64": lambda x: x.astype(np.complex64),
    "fractions": lambda x: [Fraction(value) for value in x],
    "series": lambda x: pd.Series(x, index=range(10, 5, -1)),
    "nullable series": lambda x: pd.Series(x, dtype="Int64"),
    "big-endian": lambda x: x.astype(">f8"),
    "strided": lambda x: np.repeat(x, 2)[::2],
    "reversed": lambda x: x[::-1].copy()[::-1],
    "read-only": read_only,
    "unaligned": unaligned,
    "unmasked": np.ma.array,
    "column": lambda x: x[:, None],
    "row": lambda x: x[None, :],
}

# Every argument that takes a vector, by the name that its errors must show.
TAKERS = [
    ("c", lambda v: iso.Hankel(v)),
    ("r", lambda v: iso.Hankel([2, 1], v)),
    ("x", lambda v: iso.Hankel.from_series(v)),
    ("c", lambda v: iso.Toeplitz(v)),
    ("r", lambda v: iso.Toeplitz([1, 2], v)),
    ("diagonal", lambda v: iso.Tridiagonal(v, np.ones(4))),
    ("offdiagonal", lambda v: iso.Tridiagonal(np.ones(6), v)),
    ("start", lambda v: iso.tridiagonalize(hankel(5, float), form="takagi", start=v)),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form):
    clean = CLEAN.astype(complex) if form == "complex64" else CLEAN
    for _, take in TAKERS:
        actual, expected = take(FORMS[form](CLEAN)), take(clean)
        assert actual.dtype == expected.dtype
        assert_array_equal(iso.svdvals(actual), iso.svdvals(expected))
    if form != "row":
        a = hankel(5, float)
        assert_array_equal((a @ FORMS[form](CLEAN)).ravel(), a @ clean)


@pytest.mark.parametrize(("name", "take"), TAKERS)
def test_inputs_are_neither_changed_nor_kept(name, take):
    x = CLEAN.copy()
    a = take(x)
    assert_array_equal(x, CLEAN)
    assert x.flags.writeable
    x[:] = 7
    assert_array_equal(a.toarray(), take(CLEAN).toarray())
    assert_array_equal(a @ np.ones(a.shape[1]), take(CLEAN) @ np.ones(a.shape[1]))


@pytest.mark.parametrize(("name", "take"), [*TAKERS, ("x", lambda v: hankel(5) @ v)])
@pytest.mark.parametrize(
    ("value", "error", "cause"),
    [
        ([1, 0, np.nan, np.nan, 0], ValueError, "NaN at index 2"),
        ([1, -np.inf, 0, 0, np.nan], ValueError, "infinity at index 1"),
        ([1, 0, 0, complex(0, np.inf), 0], ValueError, "infinity at index 3"),
        (pd.Series([1, 0, 0, 0, None], dtype="Float64"), ValueError, "NaN at index 4"),
        (np.ma.array(CLEAN, mask=[0, 0, 0, 1, 1]), ValueError, "masked entry at index 3"),
        ([np.ma.array(CLEAN, mask=[0, 0, 0, 1, 1])], ValueError, "masked entry|shape"),
        ([1, 0, np.ma.masked, 1, 0], ValueError, "masked entry at index 2"),
        (np.array([1, 0, np.ma.masked, 1, 0], object), ValueError, "masked entry at index 2"),
        (LazyVariable(), ValueError, "masked entry at index 1"),
        (np.array([np.timedelta64(1, "s")] * 5, object), TypeError, "numbers"),
        ([1, 0, 0, 0, 10**400], ValueError, "too large"),
        ([], ValueError, "empty|0 entries|shape"),
        (3.0, ValueError, "shape"),
        (np.ones((2, 2)), ValueError, "shape"),
        (np.ones((5, 1, 1)), ValueError, "shape"),
        ([[1, 2], [3]], ValueError, "rectangular"),
        ("12345", TypeError, "text"),
        (pd.Series(list("12345")), TypeError, "text"),
        ({"a": 1}, TypeError, "numbers"),
        (np.arange(5).astype("datetime64[D]"), TypeError, "numbers"),
    ],
)
def test_bad_vectors(name, take, value, error, cause):
    with pytest.raises(error, match=f"^{name} .*({cause})"):
        take(value)


WIDE = hankel(4, extra=1)
NEARLY = iso.Toeplitz([1, 0.1], [1, 0.1 + 1e-8])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: iso.Hankel(np.eye(3)), ValueError, "Hankel.from_dense"),
        (lambda: iso.Toeplitz.from_dense([1, 2]), ValueError, "M must be a matrix"),
        (lambda: iso.Hankel.from_dense([[1, np.nan]]), ValueError, r"M .* index \(0, 1\)"),
        (lambda: iso.Hankel.from_series([1, 2], 3), ValueError, "rows is 3"),
        (lambda: iso.Hankel.from_series([1, 2], 1.0), TypeError, "rows must be an integer"),
        (lambda: iso.Tridiagonal([1, 2], [1, 2]), ValueError, "needs 1"),
        (lambda: WIDE @ np.ones(4), ValueError, "length 5"),
        (lambda: np.ones(5) @ WIDE, ValueError, "length 4"),
        (lambda: WIDE @ WIDE.T, TypeError, "toarray"),
        (lambda: iso.svd(WIDE, 0), ValueError, "k is 0, but must be from 1 to 4"),
        (lambda: iso.svdvals(WIDE, 5), ValueError, "k is 5"),
        (lambda: iso.svd(WIDE, 2.0), TypeError, "k must be an integer"),
        (lambda: iso.svd(WIDE, True), TypeError, "k must be an integer"),
        (lambda: iso.svd(WIDE, vectors="no"), TypeError, "vectors"),
        (lambda: iso.svd(WIDE, max_products=0), ValueError, "max_products"),
        (lambda: iso.eigh(WIDE), ValueError, "not square.*call svdvals"),
        (lambda: iso.eigh(iso.Toeplitz([1, 2], [1, 2, 3])), ValueError, "not square"),
        (lambda: iso.eigh(hankel(3)), ValueError, "not Hermitian"),
        (lambda: iso.eigh(iso.Toeplitz([1j, 2])), ValueError, r"c\[0\] = 1j is not real"),
        (lambda: iso.eigh(hankel(3, float), method="durbin"), ValueError, "needs a Toeplitz"),
        (lambda: iso.svd(toeplitz(3), method="durbin"), ValueError, "not available here"),
        (lambda: iso.eigh(toeplitz(3), subset_by_index=(0, 3)), ValueError, r"index\[1\] is 3"),
        (lambda: iso.eigh(toeplitz(3), subset_by_index=(2, 1)), ValueError, r"index\[1\] is 1"),
        (lambda: iso.eigh(toeplitz(3), subset_by_index=(-1, 1)), ValueError, r"index\[0\] is -1"),
        (lambda: iso.eigh(toeplitz(3), subset_by_index=(0.0, 1)), TypeError, "integer"),
        (lambda: iso.eigh(toeplitz(3), subset_by_index=1), ValueError, "pair"),
        (lambda: iso.eigh(toeplitz(3), subset_by_value=(1, 1)), ValueError, "low < high"),
        (lambda: iso.eigh(toeplitz(3), subset_by_value=(np.nan, 1)), ValueError, "low < high"),
        (
            lambda: iso.eigh(toeplitz(3), subset_by_value=(0, 1), subset_by_index=(0, 1)),
            ValueError,
            "not both",
        ),
        (lambda: iso.count_eigenvalues(toeplitz(3), [0, np.nan]), ValueError, "below .* index 1"),
        (lambda: iso.count_eigenvalues(toeplitz(3), np.nan), ValueError, "below has a NaN"),
        (lambda: iso.count_eigenvalues(toeplitz(3), 1j), ValueError, "below must be real"),
        (lambda: iso.takagi(WIDE), ValueError, "not square; call svd"),
        (lambda: iso.takagi(iso.Toeplitz([1, 2j])), ValueError, "not symmetric; call svd"),
        (lambda: iso.takagi(WIDE), ValueError, "even length.*drop one sample"),
        (lambda: iso.eig(WIDE), ValueError, "drop one sample"),
        (lambda: iso.eigh(iso.Hankel.from_series(CLEAN, 2)), ValueError, "rows=3"),
        (lambda: iso.eigh(NEARLY), ValueError, r"by up to 1.0e-08.*Toeplitz\(c\)"),
        (lambda: iso.tridiagonalize(NEARLY), ValueError, r"by up to 1.0e-08.*Toeplitz\(c\)"),
        (lambda: iso.takagi(NEARLY), ValueError, r"by up to 1.0e-08.*Toeplitz\(c, c\)"),
        (lambda: iso.eigh(iso.Hankel([1, 1e-8j])), ValueError, "by up to 2.0e-08.*real parts"),
        (lambda: iso.svd(WIDE, np.timedelta64(2, "ns")), TypeError, "k must be an integer"),
        (lambda: iso.signal.ssa(WIDE, 1), TypeError, "toarray"),
        (lambda: iso.tridiagonalize(WIDE), ValueError, "square.*call svd"),
        (lambda: iso.tridiagonalize(iso.Toeplitz([1, 2], [1, 3])), ValueError, "neither.*call svd"),
        (lambda: iso.tridiagonalize(hankel(3), form="hermitian"), ValueError, "form='takagi'"),
        (lambda: iso.tridiagonalize(hankel(3), form="upper"), ValueError, "form='upper'"),
        (lambda: iso.tridiagonalize(hankel(3), start=[0, 0, 0]), ValueError, "start is zero"),
        (lambda: iso.tridiagonalize(hankel(3), start=[1, 1]), ValueError, "needs 3"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(
    ("keyword", "value", "error"),
    [
        ("method", "magic", ValueError),
        ("method", None, ValueError),
        ("tol", -1e-3, ValueError),
        ("tol", 1, ValueError),
        ("tol", np.nan, ValueError),
        ("tol", "1e-3", TypeError),
        ("workers", 0, ValueError),
        ("workers", -10_000, ValueError),
        ("workers", 1.5, TypeError),
        ("progress", "yes", TypeError),
        ("rng", "seed", TypeError),
        ("rng", -1, ValueError),
    ],
)
def test_bad_keywords(name, keyword, value, error):
    build, solve = CALLS[name]
    with pytest.raises(error, match=f"^{keyword}"):
        solve(build(8), **{keyword: value})


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("value", [np.eye(3), [[1, 2], [2, 3]], "matrix", None])
def test_solvers_name_the_constructors(name, value):
    with pytest.raises(TypeError, match="Hankel.from_dense"):
        CALLS[name][1](value)


@pytest.mark.parametrize("method", ["lanczos", "dense"])
def test_ends_of_the_range_of_doubles(method):
    tiny = iso.svdvals(iso.Hankel.from_series([0, 5e-324, 0]), method=method)
    assert_array_equal(tiny, [5e-324, 5e-324])
    with pytest.raises(OverflowError, match="scale the matrix down"):
        iso.svdvals(iso.Hankel.from_series([1e308] * 9), method=method)


@pytest.mark.parametrize("method", ["auto", "durbin", "dense", "cauchy"])
def test_infinite_shifts(method):
    for a in (toeplitz(9), iso.Toeplitz(np.zeros(9)), 1e300 * toeplitz(9)):
        assert iso.count_eigenvalues(a, np.inf, method=method) == 9
        assert_array_equal(iso.count_eigenvalues(a, [-np.inf, np.inf], method=method), [0, 9])


@pytest.mark.parametrize(("ar", "ma"), [([0.5], [0.3]), ([1, -0.5], [0.3]), ([0.5], [1, 0.3])])
def test_lag_polynomials_without_their_one(ar, ma):
    with pytest.warns(UserWarning, match="leading 1") as caught:
        a = iso.RationalToeplitz.from_arma(ar, ma, 4)
    assert [warning.filename for warning in caught] == [__file__]
    if len(ar) == len(ma):
        np.testing.assert_allclose(a.toarray(), 0.36 * np.eye(4))


def test_the_repr_of_a_result_is_one_short_line():
    a, x = hankel(50), np.cos(np.arange(99))
    results = [iso.svd(a), iso.takagi(a), iso.eig(a), iso.eigh(toeplitz(50), vectors=False)]
    results += [iso.signal.ssa(x, 2), iso.signal.esprit(x, 2), iso.signal.pisarenko([2, 1])]
    for result in results:
        assert re.fullmatch(rf"<{type(result).__name__}: .{{,80}}>", repr(result))
    assert repr(iso.svd(a, 3, method="dense")) == (
        "<SVDResult: U (50, 3), S (3,), Vh (3, 50), by dense>"
    )
