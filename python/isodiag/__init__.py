"""Fast, accurate decompositions of Hankel and Toeplitz matrices."""

from . import signal as signal
from ._backend import core as _core
from ._config import get_cmake_dir, get_include, show_config
from ._counting import count_eigenvalues
from ._errors import ConvergenceError
from ._general import eig, eigvals
from ._hankel import Hankel, Toeplitz
from ._hermitian import eigh, eigvalsh
from ._numpy_1 import add_new_module_names as _add_new_module_names
from ._rational import RationalToeplitz
from ._results import EighResult, EigResult, Info, SVDResult, TakagiResult
from ._singular import svd, svdvals, takagi
from ._tridiagonal import Tridiagonal
from ._tridiagonalize import tridiagonalize

_add_new_module_names()

__version__: str = _core.version

__all__ = [
    "ConvergenceError",
    "EigResult",
    "EighResult",
    "Hankel",
    "Info",
    "RationalToeplitz",
    "SVDResult",
    "TakagiResult",
    "Toeplitz",
    "Tridiagonal",
    "count_eigenvalues",
    "eig",
    "eigh",
    "eigvals",
    "eigvalsh",
    "get_cmake_dir",
    "get_include",
    "show_config",
    "svd",
    "svdvals",
    "takagi",
    "tridiagonalize",
]

# Pickles and tracebacks name the public path, so that the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
