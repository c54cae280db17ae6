"""The signal tools, against dense implementations and signals with known parameters."""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.linalg
from families import DATA, mrs_signal, noise, series
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from subprocesses import linux_only, peak_growth

import isodiag as iso
from isodiag.signal import cadzow, esprit, pisarenko, ssa

pytestmark = pytest.mark.once

RATES = np.array([-0.01 - 1.9j, -0.002 - 0.3j, 0.001 + 0.5j, -0.02 + 2.5j])
AMPLITUDES = np.array([1 - 1j, 2, 0.5j, -1.5])
both_types = pytest.mark.parametrize("dtype", [float, complex])


def tones(length, dtype=complex, sigma=0.0):
    """Of rank 4 when complex, and 8 when real."""
    x = np.exp(np.outer(np.arange(length), RATES)) @ AMPLITUDES
    x += sigma * noise(length, np.random.default_rng(length))
    return x if dtype is complex else x.real


def dense_svd(x, rows):
    return np.linalg.svd(scipy.linalg.hankel(x[:rows], x[rows - 1 :]), full_matrices=False)


def dense_average(matrix):
    flipped = matrix[::-1]
    return np.array([flipped.diagonal(d).mean() for d in range(1 - len(matrix), matrix.shape[1])])


def dense_group(x, rows, group):
    u, s, vh = dense_svd(x, rows)
    return dense_average(u[:, group] * s[group] @ vh[group])


@both_types
@pytest.mark.parametrize(("length", "window"), [(12, None), (301, None), (700, 90), (700, 600)])
def test_ssa_against_dense(length, window, dtype):
    x, k = tones(length, dtype, 0.1), 6
    result, rows = ssa(x, k, window), window or (length + 1) // 2
    u, s, _ = dense_svd(x, rows)
    assert result.window == rows
    assert_allclose(result.singular_values, s[:k], rtol=1e-12)
    assert_allclose(result.variance_share, s[:k] ** 2 / (s**2).sum(), rtol=1e-11)
    parts = np.array([dense_group(x, rows, [i]) for i in range(k)])
    assert result.components().dtype == dtype
    assert_allclose(result.components(), parts, atol=1e-9)
    for indices in (
        2,
        -1,
        [0, 3],
        range(3),
        slice(1, 4),
        np.array([5, 1]),
        [],
        np.array(1),
        s[:k] > s[2],
    ):
        assert_allclose(
            result.reconstruct(indices), np.atleast_2d(parts[indices]).sum(0), atol=1e-9
        )
    assert_allclose(result.reconstruct(), parts.sum(0), atol=1e-9)

    matrices = np.array([scipy.linalg.hankel(p[:rows], p[rows - 1 :]).ravel() for p in parts])
    matrices /= np.linalg.norm(matrices, axis=1, keepdims=True)
    cosines = matrices @ matrices.conj().T
    assert_allclose(result.wcorr(), cosines if dtype is float else abs(cosines), atol=1e-8)

    expected = list(parts[:4].sum(0))
    for _ in range(5):
        expected.append(
            u[-1, :4] @ np.linalg.lstsq(u[:-1, :4], expected[1 - rows :], rcond=None)[0]
        )
    assert_allclose(result.forecast(5, range(4)), expected[length:], atol=1e-8)


@both_types
def test_ssa_of_a_known_signal(dtype):
    x = tones(1200, dtype)
    result = ssa(x[:1000], 12)
    assert_allclose(result.reconstruct(), x[:1000], atol=1e-11)
    assert_allclose(result.forecast(200), x[1000:], atol=1e-9)
    assert_allclose(result.variance_share.sum(), 1)
    assert result.forecast(0).shape == (0,)


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=25), st.data())
def test_all_components_add_up_to_the_series(x, data):
    rows = data.draw(st.integers(1, len(x)))
    result = ssa(x, min(rows, len(x) + 1 - rows), rows)
    assert_allclose(result.reconstruct(), x, atol=1e-13)
    assert (abs(result.wcorr()) <= 1).all()


def test_esprit_reproduces_the_published_fit():
    reference = np.loadtxt(DATA / "mrs_fid_reference.csv", delimiter=",", skiprows=1)
    fit = esprit(mrs_signal(), 20, dt=0.256)
    assert_allclose(fit.singular_values, reference[:, 0], rtol=1e-6)
    _, frequencies, decays, amplitudes = reference[np.argsort(reference[:, 1])].T
    assert_allclose(fit.frequencies, frequencies, rtol=1e-6)
    assert_allclose(fit.dampings, -1 / decays, rtol=1e-6)
    assert_allclose(abs(fit.amplitudes), amplitudes, rtol=1e-6)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize(("length", "k"), [(8, 4), (100, 4), (1013, 9)])
def test_esprit_of_a_known_signal(length, k, scale):
    fit = esprit(scale * tones(length), k, dt=0.5)
    assert_allclose(-fit.dampings + 2j * np.pi * fit.frequencies, 2 * RATES, atol=1e-10)
    assert_allclose(fit.amplitudes / scale, AMPLITUDES, atol=1e-9)
    assert_allclose(fit.model() / scale, tones(length), atol=1e-10)
    second = AMPLITUDES[1] * np.exp(RATES[1] * np.arange(length))
    for indices in (1, [1], fit.frequencies == fit.frequencies[1], slice(1, 2)):
        assert_allclose(fit.model(indices) / scale, second, atol=1e-9)
    assert not fit.model([]).any()


@both_types
@pytest.mark.parametrize("window", [None, 9, 300])
def test_esprit_against_dense(window, dtype):
    x, k = tones(407, dtype, 0.2), 8
    u = dense_svd(x, window or 204)[0][:, :k]
    poles = np.linalg.eigvals(np.linalg.pinv(u[:-1]) @ u[1:])
    poles = poles[np.argsort(np.angle(poles))]
    powers = poles ** np.arange(x.size)[:, None]
    amplitudes = np.linalg.lstsq(powers, x, rcond=None)[0]
    fit = esprit(x, k, window)
    assert_allclose(np.exp(-fit.dampings + 2j * np.pi * fit.frequencies), poles, atol=1e-9)
    assert_allclose(fit.amplitudes, amplitudes, atol=1e-7)
    assert fit.model().dtype == dtype
    assert_allclose(fit.model(), powers @ amplitudes, atol=1e-7)


def test_growing_and_vanishing_poles():
    t = np.arange(20_000)
    x = np.exp((0.1 + 1j) * (t - t[-1])) + np.exp((-0.1 - 2j) * t)
    fit = esprit(x, 2)
    assert_allclose(fit.dampings, [0.1, -0.1], rtol=1e-9)
    assert_allclose(fit.amplitudes, [1, 0], atol=1e-9)
    assert_allclose(fit.model(), x, atol=1e-9)
    impulse = np.eye(1, 30)[0]
    assert_allclose(esprit(impulse, 2).model(), impulse, atol=1e-14)
    with pytest.raises(iso.ConvergenceError, match="repeated or infinite"):
        esprit(impulse[::-1], 2, method="dense")
    # Rounding errors make the pole finite, and so large that it fits.
    assert_allclose(esprit(impulse[::-1], 2, method="lanczos").model(), impulse[::-1], atol=1e-14)


@pytest.mark.parametrize(
    ("shape", "k"),
    [
        (lambda t: t, 2),
        (lambda t: 1 + 2 * t - 0.1 * t**2, 3),
        (lambda t: t * 0.9**t, 2),
        (lambda t: t + np.cos(t), 4),
        (lambda t: t * np.cos(t), 4),
        (lambda t: t * np.exp(0.3j * t), 3),
        (lambda t: t == 5, 6),
    ],
)
def test_repeated_poles(shape, k):
    for length in (*range(14, 120), 1000):
        x = shape(np.arange(float(length)))
        assert abs(esprit(x, k).model() - x).max() <= 1e-6 * abs(x).max()


def test_esprit_invents_nothing_below_its_tolerance():
    t = np.arange(3000)
    fit = esprit(np.cos(0.3 * t) + 1e-3 * np.cos(t), 4, tol=1e-2)
    assert_allclose(2 * np.pi * fit.frequencies, [-0.3, 0.3], rtol=1e-4)


def test_cadzow_with_a_short_window():
    x = np.cos(0.3 * np.arange(200)) + 0.1 * series("gauss", 200, float)
    values = dense_svd(cadzow(x, 2, 8), 8)[1]
    assert values[2] < 1e-5 * values[0]


@pytest.mark.parametrize(("length", "window"), [(300, 20), (300, 281), (3000, 8), (100_000, 20)])
def test_cadzow_converges_for_any_window(length, window):
    t = np.arange(length)
    truth = np.sin(0.05 * t) + 0.5 * np.sin(0.31 * t)
    x = truth + 0.5 * np.random.default_rng(0).normal(size=length)
    clean = cadzow(x, 4, window, max_iterations=25)
    values = dense_svd(clean, window)[1]
    assert values[4] < 1e-9 * values[0]
    assert np.sqrt(np.mean((clean - truth) ** 2)) < 0.1 * (300 / length) ** 0.4


@both_types
def test_cadzow_finds_the_limit_of_its_plain_passes_to_first_order(dtype):
    t = np.arange(70)
    wave = np.exp(0.9j * t) if dtype is complex else np.cos(0.9 * t)
    x, k = wave + 1e-4 * series("gauss", 70, dtype), 1 if dtype is complex else 2
    limit = x
    for _ in range(1500):
        limit = dense_group(limit, 10, range(k))
    assert abs(cadzow(x, k, 10, tol=1e-12, max_iterations=25) - limit).max() < 1e-7
    assert abs(cadzow(x, k, 10, 25) - limit).max() > 1e-6


@both_types
@pytest.mark.parametrize("window", [7, 60])
def test_cadzow_with_a_fixed_number_of_passes(window, dtype):
    expected = x = tones(120, dtype, 0.3)
    for count in range(4):
        assert_allclose(cadzow(x, 4, window, iterations=count), expected, atol=1e-11)
        expected = dense_group(expected, window, range(4))
    with pytest.raises(ValueError, match="not both"):
        cadzow(x, 4, iterations=2, max_iterations=3)
    with pytest.raises(ValueError, match=r"^iterations"):
        cadzow(x, 4, iterations=-1)


@both_types
def test_cadzow_against_dense(dtype):
    x, k = tones(160, dtype, 0.1), 4 if dtype is complex else 8
    expected = x
    for _ in range(150):
        expected = dense_group(expected, 60, range(k))
    clean = cadzow(x, k, 60, tol=1e-11)
    assert clean.dtype == dtype
    assert_allclose(clean, expected, atol=1e-8)
    values = dense_svd(clean, 60)[1]
    assert values[k] < 1e-10 * values[0]
    truth = tones(160, dtype)
    assert np.linalg.norm(clean - truth) < 0.5 * np.linalg.norm(x - truth)
    assert 1e-9 < abs(cadzow(x, k, 60, tol=1e-3) - expected).max() < 0.05
    for scale in (1e-150, 1e150):
        assert_allclose(cadzow(scale * x, k, 60) / scale, expected, atol=1e-5)


def test_cadzow_at_its_limit():
    x = tones(100, sigma=0.3)
    with pytest.raises(iso.ConvergenceError, match="after 1 iterations.*max_iterations") as caught:
        cadzow(x, 4, max_iterations=1)
    assert_allclose(caught.value.partial, dense_group(x, 50, range(4)), atol=1e-7)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize(
    ("frequencies", "powers"),
    [([0.2], [3]), ([-0.3, 0.1, 0.15], [1, 2, 0.5]), ([-0.4, -0.1, 0.1, 0.4], [1, 2, 2, 1])],
)
def test_pisarenko(frequencies, powers, scale):
    k = np.arange(len(powers) + 1)
    lags = np.real_if_close(np.exp(2j * np.pi * np.outer(k, frequencies)) @ powers + 0.7 * (k == 0))
    for method in ("auto", "durbin"):
        result = pisarenko(scale * lags, dt=0.1, method=method)
        assert_allclose(result.frequencies, 10 * np.array(frequencies), rtol=1e-10)
        assert_allclose(result.powers / scale, powers, rtol=1e-9)
        assert_allclose(result.noise_variance / scale, 0.7, rtol=1e-12)


@pytest.mark.parametrize(
    ("lags", "message"),
    [
        (np.cos(0.5 * np.arange(5)) + np.eye(1, 5)[0], "repeated.*fewer than 4"),
        ([1, 0], "repeated"),
        ([0, 0, 0], "repeated"),
        ([1, 2], "negative eigenvalue"),
        ([1], "lags 0 and 1"),
        ([1j, 0.5], "real"),
        ([1, np.nan], "NaN at index 1"),
    ],
)
def test_pisarenko_refuses(lags, message):
    with pytest.raises(ValueError, match=message):
        pisarenko(lags)


@pytest.mark.parametrize("length", [20, 2001])
@pytest.mark.parametrize("level", [0, 2.5, 1j])
def test_constant_series(level, length):
    x = np.full(length, level)
    result, fit = ssa(x, 4), esprit(x, 4)
    assert_allclose(result.variance_share, [level != 0, 0, 0, 0], atol=1e-13)
    assert_allclose(result.forecast(9), x[:9], atol=1e-12)
    assert np.isfinite(result.wcorr()).all()
    assert_allclose(fit.amplitudes, [level] if level else [])
    assert_allclose(fit.frequencies, 0, atol=1e-14)
    for fitted in (result.reconstruct(), fit.model(), cadzow(x, 4)):
        assert_allclose(fitted, x, atol=1e-11)


@pytest.mark.parametrize("tool", [ssa, esprit, cadzow])
class TestEveryTool:
    @staticmethod
    def fitted(result):
        if isinstance(result, np.ndarray):
            return result
        return result.model() if hasattr(result, "model") else result.reconstruct()

    def test_stack(self, tool):
        stack = tones(120) + 0.05 * noise((21, 120), np.random.default_rng(0))
        stack.setflags(write=False)
        alone = [self.fitted(tool(row, 4, rng=5)) for row in stack]
        for workers in (1, 3):
            reports = []
            results = tool(
                stack, 4, rng=5, workers=workers, progress=lambda *r, s=reports: s.append(r)
            )
            assert isinstance(results, list)
            assert_array_equal([self.fitted(result) for result in results], alone)
            assert reports == sorted(set(reports))
            assert reports[-1] == (100, 100)

    def test_result_does_not_follow_the_input(self, tool):
        x = tones(50)
        result = tool(x[:, None], 4)
        x[:] = 0
        assert_allclose(getattr(result, "series", result), tones(50), atol=1e-12)

    def test_bad_row_is_named(self, tool):
        stack = np.ones((5, 40))
        stack[3, 7] = np.nan
        with pytest.raises(ValueError, match="NaN at index 7 of row 3.*interpolate"):
            tool(stack, 2)
        with pytest.raises(ValueError, match="masked entry at index 7 of row 3.*interpolate"):
            tool(np.ma.masked_invalid(stack), 2)
        with pytest.raises(ValueError, match="masked entry at index 7 of row 3.*interpolate"):
            tool(list(np.ma.masked_equal(np.nan_to_num(stack, nan=-9999), -9999)), 2)
        with pytest.raises(ValueError, match="NaN at index 7 of column 3"):
            tool(stack.T, 2, axis=0)

    def test_max_products(self, tool):
        with pytest.raises(iso.ConvergenceError, match="in 30 products"):
            tool(series("gauss", 2000), 5, method="lanczos", max_products=30)

    @pytest.mark.parametrize(
        ("args", "error", "message"),
        [
            (([1, np.nan, 3], 1), ValueError, "NaN at index 1; .*interpolate"),
            ((np.ones(6), 4), ValueError, "too short for k=4"),
            ((np.ones(20), 0), ValueError, "^k"),
            ((np.ones(20), 2.0), TypeError, "^k"),
            ((np.ones(20), 3, 2), ValueError, "^window"),
            ((np.ones(20), 3, 19), ValueError, "^window"),
            ((np.ones((50, 3)), 4), ValueError, "x.T"),
            (([], 1), ValueError, "empty"),
            ((np.ones((2, 2, 9)), 1), ValueError, "shape"),
            (("text", 1), TypeError, "text"),
        ],
    )
    def test_bad_arguments(self, tool, args, error, message):
        with pytest.raises(error, match=message):
            tool(*args)

    @pytest.mark.parametrize(
        "keyword",
        ["method", "tol", "workers", "progress", "rng", "executor", "max_products", "axis"],
    )
    def test_bad_keywords(self, tool, keyword):
        for x in (np.ones(9), np.ones((2, 9))):
            with pytest.raises((TypeError, ValueError), match=f"^{keyword}"):
                tool(x, 1, **{keyword: "bad"})


def test_a_row_that_fails_is_named():
    stack = np.ones((4, 60))
    stack[2] = series("gauss", 60, float)
    with pytest.raises(iso.ConvergenceError, match=r"^row 2 of x"):
        cadzow(stack, 3, max_iterations=2)
    stack[2] = 1e308
    with pytest.raises(OverflowError, match=r"^row 2 of x"):
        ssa(stack, 1)


def test_bad_arguments_of_results():
    result = ssa(series("gauss", 9, float), 5)
    for indices, error in (
        (5, ValueError),
        ([1, 1], ValueError),
        (0.5, TypeError),
        ([True], ValueError),
    ):
        with pytest.raises(error, match=r"^ind"):
            result.reconstruct(indices)
    with pytest.raises(ValueError, match="no recurrence"):
        result.forecast(1)
    with pytest.raises(OverflowError, match="fewer steps"):
        ssa(2.0 ** np.arange(20), 1).forecast(2000)
    with pytest.raises(ValueError, match=r"^index"):
        esprit(tones(20), 4).model([4])
    for dt in (0, -1, np.inf, np.nan):
        with pytest.raises(ValueError, match=r"^dt"):
            esprit(tones(20), 4, dt=dt)


@pytest.mark.parametrize("x", [tones(99, sigma=0.1), tones(9001, float), np.zeros(20)])
def test_plots(x):
    for result, panels in ((ssa(x, 3), 7), (esprit(x, 3), 4)):
        figure = result.plot()
        figure.canvas.draw()
        assert len(figure.axes) == panels
        drawn = [line.get_ydata() for axes in figure.axes for line in axes.lines]
        assert any(y.max() == x.real.max() and y.min() == x.real.min() for y in drawn)
        plt.close(figure)


@pytest.mark.parametrize("offset", [0, 2e9])
def test_plots_of_long_series_are_readable(offset):
    t = np.arange(200_000)
    x = offset + np.sin(0.01 * t) + series("gauss", t.size, float)
    for tool in (ssa, esprit):
        figure = tool(x, 3 if offset else 2).plot()
        figure.canvas.draw()
        close_ups = [child for axes in figure.axes for child in axes.child_axes]
        wave = close_ups[0].lines[-1].get_ydata() - offset
        assert 8 <= np.count_nonzero(np.diff(np.sign(wave))) <= 12
        texts = [
            text for axes in figure.axes + close_ups for text in (axes.title, axes.yaxis.label)
        ]
        texts += [axes.yaxis.offsetText for axes in figure.axes]
        boxes = [text.get_window_extent() for text in texts if text.get_text()]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        assert all(figure.bbox.contains(box.x1, box.y1) for box in boxes)
        if tool is ssa:
            assert sum(": 16." in text.get_text() for text in texts) == 2
        else:
            spectrum = figure.axes[0]
            place = spectrum.transData.transform((0.01 / (2 * np.pi), 1))[0]
            assert place > spectrum.bbox.x0 + spectrum.bbox.width / 10
        plt.close(figure)


def test_plot_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        ssa(tones(20), 2).plot()


@pytest.mark.parametrize(
    ("name", "finding"),
    [
        ("slepian_tapers", "2.9e-10"),
        ("seismic", "falls by 11.8 dB"),
        ("karhunen_loeve", "98.4%"),
        ("skin_effect", "2 states have zero energy"),
        ("fractional_noise", "for each sample: -0.366"),
    ],
)
def test_examples(name, finding, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path / "figure.png"), "10000"])
    runpy.run_path(str(Path(__file__).parents[2] / "docs" / "examples" / f"{name}.py"))
    plt.close("all")
    assert finding in capsys.readouterr().out
    assert (tmp_path / "figure.png").stat().st_size > 10_000


@linux_only
def test_long_series_takes_a_few_hundred_vectors():
    growth = peak_growth(
        "x = np.cos(0.01 * np.arange(200_000))",
        """
        assert abs(iso.signal.ssa(x, 2).reconstruct() - x).max() < 1e-9
        assert abs(iso.signal.esprit(x, 2).model() - x).max() < 1e-7
        assert abs(iso.signal.cadzow(x, 2) - x).max() < 1e-7
        """,
    )
    assert growth < 100 * 8 * 200_000


def test_a_stack_gives_the_bits_of_its_series_alone():
    t = np.arange(600)
    lines = np.cos(0.3 * t) + np.cos(1.1 * t) + 0.01 * series("gauss", 600, float)
    stack = np.array([lines, 2 * lines, lines + 3, lines, lines + 1e9, t * np.cos(t), 0 * t] * 3)
    for row, fit, parts in zip(
        stack, iso.signal.esprit(stack, 4), iso.signal.ssa(stack, 4), strict=True
    ):
        alone = iso.signal.esprit(row, 4)
        assert fit.info == alone.info
        assert np.array_equal(fit.frequencies, alone.frequencies)
        assert np.array_equal(fit.model(), alone.model())
        assert np.array_equal(parts.reconstruct(), iso.signal.ssa(row, 4).reconstruct())


def test_more_poles_than_lines_stays_with_lanczos():
    assert iso.signal.esprit(mrs_signal(), 25).info.method == "lanczos"
