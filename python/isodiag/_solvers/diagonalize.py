"""All eigenvalues of a Hermitian matrix, with its eigenvectors as an operator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.backend import core
from .._core.notices import warn
from .._core.results import Info
from .._core.settings import Progress, RandomSource, make_settings
from .._core.validation import Array, Integer, Real, RealArray, as_doubles
from .._core.versioned import Versioned
from .._matrices.multilevel import MultilevelMatrix
from .._matrices.structured import StructuredMatrix, in_range
from .eigenvectors import Eigenvectors
from .hermitian import as_hermitian
from .routes import Plan, Question

_ADVICE = "eigvalsh(A) needs far less, as does a loose tol"
# The share of a result that the errors of the eigenvalues may make up.
_SWAMPING = 0.1


def _change(f: Callable[[RealArray], ArrayLike], moved: RealArray, factors: Array) -> Array:
    """Return how far `f` moves with its argument. Outside its domain, that is NaN."""
    try:
        with np.errstate(all="ignore"):
            change = abs(np.ma.filled(np.asanyarray(f(moved)), np.nan) - factors)
            return np.broadcast_to(np.where(np.isfinite(change), change, np.nan), moved.shape)
    except Exception:
        return np.full(moved.size, np.nan)


def _swamping(doubts: RealArray, factors: Array, coordinates: Array) -> int | None:
    """Return the eigenvalue whose doubtful factor does most to swamp a column, if one is swamped.

    A result that is small only because x is nearly a null vector is as good as any product.
    """
    if not coordinates.size or doubts.max() <= 1e-3 * abs(factors).max():
        return None
    weights = abs(coordinates.reshape(doubts.size, -1))
    weights = (weights / np.maximum(weights.max(axis=0), 1e-300)) ** 2
    size = max(doubts.max(), abs(factors).max())
    doubtful, sure = (np.broadcast_to(abs(x) / size, doubts.shape) ** 2 for x in (doubts, factors))
    is_swamped = doubtful @ weights > _SWAMPING**2 * (sure @ weights)
    return int((doubtful * weights[:, is_swamped.argmax()]).argmax()) if is_swamped.any() else None


@dataclass(frozen=True, eq=False, repr=False)
class Diagonalization(Versioned):
    """``A = Q @ diag(w) @ Q.H``. Unpacks as ``w, Q``.

    Attributes
    ----------
    eigenvalues
        All n, ascending. They are read-only, because `apply` relies on them.
    eigenvectors
        Q, as an `Eigenvectors`.
    info
        The report.
    """

    eigenvalues: RealArray
    eigenvectors: Eigenvectors
    info: Info

    def __post_init__(self) -> None:
        self.eigenvalues.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()

    def __repr__(self) -> str:
        return f"<Diagonalization: {self.eigenvalues.size} eigenvalues, by {self.info.method}>"

    def __iter__(self) -> Iterator[Any]:
        return iter((self.eigenvalues, self.eigenvectors))

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]

    def apply(self, f: Callable[[RealArray], ArrayLike], x: ArrayLike) -> Array:
        """Return ``f(A) @ x`` for a vector or a block, where `f` maps the array of eigenvalues.

        It is also called on the eigenvalues plus and minus their error. If that swamps the result,
        a warning says so.
        """
        if not callable(f):
            raise TypeError(f"f must be a function of the eigenvalues, not {type(f).__name__}")
        values = self.eigenvalues
        with np.errstate(all="ignore"):
            image: object = f(values.copy())
        if image is None:
            raise TypeError("f returned None; it must return an array like its argument")
        factors = np.ma.filled(as_doubles("the result of f", image), np.nan)
        if factors.shape not in ((), values.shape):
            raise ValueError(f"the result of f has shape {factors.shape}, not {values.shape}")
        if not np.isfinite(factors).all():
            where = values[np.argmin(np.isfinite(factors))]
            raise ValueError(
                f"f is not finite at the eigenvalue {where:.3g}, which is known to within "
                f"{self.info.error_estimate:.1e}; if that is only rounding, clip the values in f"
            )
        coordinates = self.eigenvectors.rmatvec(x)
        terms = in_range(np.multiply, coordinates.T, factors)
        error = self.info.error_estimate
        down, up = (_change(f, values + shift, factors) for shift in (-error, error))
        # Both ways must tell, since a threshold at one of the eigenvalues themselves is meant.
        sides = (np.nan_to_num(np.where(np.isnan(a), b, a)) for a, b in ((down, up), (up, down)))
        worst, other = (_swamping(doubts, factors, coordinates) for doubts in sides)
        if worst is not None and other is not None:
            warn(
                f"the result is mostly rounding error: f changes fast at eigenvalues such as "
                f"{values[worst]:.1e}, which are known only to within {error:.1e}; make f smooth "
                "or zero on that scale, or add a nugget with A.shifted(s)"
            )
        return self.eigenvectors.matvec(terms.T)


def diagonalize(
    A: StructuredMatrix,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Diagonalization:
    """Find all eigenvalues and, implicitly, all eigenvectors, in nearly linear time and memory.

    Parameters
    ----------
    A
        A Hermitian Toeplitz matrix, or a real square Hankel or tridiagonal one.
    method
        ``"divide"``, which ``"auto"`` is too. The other keywords, and the exceptions, are those of
        `svd`. `workers` also serves the products with the eigenvectors.

    Examples
    --------
    >>> d = iso.diagonalize(iso.Toeplitz([5, 4]))
    >>> d.eigenvalues.round(9), d.apply(np.sqrt, [1, 0]).round(9)
    (array([1., 9.]), array([2., 1.]))
    """
    a, distance = as_hermitian(A)
    if isinstance(a, MultilevelMatrix):
        raise ValueError(
            "diagonalize needs a Hermitian Toeplitz matrix, or a real Hankel or Tridiagonal one; "
            f"for a {type(a).__name__} call eigh"
        )
    settings = make_settings(vectors=True, tol=tol, workers=workers, rng=rng)

    def wrap(answer: Any) -> Diagonalization:
        values, kernel, report = answer
        vectors = Eigenvectors(kernel, values.size, a.dtype.kind == "c", settings.workers)
        info = Info(*report)
        info = info._replace(error_estimate=info.error_estimate + distance)
        return Diagonalization(values, vectors, info)

    plan = Plan(a, Question.DIAGONALIZE, core.plan_diagonalize, method, settings, None, _ADVICE)
    return plan.run(wrap, None, progress)
