"""What the solvers return: tuples that unpack like NumPy's, with a report in ``.info``."""

from typing import NamedTuple, Protocol, TypeVar

from ._validation import Array, RealArray
from ._versioned import Versioned


class Info(NamedTuple):
    """How a result was computed. Read it by name: later releases may add fields.

    Attributes
    ----------
    method
        The method that produced the result.
    error_estimate
        Estimated absolute error of the values.
    products
        Products of the matrix or its adjoint with a vector.
    sweeps
        Implicit QR sweeps.
    restarts
        Thick restarts, fresh start vectors, and compressions that were repeated at a higher rank.
    reorthogonalizations
        Lanczos vectors that were orthogonalised against all earlier ones.
    recursions, precise_recursions
        Shifts at which Durbin's recursion ran, and how many of them needed extra precision.
    fallback
        Why an earlier attempt was given up, or None if there was none.
    rank
        The rank to which the Cauchy route compressed the blocks off the diagonal.
    """

    method: str
    error_estimate: float
    products: int = 0
    sweeps: int = 0
    restarts: int = 0
    reorthogonalizations: int = 0
    recursions: int = 0
    precise_recursions: int = 0
    fallback: str | None = None
    rank: int = 0


class Result(Protocol):
    """Any result."""

    info: Info


ResultT = TypeVar("ResultT", bound=Result)


def with_info(result: ResultT, info: Info) -> ResultT:
    """Attach the report to a result."""
    result.info = info
    return result


class _SVDFields(NamedTuple):
    U: Array | None
    S: RealArray
    Vh: Array | None


class SVDResult(Versioned, _SVDFields):
    """``A = U @ diag(S) @ Vh``, or its leading part. Unpacks as ``U, S, Vh``."""

    info: Info


class _TakagiFields(NamedTuple):
    S: RealArray
    U: Array | None


class TakagiResult(Versioned, _TakagiFields):
    """``A = U @ diag(S) @ U.T``, or its leading part. Unpacks as ``S, U``."""

    info: Info


class _EighFields(NamedTuple):
    eigenvalues: RealArray
    eigenvectors: Array | None


class EighResult(Versioned, _EighFields):
    """``A @ X = X @ diag(w)``, with `w` ascending. Unpacks as ``w, X``."""

    info: Info


class _EigFields(NamedTuple):
    eigenvalues: Array
    eigenvectors: Array | None


class EigResult(Versioned, _EigFields):
    """``A @ X = X @ diag(w)``, with `w` by descending modulus. Unpacks as ``w, X``."""

    info: Info
