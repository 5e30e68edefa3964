"""A first `roughtail backtest`, which has to compile, against release 1.0.0."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from released import released
from timing import against_fastest

import roughtail
from roughtail.io import datasets

COMMAND = "import sys; from roughtail.cli import main; sys.exit(main())"
ROUNDS = 2


def first_run(library: Path, file: Path) -> tuple[list[int], float]:
    """The numbers of breaches, and the command's processor time from start to exit."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"PYTHONPATH": str(library), "NUMBA_CACHE_DIR": empty}
        command = [sys.executable, "-c", COMMAND, "backtest", str(file), "--json"]
        before = os.times()
        done = subprocess.run(command, env=environment, capture_output=True, check=True)
        after = os.times()
    seconds = after.children_user - before.children_user
    seconds += after.children_system - before.children_system
    return [row["breaches"] for row in json.loads(done.stdout)["rows"]], seconds


def rows() -> Iterator[list[str]]:
    with released() as old, tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "yields.csv"
        datasets.treasury().loc["2018":"2022", ["2y", "10y"]].to_csv(file)
        libraries = {"ours": Path(roughtail.__file__).parents[1], "1.0.0": old}
        times, breaches = dict.fromkeys(libraries, 0.0), {}
        for library in libraries.values():
            compileall.compile_dir(library / "roughtail", quiet=1)  # as pip does when it installs
        for _ in range(ROUNDS):
            for name, library in libraries.items():
                breaches[name], seconds = first_run(library, file)
                times[name] += seconds / ROUNDS
    assert breaches["ours"] == breaches["1.0.0"], breaches
    task = "A first `roughtail backtest`, compiling included: two yields, five years, four models"
    yield against_fastest(task, times)
