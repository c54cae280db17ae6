"""Runs the Python blocks of these pages, and saves the figure of each that a picture follows."""

import os
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt

BLOCK = r"```python\n(.*?)```(?:\n\n```text\n.*?```)?(?:\n\n!\[[^]]*\]\((.*?)\))?"

pages = [Path(name).resolve() for name in sys.argv[1:]]
os.chdir(Path(__file__).parents[1])  # The examples read files in data/.
for page in pages:
    namespace = {}
    for block, picture in re.findall(BLOCK, page.read_text(), re.DOTALL):
        exec(block, namespace)
        if picture and plt.get_fignums():
            plt.savefig(page.parent / picture, dpi=900 / plt.gcf().get_figwidth())
        plt.close("all")
