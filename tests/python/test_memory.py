"""Jobs that do not fit are refused, and those that should be lean are."""

import ctypes
import re
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from families import arfima, column, series
from subprocesses import linux_only, peak_growth, run_python

import isodiag as iso
from isodiag._core import memory

pytestmark = pytest.mark.once

HUGE = iso.Hankel.from_series(np.ones(3_000_001))


@pytest.mark.parametrize(
    "call",
    [
        HUGE.toarray,
        lambda: np.asarray(HUGE),
        lambda: HUGE[1:],
        lambda: iso.svd(HUGE),
        lambda: iso.svd(HUGE, 500_000),
        lambda: iso.svdvals(HUGE, 2, method="dense"),
        lambda: iso.svdvals(HUGE, method="lanczos"),
        lambda: iso.takagi(HUGE),
        lambda: iso.eigh(HUGE),
        lambda: iso.tridiagonalize(HUGE),
    ],
)
def test_huge_jobs_are_refused_with_the_estimate_and_a_cheaper_call(call):
    with pytest.raises(MemoryError, match=r"needs about [\d,.]+ GB.*(k=20|A @ x|subset_by_index)"):
        call()


@linux_only
def test_address_space_limit_is_respected():
    run_python("""
        import resource
        from isodiag._core.memory import _table, Path
        a = iso.Hankel.from_series(series("fid", 16_001))
        iso.svdvals(a, 2)
        limit = 1024 * _table(Path("/proc/self/status"))["VmSize"] + 400 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        assert iso.svd(a, 5).S.size == 5
        try:
            iso.takagi(a)
        except MemoryError as error:
            assert "needs about" in str(error), error
        else:
            raise AssertionError
    """)


@linux_only
def test_running_out_of_address_space_is_an_error_and_no_crash():
    # Without the estimate, allocations fail wherever the limit falls, in helper threads too.
    output = run_python("""
        import resource
        from calls import CALLS
        from isodiag._core import memory
        memory.fits = lambda size: True
        used = lambda: 1024 * memory._table(memory.Path("/proc/self/status"))["VmSize"]
        unlimited = resource.getrlimit(resource.RLIMIT_AS)
        for name, (build, solve) in CALLS.items():
            a, refusals = build(400), 0
            for room in (0, *(2**power for power in range(14, 25))):
                if (child := os.fork()) == 0:
                    resource.setrlimit(resource.RLIMIT_AS, (used() + room, unlimited[1]))
                    try:
                        solve(a, workers=3)
                    except MemoryError:
                        os._exit(7)
                    os._exit(0)
                status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
                assert status in (0, 7), (name, room, status)
                refusals += status == 7
            print(refusals)
    """)
    assert sum(map(int, output.split())) > 20


@linux_only
def test_a_helper_whose_stack_takes_the_last_page_does_not_abort():
    run_python("""
        import resource
        from isodiag._core import memory
        memory.fits = lambda size: True
        a = iso.Toeplitz(column("gauss", 800))
        iso.eigvalsh(a, method="cauchy", workers=1)
        used = lambda: 1024 * memory._table(memory.Path("/proc/self/status"))["VmSize"]
        stack = max(resource.getrlimit(resource.RLIMIT_STACK)[0], 2**21)
        most = resource.getrlimit(resource.RLIMIT_AS)[1]
        for pages in (*range(16), *range(252, 268)):
            if (child := os.fork()) == 0:
                resource.setrlimit(resource.RLIMIT_AS, (used() + stack + 4096 * pages, most))
                try:
                    iso.eigvalsh(a, method="cauchy", workers=3)
                except MemoryError:
                    pass
                os._exit(0)
            assert os.waitpid(child, 0)[1] == 0, pages
    """)


@pytest.mark.parametrize(
    ("line", "folder", "files"),
    [
        ("0::/job/step", "job", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/job/step",
            "memory/job",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_limit_of_a_parent_cgroup(tmp_path, line, folder, files):
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / folder / "step" / files[0]).write_text("max\n")
    (tmp_path / folder / files[0]).write_text("1000\n")
    (tmp_path / folder / files[1]).write_text("300\n")
    (tmp_path / folder / "memory.stat").write_text(f"{files[2]} 50\n")
    (tmp_path / "membership").write_text(f"2:cpu:/\n{line}\n")
    assert list(memory._cgroup_room(tmp_path / "membership", tmp_path)) == [750]


@pytest.mark.parametrize(
    ("line", "folder", "limit", "usage", "prefix"),
    [
        ("0::/", "", "memory.max", "memory.current", ""),
        ("4:memory:/", "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ],
)
def test_file_cache_of_a_cgroup_is_room(tmp_path, line, folder, limit, usage, prefix):
    (tmp_path / folder).mkdir(exist_ok=True)
    (tmp_path / folder / limit).write_text("8000\n")
    (tmp_path / folder / usage).write_text("7990\n")
    counts = {"active_file": 7800, "inactive_file": 20, "active_anon": 150, "shmem": 20}
    text = "".join(f"{prefix}{name} {count}\n" for name, count in counts.items())
    (tmp_path / folder / "memory.stat").write_text(text)
    (tmp_path / "membership").write_text(line)
    assert list(memory._cgroup_room(tmp_path / "membership", tmp_path)) == [7830]


def test_free_memory_of_other_systems(monkeypatch):
    def sysctl(name, level, *_):
        assert name == b"kern.memorystatus_level"
        level.contents.value = 25

    def status(fields):
        assert fields[0] == ctypes.sizeof(fields)
        fields[1:5] = [9000, 300, 12_000, 700]
        return 1

    kernel32 = SimpleNamespace(GlobalMemoryStatusEx=status)
    monkeypatch.setattr(ctypes, "CDLL", lambda _: SimpleNamespace(sysctlbyname=sysctl))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    for platform, room in (("darwin", memory._physical_memory() // 4), ("win32", 700)):
        monkeypatch.setattr(memory, "sys", SimpleNamespace(platform=platform))
        assert list(memory._system_room()) == [room]


@linux_only
def test_slow_sine_takes_a_few_dozen_vectors():
    growth = peak_growth(
        "x = np.sin(2 * np.pi * np.arange(999_999) / 250_000)",
        "assert np.allclose(iso.svd(iso.Hankel.from_series(x), 2).S, 250_000, rtol=1e-12, atol=0)",
    )
    assert growth < 48 * 8 * 500_000


@linux_only
def test_short_window_never_builds_the_matrix():
    # A period of 200 makes the matrix 1000 copies of a left circulant.
    growth = peak_growth(
        """
        from contract import value_ratio
        period = series("gauss", 200, float)
        x = np.resize(period, 200_199)
        exact = 1000**0.5 * np.sort(abs(np.fft.fft(period)))[::-1]
        """,
        """
        assert value_ratio(iso.svdvals(iso.Hankel.from_series(x, 200)), exact, 200_000) <= 1
        """,
    )
    assert growth < 200 * 200_000 * 8 / 10


@linux_only
def test_kernels_keep_to_a_small_stack():
    # A stack cannot grow at the limit of the address space, and a process starts with 128 kB.
    run_python("""
        import threading
        from concurrent.futures import ThreadPoolExecutor
        from calls import CALLS
        threading.stack_size(96 * 1024)
        with ThreadPoolExecutor(1) as pool:
            for build, solve in CALLS.values():
                for n in (100, 400):
                    pool.submit(solve, build(n), workers=1).result()
    """)


def test_the_need_is_that_of_the_matrix_or_a_range(monkeypatch):
    def need(call, a, free):
        monkeypatch.setattr(memory, "available", lambda: free)
        monkeypatch.setattr(memory, "_last_look", (0.0, 0.0))
        with pytest.raises(MemoryError) as refusal:
            call(a)
        return re.search("needs about (.*), but", str(refusal.value))[1]

    smooth, rough = (iso.Toeplitz(c) for c in (arfima(250_000), column("gauss", 250_000)))
    assert re.fullmatch(
        r"\d+ MB if .* smoothly, and up to \S+ GB if not", need(iso.diagonalize, smooth, 3e8)
    )
    assert re.fullmatch(r"\S+ GB", need(iso.diagonalize, rough, 2e9))
    # A smooth matrix runs in far less than a rough one of its order needs.
    cauchy = partial(iso.svdvals, method="cauchy")
    a = iso.Hankel.from_series(series("hilbert", 6001, float), 2000)
    assert re.fullmatch(
        r"\d+ MB", need(cauchy, iso.Hankel.from_series(series("gauss", 6001, float), 2000), 2e7)
    )
    assert cauchy(a)[0] == pytest.approx(iso.svdvals(a, 1)[0])
