"""Why a matrix lacks the symmetry that a call needs, and what to do about it."""

from typing import Literal

import numpy as np

from .._core.scaling import size_of
from .hankel import Hankel
from .multilevel import MultilevelMatrix
from .structured import StructuredMatrix
from .toeplitz import Toeplitz

# A mismatch below this, relative to the largest entry, may be rounding in single precision.
_NEARLY = 1e-5


def _repair(a: StructuredMatrix, *, hermitian: bool) -> str:
    if isinstance(a, MultilevelMatrix):
        return f"use (A + A.{'H' if hermitian else 'T'}) / 2"
    if not isinstance(a, Toeplitz):
        return "build it from the real parts"
    return "call Toeplitz(c) with a real c[0]" if hermitian else "call Toeplitz(c, c)"


def lacking(
    a: StructuredMatrix, symmetry: Literal["Hermitian", "symmetric"], otherwise: str
) -> str:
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
    own, mirrored = (np.concatenate(m._arrays()) for m in (a, a.H if hermitian else a.T))
    size = size_of(own)
    mismatch = float(abs(own / size - mirrored / size).max())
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
