"""Gives an answer the type and the labels of the caller's table again, for ``labels=True``.

A form is a plain dictionary, so that a result pickles without the table itself. Its `coords` are
(name, axes, labels, attributes): those of xarray, or the index, columns and times of a frame.
"""

import datetime
import importlib
from typing import Any, TypeAlias

import numpy as np

from ..._core.labels import Labels, ZonedTimes, are_times, is_a
from ..._core.validation import Array
from .future import following

Form: TypeAlias = dict[str, Any]


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict | list | tuple):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.kind != "O"
    return value is None or isinstance(value, str | bytes | int | float | complex | datetime.date)


def _plain(attributes: Any) -> dict[Any, Any]:
    """Return those that are text, numbers or dates. Any other might not pickle."""
    return {name: value for name, value in attributes.items() if _is_plain(value)}


def _of_xarray(x: Any) -> Form:
    coords = [
        (name, x.get_axis_num(c.dims), c.to_index() if c.ndim == 1 else c.values, _plain(c.attrs))
        for name, c in x.coords.items()
        if name not in x.indexes or not hasattr(x.indexes[name], "levels") or name in x.dims
    ]
    return {"library": "xarray", "dims": x.dims, "coords": coords, "attrs": _plain(x.attrs)}


def _of_frame(x: Any, labels: Labels, library: str) -> Form:
    """Return that of a pandas or polars object, in which one column may hold the times."""
    coords: list[Any] = [("index", (0,), x.index, {})] if library == "pandas" else []
    form: Form = {"library": library, "coords": coords, "attrs": _plain(getattr(x, "attrs", {}))}
    if labels.is_frame:
        names = list(labels.along(1))
        coords.append(("columns", (1,), labels.along(1), {}))
        if len(names) < len(x.columns):
            place = next(i for i, name in enumerate(x.columns) if names[i : i + 1] != [name])
            coords.append(("times", (0,), labels.along(0), {}))
            form["column"] = place, x.columns[place]
    return form


def form_of(x: Any, labels: Labels, shape: tuple[int, ...]) -> Form | None:
    """Return that of a table whose numbers have this shape, or None for a plain array."""
    if is_a(x, "xarray", "DataArray"):
        form = _of_xarray(x)
    elif library := next(
        (p for p in ("pandas", "polars") if is_a(x, p, "Series") or is_a(x, p, "DataFrame")), None
    ):
        form = _of_frame(x, labels, library)
    else:
        return None
    # For each axis of the tool's array, `axes` has that of the table.
    return form | {"name": labels.name, "shape": shape, "axes": tuple(range(len(shape)))}


def _label_at(labels: Any, place: int, number: int) -> Any:
    return labels[number] if np.ndim(labels) == 1 else np.take(labels, number, place)


def member_of(form: Form, axis: int, number: int) -> Form:
    """Return the form of one signal of a stack, which lies along this axis of the table."""
    kept = [a for a in range(len(form["shape"])) if a != axis]
    coords = [
        (
            name,
            tuple(kept.index(a) for a in axes if a != axis),
            _label_at(labels, axes.index(axis), number) if axis in axes else labels,
            attributes,
        )
        for name, axes, labels, attributes in form["coords"]
        if not (isinstance(labels, ZonedTimes) and axis in axes)
    ]
    member = form | {"coords": coords, "shape": tuple(form["shape"][a] for a in kept)}
    if "column" in form:
        member["column"] = int(form["column"][0] > number), form["column"][1]
    if "dims" in form:
        member["dims"] = tuple(form["dims"][a] for a in kept)
    else:
        member["name"] = next((labels for _, axes, labels, _ in coords[::-1] if not axes), None)
    return member | {"axes": tuple(range(len(kept)))}


def continued(form: Form, axis: int, steps: int) -> Form:
    """Return the form of the next samples along this axis of the tool's array."""
    time, shape = form["axes"][axis], list(form["shape"])
    coords = []
    for name, axes, labels, attributes in form["coords"]:
        later = None if time in axes else labels
        # Other coordinates along time, such as the month, need not go on by their step.
        if axes == (time,) and (name in form.get("dims", [name]) or are_times(labels)):
            later = following(labels, steps)
        if later is None and form["library"] == "pandas":
            later = range(shape[time], shape[time] + steps)
        if later is not None:
            coords.append((name, axes, later, attributes))
    shape[time] = steps
    return form | {"coords": coords, "shape": tuple(shape)}


def _as_pandas(pandas: Any, form: Form, values: Array, labels: dict[str, Any]) -> Any:
    if values.ndim == 1:
        index = labels.get("times", labels.get("index", labels.get("columns")))
        return pandas.Series(values, index, name=form["name"])
    frame = pandas.DataFrame(values, labels["index"], labels["columns"])
    if "times" in labels:
        frame.insert(*form["column"], labels["times"])
    return frame


def _as_polars(polars: Any, form: Form, values: Array, labels: dict[str, Any]) -> Any:
    if values.ndim == 1 and "times" not in labels:
        return polars.Series(form["name"], values)
    names = labels.get("columns", [form["name"]])
    columns = [polars.Series(*pair) for pair in zip(names, np.atleast_2d(values.T), strict=True)]
    if (times := labels.get("times")) is not None:
        place, name = form["column"]
        column = polars.Series(name, times.utc if isinstance(times, ZonedTimes) else times)
        if isinstance(times, ZonedTimes):
            column = column.dt.replace_time_zone("UTC").dt.convert_time_zone(times.zone)
        columns.insert(place, column)
    return polars.DataFrame(columns)


def dressed(form: Form | None, values: Array, **notes: Any) -> Any:
    """Return the tool's array as a table of this form. The notes join its `attrs`."""
    if form is None:
        return values
    is_turned = form["axes"][:2] == (1, 0)
    values = np.asarray(values.T if is_turned else values).reshape(form["shape"])
    library = importlib.import_module(form["library"])
    if form["library"] == "xarray":
        coords = {
            name: ([form["dims"][a] for a in axes], labels, attributes)
            for name, axes, labels, attributes in form["coords"]
        }
        return library.DataArray(values, coords, form["dims"], form["name"], form["attrs"] | notes)
    labels = {name: labels for name, axes, labels, _ in form["coords"] if axes}
    if form["library"] == "polars":
        return _as_polars(library, form, values, labels)
    table = _as_pandas(library, form, values, labels)
    table.attrs.update(form["attrs"] | notes)
    return table
