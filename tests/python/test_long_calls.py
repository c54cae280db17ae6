"""A long call says so at its start, and its bar shows the time left."""

import re
import sys
import threading
import warnings

import numpy as np
import pytest
from calls import hankel, toeplitz

import isodiag as iso
from isodiag._core import bar, notices

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    "call",
    [
        lambda: iso.eigvalsh(toeplitz(200_000), subset_by_value=(0, 1), method="durbin"),
        lambda: iso.eigvalsh(toeplitz(10**6, complex), subset_by_value=(0, 1)),
        lambda: iso.eigvalsh(toeplitz(10**6, complex)),
        lambda: iso.count_eigenvalues(toeplitz(10**6), np.arange(99)),
        lambda: iso.svdvals(hankel(100_000)),
        lambda: iso.tridiagonalize(iso.RationalToeplitz([1], [1, 0.5], 10**6)),
        lambda: iso.signal.cadzow(np.ones(10**5), 20, iterations=10**6),
        lambda: iso.signal.pisarenko(np.ones(7000)),
    ],
)
def test_the_warning_comes_before_the_work(call):
    with pytest.raises(UserWarning, match=r"estimated to take [\d,]+ (minutes|hours|days); \w+"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: iso.eigh(toeplitz(300), subset_by_value=(0, 1)),
        lambda: iso.svd(iso.Toeplitz(0.5 ** np.arange(400)), 3, method="lanczos"),
        lambda: iso.signal.ssa(1e9 + np.eye(9, 99), 2),
        lambda: iso.signal.cadzow(np.cos(np.arange(99) ** 2), 2, iterations=3),
    ],
)
def test_it_comes_once_from_the_callers_line(call, monkeypatch):
    monkeypatch.setattr(notices, "_LONG_SECONDS", 0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("ignore:this call")
def test_progress_starts_before_the_count_of_an_interval(monkeypatch):
    def refuse(done, total):
        raise LookupError

    monkeypatch.delattr(iso._core.backend.core.Call, "next")
    with pytest.raises(LookupError):
        iso.eigvalsh(toeplitz(200_000), subset_by_value=(0, 1), progress=refuse)


@pytest.mark.parametrize("has_tqdm", [True, False])
def test_the_bar_shows_the_time_left_before_any_step_ends(has_tqdm, monkeypatch):
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    shown = threading.Event()

    class Screen:
        def write(self, text):
            if re.search(r" 0%.*<(2:00:00|1:59:\d\d)", text):
                shown.set()

        def flush(self):
            pass

    monkeypatch.setattr(sys, "stderr", Screen())
    with bar.Bar() as shown_bar:
        shown_bar.expect(7200)
        assert shown.wait(30)


def test_the_time_left_follows_the_pace():
    assert bar.seconds_left(10, 0, 100) == 90
    assert bar.seconds_left(400, 0.5, 100) == 400
    assert bar.seconds_left(400, 0, 100) > 0
