"""Fast, accurate decompositions of Hankel and Toeplitz matrices."""

from . import signal as signal
from ._core.backend import core as _extension
from ._core.config import get_cmake_dir, get_include, show_config
from ._core.errors import ConvergenceError
from ._core.numpy_1 import add_new_module_names as _add_new_module_names
from ._core.results import EighResult, EigResult, Info, SlogdetResult, SVDResult, TakagiResult
from ._matrices.block_hankel import BlockHankel
from ._matrices.block_toeplitz import BlockToeplitz
from ._matrices.hankel import Hankel
from ._matrices.multilevel_hankel import MultilevelHankel
from ._matrices.multilevel_toeplitz import MultilevelToeplitz
from ._matrices.rational import RationalToeplitz
from ._matrices.toeplitz import Toeplitz
from ._matrices.tridiagonal import Tridiagonal
from ._solvers.counting import count_eigenvalues
from ._solvers.diagonalize import Diagonalization, diagonalize
from ._solvers.eigenvectors import Eigenvectors
from ._solvers.factorization import Factorization, Inverse, factorize, slogdet
from ._solvers.general import eig, eigvals
from ._solvers.hermitian import eigh, eigvalsh
from ._solvers.singular import svd, svdvals, takagi
from ._solvers.solve import solve
from ._solvers.solve_toeplitz import solve_toeplitz
from ._solvers.tridiagonalize import tridiagonalize

_add_new_module_names()

__version__: str = _extension.version

__all__ = [
    "BlockHankel",
    "BlockToeplitz",
    "ConvergenceError",
    "Diagonalization",
    "EigResult",
    "Eigenvectors",
    "EighResult",
    "Factorization",
    "Hankel",
    "Info",
    "Inverse",
    "MultilevelHankel",
    "MultilevelToeplitz",
    "RationalToeplitz",
    "SVDResult",
    "SlogdetResult",
    "TakagiResult",
    "Toeplitz",
    "Tridiagonal",
    "count_eigenvalues",
    "diagonalize",
    "eig",
    "eigh",
    "eigvals",
    "eigvalsh",
    "factorize",
    "get_cmake_dir",
    "get_include",
    "show_config",
    "slogdet",
    "solve",
    "solve_toeplitz",
    "svd",
    "svdvals",
    "takagi",
    "tridiagonalize",
]

# Pickles and tracebacks name the public path, so that the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
