"""``executor=`` with a process pool and a Dask cluster on this machine."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
from contract import assert_within, eigh_ratios, value_ratio
from distributed import Client, LocalCluster
from families import column, series
from numpy.testing import assert_array_equal

import isodiag as iso

pytestmark = pytest.mark.once

STACK = np.array([series("fid", 200, seed=seed) for seed in range(9)])


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor()


def test_rows_and_ranges_give_the_answers_of_one_process(executor):
    for tool, read in (
        (iso.signal.ssa, lambda result: result.reconstruct()),
        (iso.signal.esprit, lambda result: result.amplitudes),
        (lambda *args, **keywords: iso.signal.cadzow(*args, tol=1e-4, **keywords), lambda x: x),
    ):
        spread, local = tool(STACK, 20, executor=executor), tool(STACK, 20)
        assert_array_equal(list(map(read, spread)), list(map(read, local)))

    # Every eigenvalue of the ring is double, and the prolate matrix has two tight clusters.
    for name, dtype in (("gauss", complex), ("ring", float), ("prolate", float), ("zero", float)):
        a = iso.Toeplitz(column(name, 70, dtype))
        reference = scipy.linalg.eigvalsh(a.toarray())
        reports = []
        result = iso.eigh(
            a, method="durbin", executor=executor, progress=lambda *r, s=reports: s.append(r)
        )
        assert_within(eigh_ratios(a.toarray(), result, reference))
        assert result.info.method == "durbin"
        assert reports[-1] == (100, 100)
        part = iso.eigh(a, subset_by_index=(5, 40), method="durbin", executor=executor)
        assert_within(eigh_ratios(a.toarray(), part, reference, 5))

    a = iso.Toeplitz(column("gauss", 70))
    for interval in ((-3, 8), (-np.inf, 0), (1e3, np.inf)):
        values, local = (
            iso.eigvalsh(a, subset_by_value=interval, method="durbin", executor=where)
            for where in (executor, None)
        )
        assert value_ratio(values, local, 70, norm=20) <= 1

    with pytest.raises(iso.ConvergenceError, match=r"^row \d of x.*after 1 iterations") as caught:
        iso.signal.cadzow(STACK, 3, max_iterations=1, executor=executor)
    assert caught.value.partial.shape == (200,)
    with pytest.raises(OverflowError, match="scale the matrix down"):
        iso.eigvalsh(iso.Toeplitz([1e308] * 20), method="durbin", executor=executor)


def test_the_work_goes_to_the_executor():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *args):
            self.tasks += 1
            return super().submit(*args)

    with Counting(1) as pool:
        iso.eigvalsh(iso.Toeplitz(column("gauss", 40)), method="durbin", executor=pool)
        assert pool.tasks == 5
        iso.signal.ssa(STACK, 2, executor=pool)
        assert pool.tasks > 6


def test_refusals():
    a = iso.Toeplitz([2, 1])
    with ThreadPoolExecutor(1) as pool, pytest.raises(ValueError, match="needs method='durbin'"):
        iso.eigvalsh(a, executor=pool)
    with pytest.raises(TypeError, match="get_executor"):
        iso.eigvalsh(a, method="durbin", executor=4)
