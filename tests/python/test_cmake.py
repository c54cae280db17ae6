"""A C++ project takes isodiag from the wheel, from ``cmake --install``, or as a subdirectory."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import isodiag as iso

ROOT = Path(__file__).parents[2]
CONSUMER = ROOT / "tests" / "cpp" / "consumer"
BUNDLE = Path(iso.get_include()).parent / "share" / "isodiag" / "third-party"

pytestmark = [pytest.mark.cmake, pytest.mark.once]


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def configure(source, build, *options):
    """Returns the compiler's commands."""
    run(
        "cmake",
        "-S",
        source,
        "-B",
        build,
        "-GNinja",
        "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
        *options,
    )
    return (build / "compile_commands.json").read_text()


def check_consumer(build, *options):
    commands = configure(CONSUMER, build, *options)
    run("cmake", "--build", build)
    assert run(build / "consumer") == "1\n"
    return commands


def test_from_the_wheel_alone(tmp_path):
    hidden = (f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Eigen3", "xsimd", "Python"))
    commands = check_consumer(tmp_path, f"-Disodiag_DIR={iso.get_cmake_dir()}", *hidden)
    assert str(BUNDLE / "eigen") in commands


def test_own_copies_come_first(tmp_path):
    own = tmp_path / "own"
    (own / "include").mkdir(parents=True)
    shutil.copy(next((BUNDLE / "pocketfft").iterdir()), own / "include" / "pocketfft_hdronly.h")
    for name, target, version in (
        ("Eigen3", "Eigen3::Eigen", "3.4.0"),
        ("xsimd", "xsimd", "14.0.0"),
    ):
        (own / f"{name}Config.cmake").write_text(f"add_library({target} INTERFACE IMPORTED)\n")
        (own / f"{name}ConfigVersion.cmake").write_text(
            f"set(PACKAGE_VERSION {version})\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n"
        )
    options = f"-Disodiag_DIR={iso.get_cmake_dir()}", f"-DCMAKE_PREFIX_PATH={own}"
    commands = configure(CONSUMER, tmp_path / "build", *options)
    assert str(own / "include") in commands
    assert "third-party" not in commands


def test_from_an_installation_that_was_moved(tmp_path):
    run("cmake", "-S", ROOT, "-B", tmp_path / "isodiag", "-GNinja")
    run("cmake", "--install", tmp_path / "isodiag", "--prefix", tmp_path / "first")
    (tmp_path / "first").rename(tmp_path / "second")
    check_consumer(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'second'}")


def test_as_a_subdirectory(tmp_path):
    check_consumer(tmp_path, f"-DISODIAG_SOURCE={ROOT}")


def test_code_blocks_of_the_manual(tmp_path):
    page = (ROOT / "docs" / "cpp.md").read_text()
    for language, name in (("cmake", "CMakeLists.txt"), ("cpp", "program.cpp")):
        (block,) = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
        (tmp_path / name).write_text(block)
    # A second translation unit shows that no header defines anything twice.
    (tmp_path / "second.cpp").write_text("#include <isodiag/isodiag.hpp>\n")
    with (tmp_path / "CMakeLists.txt").open("a") as project:
        project.write("target_sources(program PRIVATE second.cpp)\n")
    configure(tmp_path, tmp_path / "build", f"-Disodiag_DIR={iso.get_cmake_dir()}")
    run("cmake", "--build", tmp_path / "build")
    assert run(tmp_path / "build" / "program") == "32 32\n"


def test_folders_include_only_those_above_them():
    order = re.findall(
        r"^\| `(\w+)/`", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE
    )
    headers = list((ROOT / "cpp" / "include" / "isodiag").glob("*/*.hpp"))
    assert {header.parent.name for header in headers} == set(order)
    for header in headers:
        for folder in re.findall(r'#include "isodiag/(\w+)/', header.read_text()):
            assert order.index(folder) <= order.index(header.parent.name), header
