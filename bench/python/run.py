"""Compares isodiag with its peers, and prints Markdown tables of time, peak memory and error."""

import argparse
import importlib
import sys
from pathlib import Path

import scipy

import isodiag as iso

# The matrix families are those of the tests.
sys.path.append(str(Path(__file__).parents[2] / "tests" / "python"))

SUITES = (
    "leading",
    "singular",
    "hermitian",
    "rational",
    "cauchy",
    "divide",
    "divide_accuracy",
    "general",
    "nonnormal",
    "solving",
    "signals",
    "release",
    "multilevel",
    "systems",
    "choices",
    "scaling",
    "automatic",
    "planner",
    "rates",
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    suites = parser.parse_args().suites or SUITES
    for name in set(suites) - set(SUITES):
        parser.error(f"there is no suite {name!r}")
    iso.show_config()
    print("SciPy:", scipy.__version__)
    for name in suites:
        importlib.import_module(name).run()


if __name__ == "__main__":
    main()
