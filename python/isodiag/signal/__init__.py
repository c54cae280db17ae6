"""SSA, ESPRIT, denoising, gap filling and system identification: series, channels and images."""

from . import _labels  # noqa: F401
from ._cadzow import cadzow
from ._chosen import ChosenArray
from ._era import ERAResult, era
from ._esprit import ESPRITResult, esprit
from ._fill_gaps import fill_gaps
from ._identify import IdentifyResult, identify
from ._pisarenko import PisarenkoResult, pisarenko
from ._ssa import SSAResult, mssa, ssa
from ._ssi import SSIResult, ssi
from ._tables.labelling import LabelledList

__all__ = [
    "ChosenArray",
    "ERAResult",
    "ESPRITResult",
    "IdentifyResult",
    "LabelledList",
    "PisarenkoResult",
    "SSAResult",
    "SSIResult",
    "cadzow",
    "era",
    "esprit",
    "fill_gaps",
    "identify",
    "mssa",
    "pisarenko",
    "ssa",
    "ssi",
]

# Pickles and tracebacks name the public path, so that the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
