"""Timing that is fair on a noisy machine."""

import time
from collections.abc import Callable, Mapping
from statistics import median


def race(contestants: Mapping[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """Median seconds of each. They take turns, after one round that compiles and warms caches."""
    times: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(rounds + 1):
        for name, task in contestants.items():
            began = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - began)
    return {name: median(seconds[1:]) for name, seconds in times.items()}


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def against_fastest(task: str, times: Mapping[str, float], target: float) -> list[str]:
    """A table row that sets ``times["ours"]`` against the fastest of the others."""
    peer = min((name for name in times if name != "ours"), key=times.__getitem__)
    ratio = times[peer] / times["ours"]
    against = f"{peer}: {duration(times[peer])}"
    return [
        task,
        duration(times["ours"]),
        against,
        f"{ratio:.1f}×",
        verdict(f"≥ {target:g}×", ratio >= target),
    ]


def verdict(target: str, met: bool) -> str:
    return f"{target}, {'met' if met else 'MISSED'}"
