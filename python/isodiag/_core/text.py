"""What a piece of text in a table looks like, and why it is there in place of a number."""

import re
from collections.abc import Iterable
from typing import Any

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_TIME = re.compile(
    r"\s*(\d{4}[-/]\d\d?(\b|T)|\d{4}\.\d\d?\.\d|\d\d?[-/.]\d\d?[-/.]\d\d|\d\d?:\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d\d|{_MONTH}( \d\d?,?)?[- ]\d{{4}}\b)",
    re.IGNORECASE,
)
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d.]*,\d+(e[-+]?\d+)?\s*", re.IGNORECASE)
_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?\s*")


def is_time_text(label: object) -> bool:
    """Tell whether this is a date or a time of day that was left as text."""
    return isinstance(label, str) and bool(_TIME.match(label))


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _remedy(value: str, words: list[str], has_numbers: bool) -> str:
    if not words:
        return "convert it to numbers"
    if ";" in value:
        return 'read the file with sep=";"' + ' and decimal=","' * ("," in value)
    if all(map(_THOUSANDS.fullmatch, words)):
        return 'read the file with thousands=",", or with decimal="," if those are decimal commas'
    if _DECIMAL_COMMA.fullmatch(value):
        return 'for decimal commas, read the file with decimal="," (polars: decimal_comma=True)'
    if is_time_text(value):
        return "read those dates with parse_dates (polars: try_parse_dates), or drop them"
    if has_numbers:
        return f"if that marks a gap, read the file with na_values={value!r} (polars: null_values)"
    return "drop it"


def refuse_text(name: str, place: str, items: Iterable[Any]) -> None:
    """Raise TypeError if any of these items, which `place` names, is text."""
    given = (x.decode(errors="replace") if isinstance(x, bytes) else x for x in items)
    if texts := [str(x) for x in given if isinstance(x, str)]:
        words = [text for text in texts if not _is_number(text)]
        value = (words or texts)[0]
        raise TypeError(
            f"{name} must hold numbers, not text, but {place} has {value[:60]!r}; "
            + _remedy(value, words, 2 * len(words) <= len(texts))
        )
