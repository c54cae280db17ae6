"""The physical modes of `ssi` and `era`, and the order and rows that `ssi` chooses."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.signal
from families import DATA, responses, stable_system
from numpy.testing import assert_allclose
from simulated import frame, red

from isodiag.signal import era, esprit, ssi

pytestmark = pytest.mark.filterwarnings("ignore:the model is unstable")

FRAMES = {
    "accelerations": {"storeys": 4},
    "displacements": {"storeys": 4, "accelerations": False, "noise": 0.05},
    "well damped": {"storeys": 3, "damping": 0.05},
    "close pairs": {"storeys": 3, "twisted": 0.01},
}


@pytest.mark.parametrize(("order", "rows"), [(None, None), (20, 30), (41, None), (60, 50)])
@pytest.mark.parametrize("name", FRAMES)
def test_exactly_the_modes_of_a_frame(name, order, rows):
    y, frequencies, shapes = frame(np.random.default_rng(0), 60_000, **FRAMES[name])
    modes = ssi(y, order, rows, 1 / 40).modes()
    damping = FRAMES[name].get("damping", 0.02)
    assert_allclose(modes.frequency, frequencies, 0.3 * damping)  # A share of the peak's width.
    assert_allclose(modes.damping_ratio, damping, 0.3)
    overlaps = abs(np.sum(modes["shape"] * shapes.T, axis=1))
    assert (overlaps > 0.93 * np.linalg.norm(modes["shape"], axis=1)).all()
    assert ((modes.support >= 0.5) & (modes.support <= 1)).all()


def test_the_order_is_that_of_the_frame_and_the_rows_span_its_slowest_mode():
    y, frequencies, _ = frame(np.random.default_rng(1), 40_000, 4)
    assert ssi(y).order == 8
    model = ssi(
        scipy.signal.resample_poly(y, 8, 1)
        + 0.1 * y.std() * red(np.random.default_rng(2), (320_000, 4), 0),
        dt=1 / 320,
    )
    assert model.rows > 0.9 * 320 / frequencies[0]
    assert_allclose(model.modes().frequency, frequencies, 0.006)


@pytest.mark.parametrize("channels", [1, 3, 12])
def test_noise_has_no_modes(channels):
    rng = np.random.default_rng(3)
    models = [ssi(rng.standard_normal((5000, channels))) for _ in range(20)]
    assert np.mean([model.order == 0 for model in models]) >= 0.9
    assert ssi(red(rng, (20_000, channels), 0.8), 20, 30).modes().size == 0


def test_the_building():
    y = np.load(DATA / "palisaden_ambient.npy")
    model = ssi(y, dt=0.1)
    assert model.is_stable
    # By pyOMA2, with 30 block rows and order 20.
    assert_allclose(model.modes().frequency, [1.8816, 2.4218, 2.6870], atol=0.01)
    assert_allclose(model.modes().damping_ratio, [0.0162, 0.0143, 0.0156], atol=0.002)
    assert "1.888, 2.42, 2.686" in repr(model)
    marks = [line.get_xdata()[0] for line in model.plot().axes[0].lines]
    assert_allclose(marks, model.modes().frequency)
    plt.close("all")
    # Fewer rows also show a small peak that Welch's spectrum has.
    frequencies, power = scipy.signal.welch(y[:, 1], 10, nperseg=64, nfft=4096)
    peak = frequencies[np.where(frequencies > 3.2, power, 0).argmax()]
    assert_allclose(ssi(y, 40, 30, 0.1).modes().frequency, [1.882, 2.42, 2.687, peak], atol=0.02)


def test_complex_records_have_signed_modes_and_scale_freely():
    push = np.random.default_rng(4).standard_normal((30_000, 2)) @ [1, 1j]
    y = scipy.signal.lfilter([1], [1, -0.99 * np.exp(-0.6j)], push)[:, None] * [1, 0.5j]
    y += np.random.default_rng(5).standard_normal(y.shape)
    for scale in (1e-100, 1e100):
        (mode,) = ssi(scale * y).modes()
        assert_allclose([mode.frequency, *mode["shape"]], [-0.6 / (2 * np.pi), 1, 0.5j], 0.02)


@pytest.mark.parametrize("order", [None, 8, 14, 40])
def test_the_modes_of_noisy_impulse_responses(order):
    system = stable_system(8, 3, 2, radii=(0.96, 0.99))
    markov = responses(system, 300) + 0.05 * np.random.default_rng(6).standard_normal((300, 3, 2))
    rates = np.log(np.linalg.eigvals(system[0]))
    rates = rates[rates.imag > 0][np.argsort(abs(rates[rates.imag > 0]))]
    model = era(markov, order, dt=0.5)
    assert_allclose(model.modes().frequency, abs(rates) / np.pi, 0.002)
    assert_allclose(model.modes().damping_ratio, -rates.real / abs(rates), 0.05)
    assert len(model.modes(max_damping=np.median(-rates.real / abs(rates)))) == 2
    with pytest.raises(ValueError, match="max_damping is -1"):
        model.modes(-1)


def test_reprs_show_the_frequencies():
    t = np.arange(400)
    x = 3 + np.cos(0.2 * np.pi * t) + np.cos(0.20004 * np.pi * t + 1)
    assert repr(esprit(np.cos(0.5 * np.pi * t), 2)).endswith("at the frequency 0.25>")
    assert ", 0.1, 0.10002>" in repr(esprit(x, 5))
    assert "(0.25, 0.125)>" in repr(
        esprit(np.cos(np.pi * (t[:9, None] / 2 + t[:9] / 4)), 2, (4, 4))
    )
    assert "frequency 0.25>" in repr(era(np.sin(0.5 * np.pi * t) * 0.999**t, 2))
