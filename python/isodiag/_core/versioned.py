"""The version in the state of every pickle."""

from typing import Any

_VERSION = 1


def stamped(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state with the version of its format."""
    return {"version": _VERSION, **state}


def unstamped(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state without its version. One that has none is in the first format."""
    fields = dict(state)
    version = fields.pop("version", 1)
    if version != _VERSION:
        raise ValueError(f"this pickle has format version {version}; upgrade isodiag to read it")
    return fields


class Versioned:
    """An object whose attributes are its state."""

    __slots__ = ()

    def __getstate__(self) -> dict[str, Any]:
        return stamped(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unstamped(state))
