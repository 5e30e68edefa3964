"""The fair fee at the paper's size against release 1.0.0, and streamed signatures against peers."""

import compileall
import json
import os
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import iisignature
import numpy as np
import pysiglib
from released import released
from timing import against_fastest, duration, in_new_process, race

import roughtail
from roughtail.annuities import Scenarios
from roughtail.papers.li2026.fee_studies import contract
from roughtail.signatures import stream_signatures

OURS = Path(roughtail.__file__).parents[1]
#: This warms the disk's cache, and compiles the kernels, which happens once.
SMALL = "--paths 1000 --dates-per-year 1"


class Run(NamedTuple):
    fee: float
    std_error: float
    processor: float
    elapsed: float
    peak: int


def command(library: Path, flags: str) -> Run:
    """`roughtail va-fee` in a new process, from start to finish."""
    arguments = ["va-fee", "--json", "--no-progress", *flags.split()]
    code = f"import sys; sys.path.insert(0, {str(library)!r})\n"
    before, began = os.times(), time.perf_counter()
    output, peak = in_new_process(f"{code}from roughtail.cli import main; main({arguments!r})")
    elapsed, after, found = time.perf_counter() - began, os.times(), json.loads(output)
    processor = after.children_user - before.children_user
    processor += after.children_system - before.children_system
    return Run(found["fee"], found["std_error"], processor, elapsed, peak)


def streams() -> list[str]:
    drivers = Scenarios.simulate(contract(), 2**13, rng=0).drivers
    paths = np.ascontiguousarray(drivers.transpose(2, 0, 1))
    moves = [move.copy() for move in np.diff(paths, axis=1).transpose(1, 0, 2)]

    def joined() -> np.ndarray:
        terms = pysiglib.sig(paths[:, :2].copy(), 3)
        for move in moves[1:]:
            terms = pysiglib.sig_join(terms, move, 3, 3)
        return np.asarray(terms)

    def ours() -> np.ndarray:
        return deque(stream_signatures(drivers.transpose(2, 0, 1), 3), maxlen=1)[0]

    np.testing.assert_allclose(ours(), joined()[:, -39:], rtol=1e-7, atol=1e-10)
    peers = {"pysiglib": joined, "iisignature": lambda: iisignature.sig(paths, 3, 2)}
    times = race({"ours": ours, **peers}, rounds=5)
    return against_fastest("Level-3 signatures at all 240 dates of 8,192 paths", times)


def rows() -> Iterator[list[str]]:
    yield streams()
    seconds = race({"ours": lambda: contract().fee_without_surrender()})["ours"]
    yield ["Fee without surrender", duration(seconds), "", ""]
    with released() as old:
        libraries = {"ours": OURS, "1.0.0": old}
        for library in libraries.values():
            compileall.compile_dir(library / "roughtail", quiet=1)  # as pip does when it installs
            command(library, SMALL)
        turns = [
            {n: command(lib, "--no-surrender") for n, lib in libraries.items()} for _ in range(5)
        ]
        np.testing.assert_allclose(turns[0]["ours"].fee, turns[0]["1.0.0"].fee, rtol=1e-8)
        times = {name: median(turn[name].processor for turn in turns) for name in libraries}
        yield against_fastest("The same as a command, with Python's start", times)
        runs = {name: command(library, "") for name, library in libraries.items()}
    ours, theirs = runs.values()
    task = f"Fee with surrender, 2 × 2¹⁷ paths, by regression (± {1e4 * ours.std_error:.2f} bp)"
    yield against_fastest(f"{task}: processor time", {n: run.processor for n, run in runs.items()})
    yield against_fastest("The same: elapsed time", {n: run.elapsed for n, run in runs.items()})
    ours_gb, theirs_gb = (f"{run.peak / 1e9:.2f} GB" for run in runs.values())
    yield [
        "The same: peak memory",
        ours_gb,
        f"1.0.0: {theirs_gb}",
        f"{theirs.peak / ours.peak:.1f}×",
    ]
    yield ["The same: the fee", f"{ours.fee:.8%}", f"1.0.0: {theirs.fee:.8%}", ""]
    np.testing.assert_allclose(ours[:2], theirs[:2], rtol=1e-6)
