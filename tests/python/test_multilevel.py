"""Entries, products and object behaviour of the block and multilevel matrices."""

import pickle

import numpy as np
import pytest
import scipy.sparse.linalg as sla
from contract import EPS
from families import field, grid_lags, matern, trajectory
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso


def dense_toeplitz(lags):
    grid = (np.array(lags.shape) + 1) // 2
    points = np.array(list(np.ndindex(*grid)))
    return lags[tuple(np.moveaxis(points[:, None] - points + grid - 1, -1, 0))]


def assert_matches(a, dense):
    assert (a.shape, a.dtype) == (dense.shape, dense.dtype)
    assert_array_equal(a.toarray(), dense)
    for ours, theirs in ((a, dense), (a.T, dense.T), (a.H, dense.conj().T)):
        assert type(ours) is type(a)
        x, y = (field("gauss", (n, 2), complex) for n in theirs.shape[::-1])
        for found, matrix, vectors in (
            (ours @ x, theirs, x),
            (ours.rmatmat(y), theirs.conj().T, y),
            ((y.T @ ours).T, theirs.T, y),
        ):
            limit = 4 * EPS * np.linalg.norm(matrix) * np.linalg.norm(vectors)
            assert np.linalg.norm(found - matrix @ vectors) <= limit
    assert_array_equal(a[-1], dense[-1])
    assert a[-1, 0] == dense[-1, 0]


DTYPES = st.sampled_from([float, complex])


@st.composite
def frames(draw):
    axes = draw(st.integers(1, 4))
    shape = draw(st.tuples(*[st.integers(1, (300, 47, 13, 7)[axes - 1])] * axes))
    windows = (st.sampled_from([1, n, (n + 1) // 2]) | st.integers(1, n) for n in shape)
    return shape, draw(st.tuples(*windows))


@given(frames(), DTYPES)
def test_multilevel_hankel(frame, dtype):
    x = field("gauss", frame[0], dtype)
    assert_matches(iso.MultilevelHankel(x, frame[1]), trajectory(x, frame[1]))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(
    ("shape", "window"),
    [
        *(((401, 23), w) for w in ((100, 1), (300, 23), (3, 1), (399, 1), (401, 1), (40, 2))),
        *(((23, 401), w) for w in ((1, 100), (23, 300), (2, 3), (11, 399))),
        ((2, 90, 3), (2, 45, 1)),
        ((3, 37, 2, 5, 2), (1, 17, 2, 3, 1)),
        ((20_011, 2), (61, 1)),
        ((9001, 9), (67, 1)),
        ((70_001, 2), (2, 2)),
        ((131, 127), (8, 9)),
    ],
    ids=str,
)
def test_every_layout_of_the_product(shape, window, dtype):
    x = field("gauss", shape, dtype)
    view = np.lib.stride_tricks.sliding_window_view(x, window)
    assert_matches(iso.MultilevelHankel(x, window), view.reshape(-1, np.prod(window)).T)


@given(st.integers(1, 50), st.integers(1, 50), st.integers(1, 6), st.integers(1, 6), DTYPES)
def test_block_matrices(m, n, p, q, dtype):
    x = field("gauss", (m + n - 1, p, q), dtype)
    assert_matches(iso.BlockHankel(x, m), np.block([list(x[i : i + n]) for i in range(m)]))
    c, r = x[:m], np.concatenate((x[:1], x[m:]))
    blocks = [[c[i - j] if i >= j else r[j - i] for j in range(n)] for i in range(m)]
    a = iso.BlockToeplitz(c, r)
    assert_matches(a, np.block(blocks))
    assert_array_equal(a.c, c)
    assert_array_equal(a.r, r)


@given(st.lists(st.integers(1, 9), min_size=1, max_size=3), DTYPES)
def test_multilevel_toeplitz(grid, dtype):
    lags = field("gauss", [2 * n - 1 for n in grid], dtype)
    assert_matches(iso.MultilevelToeplitz(lags), dense_toeplitz(lags))


def test_a_large_volume_by_a_closed_form():
    rates = np.array([0.01j, -0.02, 0.3j])
    grids = np.ix_(*map(np.arange, (61, 64, 67)))
    x = np.exp(sum(rate * t for rate, t in zip(rates, grids, strict=True)))
    a = iso.MultilevelHankel(x, (30, 17, 50))
    left, right = x[:30, :17, :50].ravel(), x[:32, :48, :18].ravel()
    assert_allclose(a @ right.conj(), left * np.vdot(right, right), rtol=1e-13)


@pytest.mark.once
def test_covariances():
    points = np.array(list(np.ndindex(4, 1, 5))) * [0.5, 1, 2]
    steps = np.moveaxis(points[:, None] - points, -1, 0)
    build = iso.MultilevelToeplitz.from_covariance
    for f in (matern, lambda a, b, c: np.exp(-a - 2 * c), lambda a, b, c: 3):
        assert_allclose(build(f, (4, 1, 5), (0.5, 1, 2)), f(*abs(steps)) + np.zeros((20, 20)))
    slanted = build(lambda a, b, c: matern(a + c, a), (4, 1, 5), (0.5, 1, 2), signed=True)
    assert_allclose(slanted, matern(steps[0] + steps[2], steps[0]))
    assert_allclose(build(matern, 6, 0.1), iso.Toeplitz(matern(0.1 * np.arange(6))))
    assert slanted.grid == (4, 1, 5)


Z = field("gauss", (5, 3, 3))
MATRICES = [
    iso.MultilevelHankel(Z, (3, 2, 2)),
    iso.MultilevelHankel(Z.real, (2, 3, 1)),
    iso.BlockHankel(Z),
    iso.BlockHankel(Z[:, 0], 2),
    iso.BlockHankel(Z + Z.swapaxes(1, 2)),
    iso.BlockHankel(Z + Z.swapaxes(1, 2).conj()),
    iso.MultilevelToeplitz(Z),
    iso.MultilevelToeplitz(Z + np.flip(Z)),
    iso.MultilevelToeplitz(grid_lags("gauss", (3, 4), complex)),
    iso.BlockToeplitz(Z),
    iso.BlockToeplitz(np.concatenate(([np.eye(3)], Z))),
    iso.BlockToeplitz(Z[:3].real, Z[[0, 3]].real),
]


@pytest.mark.once
@pytest.mark.parametrize("a", MATRICES, ids=repr)
def test_what_every_matrix_has(a):
    dense = a.toarray()
    for ours, theirs in (
        (-a, -dense),
        (a.conj(), dense.conj()),
        (2j * a - a / 4, (2j - 0.25) * dense),
        (pickle.loads(pickle.dumps(a)), dense),
        *([(a.shifted(1j), dense + 1j * np.eye(*a.shape))] if "Toeplitz" in repr(a) else []),
    ):
        assert type(ours) is type(a)
        assert_allclose(ours @ np.eye(a.shape[1]), theirs, atol=1e-14)
    assert_allclose(a.trace(), dense.trace())
    assert_array_equal(a[1:, ::-2], dense[1:, ::-2])
    assert_allclose(np.linalg.norm(a), np.linalg.norm(dense))
    assert_allclose(sla.svds(a, 1)[1], np.linalg.norm(dense, 2))
    assert a._is_symmetric() == np.array_equal(dense, dense.T)
    assert a._is_hermitian() == np.array_equal(dense, dense.conj().T)
    for name in {"x", "lags", "c", "r"} & set(dir(a)):
        with pytest.raises(ValueError, match="WRITEABLE"):
            getattr(a, name).setflags(write=True)
    dense[:] = 0
    assert a.toarray().any()


@pytest.mark.once
def test_one_changed_entry_breaks_the_symmetry():
    blocks = (Z + Z.swapaxes(1, 2)).real
    for build, data in (
        (iso.BlockHankel, blocks),
        (iso.MultilevelToeplitz, grid_lags("gauss", (3, 2, 2))),
        (lambda x: iso.BlockToeplitz(x[:3], x[[0, 3, 4]]), blocks[[0, 1, 2, 1, 2]]),
    ):
        for place in np.ndindex(data.shape):
            changed = data.copy()
            changed[place] += 1
            dense = build(changed).toarray()
            assert build(changed)._is_symmetric() == np.array_equal(dense, dense.T)


def covariance(*arguments):
    return iso.MultilevelToeplitz.from_covariance(*arguments)


@pytest.mark.once
@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: iso.MultilevelHankel(Z, (2, 4, 1)), ValueError, "axis 1 is 4.*from 1 to 3"),
        (lambda: iso.MultilevelHankel(Z, (2, 1, 0)), ValueError, "axis 2 is 0"),
        (lambda: iso.MultilevelHankel(Z, (2, 1.0, 1)), TypeError, "axis 1 must be an integer"),
        (lambda: iso.MultilevelHankel(Z, 2), ValueError, "one entry for each axis"),
        (lambda: iso.MultilevelHankel(Z[:, :0], (1, 1, 1)), ValueError, "empty along axis 1"),
        (lambda: iso.MultilevelHankel(3, ()), ValueError, "at least one axis"),
        (lambda: iso.MultilevelHankel([[1, np.nan]], (1, 1)), ValueError, r"\(0, 1\).*fill_gaps"),
        (lambda: iso.BlockHankel(Z, 6), ValueError, "rows is 6.*axis 0"),
        (lambda: iso.BlockHankel(Z[None]), ValueError, "blocks, p, q"),
        (lambda: iso.BlockToeplitz(Z[:, :2]), ValueError, "axes 1 and 2"),
        (lambda: iso.BlockToeplitz(Z, Z[:, :, :2]), ValueError, "differ along axis 2"),
        (lambda: iso.BlockToeplitz(Z[:, :2], Z[:, :2]).shifted(1), ValueError, "2 x 3"),
        (lambda: iso.MultilevelToeplitz(Z[:, :2]), ValueError, "2 entries along axis 1"),
        (lambda: covariance(matern, (3, 0)), ValueError, "axis 1 is 0"),
        (lambda: covariance(matern, (3, 3), (1, -1)), ValueError, "axis 1"),
        (lambda: covariance(matern, (3, 3), (1, 1, 1)), ValueError, "2 axes"),
        (lambda: covariance(lambda a, b: np.ones(7), (3, 3)), ValueError, "shape"),
        (lambda: covariance(lambda a: np.where(a, a, np.nan), 3), ValueError, "f has a NaN"),
        (lambda: covariance(matern, (10**7, 10**7)), MemoryError, "coarser"),
        (lambda: MATRICES[2] + MATRICES[9], TypeError, "differ in type"),
        (lambda: MATRICES[0] + iso.MultilevelHankel(Z.T, (2, 2, 3)), ValueError, "extents"),
        (lambda: iso.eigh(MATRICES[2]), ValueError, "not Hermitian"),
        (lambda: iso.eigh(MATRICES[8] + 1e-9j * MATRICES[8]), ValueError, r"A \+ A.H"),
        (lambda: iso.takagi(iso.MultilevelHankel(np.eye(4), (2, 3))), ValueError, r"\(2, 3\)"),
        (lambda: iso.takagi(iso.MultilevelHankel(Z[0], (3, 1))), ValueError, "not symmetric"),
        (lambda: iso.MultilevelHankel(np.eye(2000), (999, 999)).toarray(), MemoryError, "dense"),
        (lambda: iso.svd(iso.MultilevelHankel(np.eye(2000), (999, 999))), MemoryError, "k=20"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.once
def test_corners_that_disagree():
    with pytest.warns(UserWarning, match=r"r\[0\] is ignored"):
        assert_array_equal(iso.BlockToeplitz(Z, Z[1:]).r[0], Z[0])
    c = np.concatenate(([9 * np.eye(3) + 1e-16 * Z[0]], Z))
    exact = iso.BlockToeplitz(np.concatenate(([9 * np.eye(3)], Z)))
    assert_allclose(iso.eigvalsh(iso.BlockToeplitz(c)), np.linalg.eigvalsh(exact), atol=1e-13)


def test_a_covariance_of_one_distance_on_two_axes_is_refused():
    with pytest.raises(TypeError, match="2 distances, one for each axis"):
        iso.MultilevelToeplitz.from_covariance(lambda r: np.exp(-r), (7, 5))
