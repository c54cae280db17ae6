import os

# The references are small, and BLAS threads would only compete with other test processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

from hypothesis import settings

import isodiag as iso

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=100
)
settings.load_profile("seeded")


def pytest_report_header():
    return f"isodiag {iso.__version__}, {iso._core.backend.instruction_set}"
