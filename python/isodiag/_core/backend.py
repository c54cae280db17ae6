"""Loads the build of the extension module that suits this processor."""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from .. import _cpu

__all__ = ["core", "instruction_set", "usable_instruction_sets"]


def _module_name(name: str) -> str:
    return f"isodiag._core_{name.replace('-', '_')}"


def usable_instruction_sets() -> list[str]:
    """Return the builds that are installed and can run here, fastest first."""
    runnable = [*(f"x86-64-v{level}" for level in range(_cpu.x86_64_level(), 2, -1)), "baseline"]
    return [name for name in runnable if importlib.util.find_spec(_module_name(name))]


def _choose() -> str:
    usable = usable_instruction_sets()
    wanted = os.environ.get("ISODIAG_ISA") or usable[0]
    if wanted not in usable:
        raise ImportError(f"ISODIAG_ISA is {wanted!r}, but this machine can run only {usable}")
    return wanted


instruction_set = _choose()

if TYPE_CHECKING:
    from .. import _core_baseline as core
else:
    core = importlib.import_module(_module_name(instruction_set))
