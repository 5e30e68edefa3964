"""Signatures and log-signatures, against pysiglib.

A row that stands for a grid of cases shows the case with the lowest ratio, and then the highest.
"""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pysiglib
from timing import against_fastest, race

from roughtail.processes import FractionalBrownianMotion
from roughtail.signatures import log_signature, signature, transform_paths

DIMENSIONS, ORDERS = (3, 5, 8, 12), (3, 4, 5, 6)
# Method 0 is the one that gives a column for every word, as we do.
FUNCTIONS = {
    "Signature": (signature, pysiglib.sig),
    "Log-signature": (log_signature, partial(pysiglib.log_sig, method=0)),
}


class Case(NamedTuple):
    paths: int
    points: int
    d: int
    order: int

    @property
    def work(self) -> int:
        return int(self.paths * self.points * self.d**self.order)

    def __str__(self) -> str:
        return f"{self.paths:,} × {self.points:,} points, d = {self.d}, order {self.order}"


def batches(orders: Sequence[int], lengths: Sequence[int] = (20, 100)) -> list[Case]:
    """Batches of about equal work, of 8 to 10,000 paths. The largest signature has short ones."""
    singles = [Case(1, *rest) for rest in product(lengths, DIMENSIONS, orders)]
    sized = [c._replace(paths=min(max(20_000_000 // c.work, 8), 10_000)) for c in singles]
    return [case for case in sized if case.work < 10**9]


def times_of(case: Case, kind: str, threads: int) -> dict[str, float]:
    shape = (case.paths, case.points, case.d)
    walks = np.random.default_rng(0).normal(scale=case.points**-0.5, size=shape).cumsum(axis=1)
    ours, theirs = FUNCTIONS[kind]
    last: dict[str, np.ndarray] = {}
    contestants = {
        "ours": lambda: last.update(ours=ours(walks, case.order, workers=threads)[-1].copy()),
        "pysiglib": lambda: last.update(peer=theirs(walks, case.order, n_jobs=threads)[-1].copy()),
    }
    clock = time.process_time if threads == 1 else time.perf_counter
    times = race(contestants, rounds=3 if case.work < 10**8 else 1, clock=clock)
    np.testing.assert_allclose(last["ours"], last["peer"], rtol=1e-8, atol=1e-8)
    return times


def grid_row(task: str, cases: Sequence[Case], kind: str, threads: int = 1) -> list[str]:
    times = {case: times_of(case, kind, threads) for case in cases}
    ratios = {case: own["pysiglib"] / own["ours"] for case, own in times.items()}
    worst = min(ratios, key=ratios.__getitem__)
    row = against_fastest(f"{kind}, {task}. Worst of {len(cases)}: {worst}", times[worst])
    return [*row[:3], f"{row[3]} (best {max(ratios.values()):.1f}×)"]


def lead_lag_rows() -> Iterator[list[str]]:
    paths = FractionalBrownianMotion(0.2).simulate(100_000, 12, rng=100_000)
    # The peer may take the lead-lag path ready made, untimed, or make it itself.
    lifted = np.array(transform_paths(paths, "lead-lag"), order="C")
    column = paths[:, :, None].copy()
    for order, rounds in [(4, 5), (8, 2)]:
        theirs = pysiglib.sig(lifted[:100].copy(), order)
        np.testing.assert_allclose(signature(paths[:100], order, "lead-lag"), theirs, atol=1e-9)
        contestants = {
            "ours": partial(signature, paths, order, "lead-lag"),
            "pysiglib": partial(pysiglib.sig, lifted, order, n_jobs=1),
            "pysiglib's lead-lag": partial(pysiglib.sig, column, order, lead_lag=True, n_jobs=1),
        }
        task = f"Lead-lag signatures of 100,000 paths of 13 points, order {order}"
        yield against_fastest(task, race(contestants, rounds))


def rows() -> Iterator[list[str]]:
    yield from lead_lag_rows()
    long = [Case(1, *rest) for rest in product((8_000, 40_000), (3, 4, 5), (4, 5))]
    for kind in FUNCTIONS:
        yield grid_row("one long path", long, kind)
    few = [Case(paths, 8_000, d, 4) for paths, d in product((2, 3, 5), (3, 5))]
    yield grid_row("a few long paths", few, "Signature")
    short = [Case(1, 50, d, order) for d, order in product(DIMENSIONS, ORDERS)]
    yield grid_row("one short path", [case for case in short if case.work < 10**8], "Signature")
    for order in ORDERS:
        yield grid_row(f"batches at order {order}", batches([order]), "Signature")
    yield grid_row("batches", batches(ORDERS), "Log-signature")
    # These come last, so that no idle thread of the peer's adds to a process time.
    yield grid_row("batches on two threads", batches(ORDERS), "Signature", threads=2)
    yield grid_row("batches on two threads", batches(ORDERS, [100]), "Log-signature", threads=2)
