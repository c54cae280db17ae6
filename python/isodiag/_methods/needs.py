"""What each named method needs of the matrix and of the call."""

from .._hankel import Hankel, Toeplitz
from .._rational import RationalToeplitz
from .._structured import StructuredMatrix
from .chase import CHASES

_NEEDED_TYPES: dict[str, tuple[type, ...]] = {
    "durbin": (Toeplitz,),
    "band": (Toeplitz,),
    "quasiseparable": (RationalToeplitz,),
    "givens-weight": (RationalToeplitz,),
    "cauchy": (Hankel, Toeplitz),
}


def require_applicable(a: StructuredMatrix, method: str, *, vectors: bool = False) -> None:
    """Refuse a named method that needs another type of matrix, or cannot give what is wanted."""
    needed = _NEEDED_TYPES.get(method, (StructuredMatrix,))
    if not isinstance(a, needed):
        names = " or a ".join(kind.__name__ for kind in needed)
        raise ValueError(f"method={method!r} needs a {names}, not {a!r}; use method='auto'")
    if vectors and method in CHASES:
        raise ValueError(
            f"method={method!r} gives no eigenvectors; call eigvalsh, or use method='auto'"
        )
    if vectors and method == "cauchy":
        raise ValueError(
            "method='cauchy' gives no vectors; call svdvals or eigvalsh, pass vectors=False, or "
            "use method='auto'"
        )
