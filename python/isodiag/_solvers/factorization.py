"""A square matrix made ready for many solutions, with its determinant and its inverse."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import memory
from .._core.backend import core
from .._core.immutable import Immutable
from .._core.notices import LongCallNotice, warn
from .._core.progress import reporting
from .._core.results import Info, SlogdetResult
from .._core.settings import Progress, RandomSource, Settings, make_settings
from .._core.validation import Array, Integer, Real
from .._core.versioned import Versioned, stamped, unstamped
from .._matrices.structured import StructuredMatrix
from .operator import Operator
from .routes import Plan, Question, terms_of
from .solve import ADVICE, as_square, for_sides, warn_of_condition

if TYPE_CHECKING:
    from .._core_baseline import Factors

# The angle by which rounding may turn the determinant of a real matrix before its sign is in doubt.
_DRIFT = 0.01


class Factorization(Immutable):
    """A square matrix, ready for any number of solutions. `factorize` returns it.

    It is immutable, and threads may share it. Its pickle holds the matrix and not the factors,
    which are computed again when it is opened.

    Attributes
    ----------
    condition
        The condition number in the 2-norm, to within a factor of ten. From 2.3e15 on, the matrix
        is singular to working precision, and the number says no more than that.
    is_positive_definite
        Whether the matrix is Hermitian, not singular, and has only positive eigenvalues.
    info
        The report. Its ``backward_error`` is that of a trial solution.
    """

    condition: float
    is_positive_definite: bool
    info: Info
    _a: StructuredMatrix
    _method: str
    _settings: Settings
    _kernel: Factors
    _slogdet: SlogdetResult
    _drift: float

    def __init__(
        self, _a: StructuredMatrix, _method: str, _settings: Settings, _progress: Progress
    ) -> None:
        plan = Plan(_a, Question.FACTOR, core.plan_factorize, _method, _settings, None, ADVICE)
        kernel, sign, logarithm, drift, condition, is_definite, report = plan.run(
            tuple, None, _progress
        )
        vars(self).update(
            _a=_a,
            _method=_method,
            _settings=_settings,
            _kernel=kernel,
            _slogdet=SlogdetResult(_a.dtype.type(sign), np.float64(logarithm)),
            _drift=abs(drift) if _a.dtype.kind == "f" else 0,
            condition=condition,
            is_positive_definite=is_definite,
            info=Info(*report)._replace(fallback=plan.cause),
        )

    def __repr__(self) -> str:
        return (
            f"<Factorization of {self._a!r}: condition {self.condition:.1e}, by {self.info.method}>"
        )

    def _solve(self, b: object, progress: Progress, *, transposed: bool) -> Array:
        terms = terms_of(Question.FACTOR, "auto", self._settings, None)

        def solve_columns(sides: Array) -> Array:
            if not memory.fits(sides.nbytes):
                raise memory.refusal(f"this solution with {self._a!r}", sides.nbytes, ADVICE)
            with reporting(progress) as report:
                return self._kernel.solve(sides, transposed, terms, report)

        x = for_sides(self._a, b, solve_columns)
        warn_of_condition(self._a, self.condition)
        return x

    def solve(self, b: ArrayLike, *, progress: Progress = False) -> Array:
        """Return the solution for a vector or a block, with the checks of `isodiag.solve`."""
        return self._solve(b, progress, transposed=False)

    def slogdet(self) -> SlogdetResult:
        """Return the sign and the logarithm of the determinant, as `isodiag.slogdet` does."""
        if self.condition >= core.singular_condition:
            fate = "may be rounding error" if self._slogdet.sign else "counts as zero"
            warn(
                f"{self._a!r} is singular to working precision, so its determinant {fate}; if that "
                "is not meant, add a multiple of the identity, as A.shifted(s) does"
            )
        elif self.condition > core.doubtful_condition or self._drift > _DRIFT:
            warn(
                f"{self._a!r} has a condition number of about {self.condition:.0e}, at which "
                "rounding may have changed the sign and the leading digits of its determinant"
            )
        return self._slogdet

    @property
    def inverse(self) -> Inverse:
        """The inverse, as an operator."""
        return Inverse(self)

    def __getstate__(self) -> dict[str, Any]:
        tol, seed = self._settings.tol, self._settings.seed
        return stamped({"matrix": self._a, "method": self._method, "tol": tol, "seed": seed})

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = unstamped(state)
        settings = Settings(False, fields["tol"], 0, fields["seed"], 0, LongCallNotice())
        Factorization.__init__(self, fields["matrix"], fields["method"], settings, False)


class Inverse(Versioned, Operator):
    """The inverse of a matrix, which is never stored densely. A `Factorization` has it.

    It has ``M @ x``, ``x @ M``, ``M.H``, ``M.T``, ``M[:, j]`` and ``M.toarray()``, and
    ``scipy.sparse.linalg`` takes it as it is. Each product is a checked solution.
    """

    def __init__(self, _factors: Factorization) -> None:
        super().__init__(_factors._a.shape[0], is_complex=_factors._a.dtype.kind == "c")
        self._factors = _factors

    def _product(self, x: Array, *, adjoint: bool) -> None:
        y = self._factors._solve(x.conj() if adjoint else x, False, transposed=adjoint)
        x[:] = y.conj() if adjoint else y


def factorize(
    A: StructuredMatrix,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> Factorization:
    """Prepare a square matrix for many solutions, and find its determinant and condition number.

    The keywords are those of `solve`, but ``"schur"`` takes only a definite `Toeplitz` matrix.
    `tol` and `workers` also serve the later solutions. A singular matrix is refused only by those.

    Examples
    --------
    >>> F = iso.factorize(iso.Toeplitz([2, 1]))
    >>> F.solve([3, 3]).round(9), F.is_positive_definite
    (array([1., 1.]), True)
    """
    settings = make_settings(vectors=False, tol=tol, workers=workers, rng=rng)
    return Factorization(as_square(A), method, settings, progress)


def slogdet(
    A: StructuredMatrix,
    *,
    method: str = "auto",
    tol: Real | None = None,
    workers: Integer | None = None,
    progress: Progress = False,
    rng: RandomSource = None,
) -> SlogdetResult:
    """Compute the sign of the determinant and the logarithm of its modulus, as NumPy does.

    The keywords are those of `factorize`.

    Returns
    -------
    SlogdetResult
        ``sign`` is 1 or -1 for a real A, and has modulus one for a complex A. ``logabsdet`` is
        within n times the machine's epsilon times the condition number. A singular matrix gives
        ``(0, -inf)``, with a warning, since it may be singular only to working precision.

    Examples
    --------
    >>> sign, logabsdet = iso.slogdet(iso.Toeplitz([0, 1, 2]))
    >>> round(float(sign * np.exp(logabsdet)), 9)
    4.0
    """
    return factorize(
        A, method=method, tol=tol, workers=workers, progress=progress, rng=rng
    ).slogdet()
