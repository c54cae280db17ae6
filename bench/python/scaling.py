"""The README's plot: time against the order, up to one million."""

from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import peers
from families import arfima, series
from harness import measure
from leading import fastest_svds, signal
from singular import cached_operator

import isodiag as iso

PLOT = Path(__file__).parents[2] / "docs" / "figures" / "scaling.svg"
ORDERS = (250, 1000, 4000, 16_000, 64_000, 250_000, 1_000_000)


def seconds(call, *arguments):
    return measure(partial(call, *arguments), lambda _: None, budget=1).seconds


def hankel_svd(x, k=None):
    return iso.svd(iso.Hankel.from_series(x), k, vectors=k is not None)


def sinusoids(n):
    return signal(10, 2 * n - 1, "real")


# For each panel and curve, the largest order and the time at an order.
PANELS = {
    "Top 20 triplets of a noisy series": {
        "isodiag": (10**6, lambda n: seconds(hankel_svd, sinusoids(n), 20)),
        "svds with FFT products": (
            10**6,
            lambda n: fastest_svds(cached_operator(sinusoids(n), n)[0], 20)[1].seconds,
        ),
    },
    "All eigenvalues of a covariance": {
        "isodiag": (10**6, lambda n: seconds(lambda c: iso.eigvalsh(iso.Toeplitz(c)), arfima(n))),
        "eigvalsh on the halves": (4000, lambda n: seconds(peers.eigvalsh_by_halves, arfima(n))),
    },
    "All singular values, complex": {
        "isodiag": (16_000, lambda n: seconds(hankel_svd, series("gauss", 2 * n - 1))),
        "svdvals": (4000, lambda n: seconds(peers.hankel_svdvals, series("gauss", 2 * n - 1), n)),
    },
}


def run():
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "isodiag"})
    figure, panels = plt.subplots(
        1, 3, sharex=True, sharey=True, figsize=(10, 3.7), layout="constrained"
    )
    for axes, (title, curves) in zip(panels, PANELS.items(), strict=True):
        for label, (largest, time_at) in curves.items():
            orders = [n for n in ORDERS if n <= largest]
            axes.loglog(orders, [time_at(n) for n in orders], "o-", markersize=4, label=label)
        axes.set(xlabel="order n", title=title)
        axes.grid(alpha=0.3)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, frameon=False)
    panels[0].set_ylabel("seconds")
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})
