"""Runs the manual's Python blocks that need only NumPy, and opens the stored pickles."""

import os
import pickle
import re
from pathlib import Path

import numpy as np

import isodiag

root = Path(__file__).parents[1]
assert root not in Path(isodiag.__file__).parents, "this is the checkout, not an installation"
os.chdir(root)  # The examples read files in data/.
for page in (root / "README.md", *sorted(root.glob("docs/**/*.md"))):
    for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
        # A block without imports goes on from an earlier one, which may need more.
        if "import isodiag" in block and not re.search("scipy|pandas|plot", block):
            exec(block, {})
for path in (root / "tests" / "python" / "fixtures").glob("*.pickle"):
    assert pickle.loads(path.read_bytes())["toeplitz"].trace() == 4
print("the examples ran on NumPy", np.__version__)
