"""How much memory this process may still take, and the refusal of jobs that need more."""

import ctypes
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Asking the system costs more than a job this small.
_TRIVIAL = 16 * 2**20
_SMALL = 256 * 2**20

# When the system was last asked, and its answer.
_last_look = (0.0, 0.0)

# For each version of cgroups: its folder, the files of limit and use, and the prefix of its counts.
_CGROUP_FILES = {
    "": ("", "memory.max", "memory.current", ""),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}
# The kernel gives these up before it lets the group run out.
_RECLAIMABLE = ("inactive_file", "active_file", "slab_reclaimable")


def _table(path: Path) -> dict[str, int]:
    rows = (line.split() for line in path.read_text().splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _linux_room() -> int:
    table = _table(Path("/proc/meminfo"))
    return 1024 * (table["MemAvailable"] + table["SwapFree"])


def _physical_memory() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _macos_room() -> int:
    # The percentage that is free or can be reclaimed, which the system's own pressure is made of.
    level, size = ctypes.c_int(), ctypes.c_size_t(ctypes.sizeof(ctypes.c_int))
    arguments = ctypes.pointer(level), ctypes.pointer(size), None, ctypes.c_size_t(0)
    if ctypes.CDLL(None).sysctlbyname(b"kern.memorystatus_level", *arguments):
        raise OSError
    return _physical_memory() * level.value // 100


def _windows_room() -> int:
    # MEMORYSTATUSEX: its length, then the totals and free parts of memory and of the commit limit.
    status = (ctypes.c_uint64 * 8)(64)
    if not vars(ctypes)["windll"].kernel32.GlobalMemoryStatusEx(status):
        raise OSError
    return int(status[4])


def _system_room() -> Iterator[int]:
    own = {"darwin": _macos_room, "win32": _windows_room}.get(sys.platform, _linux_room)
    for ask in (own, _physical_memory):
        with suppress(AttributeError, KeyError, ValueError, OSError):
            yield ask()
            return


def _rlimit_room() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource  # noqa: PLC0415

    for kind, entry in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError, KeyError):
                limit -= 1024 * _table(Path("/proc/self/status"))[entry]
            yield limit


def _cgroup_room(
    membership: Path = Path("/proc/self/cgroup"), mount: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    try:
        entries = [line.split(":", 2) for line in membership.read_text().splitlines()]
    except OSError:
        return
    for _, controller, location in entries:
        if controller not in _CGROUP_FILES:
            continue
        folder, limit, usage, prefix = _CGROUP_FILES[controller]
        own = Path(location.lstrip("/"))
        for group in (mount / folder / level for level in (own, *own.parents)):
            # A group without a limit has no such file, or says "max".
            with suppress(OSError, ValueError):
                room = int((group / limit).read_text()) - int((group / usage).read_text())
                counts = _table(group / "memory.stat")
                yield room + sum(counts.get(prefix + kind, 0) for kind in _RECLAIMABLE)


def available() -> float:
    """Return the bytes left under the tightest limit: the machine's, an rlimit or a cgroup's."""
    return min((*_system_room(), *_rlimit_room(), *_cgroup_room()), default=math.inf)


def room_for(size: float) -> float:
    """Return the bytes that may be taken, or infinity if they are at least `size`."""
    return math.inf if fits(size) else float(_last_look[1])


def fits(size: float) -> bool:
    """Tell whether `size` more bytes may be taken."""
    global _last_look
    # In a loop of small jobs, a recent answer is good enough.
    when, room = _last_look
    if size <= _TRIVIAL or (size <= min(_SMALL, room / 16) and time.monotonic() - when < 1):
        return True
    _last_look = time.monotonic(), available()
    return size <= _last_look[1]


def _describe(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size, 0) / 1e6:.0f} MB"


def refusal(job: str, size: float, advice: str, least: float = math.inf) -> MemoryError:
    """Return the error for a job of `size` bytes that does not fit. Smooth data take `least`."""
    need = _describe(size)
    if least < 0.8 * size:
        need = f"{_describe(least)} if its entries vary smoothly, and up to {need} if not"
    return MemoryError(
        f"{job} needs about {need}, but this process may take only {_describe(available())} "
        f"more; {advice}"
    )
