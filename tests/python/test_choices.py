"""The data choose k, and the order of `era`."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from families import DATA, plane_waves, responses, stable_system
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from simulated import TRENDS, hidden, interpolated, lines, real_series, red

from isodiag.signal import ChosenArray, cadzow, era, esprit, fill_gaps, mssa, ssa


@pytest.mark.parametrize("damped", [False, True])
@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("memory", [0, 0.7])
def test_the_count_of_clear_lines(memory, trend, damped):
    rng = np.random.default_rng(1)
    trials = [lines(rng, 1000, trial % 6, memory, trend, damped) for trial in range(60)]
    assert np.mean([ssa(x).k == rank for x, rank in trials]) >= 0.9


@pytest.mark.parametrize("memory", [0, 0.7, 0.95, -0.5])
@pytest.mark.parametrize(("n", "window"), [(100, None), (1000, None), (1000, 20), (20_000, 500)])
def test_noise_alone_gives_none(n, window, memory):
    rng = np.random.default_rng(2)
    assert np.mean([ssa(red(rng, n, memory), window=window).k == 0 for _ in range(40)]) >= 0.9


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(1, 6), st.booleans(), st.sampled_from([1e-200, 1, 1e200]))
def test_exact_data_give_their_rank(seed, count, is_complex, scale):
    rng, t = np.random.default_rng(seed), np.arange(400)[:, None]
    angles = 0.45 * (rng.permutation(6)[:count] + rng.uniform(0.3, 0.9, count))
    x = np.exp((1j * angles - rng.uniform(0, 0.02, count)) * t) @ 10 ** rng.uniform(-4, 0, count)
    assert esprit(scale * (x if is_complex else x.real)).k == count * (1 if is_complex else 2)


def test_a_chosen_k_gives_the_answer_of_that_k():
    x, rank = lines(np.random.default_rng(3), 600, 2, 0.5, "offset")
    assert_array_equal(ssa(x).U, ssa(x, rank).U)
    assert_array_equal(esprit(x).frequencies, esprit(x, rank).frequencies)
    assert_array_equal(cadzow(x), cadzow(x, rank))
    assert "k chosen from the data" in repr(ssa(x))
    assert "chosen" not in repr(ssa(x, rank))


@pytest.mark.parametrize("n", [1000, 30_000])
@pytest.mark.parametrize("size", [1e3, 1e7, 1e11])
def test_a_weak_line_beside_a_huge_one_or_a_huge_trend(size, n):
    t = np.arange(n)
    x = np.sin(0.7 * t) + np.random.default_rng(4).standard_normal(n)
    assert ssa(x + size).k == 3
    assert ssa(x + size * (1 + t / n)).k == 4
    assert ssa(x + min(size, 1e7) * np.sin(0.2 * t)).k == 4


def test_a_clear_line_below_the_strongest_red_noise():
    x = red(np.random.default_rng(5), 2000, 0.9) + 0.7 * np.sin(2.5 * np.arange(2000))
    assert abs(esprit(x, 2).frequencies).max() < 0.1
    assert abs(esprit(x).frequencies - 2.5 / (2 * np.pi)).min() < 1e-4


def test_channels_images_and_stacks():
    rng, t = np.random.default_rng(6), np.arange(800)[:, None]
    waves = np.sin(0.3 * t + np.arange(6)) + np.sin(1.1 * t) * np.arange(6) / 3
    shared = red(rng, (800, 1), 0.6) + 0.2 * rng.standard_normal((800, 6))
    for noise in (rng.standard_normal((800, 6)), shared, shared * [1, 1, 1, 1, 1, 4]):
        assert (mssa(noise).k, mssa(noise + 2 * waves).k) == (0, 4)
        assert ssa(noise + 2 * waves, window=(200, 6)).k == 4
    noise = rng.standard_normal((60, 50))
    assert ssa(noise, window=(20, 20)).k == 0
    assert esprit(noise + plane_waves((60, 50), 3), window=(20, 20)).k == 6
    stack = [lines(rng, 500, count)[0] for count in (2, 0, 3)]
    assert [[each.k for each in tool(stack)] for tool in (ssa, cadzow)] == [[4, 0, 6]] * 2


def test_real_series_keep_what_they_clearly_show():
    sunspots, co2 = (real_series()[name][0] for name in ("sunspots", "CO2"))
    for x, dt in ((sunspots, 1 / 12), (sunspots[:3120].reshape(-1, 12).mean(axis=1), 1)):
        assert abs(esprit(x, dt=dt).frequencies - 1 / 10.9).min() < 0.003
    found = esprit(interpolated(co2), dt=7 / 365.25).frequencies
    assert max(abs(found - line).min() for line in (0, 1, 2)) < 0.002
    assert esprit(np.loadtxt(DATA / "mrs_fid.csv", delimiter=",", skiprows=1) @ [1, 1j]).k >= 12


def test_results_without_components():
    x = np.random.default_rng(7).standard_normal(500)
    parts, fit, model = ssa(x), esprit(x), era(x)
    for result in (parts, fit, model, cadzow(x)):
        assert "look like noise" in repr(pickle.loads(pickle.dumps(result)))
        assert "Chosen: 0" in [axes.get_title() for axes in result.plot().axes]
        plt.close("all")
    for zeros in (parts.reconstruct(), fit.model(), cadzow(x), model.impulse_response(501)[1:]):
        assert_array_equal(zeros, np.zeros(500))
    assert (parts.components().shape, parts.U.shape, parts.groups()) == ((0, 500), (250, 0), [])
    assert fit.frequencies.size == fit.frequency_errors.size == model.modes().size == 0
    low, high = parts.forecast_interval(3)
    assert_allclose([-low, high], 1.959964 * np.sqrt(np.mean(x**2)), 1e-6)


def test_the_most_that_is_chosen_is_reported():
    rng, t = np.random.default_rng(8), np.arange(3000)[:, None]
    x = np.cos(t * np.linspace(0.1, 3, 130) + rng.uniform(0, 7, 130)) @ 0.97 ** np.arange(130)
    with pytest.warns(UserWarning, match="give a larger k"):
        assert ssa(x).k == 200


@pytest.mark.parametrize("noise", [0, 0.003])
@pytest.mark.parametrize(("order", "outputs", "inputs"), [(4, 1, 1), (7, 3, 1), (30, 6, 6)])
def test_the_order_of_impulse_responses(order, outputs, inputs, noise):
    markov = responses(stable_system(order, outputs, inputs), 300)
    assert era(markov + noise * np.random.default_rng(9).normal(size=markov.shape)).order == order


@pytest.mark.parametrize("run", [1, 6])
@pytest.mark.parametrize("name", real_series())
@pytest.mark.filterwarnings("ignore:the known samples leave")
def test_the_k_of_a_filling_is_nearly_the_best(name, run):
    x, window = real_series()[name]
    mask = hidden(np.random.default_rng(10), x, run)
    gappy = np.where(mask, np.nan, x)

    def error(filled):
        return np.sqrt(np.mean((filled - x)[mask] ** 2))

    best = min(error(fill_gaps(gappy, k, window, tol=1e-3)) for k in (3, 5, 7, 10, 15, 22, 30))
    filled = fill_gaps(gappy, window=window)
    assert error(filled) < 1.15 * best
    assert error(filled) < error(interpolated(gappy)) or best > 0.95 * error(interpolated(gappy))
    assert 0.6 < filled.error / error(filled) < 1.6


def test_a_filling_says_what_was_chosen():
    rng = np.random.default_rng(11)
    x, rank = lines(rng, 600, 2, trend="offset", amplitude=3)
    x[hidden(rng, x, 5)] = np.nan
    filled = pickle.loads(pickle.dumps(fill_gaps(x)))
    assert (type(filled), filled.k) == (ChosenArray, rank)
    assert f"k={rank}: chosen" in repr(filled)
    assert_array_equal(filled, fill_gaps(x, rank))
    assert {type(y) for y in (filled[1:], filled + 1, fill_gaps(x, rank))} == {np.ndarray}
    assert type(filled.mean()) is np.float64
    assert f"Chosen: {rank}" in [axes.get_title() for axes in filled.plot().axes]
    plt.close("all")
    noise = np.where(np.isnan(x), np.nan, rng.standard_normal(600))
    assert fill_gaps([x, noise], axis=1).k == [rank, 0]


def test_irregular_data_beat_interpolation_at_the_default_window():
    x = real_series()["Nino 3.4"][0]
    mask = hidden(np.random.default_rng(12), x, 3)
    gappy = np.where(mask, np.nan, x)
    filled = fill_gaps(gappy)
    assert np.std((filled - x)[mask]) < np.std((interpolated(gappy) - x)[mask])


def test_exact_data_are_filled_exactly():
    t = np.arange(720)
    x, image = 10 - 5 * np.cos(np.pi * t / 12) + np.sin(0.1 * t), plane_waves((40, 30), 2)
    for gaps in ((t > 300) & (t < 380), t % 24 < 6, t > 690):
        assert_allclose(fill_gaps(np.where(gaps, np.nan, x)), x, atol=1e-5)
    holes = image.copy()
    holes[10:16, 5:12] = np.nan
    assert_allclose(fill_gaps(holes, window=(12, 12)), image, atol=1e-5)


def test_red_noise_at_the_edges_is_carried_into_short_gaps():
    rng, t = np.random.default_rng(13), np.arange(3000)
    x = 20 + 8 * np.sin(2 * np.pi * t / 365) + red(rng, t.size, 0.9)
    short, long = hidden(rng, x, 1), (t > 1000) & (t < 1200)
    gappy = np.where(short | long, np.nan, x)
    errors = [fill_gaps(gappy) - x, interpolated(gappy) - x]
    # No estimate of one sample of such noise is better than 1 / sqrt(1 + 0.9^2).
    assert np.std(errors[0][short & ~long]) < 0.85
    assert np.std(errors[0][long]) < np.std(errors[1][long])


@pytest.mark.parametrize("window", [2, 4, 6])
def test_a_very_short_window_keeps_what_towers_over_the_noise(window):
    noise = np.random.default_rng(14).standard_normal(5000)
    assert (ssa(noise, window=window).k, ssa(100 + noise, window=window).k) == (0, 1)
    assert ssa(np.sin(0.5 * np.arange(5000)) + 0.02 * noise, window=window + 1).k == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ssa([1.0, 2.0]), "cannot choose k"),
        (lambda: ssa(np.arange(9.0), window=1), "cannot choose k"),
        (lambda: ssa(np.eye(4), window=(4, 1)), "choosing k needs an axis"),
        (lambda: era([0, 1, 0.5]), "cannot choose an order"),
        (lambda: fill_gaps([1, 2, np.nan, 4, 5, 6]), "too few known samples"),
        (lambda: ssa(np.arange(9.0), 0), "k is 0"),
    ],
)
def test_what_cannot_be_chosen(call, message):
    with pytest.raises(ValueError, match=message):
        call()
