"""Timing that is fair on a noisy machine."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from statistics import median

# VmHWM is the process's own peak. getrusage would report that of its parent, which has torch in it.
_PEAK = """
import re, pathlib
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def race(
    contestants: Mapping[str, Callable[[], object]],
    rounds: int = 9,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """Median seconds of each. They take turns, after one round that compiles and warms caches.

    Processor time leaves out other work on the machine. Pass ``time.perf_counter`` for a task
    that runs on several threads or in another process.
    """
    times: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(rounds + 1):
        for name, task in contestants.items():
            began = clock()
            task()
            times[name].append(clock() - began)
    return {name: median(seconds[1:]) for name, seconds in times.items()}


def in_new_process(code: str) -> tuple[str, int]:
    """What some Python code prints, and its peak memory in bytes. This needs Linux."""
    command = [sys.executable, "-c", code + _PEAK]
    output = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
    printed, _, peak = output.rstrip().rpartition("\n")
    return printed, 1024 * int(peak)


def duration(seconds: float) -> str:
    if seconds >= 999.5:
        return f"{float(f'{seconds:.3g}'):,.0f} s"
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def against_fastest(task: str, times: Mapping[str, float]) -> list[str]:
    """A table row that sets ``times["ours"]`` against the fastest of the others."""
    peer = min((name for name in times if name != "ours"), key=times.__getitem__)
    ratio = times[peer] / times["ours"]
    digits = 2 if ratio < 2 else 1 if ratio < 100 else 0
    shown = f"{ratio:.{digits}f}×" + (", **slower**" if ratio < 1 else "")
    return [task, duration(times["ours"]), f"{peer}: {duration(times[peer])}", shown]
