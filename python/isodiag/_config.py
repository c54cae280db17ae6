"""Facts about this installation."""

from pathlib import Path

import numpy as np

from . import _backend


def get_include() -> str:
    """Return the folder that holds ``isodiag/isodiag.hpp``."""
    return str(Path(_backend.core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """Return the folder to give CMake as ``isodiag_DIR``, for ``find_package(isodiag)``."""
    return str(Path(_backend.core.__file__).parent / "share" / "cmake" / "isodiag")


def show_config() -> None:
    """Print the instruction set in use, the default thread count and the dependencies' versions."""
    facts = {
        "isodiag": _backend.core.version,
        "instruction set": _backend.instruction_set,
        "usable here": ", ".join(_backend.usable_instruction_sets()),
        "threads": _backend.core.default_workers(),
        "NumPy": np.__version__,
        **_backend.core.build,
    }
    for name, value in facts.items():
        print(f"{name}: {value}")
