"""A C++ project takes isodiag from the wheel, from ``cmake --install``, or as a subdirectory."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import isodiag as iso
from isodiag import signal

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


def write_package(folder, name, target, version):
    """A package that, like the real ones, serves only requests for its own major version."""
    (folder / "include").mkdir(parents=True, exist_ok=True)
    (folder / f"{name}Config.cmake").write_text(f"""
        if(NOT TARGET {target})
          add_library({target} INTERFACE IMPORTED)
          target_include_directories({target} INTERFACE "{folder}/include")
        endif()
    """)
    (folder / "version.cmake").write_text(f"""
        include(CMakePackageConfigHelpers)
        write_basic_package_version_file("{folder}/{name}ConfigVersion.cmake" VERSION {version}
                                         COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
    """)
    run("cmake", "-P", folder / "version.cmake")
    return folder


@pytest.mark.parametrize("eigen", ["3.4.0", "5.0.1"])
def test_own_copies_come_first(eigen, tmp_path):
    own = write_package(tmp_path / "own", "Eigen3", "Eigen3::Eigen", eigen)
    write_package(own, "xsimd", "xsimd", "14.0.0")
    shutil.copy(next((BUNDLE / "pocketfft").iterdir()), own / "include" / "pocketfft_hdronly.h")
    options = f"-Disodiag_DIR={iso.get_cmake_dir()}", f"-DCMAKE_PREFIX_PATH={own}"
    commands = configure(CONSUMER, tmp_path / "build", *options)
    assert str(own / "include") in commands
    assert "third-party" not in commands


@pytest.mark.parametrize(
    "source", ["find_package(isodiag REQUIRED)", f"add_subdirectory({ROOT} iso)"]
)
@pytest.mark.parametrize("way", ["by its folder", "before", "after", "in a subfolder"])
def test_a_projects_eigen_5_beats_an_installed_3(way, source, tmp_path):
    old = write_package(tmp_path / "old", "Eigen3", "Eigen3::Eigen", "3.4.0")
    new = write_package(tmp_path / "new", "Eigen3", "Eigen3::Eigen", "5.0.1")
    find = f"find_package(Eigen3 5 REQUIRED PATHS {new})"
    program = f"add_executable(p {CONSUMER}/main.cpp)\ntarget_link_libraries(p isodiag::isodiag)"
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "CMakeLists.txt").write_text(f"{find}\n{program}")
    lines = {
        "by its folder": [source, program],
        "before": [find, source, program],
        "after": [source, program, find],
        "in a subfolder": [source, "add_subdirectory(sub)"],
    }[way]
    head = ["cmake_minimum_required(VERSION 3.21)", "project(p CXX)"]
    (tmp_path / "CMakeLists.txt").write_text("\n".join(head + lines))
    options = [f"-Disodiag_DIR={iso.get_cmake_dir()}", f"-DCMAKE_PREFIX_PATH={old}"]
    options += [f"-DEigen3_DIR={new}"] * (way == "by its folder")
    for given in (options, []):  # The second time, from the cache.
        commands = configure(tmp_path, tmp_path / "build", *given)
        assert str(new / "include") in commands
        assert not re.search(rf"{old}|third-party/eigen|eigen3", commands)


def test_an_eigen_that_is_too_old_is_passed_over(tmp_path):
    old = write_package(tmp_path / "old", "Eigen3", "Eigen3::Eigen", "3.3.9")
    options = f"-Disodiag_DIR={iso.get_cmake_dir()}", f"-DCMAKE_PREFIX_PATH={old}"
    assert str(old) not in configure(CONSUMER, tmp_path / "build", *options)


@pytest.mark.skipif(
    "x86-64-v3" not in iso._core.backend.usable_instruction_sets(), reason="needs AVX2"
)
@pytest.mark.parametrize(
    "flags",
    [
        "-O0 -march=x86-64-v3 -mavxvnni",
        "-O2 -march=x86-64-v3 -mavxvnni -ffp-contract=off",
        "-O2 -mavx -mfma -ffp-contract=fast",
        "-O2 -mavx2",
        "-O2 -ffast-math",
    ],
)
def test_extended_precision_under_a_users_flags(flags, tmp_path):
    folders = (f"-isystem{folder}" for folder in (iso.get_include(), *BUNDLE.iterdir()))
    source = ROOT / "tests" / "cpp" / "flags" / "extended_precision.cpp"
    run("c++", "-std=c++20", *flags.split(), *folders, source, "-o", tmp_path / "program")
    assert run(tmp_path / "program") == ("refused\n" if "fast-math" in flags else "exact\n")


def test_from_an_installation_that_was_moved(tmp_path):
    run("cmake", "-S", ROOT, "-B", tmp_path / "isodiag", "-GNinja")
    run("cmake", "--install", tmp_path / "isodiag", "--prefix", tmp_path / "first")
    (tmp_path / "first").rename(tmp_path / "second")
    check_consumer(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'second'}")


def test_as_a_subdirectory(tmp_path):
    check_consumer(tmp_path, f"-DISODIAG_SOURCE={ROOT}")


MANUAL = (ROOT / "docs" / "cpp.md").read_text()


def output_of(program, folder, *headers):
    """Builds it by the manual's project, with a second translation unit that has these headers."""
    (project,) = re.findall(r"```cmake\n(.*?)```", MANUAL, re.DOTALL)
    (folder / "CMakeLists.txt").write_text(project + "target_sources(program PRIVATE second.cpp)")
    (folder / "program.cpp").write_text(program)
    (folder / "second.cpp").write_text("".join(f"#include <isodiag/{h}>\n" for h in headers))
    configure(folder, folder / "build", f"-Disodiag_DIR={iso.get_cmake_dir()}")
    run("cmake", "--build", folder / "build")
    return run(folder / "build" / "program")


@pytest.mark.parametrize(
    ("place", "header", "output"),
    [
        (0, "isodiag.hpp", "32 32\n"),
        (1, "signal.hpp", "the noise fell over fivefold\n3.0 Hz and 11.0 Hz\n"),
    ],
)
def test_code_blocks_of_the_manual(place, header, output, tmp_path):
    programs = re.findall(r"```cpp\n(.*?)```", MANUAL, re.DOTALL)
    assert len(programs) == 2
    # The second translation unit shows that no header defines anything twice.
    assert output_of(programs[place], tmp_path, header) == output


def test_the_signal_tools_give_the_same_answers_in_both_languages(tmp_path):
    lines = output_of((CONSUMER / "signal_answers.cpp").read_text(), tmp_path).splitlines()
    found = {name: np.array(numbers, float) for name, *numbers in map(str.split, lines)}
    x, table, image = found.pop("x"), found["table"].reshape(-1, 2), found["table"].reshape(20, 12)
    parts, joint = signal.ssa(x, 5), signal.mssa(table, 4, 30)
    fit, waves = signal.esprit(x, 5, 50, 0.5), signal.esprit(image, 2, (8, 5))
    realized, identified = signal.era(table[:, :, None], 4, dt=0.5), signal.ssi(table, 4, 10)
    pushes = np.cos(np.arange(150) ** 2)
    expected = {
        "table": table,
        "values": parts.singular_values,
        "shares": parts.variance_share,
        "group": parts.reconstruct([1, 2]),
        "components": parts.components(),
        "wcorr": parts.wcorr(),
        "first_members": [group[0] for group in parts.groups()],
        "recurrent": parts.forecast(7),
        "vector": joint.forecast(7, method="vector"),
        "frequencies": fit.frequencies,
        "dampings": fit.dampings,
        "amplitudes": fit.amplitudes.view(float),
        "model": fit.model([0, 4]),
        "wavenumbers": waves.frequencies.T,
        "passes": signal.cadzow(image, 2, (8, 5), 3),
        "denoised": signal.cadzow(x, 5, 40),
        "filled": signal.fill_gaps(np.where(np.arange(x.size) // 7 == 9, np.nan, x), 5),
        "responses": realized.impulse_response(9)[8],
        "era_frequencies": realized.frequencies,
        "covariances": identified.covariances,
        "ssi_dampings": identified.damping_ratios,
        "reduced": identified.reduced(2).frequencies,
        "stabilization": identified.stabilization().frequency,
        "chosen": [signal.ssa(x).k, signal.era(table[:, :, None]).order, signal.ssi(table).order],
        "errors": fit.frequency_errors,
        "high": parts.forecast_interval(7)[1],
        "modes": realized.modes().frequency,
        "simulated": signal.identify(
            pushes, np.convolve(pushes, 0.5 ** np.arange(150))[:150]
        ).simulate(x),
    }
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        assert_allclose(found[name], np.ravel(numbers), rtol=1e-8, atol=1e-9, err_msg=name)
