"""``method="auto"`` looks at the data, and keeps to the memory that is free."""

from types import SimpleNamespace

import numpy as np
import pytest
from contract import assert_within, svd_ratios, value_ratio
from families import COVARIANCES, column, series

import isodiag as iso
from isodiag._core import memory

pytestmark = pytest.mark.once

H = iso.Hankel.from_series


@pytest.mark.parametrize("extra", [0, 1, 500])
@pytest.mark.parametrize("name", ["zero", "ones", "exponentials", "hilbert"])
def test_a_low_rank_is_found_by_a_few_products(name, extra):
    a = H(series(name, 5999 + extra), 3000)
    result = iso.svd(a, vectors=False)
    assert (result.info.method, result.info.fallback) == ("lanczos", None)
    assert result.info.products < 150
    assert value_ratio(result.S[:3], iso.svdvals(a, 3), 3000) <= 1


def test_all_values_of_a_low_rank_matrix_that_no_basis_would_hold():
    n = 300_000
    values = iso.eigvalsh(iso.Toeplitz(np.cos(np.pi * (np.arange(n) % 8) / 4)))
    assert value_ratio(values, np.r_[np.zeros(n - 2), n / 2, n / 2], n) <= 1


@pytest.mark.parametrize("name", ["decay", "chirp", "exchange"])
def test_a_trial_that_gives_way_is_no_fallback(name):
    reports = []
    a = H(series(name, 5000, float))
    info = iso.svd(a, vectors=False, progress=lambda done, _: reports.append(done)).info
    assert (info.method, info.fallback) == ("cauchy", None)
    assert reports == sorted(set(reports))


def test_smooth_data_take_the_cauchy_route_sooner():
    chosen = [
        iso.svd(H(1j * series(name, 799)), vectors=False).info for name in ("exchange", "gauss")
    ]
    assert [info.method for info in chosen] == ["cauchy", "lanczos"]
    assert chosen[0].rank < 20


def test_the_width_of_an_interval_decides():
    a = iso.Toeplitz(column("gauss", 3000))
    values = iso.eigvalsh(a)
    for last, method in ((1500, "durbin"), (2000, "cauchy")):
        interval = values[1499:1501].mean(), values[last : last + 2].mean()
        result = iso.eigh(a, subset_by_value=interval, vectors=False)
        assert result.info.method == method
        assert value_ratio(result.eigenvalues, values[1500 : last + 1], 3000, values[-1]) <= 1


def test_a_route_that_does_not_fit_is_passed_over(monkeypatch):
    a = iso.Toeplitz(column("gauss", 1500) / 50)
    expected = iso.eigh(a, subset_by_index=(700, 760))
    assert expected.info.method != "durbin"
    monkeypatch.setattr(memory, "available", lambda: 17e6)
    monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
    result = iso.eigh(a, subset_by_index=(700, 760))
    assert result.info.method == "durbin"
    assert value_ratio(result.eigenvalues, expected.eigenvalues, 1500, 2) <= 1


def test_the_memory_of_the_next_route_is_settled_before_a_large_gamble_holds_any(monkeypatch):
    reports, asked_at = [], []
    monkeypatch.setattr(memory, "available", lambda: asked_at.append(len(reports)) or 2e8)
    monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
    a = iso.Toeplitz(1 / (1 + np.arange(12_000)) ** 1.5)
    result = iso.eigh(a, subset_by_index=(0, 19), progress=lambda *_: reports.append(1))
    assert result.info.method == "divide"
    assert set(asked_at) == {0}


def test_short_calls_seldom_ask_the_system_for_its_memory(monkeypatch):
    # Asking takes longer than such a call, whose fallback would need far more memory.
    questions = []
    monkeypatch.setattr(memory, "available", lambda: questions.append(1) or 1e11)
    monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
    monkeypatch.setattr(memory, "time", SimpleNamespace(monotonic=lambda: 5.0))
    a = H(series("exponentials", 4096, float))
    assert {iso.svd(a, 6).info.method for _ in range(3)} == {"lanczos"}
    assert not questions


@pytest.mark.parametrize("extra", [0, 1])
def test_vectors_after_a_trial_that_ends_early(extra):
    a = H(series("exponentials", 799 + extra))
    result = iso.svd(a)
    assert result.info.products < 100
    assert_within(svd_ratios(a.toarray(), result, np.linalg.svd(a, compute_uv=False)))


@pytest.mark.parametrize("free", [3e8, 4e8, 6e8])
def test_no_trial_starts_where_no_sure_route_fits(free, monkeypatch):
    def refuse(*_):
        raise AssertionError("a route has started")

    monkeypatch.setattr(memory, "available", lambda: free)
    monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
    with pytest.raises(MemoryError):
        iso.svdvals(H(series("gauss", 400_000, float)), progress=refuse)


def test_durbin_gives_way_on_repeated_eigenvalues():
    n = 512
    a, top = iso.Toeplitz(column("sparse", n, complex)), (n - 6, n - 1)
    assert iso.eigh(a, subset_by_index=top, method="durbin").info.precise_recursions > 0
    result = iso.eigh(a, subset_by_index=top)
    assert result.info.method != "durbin"
    # Three chains of (1, 1, 1), two of them equal.
    chains = [1 + 2 * np.cos(np.pi * np.arange(1, m + 1) / (m + 1)) for m in (171, 171, 170)]
    assert value_ratio(result.eigenvalues, np.sort(np.concatenate(chains))[-6:], n) <= 1


@pytest.mark.parametrize("name", ["hilbert", "cosine", "ones"])
def test_eig_keeps_lanczos_at_a_low_rank(name):
    a = iso.Hankel.from_series((1 + 0.5j) * series(name, 399))
    result = iso.eig(a, vectors=False)
    assert result.info.method == "lanczos"
    exact = abs(np.linalg.eigvalsh(a.toarray().real)) * abs(1 + 0.5j)
    assert value_ratio(abs(result.eigenvalues), np.sort(exact)[::-1], 200) <= 1


def test_a_gamble_goes_on_if_the_measurement_shows_nothing():
    n = 30_000
    a = iso.Toeplitz(column("gauss", n, complex))
    auto, named = (iso.eigh(a, subset_by_index=(0, 4), method=m).info for m in ("auto", "lanczos"))
    assert (auto.method, auto.fallback) == ("lanczos", None)
    assert auto.products < 1.2 * named.products


def test_a_rank_that_stalls_at_the_rounding_level_gives_way():
    t = np.arange(30_000) / 90_000
    a = iso.Toeplitz((1 + t) * np.exp(-t))
    assert iso.eigh(a, subset_by_index=(0, 26), vectors=False).info.method == "divide"


def test_the_top_value_of_a_late_pulse_and_all_of_a_period_come_from_lanczos():
    t = np.arange(18_733)
    pulse = H(np.cos(0.2 * np.pi * t) * np.exp(-(((t - 15727) / 10) ** 2)))
    assert iso.svd(pulse, 1, vectors=False).info.method == "lanczos"
    period = H(np.resize(series("gauss", 64, float), 19_999))
    assert iso.svd(period, vectors=False).info.method == "lanczos"


def test_a_covariance_of_order_one_million_gets_no_false_warning():
    def stop(done, total):
        if done > 1:
            raise LookupError

    with pytest.raises(LookupError):
        iso.eigvalsh(iso.Toeplitz(COVARIANCES["ARFIMA"](10**6)), progress=stop)
