"""The one exception of the package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class ConvergenceError(np.linalg.LinAlgError):
    """A solver could not meet the accuracy contract. The message names the cause and a remedy.

    Attributes
    ----------
    partial
        The best values at the time of failure, of unknown accuracy, or None if there were none.
    """

    def __init__(self, message: str, partial: NDArray[Any] | None = None) -> None:
        super().__init__(message)
        self.partial = partial
