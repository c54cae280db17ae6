"""How often the data choose rightly and at what cost, the coverage of error bars, and identify."""

import itertools
import warnings
from functools import partial

import numpy as np
from harness import best_time, compare, comparison_header, measure, print_header, print_row
from simulated import (
    INPUTS,
    PLANTS,
    TRENDS,
    experiment,
    frame,
    hidden,
    interpolated,
    lines,
    plant,
    real_series,
    red,
)
from sippy_unipi import system_identification

from isodiag.signal import esprit, fill_gaps, identify, ssa, ssi


def cost(chosen, given):
    return best_time(chosen, 0.1) / best_time(given, 0.1)


def counts():
    """Each cell of the grid is a colour of noise, a trend, and steady or damped lines."""
    print_header("Samples", "Right", "In the worst cell", "Noise gives none", "Cost", "Worst cost")
    rng = np.random.default_rng(0)
    for n, trials in ((300, 120), (1000, 120), (10_000, 30), (100_000, 6), (1_000_000, 1)):
        right, costs = [], []
        for cell in itertools.product((0, 0.7), TRENDS, (False, True)):
            records = [lines(rng, n, (trial + len(right)) % 6, *cell) for trial in range(trials)]
            right.append(np.mean([ssa(x).k == rank for x, rank in records]))
            x, rank = lines(rng, n, 1 + len(right) % 5, *cell)
            costs.append(cost(partial(ssa, x), partial(ssa, x, rank)))
        none = np.mean([ssa(red(rng, n, m)).k == 0 for m in (0, 0.7, 0.95) * trials])
        shares = (f"{share:.0%}" for share in (np.mean(right), min(right), none))
        print_row(f"{n:,}", *shares, f"{np.median(costs):.1f}x", f"{max(costs):.1f}x")


def fillings(trials=4):
    """The best k is found afterwards, from the very samples that are scored."""
    print_header(
        "Series", "Gaps of", "Over the best k", "Worst trial", "Over interpolation", "Cost"
    )
    rng = np.random.default_rng(0)
    for (name, (x, window)), run in itertools.product(real_series().items(), (1, 6, 24)):
        rows = []
        for _ in range(trials):
            mask = hidden(rng, x, run)
            fill = partial(fill_gaps, np.where(mask, np.nan, x), window=window)

            def error(filled, mask=mask, x=x):
                return np.sqrt(np.mean((filled - x)[mask] ** 2))

            ours = fill()
            best = min(error(fill(k=k, tol=1e-3)) for k in (2, 3, 5, 7, 10, 15, 22, 30))
            line = error(interpolated(fill.args[0]))
            rows.append((error(ours) / best, error(ours) / line))
        over = np.mean(rows, axis=0)
        cells = f"{over[0]:.2f}", f"{np.max(rows, axis=0)[0]:.2f}", f"{over[1]:.2f}"
        print_row(name, str(run), *cells, f"{cost(fill, partial(fill, k=ours.k)):.0f}x")


FRAMES = {
    "4 storeys, accelerations": {"storeys": 4},
    "4 storeys, displacements": {"storeys": 4, "accelerations": False, "noise": 0.05},
    "8 storeys, displacements": {"storeys": 8, "accelerations": False, "noise": 0.02},
    "3 storeys, pairs 1% apart": {"storeys": 3, "twisted": 0.01},
    "4 storeys, noise as strong": {"storeys": 4, "noise": 1},
}


def modes(trials=20):
    settings = (None, None), (20, 30), (40, 50), (60, 80)
    print_header(
        "Frame", "Chosen", *(f"Order {n}, {rows} rows" for n, rows in settings[1:]), "Cost"
    )
    rng = np.random.default_rng(0)
    for name, keywords in FRAMES.items():
        exact = []
        for _ in range(trials):
            y, true, _ = frame(rng, 40_000, **keywords)
            found = [ssi(y, *setting, 1 / 40).modes().frequency for setting in settings]
            exact.append([len(f) == len(true) and np.allclose(f, true, 0.015) for f in found])
        model = ssi(y)
        ratio = cost(partial(ssi, y), partial(ssi, y, model.order, model.rows))
        print_row(name, *(f"{share:.0%}" for share in np.mean(exact, axis=0)), f"{ratio:.1f}x")


def coverage(trials=400, n=300, steps=30):
    print_header("Two waves", "Frequencies", "Dampings", "First ten steps", "Last ten steps")
    rng, t, true = np.random.default_rng(0), np.arange(n + steps), np.array([0.07, 0.21])
    for name, (size, memory, decay, slope, window) in {
        "As strong as white noise": (1, 0, 0, 0, None),
        "In red noise": (3, 0.7, 0, 0, None),
        "Damped": (4, 0, 2, 0, None),
        "Window of 30": (3, 0, 0, 0, 30),
        "On a line, in red noise": (3, 0.7, 0, 2, None),
    }.items():
        inside = []
        for _ in range(trials):
            waves = np.cos(2 * np.pi * (true * t[:, None] + rng.random(2))).sum(axis=1)
            x = size * np.exp(-decay * t / n) * waves + slope * t + red(rng, t.size, memory)
            k = 6 if slope else 4
            fit = esprit(x[:n], k, window)
            low, high = ssa(x[:n], k, window).forecast_interval(steps)
            holds = (low < x[n:]) & (x[n:] < high)
            found = [
                abs(fit.frequencies[-2:] - true) < 1.96 * fit.frequency_errors[-2:],
                abs(fit.dampings[-2:] - decay / n) < 1.96 * fit.damping_errors[-2:],
            ]
            inside.append([np.mean(part) for part in (*found, holds[:10], holds[-10:])])
        print_row(name, *(f"{share:.1%}" for share in np.mean(inside, axis=0)))


def by_sippy(u, y, order):
    keywords = {"SS_fixed_order": order, "SS_D_required": True}
    return matrices(system_identification(y.T.copy(), u.T.copy(), "N4SID", **keywords))


def matrices(model):
    return model.A, model.B, model.C, model.D


def identification(trials=6):
    """A peer's model that is worse than none counts as none."""
    rng = np.random.default_rng(0)
    print_header("Plant", "Noise", *(f"{name} input" for name in INPUTS))
    for kind, noise in itertools.product(PLANTS, ("white", "red", "process")):
        cells = []
        for excitation in INPUTS:
            ratios = []
            for size in ((4, 1, 1), (6, 2, 2)) * (trials // 2):
                u, y, error = experiment(rng, plant(rng, kind, *size), 3000, excitation, noise)
                peer = np.fmin(error(by_sippy(u, y, size[0])), 1)
                ratios.append(error(matrices(identify(u, y, size[0]))) / peer)
            cells.append(f"{np.exp(np.log(ratios).mean()):.2f} ({max(ratios):.2f})")
        print_row(kind, noise, *cells)
    comparison_header()
    for kind, *size in (
        ("plain", 4, 1, 1),
        ("light", 4, 1, 1),
        ("plain", 8, 2, 2),
        ("light", 8, 2, 2),
        ("plain", 20, 4, 4),
    ):
        u, y, error = experiment(rng, plant(rng, kind, *size), 100_000, "red")
        ours = measure(lambda u=u, y=y, n=size[0]: matrices(identify(u, y, n)), error, 2)
        job = "`identify`, {}, order {}, {} x {}".format(kind, *size)
        compare(job, ours, "N4SID", measure(partial(by_sippy, u, y, size[0]), error, 3))


def run():
    warnings.simplefilter("ignore")  # The grid has doubtful cases on purpose.
    for part in (counts, fillings, modes, coverage, identification):
        part()
