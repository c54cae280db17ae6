"""Every solver, method and signal tool on random members of every family, at random sizes.

It prints the worst ratio of an error to what the contract or the call's own estimate allows, the
refusals and the wrong answers, and fails if there is a wrong answer. A case depends on its seed
alone, so `--seed S --calls 1` repeats one.
"""

import argparse
import os
import sys
import warnings
from collections import Counter, defaultdict
from functools import partial
from itertools import count
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[2] / "tests" / "python"))

import numpy as np
import sweep_signals
import sweep_solvers
import sweep_systems
from harness import print_header, print_row
from sweep_members import LARGE, random_order

import isodiag as iso

KINDS = (*sweep_solvers.KINDS, *sweep_systems.KINDS, *sweep_signals.KINDS)


class Outcome(NamedTuple):
    ratio: float  # Negative for a refusal.
    what: str
    family: str
    n: int
    seed: int


def run_case(seed, largest):
    """The solver, the method and the outcome of each call."""
    warnings.filterwarnings("ignore", "the model is unstable|.*fewer than three correct digits")
    rng, rows = np.random.default_rng(seed), []
    trials, names = KINDS[rng.integers(len(KINDS))]
    name, n = str(rng.choice(names)), random_order(rng, largest)
    for solver, method, call, judge in trials(name, n, rng):
        try:
            ratios = judge(call(method=method, rng=seed))
            ratio, what = max((np.nan_to_num(ratio, nan=9), what) for what, ratio in ratios.items())
        except iso.ConvergenceError:
            ratio, what = -1, "refused"
        except Exception as error:
            ratio, what = np.inf, repr(error)
        rows.append((solver, method, Outcome(ratio, what, name, n, seed)))
    return rows


def report(groups):
    print_header("Solver", "Method", "Calls", "Worst ratio", "Refusals", "Wrong")
    for (solver, method), outcomes in sorted(groups.items()):
        worst = max(outcomes)
        refused = Counter(outcome.family for outcome in outcomes if outcome.ratio < 0)
        commonest = "".join(f" ({number} {name})" for name, number in refused.most_common(1))
        print_row(
            solver,
            method,
            str(len(outcomes)),
            f"{worst.ratio:.2f} ({worst.what}, {worst.family}, {worst.n})",
            f"{refused.total()}{commonest}",
            str(sum(outcome.ratio > 1 for outcome in outcomes)),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=10**6)
    parser.add_argument("--largest", type=int, default=3000, help="the largest order")
    parser.add_argument("--seed", type=int, default=0, help="that of the first case")
    options = parser.parse_args()
    groups, calls, large, wrong = defaultdict(list), 0, 0, 0
    run = partial(run_case, largest=options.largest)
    with Pool() as pool:
        for first in count(options.seed, 500):
            for rows in pool.imap(run, range(first, first + 500)):
                for solver, method, outcome in rows:
                    groups[solver, method].append(outcome)
                    large += outcome.n >= LARGE
                    if outcome.ratio > 1:
                        wrong += 1
                        print(f"wrong: {solver} by {method}: {outcome}", flush=True)
                calls += len(rows)
                if calls >= options.calls:
                    print(f"{calls} calls, {large} of them in cases of order {LARGE} or more")
                    report(groups)
                    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
