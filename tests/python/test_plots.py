"""The figures can be read: their axes, scales and labels."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.signal
import xarray as xr
from matplotlib import dates, pyplot
from numpy.testing import assert_allclose

from isodiag.signal import era, esprit, mssa, ssa, ssi

pytestmark = pytest.mark.once

T = np.arange(240)
WAVE = 3 + np.sin(T / 4)
DAYS = pd.date_range("2020-01-01", periods=240)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def panel(figure, label):
    figure.canvas.draw()
    (axes,) = (axes for axes in figure.axes if axes.get_xlabel() == label)
    return axes


@pytest.mark.parametrize("tool", [ssa, esprit])
@pytest.mark.parametrize(
    "x",
    [
        pd.Series(WAVE, DAYS),
        pd.Series(WAVE, DAYS.tz_localize("UTC").tz_convert("Asia/Tokyo")),
        pd.Series(WAVE, DAYS.to_period()),
        pd.Series(WAVE, DAYS.date),
        pd.Series(WAVE, DAYS.strftime("%d/%m/%Y")),
        pl.DataFrame({"day": DAYS.to_numpy(), "x": WAVE}),
        xr.DataArray(WAVE, {"time": DAYS}, "time"),
    ],
)
def test_dates_are_on_the_axis(x, tool):
    axes = panel(tool(x, 3).plot(), "date")
    assert_allclose(axes.get_xlim(), dates.date2num(DAYS[[0, -1]]))
    assert any(re.match("[A-Z][a-z]{2}", tick.get_text()) for tick in axes.get_xticklabels())


def test_other_labels_and_none():
    years = pd.Series(WAVE, pd.Index(1900 + T, name="year"))
    assert panel(ssa(years, 3).plot(), "year").get_xlim() == (1900, 2139)
    assert panel(ssa(pd.Series(WAVE, DAYS - DAYS[0]), 3).plot(), "days").get_xlim() == (0, 239)
    assert panel(ssa(pd.Series(WAVE), 3).plot(), "sample").get_xlim() == (0, 239)
    assert panel(esprit(years, 3, dt=2).plot(), "time").get_xlim() == (0, 478)


@pytest.mark.parametrize("offset", [0, 1e3, 1e5, 1e12])
@pytest.mark.parametrize("window", [10, 120])
def test_channels_of_unlike_size(window, offset):
    noise = np.random.default_rng(0).normal(size=240)
    x = np.c_[offset + 500 * np.sin(T / 3) + 100 * noise, 8 + 0.1 * np.sin(T / 4)]
    rows = [
        axes for axes in mssa(x, 6, window).plot().axes if re.match(r"data|\d", axes.get_ylabel())
    ]
    for line in rows[0].lines[:2]:
        assert np.ptp(line.get_ydata()) > np.ptp(rows[0].get_ylim()) / 3
    shares = [re.search(r": (\S+)%", axes.get_ylabel()) for axes in rows[1:]]
    assert 80 < sum(float(share[1]) for share in shares if share) <= 100.1


def test_slow_modes_fill_their_axes():
    t = np.arange(6000) / 1000
    response = sum(np.exp(2 * np.pi * f * (1j - 0.02) * t).imag for f in (2, 5))
    poles = era(response, 4, dt=1e-3).plot().axes[2]
    assert np.ptp(poles.collections[0].get_offsets()[:, 1]) > np.ptp(poles.get_ylim()) / 2
    y = scipy.signal.fftconvolve(np.random.default_rng(0).normal(size=200_000), response, "valid")
    low, high = ssi(y, 4, 600, dt=1e-3).plot().axes[0].get_xlim()
    assert low == 0
    assert 5 < high < 15
