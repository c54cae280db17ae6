"""Cadzow's denoising: truncate the trajectory matrix to rank k, average it, and repeat."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, Sizes, as_flag
from ._arguments import as_count, as_passes, choose_frame
from ._chosen import as_chosen, notes_on
from ._solver import make_solver
from ._stack import Job, SignalKeywords, answers_for
from ._tables.forms import dressed
from ._tables.labelling import as_given
from ._tables.reading import ManySeries, OneSeries, Reader

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Keywords(SignalKeywords, total=False):
    axis: Integer | None
    max_iterations: Integer | None


@overload
def cadzow(
    x: ArrayLike,
    k: Integer,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    stack_axis: Integer,
    **keywords: Unpack[_Keywords],
) -> list[Array]: ...
@overload
def cadzow(
    x: ArrayLike,
    k: Integer,
    window: Sequence[Integer],
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Array: ...
@overload
def cadzow(
    x: ManySeries,
    k: Integer,
    window: Integer | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> list[Array]: ...
@overload
def cadzow(
    x: OneSeries,
    k: Integer,
    window: Integer | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Array: ...
@overload
def cadzow(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    stack_axis: Integer | None = None,
    labels: bool = False,
    **keywords: Unpack[_Keywords],
) -> Any: ...
def cadzow(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    axis: Integer | None = None,
    max_iterations: Integer | None = None,
    stack_axis: Integer | None = None,
    labels: bool = False,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
    executor: Executor | None = None,
) -> Any:
    """Return a series, channels or an image near `x` whose trajectory matrix has rank k.

    Parameters
    ----------
    x, k, window, stack_axis
        As for `ssa`.
    iterations
        Exactly this many plain passes, after which the rank need not be k.
    tol
        It stops when a pass changes the trajectory matrix by less than this, relative to its
        Frobenius norm without an offset or a slow trend; 1e-8 by default. With `iterations` it is
        the accuracy of each pass, as for `ssa`.
    labels
        Whether to answer in the type of `x`, with its labels. A stack then stays one table.
    max_iterations
        The passes after which it gives up; 5000 by default. The other keywords are those of `ssa`.

    Returns
    -------
    numpy.ndarray or list of numpy.ndarray
        A list for a stack. If the data chose k, each array is a `ChosenArray`, which says so.

    Raises
    ------
    ConvergenceError
        At the limit, with the last series in ``.partial``.

    Examples
    --------
    >>> noisy = 0.9 ** np.arange(40) + 0.01 * np.random.default_rng(0).standard_normal(40)
    >>> clean = iso.signal.cadzow(noisy, 1)
    >>> (clean[1:4] / clean[:3]).round(2)
    array([0.9, 0.9, 0.9])
    """
    series = Reader().stack(x, axis, window, stack_axis)
    frame = choose_frame(series.values.shape, k, window)
    passes, is_labelled = as_passes(iterations, max_iterations), as_flag("labels", labels)
    tol = 1e-8 if tol is None and iterations is None else tol
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    job = Job("cadzow", frame, as_count("k", k), (passes,), 40 if passes[0] is None else passes[0])
    answers = answers_for(job, series, solver, executor)
    arrays = [answer[0].reshape(frame.shape) for answer in answers]
    if is_labelled and series.form:
        notes = {"cadzow": notes_on("cadzow", answers)} if k is None else {}
        whole = np.stack(arrays, series.stack_axis) if series.line else arrays[0]
        return dressed(series.form, whole, **notes)
    if k is None:
        signals = series.values.reshape(-1, *frame.shape)
        arrays = [
            as_chosen(array, "cadzow", [answer], frame, signal, series.times)
            for array, answer, signal in zip(arrays, answers, signals, strict=True)
        ]
    return as_given(arrays, series)
