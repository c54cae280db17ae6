"""Singular spectrum analysis, ESPRIT, Cadzow denoising and Pisarenko's method for long series."""

from ._cadzow import cadzow
from ._esprit import ESPRITResult, esprit
from ._pisarenko import PisarenkoResult, pisarenko
from ._ssa import SSAResult, ssa
from ._stack import LabelledList

__all__ = [
    "ESPRITResult",
    "LabelledList",
    "PisarenkoResult",
    "SSAResult",
    "cadzow",
    "esprit",
    "pisarenko",
    "ssa",
]

# Pickles and tracebacks name the public path, so that the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
