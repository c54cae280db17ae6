"""What the solvers return: tuples that unpack like NumPy's, with a report in ``.info``."""

from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from .validation import Array, RealArray
from .versioned import Versioned

# None with ``vectors=False``. Written so, a type checker asks no test for None of other callers.
Vectors: TypeAlias = Array | Any


class Info(NamedTuple):
    """How a result was computed. Read it by name: later releases may add fields.

    Attributes
    ----------
    method
        The method that produced the result.
    error_estimate
        The absolute error of the values, or of a `Factorization`'s ``logabsdet``, from above.
    products
        Products of the matrix or its adjoint with a vector.
    sweeps
        Implicit QR sweeps, or those of Aberth's iteration.
    restarts
        Thick restarts, fresh start vectors, patches, and compressions repeated at a higher rank.
    reorthogonalizations
        Lanczos vectors that were orthogonalised against all earlier ones.
    recursions, precise_recursions
        Shifts at which Durbin's recursion ran, or Aberth's iteration took a determinant; and how
        many of Durbin's needed extra precision.
    fallback
        Why an earlier method was given up, or None if there was none.
    rank
        The rank to which a method compressed the blocks off the diagonal.
    backward_error
        Of a `Factorization`: ``|b - A x| / (|A| |x| + |b|)`` for the system on which it was tried.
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
    backward_error: float = 0.0


class _Result(Protocol):
    info: Info


ResultT = TypeVar("ResultT", bound=_Result)


def with_info(result: ResultT, info: Info) -> ResultT:
    """Attach the report to a result."""
    result.info = info
    return result


class _Brief(Versioned):
    """A tuple of arrays whose repr is one line."""

    __slots__ = ()

    def __repr__(self: Any) -> str:
        shapes = (f"{name} {getattr(x, 'shape', x)}" for name, x in self._asdict().items())
        origin = f", by {self.info.method}" if hasattr(self, "info") else ""
        return f"<{type(self).__name__}: {', '.join(shapes)}{origin}>"


class _SVDFields(NamedTuple):
    U: Vectors
    S: RealArray
    Vh: Vectors


class SVDResult(_Brief, _SVDFields):
    """``A = U @ diag(S) @ Vh``, or its leading part. Unpacks as ``U, S, Vh``."""

    info: Info


class _TakagiFields(NamedTuple):
    S: RealArray
    U: Vectors


class TakagiResult(_Brief, _TakagiFields):
    """``A = U @ diag(S) @ U.T``, or its leading part. Unpacks as ``S, U``."""

    info: Info


class _EighFields(NamedTuple):
    eigenvalues: RealArray
    eigenvectors: Vectors


class EighResult(_Brief, _EighFields):
    """``A @ X = X @ diag(w)``, with `w` ascending. Unpacks as ``w, X``."""

    info: Info


class _EigFields(NamedTuple):
    eigenvalues: Array
    eigenvectors: Vectors


class EigResult(_Brief, _EigFields):
    """``A @ X = X @ diag(w)``, with `w` by descending modulus. Unpacks as ``w, X``."""

    info: Info


class SlogdetResult(NamedTuple):
    """The determinant is ``sign * exp(logabsdet)``. Unpacks as ``sign, logabsdet``."""

    sign: Any
    logabsdet: float
