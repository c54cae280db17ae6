"""The compiler's time and memory for the Python modules, and again after an edit of one method.

It builds a copy of the checkout, with the build requirements of the active environment.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pybind11
from harness import print_header, print_row

EDITED = "cpp/include/isodiag/algorithms/cauchy/compression.hpp"


def build(label, folder):
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(["cmake", "--build", folder, "-j2"], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    waited = time.perf_counter() - start
    print_row(label, f"{seconds:.0f} s", f"{waited:.0f} s", f"{after.ru_maxrss / 1e6:.2f} GB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", nargs="?", type=Path, default=Path(__file__).parents[2])
    checkout = parser.parse_args().checkout
    with tempfile.TemporaryDirectory() as scratch:
        source, folder = Path(scratch, "source"), Path(scratch, "build")
        shutil.copytree(checkout, source, ignore=shutil.ignore_patterns(".*", "build"))
        settings = {
            "CMAKE_BUILD_TYPE": "Release",
            "ISODIAG_PYTHON": "ON",
            "Python_EXECUTABLE": sys.executable,
            "pybind11_DIR": pybind11.get_cmake_dir(),
        }
        flags = [f"-D{name}={value}" for name, value in settings.items()]
        command = ["cmake", "-S", source, "-B", folder, "-GNinja", *flags]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        print_header("Build", "Summed over cores", "Waited", "Largest process so far")
        build("from nothing", folder)
        (source / EDITED).touch()
        build("after an edit of the Cauchy route", folder)


if __name__ == "__main__":
    main()
