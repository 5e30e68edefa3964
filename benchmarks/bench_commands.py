"""How long a reader waits for the commands."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from timing import duration, race

ROOT = Path(__file__).parents[1]


def run(*command: str | Path) -> None:
    # As from a shell: without the flags of `make bench`, or its limit on Numba's threads.
    ours = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "NUMBA_NUM_THREADS")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed.\n{done.stdout}{done.stderr}")


def rows() -> Iterator[list[str]]:
    times = race(
        {
            "help": lambda: run(Path(sys.executable).with_name("roughtail"), "--help"),
            "python": lambda: run(sys.executable, "-c", "pass"),
        },
        clock=time.perf_counter,
    )
    yield [
        "`roughtail --help`",
        duration(times["help"]),
        f"starting Python: {duration(times['python'])}",
        f"{times['help'] / times['python']:.1f}× as long",
    ]
    for target in ("book", "test"):
        began = time.perf_counter()
        run("make", target)
        minutes = (time.perf_counter() - began) / 60
        task = f"`make {target}` after installing, on {os.cpu_count()} cores"
        yield [task, f"{minutes:.1f} min", "", ""]
