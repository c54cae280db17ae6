"""ERA, SSI and gap filling against pyMOR, python-control, pyOMA2 and a plain loop over `ssa`."""

import logging
import warnings
from functools import partial

import control
import numpy as np
from families import DATA, responses, stable_system
from harness import compare, comparison_header, measure
from multilevel import waves
from pymor.core.logger import set_log_levels
from pymor.reductors.era import ERAReductor, RandomizedERAReductor
from pyoma2.functions import ssi as oma

import isodiag as iso


def era(job, markov, order, *, with_dense):
    """Every side has 499 x 499 blocks, and the error is that of its model's responses."""
    rows = (len(markov) - 1) // 2

    def misfit(matrices):
        return np.linalg.norm(responses(matrices, len(markov)) - markov) / np.linalg.norm(markov)

    def ours():
        model = iso.signal.era(markov[: 2 * rows + 1], order)
        return model.A, model.B, model.C, model.D

    def by_pymor(kind, **keywords):
        reductor = kind(markov[1 : 2 * rows], 1, False, markov[0], **keywords)
        return reductor.reduce(r=order).to_matrices(format="dense")[:4]

    def by_control():
        model = control.eigensys_realization(np.moveaxis(markov, 0, -1), order, rows, rows)[0]
        return model.A, model.B, model.C, model.D

    found = measure(ours, misfit, 2)

    def row(title, name, peer):
        compare(title, found, name, peer, [f"{m.summary:.3e}" for m in (found, peer)])

    for steps in (0, 1, 2, 3, 4, 6, 8, 12):
        peer = measure(partial(by_pymor, RandomizedERAReductor, power_iterations=steps), misfit, 2)
        if peer.summary <= 1.01 * found.summary:
            break
    row(job, f"pyMOR, randomized, {steps} power iterations", peer)
    if with_dense:
        row("the same", "pyMOR", measure(partial(by_pymor, ERAReductor), misfit, 0))
        row("the same", "python-control", measure(by_control, misfit, 0))


def ssi(order, rows=100, dt=0.1):
    """Both sides give the modes of every order. The error is that of the three true ones."""
    y = np.load(DATA / "palisaden_ambient.npy").astype(float)

    def nearest(frequencies):
        return np.array(
            [frequencies[np.nanargmin(abs(frequencies - f))] for f in (1.88, 2.42, 2.69)]
        )

    def by_pyoma():
        hankel = oma.build_hank(y.T, y.T, rows, "cov")[0]
        observability, a, c, _ = oma.SSI_fast(hankel, rows, order)
        return oma.SSI_poles(observability, a, c, order, dt)[0][:, -1]

    ours = measure(
        lambda: iso.signal.ssi(y, order, rows, dt).stabilization(),
        lambda table: nearest(table.frequency[table.order == order]),
        3,
    )
    peer = measure(by_pyoma, nearest, 5)
    errors = abs(ours.summary / peer.summary - 1).max(), "reference"
    compare(
        f"`ssi`, building, {rows} block rows, orders to {order}",
        ours,
        "pyOMA2",
        peer,
        errors,
    )


def gaps(job, x, missing, k=20, most=100):
    """The loop stops as soon as it is as near to a fixed point as our result, or after 100 passes.

    The error is how far one more pass would move a filled value.
    """
    x = np.where(missing, np.nan, x)

    def one_pass(filled):
        moved = np.where(missing, iso.signal.ssa(filled, k).reconstruct(), x)
        return moved, abs(moved - filled).max() / np.nanstd(x)

    def error(filled):
        return one_pass(filled)[1]

    def loop(passes):
        filled = np.where(missing, np.nanmean(x), x)
        for done in range(passes):
            moved, change = one_pass(filled)
            if change <= ours.summary:
                return filled, done
            filled = moved
        return filled, passes

    ours = measure(lambda: iso.signal.fill_gaps(x, k), error, 4)
    passes = loop(most)[1]
    peer = measure(lambda: loop(passes)[0], error, 4)
    compare(f"`fill_gaps`, {job}", ours, f"{passes} passes of `ssa`", peer)


def run():
    warnings.filterwarnings("ignore", "the model misses")  # One order is too low on purpose.
    set_log_levels({"pymor": "ERROR"})
    logging.disable(logging.INFO)
    warnings.filterwarnings("ignore", "the model is unstable")  # High orders have spurious poles.
    oma.trange = range  # Its progress bars.
    comparison_header()
    markov = responses(stable_system(50, 8, 8), 1000)
    noise = np.random.default_rng(1).standard_normal(markov.shape)
    era("`era`, 8 x 8 x 1000, 50 states in noise", markov + 0.01 * noise, 50, with_dense=True)
    era("`era`, 50 of 200 states", responses(stable_system(200, 8, 8), 1000), 50, with_dense=False)
    for order in (20, 60):
        ssi(order)
    t, scattered = np.arange(10**5), np.random.default_rng(2).random(10**5) < 0.1
    gaps("10 waves, single samples", waves(t.shape, 10), scattered)
    gaps("3 waves, single samples", waves(t.shape, 3), scattered)
    gaps("10 waves, one gap", waves(t.shape, 10), (t >= 30_000) & (t < 40_000))
    gaps("10 waves, the last tenth", waves(t.shape, 10), t >= 90_000)
    gaps("10 waves, runs of 100", waves(t.shape, 10), np.repeat(scattered[:1000], 100))
