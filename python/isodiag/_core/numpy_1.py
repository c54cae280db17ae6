"""Lets NumPy 1 open the arrays in pickles from NumPy 2, which renamed ``numpy.core``.

Even the last release of NumPy 1 lacks the name that pickle protocol 5 needs. A pickle names its
class before its arrays, so this package is imported in time.
"""

import importlib
import sys

import numpy as np


def add_new_module_names() -> None:
    """Add the names that are missing, and replace none."""
    if not np.__version__.startswith("1."):
        return
    # The package comes last: under its new name it would load its modules a second time.
    for name in (".multiarray", ".numeric", ""):
        try:
            importlib.import_module(f"numpy._core{name}")
        except ImportError:
            sys.modules[f"numpy._core{name}"] = importlib.import_module(f"numpy.core{name}")
