"""Whether a matrix has the symmetry that a call needs, to within rounding; and if not, why."""

from typing import Literal, TypeAlias

import numpy as np

from .._core.results import ResultT, with_info
from .._core.scaling import size_of
from .._core.settings import allowed_error
from .hankel import Hankel
from .multilevel import MultilevelMatrix
from .structured import StructuredMatrix
from .toeplitz import Toeplitz

Symmetry: TypeAlias = Literal["Hermitian", "symmetric"]

# A mismatch below this, relative to the largest entry, may be rounding in single precision.
_NEARLY = 1e-5


def _mirror(a: StructuredMatrix, symmetry: Symmetry) -> StructuredMatrix:
    return a.H if symmetry == "Hermitian" else a.T


def _mismatch(a: StructuredMatrix, mirror: StructuredMatrix) -> tuple[float, float]:
    """Return the largest difference of their entries over a scale, and that scale."""
    own, mirrored = (np.concatenate(m._arrays()) for m in (a, mirror))
    size = size_of(own)
    return float(abs(own / size - mirrored / size).max()), size


def _norm_from_above(a: StructuredMatrix) -> float:
    """Return that of the circulants which hold the matrix; two for the sides of a tridiagonal."""
    arrays = (a._data,) if isinstance(a, MultilevelMatrix) else a._arrays()
    norms = (copies * abs(np.fft.fftn(x)).max() for copies, x in enumerate(arrays, 1) if x.size)
    return float(sum(norms))


def _norm_from_below(a: StructuredMatrix) -> float:
    x = np.random.default_rng(0).standard_normal(a.shape[0])
    for _ in range(6):
        x = a @ (x / (np.linalg.norm(x) or 1)).conj()
    return float(max(np.linalg.norm(x), *(abs(part).max(initial=0) for part in a._arrays())))


def with_symmetry(a: StructuredMatrix, symmetry: Symmetry) -> tuple[StructuredMatrix, float] | None:
    """Return the nearest matrix with this symmetry and its distance, if that is only rounding.

    It is, if its 2-norm is within the error that the accuracy contract allows a value.
    """
    if a._is_hermitian() if symmetry == "Hermitian" else a._is_symmetric():
        return a, 0.0
    if a.shape[0] != a.shape[1] or (mirror := _mirror(a, symmetry))._levels() != a._levels():
        return None
    mismatch, size = _mismatch(a, mirror)
    if mismatch > _NEARLY:
        return None
    own, mirror = a / size, mirror / size
    nearest, distance = (own + mirror) / 2, _norm_from_above(own - mirror) / 2
    if distance > allowed_error(a.shape[0]) * _norm_from_below(nearest):
        return None
    return nearest * size, float(distance * size)


def counting_in(result: ResultT, distance: float) -> ResultT:
    """Add such a distance to the error estimate of a result."""
    estimate = result.info.error_estimate + distance
    return with_info(result, result.info._replace(error_estimate=estimate)) if distance else result


def _repair(a: StructuredMatrix, *, hermitian: bool) -> str:
    if isinstance(a, MultilevelMatrix):
        return f"use (A + A.{'H' if hermitian else 'T'}) / 2"
    if not isinstance(a, Toeplitz):
        return "build it from the real parts"
    return "call Toeplitz(c) with a real c[0]" if hermitian else "call Toeplitz(c, c)"


def lacking(a: StructuredMatrix, symmetry: Symmetry, otherwise: str) -> str:
    """Return the cause and the advice. `otherwise` is that for a matrix far from the symmetry."""
    rows, cols = a.shape
    if rows != cols:
        remedy = ""
        if isinstance(a, Hankel) and (rows + cols) % 2:
            remedy = ". A series of even length has no square Hankel matrix: drop one sample"
        elif isinstance(a, Hankel):
            remedy = f". With rows={(rows + cols) // 2} the same series gives a square one"
        return f"{a!r} is not square; {otherwise}{remedy}"

    down, along = a._levels()
    if [n for n in down if n > 1] != [n for n in along if n > 1]:
        return (
            f"{a!r} does not count as {symmetry}, because its rows have the extents {down} and "
            f"its columns {along}; {otherwise}"
        )
    if a.T._levels() != (down, along):
        return f"{a!r} is not {symmetry}; {otherwise}"

    hermitian = symmetry == "Hermitian"
    mismatch, size = _mismatch(a, _mirror(a, symmetry))
    if mismatch <= _NEARLY:
        return (
            f"{a!r} is not {symmetry}: its entries differ from their mirror images by up to "
            f"{mismatch * size:.1e}; if that is only rounding, {_repair(a, hermitian=hermitian)}"
        )
    if hermitian and isinstance(a, Toeplitz) and np.array_equal(a.c[1:], a.r[1:].conj()):
        return (
            f"{a!r} is not Hermitian, because its diagonal c[0] = {a.c[0]} is not real; {otherwise}"
        )
    return f"{a!r} is not {symmetry}; {otherwise}"


def require_square(a: StructuredMatrix, otherwise: str) -> None:
    """Refuse a matrix that is not square, with this advice."""
    if a._shape[0] != a._shape[1]:
        raise ValueError(lacking(a, "symmetric", otherwise))
