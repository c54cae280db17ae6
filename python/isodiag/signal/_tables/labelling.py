"""Gives results the labels of the caller's table again, as pandas objects."""

from typing import Any, TypeVar

import numpy as np

from ..._core.labels import ZonedTimes
from .forms import Form, member_of
from .reading import Reader, Series

_T = TypeVar("_T")


def pandas() -> Any:
    """Return that module, for a caller who asked for one of its objects."""
    try:
        import pandas  # noqa: PLC0415
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; install it") from error
    return pandas


def index_of(times: Any) -> Any:
    """Return the labels of the samples as pandas takes them."""
    if isinstance(times, ZonedTimes):
        return pandas().DatetimeIndex(times.utc, tz="UTC").tz_convert(times.zone)
    return times


def labelled(values: Any, times: Any, names: Any) -> Any:
    """Return a pandas Series or DataFrame."""
    if values.ndim > 2:
        raise ValueError(f"pandas holds at most two axes, but the data have {values.ndim}")
    if values.ndim == 1:
        return pandas().Series(values, index_of(times), name=names)
    return pandas().DataFrame(values, index_of(times), names)


class LabelledList(list[_T]):
    """The results for the series of a labelled table: a list that also has `to_pandas`."""

    times: Any = None
    names: Any = None
    # The results in the order of the names, which follow them if the list is sorted or cut.
    _named: tuple[Any, ...] = ()

    def _present_names(self) -> Any:
        if self.names is None:
            return None
        known = {id(result): place for place, result in enumerate(self._named)}
        places = [known.get(id(result), place) for place, result in enumerate(self)]
        if len(set(places)) < len(places) or max(places, default=0) >= len(self.names):
            raise ValueError("the list has gained results that no column of the table names")
        return (
            [self.names[i] for i in places] if isinstance(self.names, list) else self.names[places]
        )

    def to_pandas(self) -> Any:
        """Return the reconstructions, models or denoised series as the columns of a DataFrame."""
        results: list[Any] = self
        columns = [x if isinstance(x, np.ndarray) else x._fitted() for x in results]
        return labelled(np.transpose(columns), self.times, self._present_names())


def form_in(result: Any) -> Form | None:
    """Return that of a result's data. An earlier release kept only what `to_pandas` needs."""
    if result._form is not None:
        own: Form = result._form
        return own
    if result._times is None or result.series.ndim > 2:
        return None
    table = labelled(result.series, result._times, result._name)
    return Reader().whole(table, (1,) * table.ndim).form


def _with_labels(result: _T, times: Any, name: Any) -> _T:
    if not isinstance(result, np.ndarray) and (times is not None or name is not None):
        vars(result).update(_times=times, _name=name)
    return result


def as_given(results: list[Any], series: Series) -> Any:
    """Return the one result, or the list of those of a stack, with the labels of the data."""
    times, names = series.times, series.names
    for number, result in enumerate(results):
        if (form := series.form) and hasattr(result, "_form"):
            vars(result)["_form"] = (
                member_of(form, series.stack_axis, number) if series.line else form
            )
    if series.line in ("", "array") or (times is None and names is None):
        results = [_with_labels(result, times, names) for result in results]
        return results if series.line else results[0]
    each = [None] * len(results) if names is None else names
    listed = LabelledList(_with_labels(r, times, n) for r, n in zip(results, each, strict=True))
    listed.times, listed.names, listed._named = times, names, tuple(listed)
    return listed
