"""Pickles carry a version and no FFT plans, and those of earlier releases open."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from calls import bits, hankel, toeplitz
from numpy.testing import assert_allclose, assert_array_equal

import isodiag as iso

pytestmark = pytest.mark.once

FIXTURES = Path(__file__).parent / "fixtures"
SERIES = np.cos(0.5 * np.arange(9))


def results():
    square = hankel(5)
    yield from (iso.svd(square), iso.takagi(square), iso.eig(square), iso.eigh(toeplitz(5)))
    yield from (iso.signal.ssa(SERIES, 2), iso.signal.esprit(SERIES, 2))
    yield iso.signal.pisarenko([2, 1])
    yield from (iso.signal.era(0.5 ** np.arange(9), 1), iso.signal.ssi(SERIES, 1, 2))


@pytest.mark.parametrize("result", list(results()), ids=lambda result: type(result).__name__)
def test_round_trip_of_a_result(result):
    twin = pickle.loads(pickle.dumps(result))
    assert type(twin) is type(result)
    np.testing.assert_equal(vars(twin), vars(result))
    if isinstance(result, tuple):
        assert bits(twin) == bits(result)
    assert result.__getstate__()["version"] == 1
    with pytest.raises(ValueError, match="upgrade"):
        twin.__setstate__({"version": 2})


def test_a_product_leaves_no_plan_in_the_pickle():
    a = hankel(500)
    before = pickle.dumps(a)
    a @ np.ones(500)
    assert pickle.dumps(a) == before


@pytest.mark.parametrize("name", ["results_without_version", "version_1", "version_1_protocol_5"])
def test_stored_pickles(name):
    stored = pickle.loads((FIXTURES / f"{name}.pickle").read_bytes())
    assert_allclose(stored["hankel"] @ [1, 1], [1 + 2j, 3 + 2j])
    assert_array_equal(stored["toeplitz"].toarray(), [[2, 1], [1, 2]])
    assert_array_equal(stored["tridiagonal"].toarray(), [[1, 3], [3, 2]])
    assert_allclose(stored["rational"].toarray(), [[1, 0.5], [0.5, 1]])
    for kind, values in (("svd", 1), ("takagi", 0), ("eigh", 0)):
        assert_allclose(sorted(stored[kind][values]), [1, 3])
        assert (stored[kind].info.method, stored[kind].info.rank) == ("dense", 0)
    if name.startswith("version_1"):
        assert_allclose(stored["eig"].eigenvalues, [3, 1])
        assert_allclose(stored["ssa"].reconstruct(), SERIES, atol=1e-14)
        assert_allclose(stored["esprit"].model(), SERIES, atol=1e-14)
        assert_allclose(stored["esprit"].to_pandas(), SERIES, atol=1e-14)
        assert_allclose(stored["ssa"].forecast(2), np.cos([4.5, 5]), atol=1e-13)
        assert_allclose(stored["pisarenko"].noise_variance, 1)


def test_stored_pickles_of_several_levels():
    stored = pickle.loads((FIXTURES / "version_1_levels.pickle").read_bytes())
    for name, dense in (
        ("multilevel hankel", [[1, 2], [2, 3], [4, 5], [5, 6]]),
        ("block hankel", [[1, 3], [2, 4], [3, 5], [4, 6]]),
        ("block toeplitz", [[1, 5], [2, 6], [3, 1], [4, 2]]),
        ("toeplitz", [[2, 1], [3, 2]]),
    ):
        assert_allclose(stored[name] @ np.eye(2), dense)
    table = np.outer(np.cos(0.5 * np.arange(11)), [1, 2])
    assert_allclose(stored["mssa"].forecast(2), table[9:], atol=1e-13)
    assert_allclose(stored["esprit"].model(), table[:9], atol=1e-13)
    assert_allclose(stored["era"].impulse_response(), 0.5 ** np.arange(9))
    assert_allclose(stored["ssi"].reduced(1).A, stored["ssi"].A)
    assert stored["ssi"].modes().size == stored["era"].modes().size == 0
    assert stored["esprit"].frequency_errors.max() < 1e-12


def test_stored_diagonalizations():
    stored = pickle.loads((FIXTURES / "version_1_divide.pickle").read_bytes())["diagonalized"]
    assert len(stored) == 4
    for a, d in stored:
        assert_allclose(d.apply(lambda w: w, np.eye(a.shape[0])), a.toarray(), rtol=0, atol=1e-13)


def test_stored_labels():
    stored = pickle.loads((FIXTURES / "version_1_labels.pickle").read_bytes())
    assert b"isodiag._core" not in pickle.dumps(stored)
    assert stored["mssa"].reconstruct(labels=True).equals(stored["mssa"].to_pandas())
    for name in ("stack", "mssa"):
        frame = stored[name].to_pandas()
        assert_allclose(frame[["a", "b"]], np.outer(SERIES, [1, 2]), atol=1e-13)
        assert str(frame.index[0]) == "2020-01-01 00:00:00+09:00"
