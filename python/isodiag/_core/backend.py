"""Loads the build of the extension module that suits this processor."""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from .. import _cpu
from .notices import warn

__all__ = ["core", "instruction_set", "usable_instruction_sets"]


def _module_name(name: str) -> str:
    return f"isodiag._core_{name.replace('-', '_')}"


def usable_instruction_sets() -> list[str]:
    """Return the builds that are installed and can run here, fastest first."""
    runnable = [*(f"x86-64-v{level}" for level in range(_cpu.x86_64_level(), 2, -1)), "baseline"]
    return [name for name in runnable if importlib.util.find_spec(_module_name(name))]


def _choose() -> str:
    usable, wanted = usable_instruction_sets(), os.environ.get("ISODIAG_ISA")
    if not usable:
        raise ImportError(
            "isodiag was built on a newer processor, and this one cannot run it. Install it again "
            "on this machine, with pip's --force-reinstall --no-cache-dir; or for any processor, "
            "by adding --config-settings=cmake.define.ISODIAG_ALL_INSTRUCTION_SETS=ON"
        )
    if wanted and wanted not in usable:
        warn(f"ISODIAG_ISA is {wanted!r}, but only {usable} can run here; taking {usable[0]!r}")
    return wanted if wanted in usable else usable[0]


instruction_set = _choose()

if TYPE_CHECKING:
    from .. import _core_baseline as core
else:
    core = importlib.import_module(_module_name(instruction_set))
