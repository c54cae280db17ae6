"""`solve_toeplitz` takes what SciPy's takes, and gives the same where that is right."""

import numpy as np
import pytest
import scipy.linalg
from equations import SYSTEMS, backward_error, sides
from numpy.testing import assert_allclose

import isodiag as iso

RNG = np.random.default_rng(0)


def edge(*shape, dtype=float):
    x = RNG.standard_normal(shape) + (1j * RNG.standard_normal(shape) if dtype is complex else 0)
    x[..., 0] = 4 * shape[-1]
    return x


CASES = [
    (([1, 3, 6, 10], [1, -1, -2, -3]), [1, 2, 2, 5]),
    (([1, 3, 6, 10], [99, -1, -2, -3]), np.eye(4)),
    ([4.0], [2]),
    (edge(9), edge(9)),
    (edge(9, dtype=complex), edge(9, 2)),
    (edge(9).astype(np.float32), edge(9, dtype=complex)),
    ((edge(9), edge(9, dtype=complex)), edge(9, 1)),
    (edge(3, 9), edge(9)),
    (edge(3, 9), edge(9, 4)),
    (edge(9), edge(2, 9, 4)),
    ((edge(2, 1, 70), edge(3, 70)), edge(1, 3, 70, 2)),
    (edge(2, 300), edge(2, 300, 40)),
    (edge(150, 64), edge(150, 64, 1)),
    ([], []),
    ([1, 2], np.empty((2, 0))),
]


@pytest.mark.parametrize(("matrix", "b"), CASES)
def test_the_same_as_scipy(matrix, b):
    found, expected = iso.solve_toeplitz(matrix, b), scipy.linalg.solve_toeplitz(matrix, b)
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    assert_allclose(found, expected, rtol=0, atol=1e-13 * abs(expected).max(initial=0))


@pytest.mark.parametrize("name", ["zero diagonal", "tiny diagonal", "hole"])
@pytest.mark.parametrize("n", [20, 400])
def test_singular_leading_blocks(name, n):
    a = SYSTEMS[name](n, float)
    b = sides(a)
    assert backward_error(a, iso.solve_toeplitz((a.c, a.r), b, check_finite=False), b) <= 20


def test_doubt_in_one_matrix_of_a_batch():
    columns = edge(5, 2)
    columns[3] = 1, 1 - 2e-15
    with pytest.warns(UserWarning, match=r"matrix 3 of .* has a condition number"):
        iso.solve_toeplitz(columns, [1, 2])
    columns[3] = 1
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix 3 of .* is singular"):
        iso.solve_toeplitz(columns, [1, 2])


@pytest.mark.parametrize(
    ("matrix", "b", "message"),
    [
        ([1, 2], [1, 2, 3], "shapes"),
        (([1, 2], [1, 2, 3]), [1, 2], "shapes"),
        (edge(3, 9), edge(3, 9), r"b\[\.\.\., None\]"),
        (edge(3, 9), edge(2, 9, 1), "broadcast"),
        ((1, 2, 3), [1, 2, 3], "tuple"),
        ([1, np.inf], [1, 2], "c has an infinity"),
        ([2, 1], [1, np.nan], "b has a NaN"),
    ],
)
def test_bad_input(matrix, b, message):
    with pytest.raises(ValueError, match=message):
        iso.solve_toeplitz(matrix, b, check_finite=False)
