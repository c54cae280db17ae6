"""SSA, ESPRIT and Cadzow's denoising on channels and images, against Rssa and dense arithmetic."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from contract import EPS
from families import field, nino, rssa, trajectory
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso
from isodiag.signal import cadzow, esprit, mssa, ssa

pytestmark = pytest.mark.once
both_types = pytest.mark.parametrize("dtype", [float, complex])


def averaged(matrix, shape, window):
    places = trajectory(np.arange(np.prod(shape)).reshape(shape), window).ravel()
    sums = np.zeros(np.prod(shape), matrix.dtype)
    np.add.at(sums, places, matrix.ravel())
    return (sums / np.bincount(places)).reshape(shape)


def dense_group(x, window, chosen):
    u, values, vh = np.linalg.svd(trajectory(x, window), full_matrices=False)
    return averaged(u[:, chosen] * values[chosen] @ vh[chosen], x.shape, window)


def waves(shape, rates, amplitudes):
    """A row of rates and an amplitude, or an array of them for the channels, for each term."""
    points = np.moveaxis(np.indices(shape), 0, -1)
    return np.tensordot(np.exp(points @ np.transpose(rates)), amplitudes, 1)


RATES = np.array([[-0.01 - 0.9j, 0.02 + 0.4j], [0.3j, -1.1j], [0.3j, -0.03 + 2j], [1j, -1.1j]])


def assert_near(found, expected, limit):
    assert np.shape(found) == np.shape(expected)
    assert abs(found - expected).max() <= limit * abs(expected).max()


@pytest.mark.parametrize("method", ["lanczos", "dense"])
def test_against_rssa(method):
    result = mssa(nino(), 7, 120, method=method)
    assert result.info.method == method
    assert_allclose(mssa(nino(), 120, 120).singular_values, rssa("nino_sigma"), rtol=1e-8)
    assert_allclose(result.reconstruct(), rssa("nino_reconstruction"), rtol=1e-8)
    assert_allclose(result.forecast(24), rssa("nino_rforecast_column"), rtol=1e-8)
    assert_allclose(result.forecast(24, None, "vector"), rssa("nino_vforecast_column"), rtol=1e-8)
    fit, roots = esprit(nino(), 7, (120, 1), method=method), rssa("nino_parestimate_ls")
    poles = np.exp(2j * np.pi * fit.frequencies - fit.dampings)
    assert_allclose(poles, (roots[:, :2] @ [1, 1j])[np.argsort(roots[:, 2])], rtol=1e-8)
    assert result.groups()[:2] == [[0], [1, 2]]
    assert_array_equal(result.U, ssa(nino(), 7, (120, 1), method=method).U)


@given(st.data(), st.sampled_from([float, complex]), st.sampled_from([0, 300]))
def test_ssa_against_dense(data, dtype, offset):
    shape = data.draw(st.sampled_from([(90,), (70, 3), (13, 17), (1, 40), (4, 37, 2), (7, 5, 6)]))
    window = tuple(data.draw(st.sampled_from([1, n]) | st.integers(1, n)) for n in shape)
    x = field("gauss", shape, dtype) + offset
    dense = trajectory(x, window)
    k = min(4, *dense.shape)
    result, values = ssa(x, k, window), np.linalg.svd(dense, compute_uv=False)
    assert_near(result.singular_values, values[:k], 1e-13)
    assert_allclose(result.variance_share, values[:k] ** 2 / (values**2).sum(), rtol=1e-9)
    parts = np.array([dense_group(x, window, [i]) for i in range(k)])
    assert_allclose(result.components(), parts, atol=1e-9)
    assert_allclose(result.reconstruct(), parts.sum(axis=0), atol=1e-9)
    rows = np.array([trajectory(part, window).ravel() for part in parts])
    rows /= np.linalg.norm(rows, axis=1)[:, None]
    products = rows @ rows.conj().T
    assert_allclose(result.wcorr(), abs(products) if dtype is complex else products, atol=1e-8)
    twin = pickle.loads(pickle.dumps(result))
    assert twin.window == (window if len(shape) > 1 else window[0])
    assert_array_equal(twin.reconstruct(), result.reconstruct())


def test_groups():
    t = np.arange(600)
    x = 9 + 3 * np.sin(0.5 * t) + np.cos(1.3 * t) + 0.1 * field("gauss", (600,), float)
    result = ssa(x, 12)
    assert result.groups()[:3] == [[0], [1, 2], [3, 4]]
    assert sorted(np.concatenate(result.groups())) == list(range(12))
    assert result.groups(1) == [[i] for i in range(12)]
    assert result.groups(0) == [list(range(12))]


@both_types
@pytest.mark.parametrize("method", ["recurrent", "vector"])
@pytest.mark.parametrize(
    ("channels", "window"), [((), ()), ((3,), (1,)), ((3,), (3,)), ((2, 3), (1, 3))], ids=str
)
def test_forecasts_continue_exponentials(channels, window, method, dtype):
    weights = field("gauss", (2, *channels[:1]))
    for n in channels[1:]:
        weights = weights[..., None] * field("gauss", (2, 1, n), seed=2)
    x = waves((130,), RATES[:2, :1], weights)
    x, k = (x.real, 4) if dtype is float else (x, 2)
    assert_near(ssa(x[:100], k, (37, *window)).forecast(30, None, method), x[100:], 1e-11)
    turned = ssa(x[:100].T, k, (*window[::-1], 37))
    assert_near(turned.forecast(30, None, method), x[100:].T, 1e-11)
    assert_array_equal(turned.forecast(2, [], method), np.zeros_like(x[:2].T))
    assert turned.forecast(0, None, method).shape == x[:0].T.shape


@both_types
def test_the_vector_forecast_by_its_definition(dtype):
    x, window, steps = field("walk", (90,), dtype), 21, 9
    u, values, vh = np.linalg.svd(trajectory(x, (window,)))
    basis, chosen = u[:, [0, 2, 3]], [0, 2, 3]
    columns = list((basis * values[chosen] @ vh[chosen]).T)
    for _ in range(steps + window - 1):
        columns.append(basis @ np.linalg.lstsq(basis[:-1], columns[-1][1:], rcond=None)[0])
    expected = averaged(np.transpose(columns), (len(columns) + window - 1,), (window,))[90:99]
    assert_near(ssa(x, 4, window).forecast(steps, [3, 0, 2], "vector"), expected, 1e-10)


@pytest.mark.parametrize("channels", [1, 3, 40])
def test_esprit_on_channels(channels):
    rates, amplitudes = RATES[[0, 1, 3], :1], field("gauss", (3, channels))
    x = waves((80,), rates, amplitudes)
    for data, window in ((x, (30, 1)), (x.T, (1, 30)), (x, (30, channels))):
        fit = esprit(data, 3, window, dt=0.5)
        assert_allclose(2j * np.pi * fit.frequencies - fit.dampings, 2 * rates[:, 0], atol=1e-12)
        assert_near(fit.amplitudes, amplitudes, 1e-11)
        assert_near(fit.model(), data, 1e-11)
    assert_near(fit.model(1), waves((80,), rates[1:2], amplitudes[1:2]), 1e-11)
    assert esprit(x.real, 9, (30, 1)).frequencies.shape == (6,)
    assert esprit(0 * x, 2, (30, 1)).amplitudes.shape == (0, channels)


def test_esprit_pairs_the_axes():
    """Two of the terms share a frequency along each axis."""
    amplitudes = np.array([1, 2j, -0.5, 3 - 1j])
    x = waves((31, 23), RATES, amplitudes)
    fit = esprit(x, 4, (12, 9), dt=(2, 0.5))
    assert_allclose(2j * np.pi * fit.frequencies - fit.dampings, RATES / [2, 0.5], atol=1e-12)
    assert_near(fit.amplitudes, amplitudes, 1e-11)
    assert_near(fit.model(), x, 1e-11)
    assert_near(esprit(x.real, 11, (12, 9)).model(), x.real, 1e-11)
    assert esprit(0 * x, 2, (12, 9)).frequencies.shape == (0, 2)
    assert_array_equal(esprit(0 * x, 2, (12, 9)).model(), 0 * x)
    noisy = esprit(x + 0.1 * field("gauss", x.shape), 4, (15, 11))
    distances = abs(2 * np.pi * noisy.frequencies[:, None] - RATES.imag).max(axis=2)
    assert distances.min(axis=0).max() < 0.01

    rates, weights = np.column_stack((RATES, [0.5j, 0, -1j, 2j])), field("gauss", (4, 2))
    volume = np.moveaxis(waves((9, 8, 7), rates, weights), -1, 1)
    fit = esprit(volume, 4, (4, 1, 4, 3))
    assert_allclose(2j * np.pi * fit.frequencies - fit.dampings, rates, atol=1e-11)
    assert_near(fit.amplitudes, weights, 1e-10)
    assert_near(fit.model(), volume, 1e-11)


@pytest.mark.parametrize("offset", [1e3, 1e11])
@pytest.mark.parametrize("window", [(100, 1), (100, 3), (20, 15)], ids=str)
def test_an_offset_changes_nothing(window, offset):
    is_image = window[1] == 15
    if is_image:
        whole, level, k = waves((50, 40), RATES[1:4:2], [1, 0.5]).real, offset, 5
    else:
        whole = waves((330,), RATES[1:4:2, :1], field("gauss", (2, 3))).real
        level, k = offset * np.array([1, -0.3, 0.01]), 5
    x, limit = whole[:300] + level, 100 * EPS * offset + 1e-11
    for tol in (None, 1e-3):
        result = ssa(x, k, window, tol=tol, method="lanczos")
        assert abs(result.reconstruct() - x).max() <= limit + (tol or 0)
        fit = esprit(x, k, window, tol=tol)
        assert len(fit.frequencies) == k
        assert abs(fit.model() - x).max() <= limit + (tol or 0)
    for method in ("recurrent", "vector")[: 0 if is_image else 2]:
        ahead = ssa(x, k, window).forecast(30, None, method)
        assert abs(ahead - level - whole[300:]).max() <= limit
    noise = 0.1 * field("gauss", x.shape, float)
    plain, lifted = (
        cadzow(whole[:300] + noise + y, k, window, 3) - y for y in (1e6 * level / offset, level)
    )
    assert abs(plain - lifted).max() <= limit + 1e-4


@pytest.mark.parametrize("window", [(60, 1), (60, 2), (12, 15)], ids=str)
def test_a_large_polynomial_trend(window):
    t, s = np.ogrid[:150, : 30 if window[1] == 15 else 2]
    signal = np.sin(0.7 * t + 0.9 * s)
    x = 1e9 * (2 + t / 150 + (s / 30 if window[1] == 15 else s * t / 99)) + signal
    result = ssa(x, 4, window)
    assert abs(result.reconstruct() - x).max() <= 50 * EPS * x.max()
    assert_allclose(result.singular_values[2:], ssa(signal, 2, window).singular_values, rtol=0.05)


@both_types
@pytest.mark.parametrize(("shape", "window"), [((120, 2), (25, 1)), ((17, 19), (6, 7))], ids=str)
def test_cadzow(shape, window, dtype):
    axes = 1 + (window[1] > 1)
    clean = waves(shape[:axes], RATES[[0, 3], :axes], field("gauss", (2, *shape[axes:])))
    clean, k = (clean.real, 4) if dtype is float else (clean, 2)
    expected = x = clean + 0.05 * field("gauss", shape, dtype, 2)
    for count in range(1, 4):
        expected = dense_group(expected, window, list(range(k)))
        assert_allclose(cadzow(x, k, window, count), expected, atol=1e-11)
    expected = cadzow(x, k, window, 1000, tol=1e-9)
    result = cadzow(x, k, window, max_iterations=150)
    values = np.linalg.svd(trajectory(result, window), compute_uv=False)
    assert values[k] < 1e-6 * values[0]
    assert abs(result - expected).max() < 0.05 * abs(expected - clean).max()
    with pytest.raises(iso.ConvergenceError, match="iterations") as failure:
        cadzow(x, k, window, max_iterations=3)
    assert failure.value.partial.shape == shape


def test_labels():
    times = pd.period_range("1950-01", periods=861, freq="M")
    table = pd.DataFrame(nino(), times, list("abcd"))
    expected = pd.DataFrame(mssa(nino(), 3, 60).reconstruct([1, 2]), times, list("abcd"))
    for result in (mssa(table, 3, 60), mssa(table.T, 3, 60), ssa(table, 3, (60, 1))):
        pd.testing.assert_frame_equal(result.to_pandas([1, 2]), expected)
    assert esprit(table, 3, (60, 1)).to_pandas().columns.tolist() == list("abcd")
    assert mssa(table["b"], 3).to_pandas().columns.tolist() == ["b"]
    cube = xr.DataArray(field("gauss", (5, 6, 7)))
    with pytest.raises(ValueError, match="two axes"):
        ssa(cube, 2, (2, 3, 3)).to_pandas()
    with pytest.warns(UserWarning, match="861 channels of 4 samples"):
        mssa(nino().T, 1)
    with pytest.raises(TypeError, match="call ssa"):
        mssa(nino(), 1, (9, 1))


@pytest.mark.parametrize(
    ("shape", "window", "images"),
    [((900, 6), (50, 1), 1), ((20, 30), (8, 9), 7), ((9, 9, 9), (4, 4, 4), 7), ((9, 9), (9, 1), 7)],
)
def test_plots(shape, window, images):
    x = field("fid", shape)
    figure = ssa(x, 3, window).plot()
    figure.canvas.draw()
    assert sum(len(axes.images) for axes in figure.axes) == images
    if window != (9, 1):
        figure = esprit(x, 3, window).plot()
        figure.canvas.draw()
        assert sum(len(axes.images) for axes in figure.axes) == images // 2
    pyplot.close("all")


IMAGE = field("gauss", (12, 9), float)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ssa(IMAGE, 2, (3, 10)), "window along axis 1 is 10"),
        (lambda: ssa(IMAGE, 2, (3,)), "one entry for each axis"),
        (lambda: ssa(IMAGE, 7, (2, 3)), "only 6 rows.*lengthen the window along axis 0"),
        (lambda: cadzow(IMAGE, 7, (11, 8)), "only 4 columns.*shorten"),
        (lambda: ssa(IMAGE, 2, (3, 3), axis=0), "axis is for a stack"),
        (lambda: ssa(IMAGE[None], 2), "a window with an entry for each axis"),
        (lambda: mssa(IMAGE[None], 2), "samples, channels"),
        (lambda: mssa(IMAGE, 2, 13), "axis 0 is 13"),
        (lambda: mssa(np.where(IMAGE > 2, np.nan, IMAGE), 2), "NaN at index.*fill_gaps"),
        (lambda: esprit(IMAGE, 4, (3, 2)), "shift along axis 1"),
        (lambda: esprit(IMAGE, 2, (12, 1)), "neither 1 nor the whole"),
        (lambda: esprit(IMAGE, 2, (3, 3), dt=(1, 2, 3)), "dt has 3"),
        (lambda: ssa(IMAGE, 2, (3, 3)).forecast(1), r"axes \(0, 1\)"),
        (lambda: mssa(IMAGE, 2).forecast(1, method="linear"), "'recurrent', 'vector'"),
        (lambda: mssa(IMAGE, 6).forecast(1, method="vector"), "no recurrence"),
        (lambda: mssa(IMAGE, 2).groups(2), "from 0 to 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
