"""The checked keywords of a signal tool, and what its kernels may ask of Python meanwhile."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core import memory
from .._core.errors import ConvergenceError
from .._core.settings import Progress, RandomSource, Settings, make_settings
from .._core.validation import Array, Integer, Real, as_choice
from .._dense import drivers
from .._dense.guards import lapack
from .._solvers.routes import announce

_ADVICE = "lower k or shorten the window, and leave method='auto'"


def _by_lapack(driver: int, a: Array, k: int) -> list[Array]:
    """Return the answer in the order and layout of ``isodiag::detail::Services``."""
    if driver == 0:
        is_wide = len(a) < a.shape[1]  # LAPACK is faster on the tall form.
        left, values, right = drivers.svd(a.T if is_wide else a)
        return [values[:k], *(left.T[:k], right[:k])[:: -1 if is_wide else 1]]
    parts = [drivers.eigvals(a)] if driver == 1 else drivers.eig(a)
    return [part.T.astype(complex) for part in parts]


class Solver(NamedTuple):
    """The kernels read its fields, and call its methods. It pickles without its callables."""

    method: str
    settings: Settings
    progress: Progress = False
    # Raises to cancel the call, in a thread that Ctrl-C does not reach.
    watch: Callable[[], None] | None = None
    subject: str = "these data"

    def room(self, size: float) -> float:
        """Return the bytes that may be taken, or infinity if they are at least `size`."""
        return memory.room_for(size)

    def refuse(self, size: float, least: float) -> None:
        """Raise the error for a job that does not fit."""
        raise memory.refusal(f"this call on {self.subject}", size, _ADVICE, least)

    def announce(self, seconds: float) -> None:
        """Pass on the estimated time of what starts now."""
        report = self.progress if callable(self.progress) else None
        announce(self.subject, seconds, self.settings._replace(progress=report), _ADVICE)

    def lapack(self, driver: int, entries: bytes, rows: int, cols: int, k: int) -> bytes | None:
        """Solve a dense problem that is too large for the kernels' own drivers, if LAPACK can."""
        a = np.frombuffer(entries, float if len(entries) == 8 * rows * cols else complex)
        try:
            parts = lapack(
                a.size, self.settings.workers, lambda: _by_lapack(driver, a.reshape(cols, -1).T, k)
            )
        except ConvergenceError:
            return None
        return b"".join(part.tobytes() for part in parts)


def make_solver(
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> Solver:
    """Check the keywords. Every row of a stack gets the same seed, so their order is immaterial."""
    as_choice("method", method, ("auto", "lanczos", "dense"))
    settings = make_settings(
        vectors=True, tol=tol, workers=workers, rng=rng, max_products=max_products
    )
    return Solver(method, settings, progress)
