"""Threads, random numbers, progress, Ctrl-C and fork, for every solver."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from calls import CALLS, bits, hankel
from subprocesses import linux_only, run_python

import isodiag as iso

every_call = pytest.mark.parametrize("name", CALLS)


@pytest.fixture
def _ctrl_c():
    """A process started in the background ignores SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@every_call
def test_same_bits_for_any_number_of_workers(name):
    build, solve = CALLS[name]
    a = build(300)
    assert len({bits(solve(a, workers=workers)) for workers in (None, 1, 2, 5, -1)}) == 1


def test_same_bits_on_long_vectors():
    a = hankel(20_000, float)
    assert len({bits(iso.svd(a, 2, tol=1e-3, workers=workers)) for workers in (1, 2, 3)}) == 1


def test_rng_chooses_the_start_vector():
    a = hankel(40)
    first, same, other = (
        iso.tridiagonalize(a, rng=rng) for rng in (1, np.random.default_rng(1), 2)
    )
    assert bits(first) == bits(same) != bits(other)


@every_call
def test_concurrent_calls_on_one_matrix(name):
    build, solve = CALLS[name]
    expected, shared = bits(solve(build(200))), build(200)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: bits(solve(shared)), range(8))) == {expected}


def test_concurrent_products_on_one_matrix():
    a = hankel(9000)
    vectors = np.random.default_rng(0).standard_normal((200, 9000))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: bits(a @ x), vectors)) == [bits(a @ x) for x in vectors]


@every_call
def test_progress_rises_to_the_total(name):
    build, solve = CALLS[name]
    for workers in (None, 1):
        reports = []
        solve(build(200), progress=lambda *report, to=reports: to.append(report), workers=workers)
        done, totals = zip(*reports, strict=True)
        assert list(done) == sorted(set(done))
        assert set(totals) == {done[-1]}
    # Only the calling thread reports, and on a busy machine a helper can take all of a short job.
    assert len(done) > 3


@every_call
def test_error_in_the_progress_callback_stops_the_call(name):
    def refuse(done, total):
        if done > 20:
            raise LookupError(done)

    build, solve = CALLS[name]
    with pytest.raises(LookupError) as caught:
        solve(build(200), progress=refuse)
    assert caught.value.args[0] < 100


@pytest.mark.parametrize("has_tqdm", [True, False])
@pytest.mark.parametrize("method", ["lanczos", "dense"])
def test_bar_goes_to_standard_error(method, has_tqdm, capsys, monkeypatch):
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    iso.svd(hankel(50), method=method)
    assert capsys.readouterr() == ("", "")
    iso.svd(hankel(50), method=method, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "100%" in err
    assert "<00:00" in err


@every_call
@pytest.mark.usefixtures("_ctrl_c")
def test_ctrl_c_stops_a_kernel_that_released_the_gil(name):
    # The signal comes from a Python thread, which can run only if the kernel lets it. The progress
    # reached shows that the kernel did not run to its end.
    build, solve = CALLS[name]
    a = build(200_000 if name.endswith("with k") else 4000)
    reports = []
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        solve(a, progress=lambda done, total: reports.append(done))
    timer.join()
    assert reports[-1] < 90
    assert bits(solve(build(60))) == bits(solve(build(60), workers=1))


@linux_only
def test_ctrl_c_is_polled_without_a_progress_callback():
    output = run_python("""
        import signal
        a = iso.Hankel.from_series(series("gauss", 3999))
        polls = []
        signal.signal(signal.SIGPROF, lambda *_: polls.append(time.thread_time()))
        signal.setitimer(signal.ITIMER_PROF, 0.01, 0.01)
        iso.takagi(a, method="lanczos")
        signal.setitimer(signal.ITIMER_PROF, 0)
        print(len(polls), np.diff(polls).max())
    """)
    count, longest_silence = output.split()
    assert int(count) > 10
    assert float(longest_silence) < 0.5  # Processor time, so a busy machine does not matter.


@linux_only
def test_forked_child_while_another_thread_computes():
    run_python("""
        import threading
        a = iso.Hankel.from_series(series("fid", 30_000))
        expected = iso.svdvals(a, 3, workers=2)
        def keep_busy():
            while not stop.is_set():
                iso.svdvals(a, 3, workers=2)
        stop = threading.Event()
        threading.Thread(target=keep_busy).start()
        statuses = []
        for _ in range(5):
            time.sleep(0.02)
            if (child := os.fork()) == 0:
                is_same = (iso.svdvals(a, 3, workers=2) == expected).all()
                os._exit(0 if is_same and len(os.listdir("/proc/self/task")) == 2 else 1)
            statuses.append(os.waitpid(child, 0)[1])
        stop.set()
        assert statuses == [0] * 5, statuses
    """)


@linux_only
@pytest.mark.parametrize(
    ("setup", "workers", "helpers"),
    [
        ("", 1, 0),
        ("", 3, 2),
        ("os.environ['OMP_NUM_THREADS'] = '1'", None, 0),
        ("os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])", None, 0),
    ],
)
def test_threads_started(setup, workers, helpers):
    output = run_python(f"""
        {setup}
        before = len(os.listdir("/proc/self/task"))
        iso.svd(iso.Hankel.from_series(series("fid", 50_000)), 3, workers={workers})
        print(len(os.listdir("/proc/self/task")) - before)
    """)
    assert int(output) == helpers


@pytest.mark.usefixtures("_ctrl_c")
def test_ctrl_c_does_not_wait_for_lapack(monkeypatch):
    release, finished = threading.Event(), []

    def endless_svd(*args, **kwargs):
        signal.raise_signal(signal.SIGINT)
        finished.append(release.wait(60))

    monkeypatch.setattr(np.linalg, "svd", endless_svd)
    with pytest.raises(KeyboardInterrupt):
        iso.svd(hankel(400), method="dense")
    assert not finished
    release.set()


@pytest.mark.parametrize("n", [4, 400])
def test_failure_of_lapack_is_a_convergence_error(n, monkeypatch):
    def failing_svd(*args, **kwargs):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", failing_svd)
    with pytest.raises(iso.ConvergenceError, match="LAPACK failed"):
        iso.svd(hankel(n), method="dense")


@every_call
@pytest.mark.parametrize("workers", [1, 2])
def test_callbacks_run_in_the_callers_floating_point_mode(name, workers):
    build, solve = CALLS[name]
    tiny, seen = 1e-300, []
    solve(build(300), workers=workers, progress=lambda *_: seen.append(tiny * 1e-10))
    assert set(seen) == {1e-310}


@pytest.mark.once
@pytest.mark.parametrize("progress", ["False", "lambda *_: sum(range(10**5))"])
def test_exit_while_daemon_threads_compute(progress):
    # The last object's slow end keeps the interpreter shutting down while the threads come back.
    run_python(f"""
        import threading
        from calls import CALLS, hankel
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)
        def forever(call, *args, **keywords):
            while True:
                call(*args, **keywords)
        jobs = [(solve, build(600)) for build, solve in CALLS.values()]
        jobs += [(lambda x, **_: hankel(10**5) @ x, np.ones(10**5))]
        jobs += [(lambda x, **more: iso.signal.cadzow(x, 1, 3, 10**4, **more), np.eye(40, 99))]
        for job in jobs:
            keywords = dict(progress={progress})
            threading.Thread(target=forever, args=job, kwargs=keywords, daemon=True).start()
        last = Slow()
        time.sleep(0.3)
    """)


@linux_only
@pytest.mark.once
@pytest.mark.parametrize(
    "call",
    [
        "iso.eigvalsh(iso.Toeplitz(column('gauss', 500_000)), workers=1)",
        "iso.svdvals(iso.Hankel.from_series(series('gauss', 400_000), 90_000), workers=1)",
    ],
)
def test_ctrl_c_is_polled_while_a_large_call_sets_up(call):
    output = run_python(f"""
        import signal
        polls = []
        def poll(*_):
            polls.append(time.thread_time())
            if polls[-1] - polls[0] > 3:
                signal.setitimer(signal.ITIMER_PROF, 0)
                raise KeyboardInterrupt
        signal.signal(signal.SIGPROF, poll)
        signal.setitimer(signal.ITIMER_PROF, 0.01, 0.01)
        try:
            {call}
        except KeyboardInterrupt:
            print(np.diff(polls).max())
    """)
    assert float(output) < 0.5  # Processor time, as above.


@pytest.mark.once
def test_a_bar_without_a_console(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert iso.eigvalsh(iso.Toeplitz([2, 1]), progress=True) == pytest.approx([1, 3])
    assert len(iso.signal.ssa(np.ones((3, 40)), 1, progress=True)) == 3
