"""Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.errors import ConvergenceError
from .._core.settings import Progress, RandomSource
from .._core.validation import Array, Integer, Real, Sizes, as_flag, is_sequence
from ._arguments import as_count, as_passes, choose_frame
from ._chosen import as_chosen, notes_on
from ._solver import make_solver
from ._stack import Job, SignalKeywords, answers_for
from ._tables.forms import dressed
from ._tables.reading import Reader, as_channels

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Keywords(SignalKeywords, total=False):
    axis: Integer | None
    max_iterations: Integer | None


@overload
def fill_gaps(
    x: ArrayLike,
    k: Integer,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    **keywords: Unpack[_Keywords],
) -> Array: ...
@overload
def fill_gaps(
    x: ArrayLike,
    k: Integer | None = None,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    labels: bool = False,
    **keywords: Unpack[_Keywords],
) -> Any: ...
def fill_gaps(
    x: ArrayLike,
    k: Integer | None = None,
    window: Sizes | None = None,
    iterations: Integer | None = None,
    *,
    axis: Integer | None = None,
    max_iterations: Integer | None = None,
    labels: bool = False,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
    executor: Executor | None = None,
) -> Any:
    """Return `x` with each NaN or masked entry filled from its k leading components.

    The filled values are a fixed point: `ssa` of the result reconstructs them, once each channel is
    divided by the standard deviation of its known samples. Of several fixed points it takes the one
    that fits those samples best. The known samples themselves are unchanged.

    Parameters
    ----------
    x, k, window
        As for `ssa`, except that a table without `axis`, or a tuple as `window`, is read as by
        `mssa`: its channels are filled jointly. An offset takes one of the k components. Without k,
        it hides some known samples and takes the k that fills them best. It then also carries any
        coloured residual at the edges of a gap into it.
    labels
        Whether to answer in the type of `x`, with its labels. What a `ChosenArray` says is then in
        ``attrs["fill_gaps"]`` of a pandas or xarray object.
    iterations
        Exactly this many plain passes, from the mean of each channel. The channels are then not
        scaled, and the answer is not judged.
    axis
        That of time in a stack of series, each of which is filled alone.
    tol
        It stops when no filled value moves by more than this, relative to the standard deviation of
        its channel without a trend; 1e-8 by default, and at least 1e-11. With `iterations` it is
        the accuracy of each pass, as for `ssa`.
    max_iterations
        The passes from one start after which it gives up; 1000 by default. The other keywords are
        those of `ssa`.

    Returns
    -------
    numpy.ndarray
        In the shape of `x`. If the data chose k, it is a `ChosenArray`, which says so.

    Raises
    ------
    ValueError
        If the known samples are too few, lie on a regular lattice, or leave a component free.
    ConvergenceError
        At the limit, with the last filling in ``.partial``.

    Warns
    -----
    UserWarning
        If the known samples leave the filling open, or it lies far outside their range.

    Examples
    --------
    >>> x = np.cos(np.pi * np.arange(40) / 3)
    >>> x[[0, 17, 18]] = np.nan
    >>> iso.signal.fill_gaps(x, 2)[[0, 17, 18]].round(6)
    array([1. , 0.5, 1. ])
    """
    reader, sizes = Reader(takes_gaps=True), window
    if axis is not None or is_sequence(window):
        given = reader.stack(x, axis, window)
    else:
        advice = ", or axis=1 to fill each row alone, or the window (L, 1) if that is meant"
        given = reader.by_time(x, advice)
        if given.values.ndim > 1:
            given, sizes = as_channels(given, window)
    frame = choose_frame(given.values.shape, k, sizes)
    passes, is_labelled = as_passes(iterations, max_iterations), as_flag("labels", labels)
    tol = 1e-8 if tol is None and iterations is None else tol
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    job = Job("fill_gaps", frame, as_count("k", k), (passes,), passes[0] or 10)
    try:
        answers = answers_for(job, given, solver, executor)
    except ConvergenceError as error:
        if given.is_turned and error.partial is not None:
            error.partial = error.partial.T
        raise
    result = np.array([answer[0] for answer in answers]).reshape(given.values.shape)
    result = (result.T if given.is_turned else result).reshape(given.shape)
    if is_labelled and given.form:
        notes = {"fill_gaps": notes_on("fill_gaps", answers)} if k is None else {}
        return dressed(given.form | {"axes": ()}, result, **notes)
    if k is not None:
        return result
    first = given.values.reshape(-1, *frame.shape)[0]
    return as_chosen(result, "fill_gaps", answers, frame, first, given.times)
