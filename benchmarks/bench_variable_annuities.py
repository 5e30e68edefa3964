"""The fair fee at the paper's size, and streamed signatures against iisignature and pysiglib."""

import json
import time
from collections import deque
from collections.abc import Iterator

import iisignature
import numpy as np
import pysiglib
from timing import against_fastest, duration, in_new_process, race

from roughtail.annuities import Scenarios
from roughtail.papers.li2026.fee_studies import contract
from roughtail.signatures import stream_signatures

PAPER_SECONDS = 3.5 * 3600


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
    command = "from roughtail.cli import main; main({!r})"
    for task, flags in [
        ("The same as a command, with Python's start", "--no-surrender"),
        ("Fee with surrender, 2 × 2¹⁷ paths, by regression", ""),
        ("The same by the network", "--method network"),
    ]:
        arguments = ["va-fee", "--json", "--no-progress", *flags.split()]
        # This warms the disk's cache, and compiles the kernels, which happens once.
        in_new_process(command.format([*arguments, "--paths", "1000", "--dates-per-year", "1"]))
        began = time.perf_counter()
        output, peak = in_new_process(command.format(arguments))
        seconds, error = time.perf_counter() - began, 1e4 * json.loads(output)["std_error"]
        if not error:
            yield [task, duration(seconds), "", ""]
            continue
        yield [
            task,
            f"{duration(seconds)}, {peak / 1e9:.1f} GB, ± {error:.2f} bp",
            "the paper's own time: 3.5 h",
            f"{PAPER_SECONDS / seconds:.0f}×",
        ]
