"""The scores of one generator, and all fourteen generators on one yield curve."""

import time
from collections.abc import Iterator
from importlib.util import find_spec

from timing import duration, in_new_process, race

from roughtail.market_risk import LABELS, PlainHistorical, evaluate
from roughtail.papers.ericson2024.ranking_studies import SIZE, contest
from roughtail.papers.ericson2024.risk_data import dataset

# Table 9 of Ericson et al. (2024). Its machine and its lengths of training are not ours, so its
# times are shown without a ratio.
PAPER_SCORES = "the paper, on its 80-core server: 7 min"
PAPER_ALL = "the paper, on that server with a GPU and longer training: 581 min"
CURVE = "usdyc1"


def fourteen() -> None:
    for name in LABELS:
        contest(None, data=CURVE, seed=1, model=name, **SIZE)


def rows() -> Iterator[list[str]]:
    levels = dataset(CURVE)
    seconds = race({"ours": lambda: evaluate(PlainHistorical(), levels, rng=1).scores}, 5)["ours"]
    task = "PHS's scores: 3,021 days, 251 ten-day paths, 9 tenors, sampling included"
    yield [task, duration(seconds), PAPER_SCORES, ""]

    task = "All fourteen models on that curve: training, sampling and scores"
    if find_spec("torch") is None:
        yield [task, "not run: torch is not installed", "", ""]
        return
    # In a process of its own, so that the peak of memory is this task's.
    began = time.perf_counter()
    peak = in_new_process("import bench_market_risk; bench_market_risk.fourteen()")[1] / 1e6
    seconds = time.perf_counter() - began
    yield [task, f"{seconds / 60:.1f} min", PAPER_ALL, ""]
    yield ["The same, peak memory", f"{peak:.0f} MB", "", ""]
