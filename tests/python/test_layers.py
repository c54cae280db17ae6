"""In both languages a folder uses only those above it in the manual."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "python" / "isodiag"
HEADERS = ROOT / "cpp" / "include" / "isodiag"


def imports(path):
    """The package's own files that this one imports, for type checking too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
            assert "isodiag" not in ast.unparse(node), path
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            targets = (base, *(base / alias.name for alias in node.names))
            yield from filter(Path.is_file, (target.with_suffix(".py") for target in targets))


def test_folders_and_cycles():
    page = (ROOT / "docs" / "architecture.md").read_text().split("| Package |")[1].split("##")[0]
    order = re.findall(r"^\| `(\w+)`", page, re.MULTILINE)
    graph = {path: set(imports(path)) for path in PACKAGE.glob("*/**/*.py")}

    def package(path):
        return path.relative_to(PACKAGE).parts[0]

    assert set(map(package, graph)) == set(order)
    assert [path.name for path in PACKAGE.glob("*.py")] == ["__init__.py"]
    assert PACKAGE / "_core" / "memory.py" in graph[PACKAGE / "_solvers" / "routes.py"]
    for path, targets in graph.items():
        for target in targets:
            assert order.index(package(target)) <= order.index(package(path)), (path, target)
    graphlib.TopologicalSorter(graph).prepare()


def test_cpp_folders_include_only_those_above_them():
    page = (ROOT / "docs" / "architecture.md").read_text()
    order = re.findall(r"^\| `([\w/]+)/` \|", page, re.MULTILINE)

    def place(folder):
        return order.index(folder.replace("planning/methods", "planning"))

    places = set()
    for header in HEADERS.glob("*/**/*.hpp"):
        places.add(own := place(header.parent.relative_to(HEADERS).as_posix()))
        for folder in re.findall(r'#include "isodiag/([\w/]+)/', header.read_text()):
            assert place(folder) <= own, (header, folder)
    assert len(places) == len(order)


def test_released_include_paths_remain():
    paths = (Path(__file__).parent / "fixtures" / "headers_1.txt").read_text().split()
    assert "solvers/svd.hpp" in paths
    assert [path for path in paths if not (HEADERS / path).is_file()] == []
