"""Stacks of images, and the dense steps of the signal tools on either side of LAPACK's turn."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import xarray as xr
from families import noise
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag.signal import cadzow, era, esprit, ssa

pytestmark = pytest.mark.once


def images(count, dtype=complex):
    rng, (y, x) = np.random.default_rng(count), np.indices((16, 5))
    waves = np.exp(1j * (np.multiply.outer(rng.uniform(1, 2, count), y) + 0.7 * x))
    stack = waves + 0.05 * noise(waves.shape, rng)
    return stack if dtype is complex else stack.real


def dense_pass(x, k, window):
    places = iso.MultilevelHankel(np.arange(x.size).reshape(x.shape), window).toarray().astype(int)
    u, values, vh = scipy.linalg.svd(x.ravel()[places], False, lapack_driver="gesvd")
    sums = np.zeros(x.size, x.dtype)
    np.add.at(sums, places, u[:, :k] * values[:k] @ vh[:k])
    return (sums / np.bincount(places.ravel())).reshape(x.shape)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_each_image_is_treated_alone(dtype, axis):
    stack = images(7, dtype)
    given = np.moveaxis(stack, 0, axis)
    expected = [dense_pass(image, 2, (8, 2)) for image in stack]
    assert_allclose(cadzow(given, 2, (8, 2), 1, stack_axis=axis), expected, atol=1e-13)
    parts = ssa(given, 2, (8, 2), stack_axis=axis)
    assert_allclose([each.reconstruct() for each in parts], expected, atol=1e-13)
    fits = esprit(given, 2, (8, 3), (0.5, 2), stack_axis=axis)
    for fit, image in zip(fits, stack, strict=True):
        assert_array_equal(fit.frequencies, esprit(image, 2, (8, 3), (0.5, 2)).frequencies)


def test_a_stack_of_series_and_other_processes():
    series = images(6)[:, :, 0]
    expected = cadzow(series, 1, 8, 2, axis=1)
    assert_array_equal(cadzow(series.T, 1, 8, 2, stack_axis=1), expected)
    assert_array_equal(cadzow(series, 1, (8,), 2, stack_axis=0), expected)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert_array_equal(cadzow(series, 1, (8,), 2, stack_axis=0, executor=pool), expected)


def test_tables_in_a_stack_keep_their_labels():
    labels = {"site": ["a", "b"], "time": pd.date_range("2020", periods=16), "axis": [*"vwxyz"]}
    data = xr.DataArray(images(2, float), labels)
    table = ssa(data, 2, (8, 1), stack_axis=0)[1].to_pandas()
    assert (list(table.index), list(table.columns)) == (list(labels["time"]), labels["axis"])
    listed = ssa(data[:, :, 0], 2, (8,), stack_axis=0).to_pandas()
    assert (list(listed.index), list(listed.columns)) == (list(labels["time"]), labels["site"])


def test_an_image_that_fails_is_named():
    stack = np.ones((5, 16, 5))
    stack[3] = images(1, float)[0]
    with pytest.raises(iso.ConvergenceError, match=r"^array 3 of x") as caught:
        cadzow(stack, 3, (8, 2), max_iterations=1, stack_axis=0)
    assert_allclose(caught.value.partial, dense_pass(stack[3], 3, (8, 2)), atol=1e-7)


@pytest.mark.parametrize(
    ("shape", "keywords", "message"),
    [
        ((4, 9, 9), {"window": (3, 3), "stack_axis": 3}, "^stack_axis"),
        ((4, 9, 9), {"window": (3, 3, 3), "stack_axis": 0}, r"other than stack_axis.*\(9, 9\)"),
        ((4, 9, 9), {"stack_axis": 0}, "other than stack_axis"),
        ((4, 9, 9), {"window": (3, 10), "stack_axis": 0}, "^window along axis 1"),
        ((4, 9, 9), {"window": (3, 3), "stack_axis": 0, "axis": 1}, "not both"),
        ((4, 9, 9), {"window": (1, 3, 3), "axis": 0}, "stack_axis"),
        ((0, 9, 9), {"window": (3, 3), "stack_axis": 0}, "empty"),
        ((9,), {"stack_axis": 0}, "several axes"),
    ],
)
def test_bad_arguments(shape, keywords, message):
    for tool in (ssa, esprit, cadzow):
        with pytest.raises(ValueError, match=message):
            tool(np.ones(shape), 1, **keywords)


@given(st.integers(1, 30), st.integers(1, 30), st.booleans(), st.sampled_from([0, 0.5, 5]))
def test_the_small_svd_against_lapack(rows, cols, is_complex, decay):
    x = noise(rows + cols - 1, np.random.default_rng(rows)) * np.exp(
        -decay * np.arange(1, rows + cols)
    )
    x, k = x if is_complex else x.real, min(rows, cols)
    result, dense = ssa(x, k, rows, method="dense"), iso.Hankel.from_series(x, rows).toarray()
    values = scipy.linalg.svdvals(dense)
    assert_allclose(result.singular_values, values, rtol=0, atol=1e-14 * values[0])
    rebuilt = result.U * result.singular_values @ result.Vh
    assert_allclose(rebuilt, dense, rtol=0, atol=1e-14 * values[0])
    for vectors in (result.U, result.Vh.T):
        assert_allclose(vectors.conj().T @ vectors, np.eye(k), atol=1e-14)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("window", [250, 450])
@pytest.mark.parametrize("fails", [False, True])
def test_large_dense_steps_go_to_lapack_if_it_works(dtype, window, fails, monkeypatch):
    x = noise(699, np.random.default_rng(0)) * np.exp(-0.01 * np.arange(699))
    x, calls = x if dtype is complex else x.real, set()

    def watched(name, driver):
        def call(*args, **keywords):
            calls.add(name)
            if fails:
                raise np.linalg.LinAlgError
            return driver(*args, **keywords)

        monkeypatch.setattr(np.linalg, name, call)

    for name in ("svd", "eig", "eigvals"):
        watched(name, getattr(np.linalg, name))
    result = ssa(x, 5, window, method="dense")
    assert_allclose(result.reconstruct(), dense_pass(x, 5, (window,)), atol=1e-11)
    responses = noise((300, 2), np.random.default_rng(1))
    with pytest.warns(UserWarning, match="misses|unstable"):
        model = era(responses if dtype is complex else responses.real, 100)
    poles, vectors = scipy.linalg.eig(model.A)
    assert_allclose(abs(model.poles), np.sort(abs(poles))[::-1], rtol=1e-10)
    shapes = (model.C @ vectors)[:, (poles.imag > 0) | (dtype is complex)]
    ratios = [np.sort(abs(each[0] / each[1])) for each in (model.mode_shapes, shapes)]
    assert_allclose(*ratios, rtol=1e-8)
    assert calls == {"svd", "eig", "eigvals"}


def test_rounding_makes_no_groups():
    constant = ssa(np.ones(40), 19, 20)
    assert constant.groups() == [[i] for i in range(19)]
