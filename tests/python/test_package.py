"""The installed package, its builds, and the examples in its documentation."""

import doctest
import importlib.metadata
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from subprocesses import run_python

import isodiag as iso
from isodiag._core import backend

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[2]


def test_files_of_the_wheel():
    assert iso.__version__ == importlib.metadata.version("isodiag")
    files = {str(file) for file in importlib.metadata.files("isodiag") if file.suffix != ".pyc"}
    metadata = {name.split("/", 1)[1] for name in files if ".dist-info/" in name}
    assert {"licenses/LICENSE", "licenses/THIRD_PARTY_NOTICES.md"} <= metadata

    def under(folder, *patterns):
        return {str(p.relative_to(folder)) for pattern in patterns for p in folder.rglob(pattern)}

    third_party = "share/isodiag/third-party/"
    package = {name.removeprefix("isodiag/") for name in files if ".dist-info/" not in name}
    bundled = {name.removeprefix(third_party) for name in package if name.startswith(third_party)}
    assert {"eigen/Eigen/Core", "xsimd/xsimd/xsimd.hpp"} <= bundled
    assert {name.split("/")[0] for name in bundled} == {"eigen", "pocketfft", "xsimd"}
    modules = {name for name in package if name.endswith(".so")}
    builds = {"_core_baseline", "_core_x86_64_v3", "_core_x86_64_v4"}
    assert {name.split(".")[0] for name in modules} - builds == {"_cpu"}
    assert package - modules - {third_party + name for name in bundled} == {
        *under(ROOT / "python" / "isodiag", "*.py", "*.pyi", "py.typed"),
        *(f"include/{name}" for name in under(ROOT / "cpp" / "include", "*.hpp")),
        *(f"share/isodiag/{name}" for name in ("LICENSE", "THIRD_PARTY_NOTICES.md")),
        *(
            f"share/cmake/isodiag/{name}.cmake"
            for name in ("isodiagConfig", "isodiagConfigVersion", "Dependencies")
        ),
    }
    assert Path(iso.get_include(), "isodiag", "isodiag.hpp").is_file()


def test_notices_cover_the_licences_of_the_bundled_headers():
    notices = " ".join((ROOT / "THIRD_PARTY_NOTICES.md").read_text().split())
    bundle = Path(iso.get_include()).parent / "share" / "isodiag" / "third-party"
    texts = {path: path.read_text("latin-1") for path in bundle.rglob("*") if path.is_file()}
    # A phrase that marks a licence in a header, and one of its full text.
    for mark, full in (
        ("Apache License", "END OF TERMS AND CONDITIONS"),
        ("Boost Software License", "Boost Software License - Version 1.0"),
        ("Sun Microsystems", "Developed at SunPro"),
        ("MIT License", "shall be included in all copies or substantial portions"),
    ):
        assert any(mark in text for text in texts.values())
        assert full in notices
    for path, text in texts.items():
        if "Public License v. 2.0" not in text:
            for holder in re.findall(r"(?i)copyright (?:\(c\))?[-\d, ]*(?:by )?([A-Z]\w+)", text):
                assert holder.lower() in notices.lower(), (path, holder)


def test_the_site_builds_and_its_reference_has_everything_public(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "reference.html").read_text()
    for module in (iso, iso.signal):
        for name in module.__all__:
            assert f'id="{module.__name__}.{name}"' in page, name


def test_stub_lists_what_the_module_has():
    stub = Path(iso.__file__).with_name("_core_baseline.pyi").read_text()
    declared = set(re.findall(r"^(?:def |class )?([A-Za-z]\w*)[(:]", stub, re.MULTILINE))
    assert declared == {name for name in vars(backend.core) if not name.startswith("_")}


@pytest.mark.parametrize("wanted", ["", *backend.usable_instruction_sets()])
def test_choice_of_instruction_set(wanted):
    expected = wanted or backend.usable_instruction_sets()[0]
    output = run_python("iso.show_config()", ISODIAG_ISA=wanted)
    assert f"instruction set: {expected}\n" in output
    assert ("avx2" in output) == (expected == "x86-64-v3")
    assert ("avx512" in output) == (expected == "x86-64-v4")


def test_an_absent_instruction_set_is_a_warning():
    command = [sys.executable, "-c", "import isodiag; isodiag.show_config()"]
    environment = os.environ | {"ISODIAG_ISA": "z80"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "UserWarning: ISODIAG_ISA is 'z80'" in done.stderr
    assert f"instruction set: {backend.usable_instruction_sets()[0]}\n" in done.stdout


def test_a_processor_that_runs_no_build_is_told_how_to_rebuild(monkeypatch):
    monkeypatch.setattr(backend._cpu, "x86_64_level", lambda: 2)
    monkeypatch.setattr(backend.importlib.util, "find_spec", lambda name: name.endswith("v3"))
    with pytest.raises(ImportError, match=r"newer processor.*ISODIAG_ALL_INSTRUCTION_SETS=ON"):
        backend._choose()


def test_numpy_is_the_only_dependency():
    run_python("""
        iso.svd(iso.Hankel.from_series(series("gauss", 99)))
        iso.signal.esprit([list(series("gauss", 99))] * 2, 2)
        optional = {"scipy", "tqdm", "pandas", "mpmath", "matplotlib", "polars", "xarray"}
        optional.add("typing_extensions")
        assert not optional & set(sys.modules)
    """)


@pytest.mark.parametrize("name", [*iso.__all__, *iso.signal.__all__])
def test_docstrings(name):
    text = getattr(iso if name in iso.__all__ else iso.signal, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"iso": iso, "np": np}, name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))], ids=str)
def test_python_blocks_and_links_of_the_manual(page, monkeypatch, capsys):
    """A block of text after one of Python is what that prints."""
    monkeypatch.chdir(ROOT)
    text, namespace = page.read_text(), {}
    for block, shown in re.findall(
        r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", text, re.DOTALL
    ):
        exec(block, namespace)
        plt.close("all")
        printed = capsys.readouterr().out
        assert not shown or printed.split() == shown.split()
    for target in re.findall(r"\]\(([^)#]+)[)#]", text):
        assert (page.parent / target).exists()


def test_first_example(capsys):
    runpy.run_path(str(ROOT / "docs" / "examples" / "first_look.py"))
    output = capsys.readouterr().out
    assert 10.5 < float(re.search(r"lasts (\S+) years", output)[1]) < 11.5
    assert float(re.search(r"U\^T: (\S+)", output)[1]) < 1e-13
