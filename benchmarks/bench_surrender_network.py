"""The fee with surrender by the paper's own method, a network, against the time that it reports."""

from collections.abc import Iterator

from bench_variable_annuities import OURS, SMALL, command
from timing import duration

PAPER_SECONDS = 3.5 * 3600


def rows() -> Iterator[list[str]]:
    command(OURS, f"--method network {SMALL}")
    run = command(OURS, "--method network")
    yield [
        "Fee with surrender, 2 × 2¹⁷ paths, by the network",
        f"{duration(run.elapsed)}, {run.peak / 1e9:.1f} GB, ± {1e4 * run.std_error:.2f} bp",
        "the paper's network, on its own machine: 3.5 h",
        f"{PAPER_SECONDS / run.elapsed:.0f}×",
    ]
