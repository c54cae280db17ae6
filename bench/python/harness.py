"""Times a call in a process of its own, with its peak memory and error, and prints table rows."""

import multiprocessing
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Measurement(NamedTuple):
    seconds: float
    peak: float
    summary: object


def _status(field):
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith(field):
                return 1024 * int(line.split()[1])
    return float("nan")


def best_time(call: Callable[[], object], budget: float, first=np.inf) -> float:
    """The least time of as many calls as fit in `budget` seconds, and at least one."""
    best, spent = first, 0 if first == np.inf else first
    while spent < budget:
        start = time.perf_counter()
        call()
        seconds = time.perf_counter() - start
        best, spent = min(best, seconds), spent + seconds
    return best


def take_turns(ours: Callable, peer: Callable, inputs: dict, rounds: int) -> dict:
    """For each named input, our best time and the peer's, our result and the peer's.

    The sides alternate, so that a slow spell of the machine does not fall on one of them alone.
    """
    best, results = defaultdict(lambda: np.inf), {}
    for _, (side, solve) in product(range(rounds), enumerate((ours, peer))):
        time.sleep(0.3)  # Lets the other side's threads stop spinning.
        for name, x in inputs.items():
            call = partial(solve, x)
            start = time.perf_counter()
            results[side, name] = call()
            first = time.perf_counter() - start
            best[side, name] = min(best[side, name], best_time(call, min(0.02, 50 * first), first))
    return {
        name: (best[0, name], best[1, name], results[0, name], results[1, name]) for name in inputs
    }


def warm_allocator():
    """Freeing a large block makes glibc keep such blocks, as it does in any long-running program.

    Otherwise short calls would mostly measure page faults, SciPy's more than ours.
    """
    np.ones(3_000_000)


def _child(call, summarise, budget, pipe):
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _status("VmRSS")
    start = time.perf_counter()
    result = call()
    first = time.perf_counter() - start
    peak = _status("VmHWM") - before
    summary = summarise(result)
    del result
    warm_allocator()
    time.sleep(0.2)  # Lets the BLAS threads that the summary woke go back to sleep.
    pipe.send(Measurement(best_time(call, budget, first), peak, summary))


def measure(call, summarise=lambda result: result, budget=6.0, limit=None) -> Measurement | None:
    """Run `call` in a fork. The peak is how far the first call raises resident memory.

    After `limit` seconds it is stopped, and there is no measurement.
    """
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(call, summarise, budget, sender))
    process.start()
    sender.close()
    measurement = receiver.recv() if receiver.poll(limit) else None
    process.kill()
    process.join()
    return measurement


def format_time(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*names):
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def comparison_header():
    print_header("Job", "Time", "Peak", "Error", "Peer", "Time", "Peak", "Error", "Ratio")


def _cells(measurement, error):
    shown = error if isinstance(error, str) else f"{error:.0e}"
    return format_time(measurement.seconds), f"{measurement.peak / 1e6:.0f} MB", shown


def compare(job, ours, peer_name, peer, errors=None):
    """Print one row. The errors default to the summaries; without a peer, its cells stay empty."""
    our_error, peer_error = errors or (ours.summary, peer and peer.summary)
    peer_cells = _cells(peer, peer_error) if peer else ("", "", "")
    ratio = f"{peer.seconds / ours.seconds:.1f}x" if peer else ""
    print_row(job, *_cells(ours, our_error), peer_name, *peer_cells, ratio)


def against_reference(values, reference, norm=None):
    """The errors of a row whose peer is the reference."""
    return np.abs(values - reference).max() / (norm or np.abs(reference).max()), "reference"


def compare_each(job, ours, peers):
    """A row for each named measurement, whose summary is the reference for ours."""
    for name, peer in peers.items():
        compare(job, ours, name, peer, against_reference(ours.summary, peer.summary))
        job = "the same"
