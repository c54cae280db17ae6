"""ERA and SSI, against known systems, python-control and pyOMA2's modes of a building."""

import pickle

import control
import numpy as np
import pytest
import scipy.signal
from families import DATA, field, responses, stable_system
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

from isodiag.signal import era, ssi

pytestmark = pytest.mark.once


def building():
    return np.load(DATA / "palisaden_ambient.npy")


def true_modes(system, dt):
    poles, vectors = np.linalg.eig(system[0])
    rates, shapes = np.log(poles[poles.imag > 0]) / dt, system[2] @ vectors[:, poles.imag > 0]
    order = np.argsort(abs(rates))
    shapes = shapes / shapes[abs(shapes).argmax(axis=0), np.arange(rates.size)]
    return abs(rates[order]) / (2 * np.pi), -(rates.real / abs(rates))[order], shapes[:, order]


@given(st.integers(1, 24), st.integers(1, 4), st.integers(1, 4), st.integers(0, 99))
def test_era_recovers_a_stable_system(order, outputs, inputs, seed):
    system = stable_system(order, outputs, inputs, seed)
    markov = responses(system, 300)
    model = era(markov[:200], order, [None, 40, 150][seed % 3], dt=0.25)
    assert abs(model.impulse_response(300) - markov).max() <= 1e-9 * abs(markov).max()
    found = model.frequencies, model.damping_ratios, model.mode_shapes
    for ours, theirs in zip(found, true_modes(system, 0.25), strict=True):
        assert ours.shape == theirs.shape
        assert_allclose(ours, theirs, atol=1e-9)
    assert model.is_stable


def test_era_matches_python_control_on_measured_responses():
    markov = np.load(DATA / "kemar_hrir.npy")[:, :, ::9].astype(float)
    theirs, values = control.eigensys_realization(np.moveaxis(markov, 0, -1), 60, 400, 111)
    model = era(markov, 60, 400, method="lanczos")
    assert_allclose(model.singular_values, values[:60], rtol=1e-12)
    expected = responses((theirs.A, theirs.B, theirs.C, theirs.D), 512)
    assert_allclose(model.impulse_response(), expected, atol=1e-11)
    assert_allclose(abs(model.A), abs(theirs.A), atol=1e-8)


def test_the_matrices_go_into_other_packages():
    markov = responses(stable_system(6, 2, 3), 80)
    m = era(markov, 6, dt=0.5)
    by_scipy = scipy.signal.dimpulse(scipy.signal.dlti(m.A, m.B, m.C, m.D, dt=m.dt), n=80)[1]
    assert_allclose(np.moveaxis(by_scipy, 0, -1), markov, atol=1e-12)
    speeds = control.damp(control.ss(m.A, m.B, m.C, m.D, m.dt), doprint=False)[0]
    assert_allclose(np.sort(speeds)[::2] / (2 * np.pi), m.frequencies)
    for data in (markov[:, 0, 0], markov[:, :, 0], 1e-200 * markov, 1e200 * markov):
        twin = pickle.loads(pickle.dumps(era(data, 6)))
        assert_allclose(twin.impulse_response(), data, atol=1e-11 * abs(data).max())
        assert twin.impulse_response(0).shape == (0, *data.shape[1:])
    lines = era(np.exp(np.outer(np.arange(50), [-0.1 - 0.5j, -0.05 + 1j])) @ [1, 2j], 2)
    assert_allclose(2 * np.pi * lines.frequencies, [-np.hypot(0.1, 0.5), np.hypot(0.05, 1)])


def test_a_high_order_and_an_unstable_model_are_reported():
    markov = responses(stable_system(4, 2, 2), 60)
    with pytest.warns(UserWarning, match="order is 9.*numerical rank 4"):
        model = era(markov, 9)
    assert (model.order, model.singular_values.size) == (4, 9)
    assert_allclose(model.impulse_response(), markov, atol=1e-12)
    for tool, arguments in ((era, (0 * markov, 2)), (ssi, (np.full((50, 2), 0.1), 2, 5))):
        with pytest.warns(UserWarning, match="numerical rank 0"):
            empty = tool(*arguments)
        assert (empty.frequencies.shape, empty.mode_shapes.shape) == ((0,), (2, 0))
        empty.plot().canvas.draw()
    with pytest.warns(UserWarning, match="unstable.*1.02"):
        model = era(1.02 ** np.arange(50) * np.sin(np.arange(50)), 2)
    assert "unstable" in repr(model)
    assert model.damping_ratios[0] < 0
    with pytest.raises(OverflowError, match="fewer samples"):
        model.impulse_response(50_000)
    with pytest.warns(UserWarning, match="unstable"):
        ssi(field("gauss", (40, 2), float), 16, 9)
    pyplot.close("all")


def test_time_along_the_last_axis_is_noticed():
    markov = np.moveaxis(responses(stable_system(4, 4, 3), 100), 0, -1)
    with pytest.warns(UserWarning, match="300 channels of 4 samples|unstable") as caught:
        era(markov, 2)
    assert "np.moveaxis(markov, -1, 0)" in str(caught[0].message)


def test_the_building_against_pyoma2():
    model = ssi(building(), 20, 30, dt=0.1)
    chosen = (model.frequencies > 1.5) & (model.frequencies < 3)
    assert_allclose(model.frequencies[chosen], [1.8816, 2.4218, 2.6870], rtol=2e-3)
    assert_allclose(model.damping_ratios[chosen], [0.0162, 0.0143, 0.0156], atol=5e-5)
    lifted = ssi(building().astype(float) + 1e4 * abs(building()).max(), 20, 30, dt=0.1)
    assert_allclose(lifted.frequencies, model.frequencies, rtol=1e-8)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(("length", "channels", "rows"), [(9, 1, 4), (1000, 3, 33), (70_001, 5, 3)])
def test_the_covariances_by_their_definition(length, channels, rows, dtype, recwarn):
    y = field("gauss", (length, channels), dtype) + 5
    z = y - y.mean(axis=0)
    expected = [z[i:].T @ z[: length - i].conj() / (length - i) for i in range(2 * rows)]
    assert_allclose(ssi(y, 2, rows).covariances, expected, atol=1e-14)


def test_ssi_finds_a_known_system_and_its_diagram_settles_there():
    system = stable_system(6, 3, 4, radii=(0.97, 0.99))
    y = scipy.signal.dlsim((*system, 1), field("gauss", (60_000, 4), float))[1]
    model, (frequencies, ratios, shapes) = ssi(y, 6, 25, dt=2), true_modes(system, 2)
    assert_allclose(model.frequencies, frequencies, rtol=3e-3)
    assert_allclose(model.damping_ratios, ratios, rtol=0.25)
    assert_allclose(abs(model.mode_shapes), abs(shapes), atol=0.03)
    lags = responses((model.A, model.G, model.C, model.covariances[0]), 50)
    assert abs(lags - model.covariances).max() < 0.02 * abs(lags).max()

    with pytest.warns(UserWarning, match="settled modes"):
        high = ssi(y, 16, 25, dt=2)
    assert_allclose(high.reduced(6).frequencies, model.frequencies, rtol=1e-10)
    table = high.stabilization()
    assert_array_equal(table.frequency[table.order == 11], high.reduced(11).frequencies)
    settled = table.frequency[table.is_settled]
    counts = (abs(settled[:, None] / frequencies - 1) < 0.01).sum(axis=0)
    assert counts.min() >= 6
    assert counts.sum() >= 0.8 * settled.size
    assert not high.stabilization(frequency=0).is_settled.any()
    diagram = high.plot().axes[0]
    assert [len(points.get_offsets()) for points in diagram.collections] == [
        table.size - settled.size,
        settled.size,
    ]
    assert len(era(responses(system, 99), 6).plot().axes[2].collections[0].get_offsets()) == 6
    pyplot.close("all")


MARKOV = field("gauss", (20, 2, 3), float)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: era(MARKOV, 19), ValueError, "order is 19.* 1 to 18.*axis 0"),
        (lambda: era(MARKOV, 2, 19), ValueError, "rows is 19.*axis 0"),
        (lambda: era(MARKOV.T[:2], 1), ValueError, "3 samples along axis 0"),
        (lambda: era(MARKOV[None], 1), ValueError, "outputs, inputs"),
        (lambda: era(MARKOV[:, :0], 1), ValueError, "empty along axis 1"),
        (lambda: era(MARKOV, 2.0), TypeError, "order must be an integer"),
        (lambda: era(MARKOV, 2, dt=0), ValueError, "dt"),
        (lambda: era([1, 2, np.nan, 4], 1), ValueError, "NaN at index 2"),
        (lambda: ssi(MARKOV, 2, 3), ValueError, "y must have the shape"),
        (lambda: ssi(MARKOV[:, 0], 7, 3), ValueError, "order is 7.*raise rows"),
        (lambda: ssi(MARKOV[:, 0], 2, 11), ValueError, "rows is 11.*axis 0"),
        (lambda: ssi(1e200 * MARKOV[:, 0], 2, 3), OverflowError, "scale"),
        (lambda: ssi(np.ones((40, 10**5)), 2, 20), MemoryError, "axis 0"),
        (lambda: ssi(building(), 2, 9).reduced(3), ValueError, "order is 3"),
        (lambda: ssi(building(), 2, 9).stabilization(-1), ValueError, "negative"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(("growth", "length"), [(1.05, 1000), (2, 60), (1.1 + 0.5j, 300)])
@pytest.mark.parametrize("rows", [3, None])
def test_era_of_a_response_that_grows_by_many_digits(growth, length, rows):
    response = np.multiply.outer(growth ** np.arange(float(length)), [[1, 2], [-3, -6]])
    with pytest.warns(UserWarning, match="unstable"):
        model = era(response, 1, rows)
    assert_allclose(model.impulse_response(), response, rtol=1e-11)
