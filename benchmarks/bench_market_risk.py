"""The scores of one generator, and all fourteen generators on one yield curve."""

import time
from collections.abc import Iterator
from importlib.util import find_spec

from timing import duration, in_new_process, race

from roughtail.market_risk import LABELS, PlainHistorical, evaluate
from roughtail.papers.ericson2024.ranking_studies import SIZE, contest
from roughtail.papers.ericson2024.risk_data import dataset

# Table 9 of Ericson et al. (2024), from a server with 80 cores and a V100.
PAPER_SCORES, PAPER_ALL = 7 * 60, 581 * 60
CURVE = "usdyc1"


def fourteen() -> None:
    for name in LABELS:
        contest(None, data=CURVE, seed=1, model=name, **SIZE)


def rows() -> Iterator[list[str]]:
    levels = dataset(CURVE)
    seconds = race({"ours": lambda: evaluate(PlainHistorical(), levels, rng=1).scores}, 5)["ours"]
    task = "PHS's scores: 3,021 days, 251 ten-day paths, 9 tenors, sampling included"
    ratio = f"{PAPER_SCORES / seconds:.0f}×"
    yield [task, duration(seconds), "the paper: 7 min", ratio]

    task = "All fourteen models on that curve: training, sampling and scores"
    if find_spec("torch") is None:
        yield [task, "not run: torch is not installed", "", ""]
        return
    # In a process of its own, so that the peak of memory is this task's.
    began = time.perf_counter()
    peak = in_new_process("import bench_market_risk; bench_market_risk.fourteen()")[1] / 1e6
    seconds = time.perf_counter() - began
    times = [f"{seconds / 60:.1f} min", "the paper, with a GPU and longer training: 581 min"]
    yield [task, *times, f"{PAPER_ALL / seconds:.0f}×"]
    yield ["The same, peak memory", f"{peak:.0f} MB", "", ""]
