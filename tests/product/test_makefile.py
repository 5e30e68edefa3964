"""`make test`, with stand-ins for its commands: all run, all are heard, and any can fail it."""

import os
import shutil

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="It needs make")

STAND_IN = """#!/bin/sh
line="$(basename "$0") $*"
echo "ran $line, offline=$ROUGHTAIL_OFFLINE"
case "$line" in *"$FAILING"*) exit 1 ;; esac
"""
STEPS = ["ruff check", "ruff format", "--nbval ", "mypy", "reproduction check", "-m site"]


@pytest.mark.parametrize(
    ("failing", "unreached"),
    [
        ("nothing", []),
        ("ruff check", STEPS[1:]),
        ("--nbval ", []),
        ("mypy", []),
        ("reproduction check", ["-m site"]),
        ("-m site", []),
    ],
)
def test_every_step_is_heard_and_any_can_fail(root, tmp_path, as_a_stranger, failing, unreached):
    shutil.copy(root / "Makefile", tmp_path)
    (folder := tmp_path / ".venv" / "bin").mkdir(parents=True)
    for name in ("ruff", "mypy", "pytest", "python"):
        (folder / name).write_text(STAND_IN)
        (folder / name).chmod(0o755)
    how = {"code": 0 if failing == "nothing" else 2, "FAILING": failing, "ROUGHTAIL_OFFLINE": ""}
    output = as_a_stranger("make", "test", "PYTHON=true", cwd=tmp_path, **how).stdout
    ran = [line for line in output.splitlines() if line.startswith("ran ")]
    assert [step for line in ran for step in STEPS if step in line] == [
        step for step in STEPS if step not in unreached
    ]
    assert all(line.endswith("offline=1") for line in ran)
