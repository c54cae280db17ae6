"""Programs written for a release keep running, and a user's program passes a type checker."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from released import interface

pytestmark = pytest.mark.once

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("fixtures/interface_*.json")), ids=lambda p: p.stem
)
def test_released_names_and_signatures(path):
    now = interface()
    for name, released in json.loads(path.read_text()).items():
        assert name in now
        if released is None:
            continue
        positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
        assert [each[:2] for each in now[name][: len(positional)]] == [p[:2] for p in positional], (
            name
        )
        defaults = {each[0]: each[2] for each in now[name]}
        for parameter, _, default in released:
            # One that was required may have gained a default.
            assert default in (defaults.pop(parameter), None), (name, parameter)
        assert None not in defaults.values(), name


def test_a_users_program_runs_and_type_checks(tmp_path):
    pages = [HERE.parents[1] / "README.md", *HERE.parents[1].glob("docs/**/*.md")]
    for number, page in enumerate(pages):
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
        (tmp_path / f"page_{number}_{page.stem}.py".replace("-", "_")).write_text("\n".join(blocks))
    program = HERE / "user_program.py"
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nstrict = True\n[mypy-scipy.*,pandas.*]\nignore_missing_imports = True"
    )
    for command in ([program], ["-m", "mypy", program, *tmp_path.glob("*.py")]):
        done = subprocess.run(
            [sys.executable, *command], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
