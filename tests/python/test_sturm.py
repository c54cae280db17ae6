"""Subsets and counts of a tridiagonal matrix."""

import numpy as np
import pytest
import scipy.signal
from contract import allowed_error, assert_within, eigh_ratios, hermitian_reference, value_ratio
from families import graded_tridiagonal
from hypothesis import given, settings
from hypothesis import strategies as st

import isodiag as iso


def wilkinson(n, glue):
    return abs(np.arange(n) % 21 - 10.0), np.where(np.arange(n - 1) % 21 == 20, glue, 1)


KINDS = {
    "gauss": lambda n, rng: (rng.standard_normal(n), rng.standard_normal(n - 1)),
    "glued": lambda n, rng: wilkinson(n, 10 ** rng.uniform(-17, -3)),
    "blocks": lambda n, rng: (np.ones(n), np.arange(n - 1) % 3 % 2),
    "near identity": lambda n, rng: (
        np.ones(n),
        rng.standard_normal(n - 1) * 10 ** rng.uniform(-17, -11),
    ),
    "diagonal": lambda n, rng: (rng.integers(-2, 3, n), np.zeros(n - 1)),
    "identity": lambda n, rng: (np.full(n, 3), np.zeros(n - 1)),
    "shift": lambda n, rng: (np.zeros(n), np.ones(n - 1)),
    "graded": lambda n, rng: graded_tridiagonal(n, float, int(rng.integers(1000))),
    "zero": lambda n, rng: (np.zeros(n), np.zeros(n - 1)),
}


def slepian(n):
    t = np.arange(n)
    return iso.Tridiagonal(((n - 1) / 2 - t) ** 2 * np.cos(8 * np.pi / n), t[1:] * (n - t[1:]) / 2)


@settings(max_examples=200)
@given(st.sampled_from(list(KINDS)), st.integers(1, 130), st.integers(0, 10**6))
def test_any_subset(kind, n, seed):
    rng = np.random.default_rng(seed)
    a = iso.Tridiagonal(*KINDS[kind](n, rng)) * rng.choice([1, 1e-150, 1e150, 1 + 0j])
    exact = hermitian_reference(a.toarray())
    for first, last in (np.sort(rng.integers(n, size=2)), (0, n - 1)):
        result = iso.eigh(a, subset_by_index=(first, last), method="sturm", rng=seed)
        assert_within(eigh_ratios(a.toarray(), result, exact, first))
    margin = allowed_error(n) * abs(exact).max()
    counts = iso.count_eigenvalues(a, exact, method="sturm")
    assert (np.searchsorted(exact, exact - margin) <= counts).all()
    assert (counts <= np.searchsorted(exact, exact + margin)).all()


def test_ties_and_infinite_ends():
    a = iso.Tridiagonal([1, 2, 2, 3], [0, 0, 0])
    shifts = [-np.inf, 1, 2, 3, 1e308, np.inf]
    assert iso.count_eigenvalues(a, shifts, method="sturm").tolist() == [0, 0, 1, 3, 4, 4]
    for ends, count in (((1, 2), 2), ((-np.inf, 1), 1), ((2, np.inf), 1), ((3, 4), 0)):
        w, x = iso.eigh(a, subset_by_value=ends, method="sturm")
        assert (w.size, x.shape) == (count, (4, count))
    with pytest.raises(ValueError, match="needs a Tridiagonal"):
        iso.eigvalsh(iso.Toeplitz([2, 1]), method="sturm")


def test_slepian_tapers():
    n = 3000
    w, x = result = iso.eigh(slepian(n), subset_by_index=(n - 7, n - 1))
    assert (result.info.method, result.info.fallback) == ("sturm", None)
    assert value_ratio(w[-1:], [2249993.850177904], n) <= 1
    overlaps = scipy.signal.windows.dpss(n, 4, 7) @ x[:, ::-1]
    assert abs(abs(overlaps) - np.eye(7)).max() < 1e-9
    assert abs(x.T @ x - np.eye(7)).max() < 1e-14


@pytest.mark.parametrize("tol", [None, 1e-6])
def test_an_interval_of_a_long_chain(tol):
    n = 300_000
    a = iso.Tridiagonal(np.full(n, 2), np.full(n - 1, -1))
    exact = 4 * np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2
    ends = exact[[99_999, 100_039]] + 5e-6
    assert iso.count_eigenvalues(a, ends).tolist() == [100_000, 100_040]
    w, x = result = iso.eigh(a, subset_by_value=tuple(ends), vectors=tol is None, tol=tol)
    assert result.info.method == "sturm"
    assert abs(w - exact[100_000:100_040]).max() <= result.info.error_estimate
    assert result.info.error_estimate <= 4 * (tol or allowed_error(n))
    if x is not None:
        assert np.linalg.norm(a @ x - x * w, axis=0).max() < 1e-13
        assert abs(x.T @ x - np.eye(40)).max() < 1e-11


@pytest.mark.parametrize("coupling", [0, 1e-300])
def test_many_vectors_without_any_residual(coupling):
    a = iso.Tridiagonal(np.ones(5000), np.full(4999, coupling))
    x = iso.eigh(a, subset_by_index=(0, 39), method="sturm").eigenvectors
    assert abs(x.T @ x - np.eye(40)).max() < 1e-14
