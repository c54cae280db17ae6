"""Singular spectrum analysis, as in Golyandina and Zhigljavsky's book of that name."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from .._core import memory
from .._core.backend import core
from .._core.notices import warn
from .._core.results import Info
from .._core.settings import Progress, RandomSource
from .._core.validation import (
    Array,
    Extents,
    Integer,
    Real,
    RealArray,
    Sizes,
    as_choice,
    as_flag,
    as_integer,
    as_real,
)
from .._core.versioned import Versioned
from ._arguments import Frame, Indices, as_count, as_indices, choice_in, choose_frame, words_for
from ._plots.series import Parts, plot_ssa
from ._solver import Solver, make_solver
from ._stack import Job, SignalKeywords, answers_for
from ._tables.forms import continued, dressed
from ._tables.labelling import as_given, form_in, index_of, labelled, pandas
from ._tables.reading import ManySeries, OneSeries, Reader, Series, as_channels

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class SSAResult(Versioned):
    """The k leading components of a series, of channels or of an image.

    Wherever a method takes `indices`, they are a component's number, counted from zero, a slice,
    several numbers or a mask; None is all k.

    Attributes
    ----------
    series
        The data: N samples, or the array that a tuple window moved over.
    singular_values
        (k,), descending.
    U, Vh
        The singular vectors of the trajectory matrix: (window, k) and (k, N - window + 1). For a
        tuple, ``U[:, j].reshape(window)`` is a patch.
    info
        The report of the SVD.
    """

    series: Array
    singular_values: RealArray
    U: Array
    Vh: Array
    info: Info
    # The labels of the samples and of the series, where the input had them.
    _times = None
    _name = None
    _form = None
    # That of an array with several axes.
    _window: Extents | None = None
    _choice: tuple[Any, ...] | None = None

    def __repr__(self) -> str:
        size, chosen = " x ".join(map(str, self.series.shape)), words_for(self._choice)
        return f"<SSAResult: {self.k} components of {size} samples, window {self.window}{chosen}>"

    @property
    def k(self) -> int:
        """The number of components. It is zero if the data chose it, and are only noise."""
        return self.singular_values.size

    @property
    def _frame(self) -> Frame:
        return Frame(self.series.shape, self._window or (len(self.U),))

    @property
    def _for_kernels(self) -> tuple[Array, Frame, RealArray, Array, Array]:
        return self.series.reshape(-1), self._frame, self.singular_values, self.U, self.Vh.T

    def _held(self, indices: Indices) -> list[int]:
        """Return the numbers of these components, if they fit in memory together."""
        chosen = as_indices(indices, self.singular_values.size)
        if not memory.fits(size := len(chosen) * self.series.nbytes):
            raise memory.refusal(f"holding {len(chosen)} components", size, "give fewer indices")
        return chosen

    @property
    def window(self) -> Any:
        """For a series, the rows of the trajectory matrix; for any other array, a tuple."""
        return self._window or len(self.U)

    @property
    def variance_share(self) -> RealArray:
        """Each component's share of the matrix's sum of squares, in which the mean counts too."""
        return core.variance_shares(self._for_kernels, False, make_solver())

    @overload
    def reconstruct(self, indices: Indices = None) -> Array: ...
    @overload
    def reconstruct(self, indices: Indices = None, *, labels: bool) -> Any: ...
    def reconstruct(self, indices: Indices = None, *, labels: bool = False) -> Any:
        """Return the sum of a group of components, in the shape of the data.

        With ``labels=True`` it has the type and the labels of the data too.
        """
        chosen = as_indices(indices, self.singular_values.size)
        total = core.reconstruct(self._for_kernels, chosen, make_solver())
        return dressed(
            form_in(self) if as_flag("labels", labels) else None, total.reshape(self.series.shape)
        )

    _fitted = reconstruct

    def components(self, indices: Indices = None) -> Array:
        """Return the components one by one, along a new first axis."""
        columns = core.components(self._for_kernels, self._held(indices), make_solver())
        return columns.T.reshape(columns.shape[1], *self.series.shape)

    def wcorr(self, indices: Indices = None) -> RealArray:
        """Return the weighted correlations of the components; their moduli for complex data.

        Components that belong in one group, such as the two of an oscillation, have one near 1.
        """
        return core.wcorr(self._for_kernels, self._held(indices), make_solver())

    def groups(self, threshold: Real = 0.3) -> list[list[int]]:
        """Return the components in groups, the strongest first.

        Two are in one group if a chain of weighted correlations above `threshold` joins them. So a
        trend stands alone, an oscillation is a pair, and noise runs together.
        """
        if not 0 <= as_real("threshold", threshold) <= 1:
            raise ValueError(f"threshold is {threshold}, but must be from 0 to 1")
        return core.groups(self.wcorr(), float(threshold))

    def _forecast_of(
        self, steps: Integer, indices: Indices, method: str
    ) -> tuple[Any, list[int], int, bool]:
        """Return the checked arguments, as the kernels take them."""
        count = as_integer("steps", steps, 0, 2**31)
        as_choice("method", method, ("recurrent", "vector"))
        if isinstance(indices, str):
            raise TypeError(f"indices must be numbers; did you mean method={indices!r}?")
        return self._for_kernels, as_indices(indices, self.k), count, method == "vector"

    def _as_future(self, values: Array, steps: Integer, labels: bool) -> Any:
        axis, shape = self._frame.moving[0], list(self.series.shape)
        shape[axis] = int(steps)
        form = form_in(self) if as_flag("labels", labels) else None
        return dressed(form and continued(form, axis, int(steps)), values.reshape(shape))

    @overload
    def forecast(
        self, steps: Integer, indices: Indices = None, method: str = "recurrent"
    ) -> Array: ...
    @overload
    def forecast(
        self, steps: Integer, indices: Indices = None, method: str = "recurrent", *, labels: bool
    ) -> Any: ...
    def forecast(
        self,
        steps: Integer,
        indices: Indices = None,
        method: str = "recurrent",
        *,
        labels: bool = False,
    ) -> Any:
        """Return the next `steps` samples of a group; after `mssa`, as (steps, channels).

        ``"recurrent"`` continues the reconstruction by the linear recurrence that the group obeys,
        in O(window) operations a sample. ``"vector"`` continues the columns of its matrix and
        averages them, which is steadier far ahead. Components at the level of rounding error are
        left out. The window must move along one axis only. A forecast that leaves the range of the
        data by far gets a warning, unless the data grow so. With ``labels=True`` it has the type of
        the data, and continues their dates.
        """
        ahead, warning = core.forecast(*self._forecast_of(steps, indices, method), make_solver())
        if warning:
            warn(warning)
        return self._as_future(ahead, steps, labels)

    def forecast_interval(
        self,
        steps: Integer,
        indices: Indices = None,
        level: Real = 0.95,
        *,
        method: str = "recurrent",
        labels: bool = False,
    ) -> tuple[Any, Any]:
        """Return bounds (low, high) round `forecast` that hold this share of the future samples.

        They allow for the noise of those samples, and for the error of the forecast itself. They
        assume that the group goes on as it has, and that the rest of the data is steady, roughly
        Gaussian noise. A warning says if they would have missed the last samples by far. For
        complex data they bound each part. They take the time of some 70 calls of `ssa`.
        """
        if not 0 < as_real("level", level) < 1:
            raise ValueError(f"level is {level}, but must be between 0 and 1, such as 0.95")
        arguments = self._forecast_of(steps, indices, method)
        low, high, warning = core.forecast_interval(*arguments, float(level), make_solver())
        if warning:
            warn(warning)
        return self._as_future(low, steps, labels), self._as_future(high, steps, labels)

    def to_pandas(self, indices: Indices = None) -> Any:
        """Return a DataFrame with the labels of the data.

        For a series its columns are the components. For a table it is their sum.
        """
        chosen = as_indices(indices, self.singular_values.size)
        if self.series.ndim > 1:
            return labelled(self.reconstruct(chosen), self._times, self._name)
        frame = pandas().DataFrame(self.components(chosen).T, index_of(self._times), chosen)
        return frame.rename_axis(columns="component")

    def plot(self) -> Figure:
        """Draw the singular values, the first components and the weighted correlations.

        If the data chose k, it also draws the score of each k that was tried.
        """
        shares = core.variance_shares(self._for_kernels, True, make_solver())
        parts = Parts(
            self._frame, self.singular_values, shares, self.reconstruct, choice_in(self._choice)
        )
        return plot_ssa(self.series, parts, self.wcorr(), self._times, self._name)


@overload
def ssa(
    x: ArrayLike,
    k: Integer | None = None,
    window: Sizes | None = None,
    *,
    stack_axis: Integer,
    **keywords: Unpack[SignalKeywords],
) -> list[SSAResult]: ...
@overload
def ssa(
    x: ArrayLike,
    k: Integer | None,
    window: Sequence[Integer],
    **keywords: Unpack[SignalKeywords],
) -> SSAResult: ...
@overload
def ssa(
    x: ArrayLike, *, window: Sequence[Integer], **keywords: Unpack[SignalKeywords]
) -> SSAResult: ...
@overload
def ssa(
    x: ManySeries,
    k: Integer | None = None,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> list[SSAResult]: ...
@overload
def ssa(
    x: OneSeries,
    k: Integer | None = None,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> SSAResult: ...
@overload
def ssa(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Integer | None = None,
    axis: Integer | None = None,
    **keywords: Unpack[SignalKeywords],
) -> Any: ...
def ssa(
    x: ArrayLike | ManySeries,
    k: Integer | None = None,
    window: Sizes | None = None,
    axis: Integer | None = None,
    *,
    stack_axis: Integer | None = None,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
    executor: Executor | None = None,
) -> Any:
    """Split a series, channels or an image into the k leading components of its trajectory matrix.

    Parameters
    ----------
    x
        A real or complex series, or a stack of them; with a tuple as `window`, any array. It is not
        centred.
    k
        How many components. Those beyond the numerical rank are zero. By default they are as many
        as stand out of the noise, and none for noise alone.
    window
        The rows of the trajectory matrix; half the series by default. A tuple has one entry for
        each axis of `x`, all of which is then one signal with the matrix of `MultilevelHankel`.
    axis
        That of time in a stack. By default it is the one labelled with dates, periods or durations,
        and otherwise each row is a series.
    stack_axis
        With a tuple as `window`, the axis along which `x` is a stack of images or other arrays.
        Each is treated alone, and the window has no entry for this axis.
    tol
        As for `isodiag.svd`, but relative to the largest component after an offset or a slow trend.
    executor
        Takes the series of a stack, in place of this process's threads. The other keywords, and the
        exceptions, are those of `isodiag.svd`.

    Returns
    -------
    SSAResult or list of SSAResult
        A list for a stack.

    Examples
    --------
    >>> t = np.arange(47)
    >>> result = iso.signal.ssa(5 + np.cos(np.pi * t / 2), 3)
    >>> result.reconstruct(0)[:3].round(9), result.forecast(3).round(9)
    (array([5., 5., 5.]), array([5., 6., 5.]))
    """
    series = Reader().stack(x, axis, window, stack_axis)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    return _decompose(series, k, window, solver, executor)


def _decompose(
    series: Series, k: Integer | None, window: object, solver: Solver, executor: Executor | None
) -> Any:
    frame = choose_frame(series.values.shape, k, window)
    answers = answers_for(Job("ssa", frame, as_count("k", k)), series, solver, executor)
    signals = series.values.reshape(-1, *frame.shape)
    sizes = frame.window if frame.window[1:] else None
    results = [
        SSAResult(x.copy(), values, u, vh, Info(*report), sizes, choice)
        for x, (values, u, vh, report, choice, _) in zip(signals, answers, strict=True)
    ]
    return as_given(results, series)


def mssa(
    x: ArrayLike,
    k: Integer | None = None,
    window: Integer | None = None,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
    max_products: Integer | None = None,
) -> SSAResult:
    """Split several channels jointly into k components, which all channels share.

    This is ``ssa(x, k, (window, 1))``: the channels' trajectory matrices stand side by side.

    Parameters
    ----------
    x
        (N, channels). They are neither centred nor scaled, so a large channel counts for more.
    window
        In samples; half of N by default. The other arguments are those of `ssa`.

    Examples
    --------
    >>> t = np.pi * np.arange(40) / 2
    >>> result = iso.signal.mssa(np.column_stack((2 + np.cos(t), 3 + np.sin(t))), 3)
    >>> result.groups(), result.forecast(1).round(9)
    ([[0], [1, 2]], array([[3., 3.]]))
    """
    advice = ", or call ssa with the window (L, 1) if that is meant"
    table, sizes = as_channels(Reader().by_time(x, advice), window)
    solver = make_solver(method, tol, workers, progress, rng, max_products)
    result: SSAResult = _decompose(table, k, sizes, solver, None)
    return result
