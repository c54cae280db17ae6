"""Runs code in a fresh interpreter, for what cannot be undone or observed in this one."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PRELUDE = f"""
import os, sys, time
sys.path.append({str(Path(__file__).parent)!r})
import numpy as np
import isodiag as iso
from families import column, series
"""

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + textwrap.dedent(code)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def peak_growth(setup, call):
    """The bytes by which `call` raises the peak of resident memory. It may hold assertions."""
    code = """
def resident(field):
    lines = open("/proc/self/status").read().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))
{}
open("/proc/self/clear_refs", "w").write("5")
before = resident("VmRSS")
{}
print(resident("VmHWM") - before)
"""
    return int(run_python(code.format(textwrap.dedent(setup), textwrap.dedent(call))))
