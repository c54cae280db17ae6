"""The array that `cadzow` and `fill_gaps` return when the data have chosen k."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.validation import Array
from .._core.versioned import stamped, unstamped
from ._arguments import Frame, choice_in
from ._plots.series import plot_chosen

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ChosenArray(np.ndarray[Any, np.dtype[Any]]):
    """A NumPy array that also says which k the data chose for it.

    Its slices and copies, and whatever is computed from it, do not say so.

    Attributes
    ----------
    k
        For a stack of series that `fill_gaps` has filled, it is a list with an entry for each.
    error
        Of `fill_gaps`: the root-mean-square error on the known samples that it hid to choose k. For
        channels it is in their standard deviations. It is NaN if there were no gaps.
    """

    k: Any
    error: Any
    # What `plot` draws: the tool, its choice, the frame, the data, the answer and their times.
    _story: tuple[Any, ...]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array if array is self else array.view(np.ndarray)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, key: Any) -> Any:
        return self.view(np.ndarray)[key]

    def __reduce__(self) -> Any:
        return ChosenArray, ((0,),), (np.asarray(self).__reduce__()[2], stamped(vars(self)))

    def __setstate__(self, state: Any, /) -> None:
        super().__setstate__(state[0])
        vars(self).update(unstamped(state[1]))

    def __repr__(self) -> str:
        if not hasattr(self, "k"):
            return repr(np.asarray(self))
        reason = "chosen from the data" + ", which look like noise" * (self.k == 0)
        reason = reason if self._story[1] or isinstance(self.k, list) else "x has no gaps"
        return f"{np.asarray(self)!r}\nk={self.k}: {reason}"

    def plot(self) -> Figure:
        """Draw the score of each k that was tried, beside the data and this answer.

        Of a stack it draws the first series.
        """
        tool, choice, frame, given, answer, times = self._story
        return plot_chosen(tool, choice_in(choice), Frame(*frame), given, answer, times)


def notes_on(tool: str, answers: list[Any]) -> dict[str, Any]:
    """Return what the kernel has chosen for one signal, or lists of that for several."""
    choices = [choice_in(choice) for _, choice, _ in answers]
    notes: dict[str, list[Any]] = {"k": [c.kept if c else 0 for c in choices]}
    if tool == "fill_gaps":
        notes["error"] = [c.scores[c.candidates.index(c.kept)] if c else np.nan for c in choices]
    return {name: each if answers[1:] else each[0] for name, each in notes.items()}


def as_chosen(
    values: Array, tool: str, answers: list[Any], frame: Frame, given: Array, times: Any
) -> Any:
    """Return the values with those notes. `given` is the first signal, which `plot` draws."""
    array = values.view(ChosenArray)
    vars(array).update(notes_on(tool, answers))
    first, choice, _ = answers[0]
    array._story = (
        tool,
        choice,
        tuple(frame),
        given.copy(),
        first.reshape(frame.shape).copy(),
        times,
    )
    return array
