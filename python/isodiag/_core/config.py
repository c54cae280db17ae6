"""Facts about this installation."""

from pathlib import Path

import numpy as np

from . import backend


def get_include() -> str:
    """Return the folder that holds ``isodiag/isodiag.hpp``."""
    return str(Path(backend.core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """Return the folder to give CMake as ``isodiag_DIR``, for ``find_package(isodiag)``."""
    return str(Path(backend.core.__file__).parent / "share" / "cmake" / "isodiag")


def show_config() -> None:
    """Print the instruction set in use, the default thread count and the dependencies' versions."""
    facts = {
        "isodiag": backend.core.version,
        "instruction set": backend.instruction_set,
        "usable here": ", ".join(backend.usable_instruction_sets()),
        "threads": backend.core.default_workers(),
        "NumPy": np.__version__,
        **backend.core.build,
    }
    for name, value in facts.items():
        print(f"{name}: {value}")
