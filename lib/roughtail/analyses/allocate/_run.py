"""Allocate the TCE, and doubt the settings that deserve it."""

from roughtail._doubts import silenced
from roughtail._slips import low_level
from roughtail.analyses._destinations import check_destination
from roughtail.analyses._keywords import Settings
from roughtail.analyses.allocate._inputs import read_lines
from roughtail.analyses.allocate.result import AllocateResult
from roughtail.stable import Allocation, StableVector, allocate


@silenced()
def run(settings: Settings) -> AllocateResult:
    lines, inputs = read_lines(settings.line)
    check_destination("report", settings.report, [one.path for one in inputs])
    names, means, scales, loadings = zip(*lines, strict=True)
    losses = StableVector.common_shock(settings.alpha, means, scales, loadings)
    found = allocate(losses, settings.level, names)
    return AllocateResult(
        allocation=found, warnings=_warnings(found), inputs=inputs, settings=settings
    )


def _warnings(result: Allocation) -> list[str]:
    found = []
    if result.level < 0.5:
        found.append(low_level(result.level))
    if result.losses.alpha < 1.1:
        found.append(
            "With alpha this close to 1 the mean is barely finite. The TCE then comes mostly from "
            "losses far beyond the VaR, and moves sharply with alpha."
        )
    return found
