"""`identify`, against the systems that made its records."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.signal
from families import responses, stable_system
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from simulated import PLANTS, driven, experiment, plant, red

from isodiag.signal import ERAResult, identify


def matrices(model):
    return model.A, model.B, model.C, model.D


@settings(max_examples=30)
@given(st.integers(1, 7), st.integers(1, 3), st.integers(1, 3), st.integers(0, 2**32))
def test_exact_records_give_the_system(order, inputs, outputs, seed):
    rng, system = np.random.default_rng(seed), stable_system(order, outputs, inputs, seed)
    u = red(rng, (600, inputs), 0.8) + 5
    y = driven(system, u, 20 * rng.standard_normal(order)) + np.arange(outputs)
    model = identify(u, y)
    assert model.order == order
    assert_allclose(model.impulse_response(100), responses(system, 100), atol=1e-6)
    assert_allclose(model.offset, np.arange(outputs), atol=1e-4)
    assert_allclose(model.simulate(u, model.initial_state), y, atol=1e-6 * abs(y).max())


@pytest.mark.parametrize("noise", ["white", "red", "process"])
@pytest.mark.parametrize("excitation", ["white", "red", "steps"])
@pytest.mark.parametrize("kind", PLANTS)
def test_noisy_records_from_a_moving_start(kind, excitation, noise):
    rng = np.random.default_rng(0)
    u, y, error = experiment(rng, plant(rng, kind, 6, 2, 2), 5000, excitation, noise)
    # The noise is 10%. White noise averages out, and the others share the system's frequencies.
    assert error(matrices(identify(u, y, 6))) < (0.02 if noise == "white" else 0.07)


def test_coloured_noise_adds_no_states_and_no_modes():
    rng = np.random.default_rng(1)
    system = stable_system(4, 2, 1, radii=(0.95, 0.98))
    u = rng.standard_normal((4000, 1))
    y = driven(system, u) + 0.3 * red(rng, (4000, 2), 0.9)
    rates = np.log(np.linalg.eigvals(system[0]))
    assert identify(u, y).order == 4
    for order in (None, 4, 10):
        found = identify(u, y, order, dt=0.1).modes().frequency
        assert_allclose(found, np.sort(abs(rates[rates.imag > 0])) / (0.2 * np.pi), 0.003)


def test_units_do_not_matter_and_the_records_stay_as_they_are():
    rng = np.random.default_rng(2)
    u, y, _ = experiment(rng, plant(rng, "plain", 4, 2, 2), 1500, "white")
    ins, outs = np.array([1e-60, 1e5]), np.array([1e80, 1e-3])
    given = u * ins, y * outs
    scaled = identify(*given, 4).impulse_response(30) * ins / outs[:, None]
    assert_allclose(scaled, identify(u, y, 4).impulse_response(30), atol=1e-6)
    assert_array_equal(given[0], u * ins)
    assert_array_equal(given[1], y * outs)


def test_a_delay_a_gain_and_nothing():
    rng = np.random.default_rng(3)
    u, noise = rng.standard_normal((2, 3000))
    late = identify(u, scipy.signal.lfilter([0, 0, 0, 0, 1], [1, -0.8], u) + 0.05 * noise)
    assert_allclose(late.impulse_response(7).ravel(), [0, 0, 0, 0, 1, 0.8, 0.64], atol=0.01)
    gain = identify(u, 3 * u + 1 + 0.1 * noise)
    with pytest.warns(UserWarning, match="reproduces only 0%"):
        nothing = identify(u, noise)
    assert gain.order == nothing.order == 0
    assert_allclose(gain.simulate([0, 1]), [[1], [4]], atol=0.01)
    assert nothing.explained_share < 0.01


@pytest.mark.parametrize("seed", range(4))
def test_a_long_dead_time_under_steps_is_reported(seed):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.uniform(-5, 5, 100), 50)
    y = scipy.signal.lfilter([0] * 61 + [0.1], [1, -0.95], u) + 0.3 * rng.standard_normal(u.size)
    with pytest.warns(UserWarning, match="dead time of about (59|6[0-3]) samples"):
        identify(u, y)


@pytest.mark.parametrize("seed", range(20))
def test_smooth_exact_records_are_fitted_with_a_warning(seed):
    u = np.random.default_rng(seed).standard_normal(2000)
    u = scipy.signal.lfilter(*scipy.signal.butter(4, 0.04), u)
    with pytest.warns(UserWarning, match="hardly excites"):
        assert (
            identify(u, scipy.signal.lfilter([1], [1, -1.9, 0.905], u), 2).explained_share > 0.999
        )


def test_a_steady_start_at_an_operating_point():
    u = 50 + np.random.default_rng(7).standard_normal(500)
    model = identify(u, 180 + scipy.signal.lfilter([0, 0.1], [1, -0.95], u - 50))
    assert_allclose(model.simulate([51, 51, 51], "steady"), 182, 1e-7)


def test_enough_sinusoids_excite_a_small_system():
    rng, t = np.random.default_rng(4), np.arange(2000)[:, None]
    system = stable_system(2, 1, 1)
    u = np.sin(t * np.linspace(0.2, 2.9, 9) + rng.uniform(0, 7, 9)).sum(axis=1, keepdims=True)
    model = identify(u, driven(system, u) + 0.01 * rng.standard_normal(u.shape), 2)
    assert_allclose(model.impulse_response(50), responses(system, 50), atol=0.01)


def test_the_result_is_like_that_of_era_and_plots_its_dates():
    rng = np.random.default_rng(5)
    u, y, _ = experiment(rng, plant(rng, "plain", 2, 1, 2), 800, "white")
    table = pd.DataFrame(
        np.c_[u, y], pd.date_range("2024-01-01", periods=800, freq="h"), list("uab")
    )
    model = pickle.loads(
        pickle.dumps(identify(table["u"], table[["a", "b"]], dt=pd.Timedelta("1h")))
    )
    assert isinstance(model, ERAResult)
    assert model.dt == 3600
    assert_allclose(
        model.simulate(u) - model.offset,
        scipy.signal.dlsim((*matrices(model), 1), u)[1],
        atol=1e-10,
    )
    axes = model.plot().axes
    assert "Chosen: 2" in [each.get_title() for each in axes]
    assert "date" in [each.get_xlabel() for each in axes]
    plt.close("all")


U = np.random.default_rng(6).standard_normal(2000)
Y = driven(stable_system(6, 1, 1), U[:, None])
WAVE = np.sin(0.3 * np.arange(2000))
SMOOTH = scipy.signal.lfilter(*scipy.signal.butter(4, 0.04), U)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: identify(U, Y, 1), "misses the data|reproduces only"),
        (lambda: identify(U, np.append(np.zeros(300), U[:-300])), "long delay"),
        (
            lambda: identify(U, scipy.signal.lfilter([0] * 12 + [1], [1, -0.9], U)),
            "about 12 samples",
        ),
        (lambda: identify(U, np.cumsum(U)), "as slow as the whole record"),
        (lambda: identify(U, Y, 9), "through only 6 states"),
        (lambda: identify(U, U[::-1], 2), "reproduces only|unstable"),
        (
            lambda: identify(SMOOTH, scipy.signal.lfilter([1], [1, -1.9, 0.905], SMOOTH), 2),
            "hardly",
        ),
    ],
)
def test_warnings(call, message):
    with pytest.warns(UserWarning, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: identify(np.ones(2000), Y), ValueError, "too little: an input is constant"),
        (lambda: identify(np.c_[U, 2 * U], Y), ValueError, "combination of the others"),
        (lambda: identify(WAVE, Y), ValueError, "too little: each sample follows"),
        (lambda: identify(WAVE + np.sin(np.arange(2000)), Y, 6), ValueError, "from the 4 before"),
        (lambda: identify(U[1:], Y), ValueError, "u has 1999 samples"),
        (lambda: identify(U[:9], Y[:9]), ValueError, "9 samples, but a model needs"),
        (lambda: identify(U, Y, 0), ValueError, "order is 0"),
        (lambda: identify(U, Y * np.nan), ValueError, "y"),
        (lambda: identify(1e200 * U, 1e-200 * Y), OverflowError, "gain from u to y"),
        (lambda: identify(1j * U, Y), TypeError, "u must be real"),
        (lambda: identify(U, Y).simulate(np.c_[U, U[::-1]]), ValueError, "2 channels"),
        (lambda: identify(U, Y).simulate(U, [1, 2]), ValueError, "must be 6 real numbers"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
