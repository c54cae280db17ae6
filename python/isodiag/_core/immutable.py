"""Objects whose attributes cannot change."""

from typing import NoReturn


class Immutable:
    """Its own code sets attributes through ``vars(self)``."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")
