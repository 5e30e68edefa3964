"""What ``roughtail allocate`` computes and prints."""

import argparse
from collections import Counter
from typing import Any, NamedTuple

from roughtail.cli._output import deliver, with_warnings
from roughtail.errors import InputError
from roughtail.io._words import quote
from roughtail.stable import Allocation, StableVector, allocate


class Findings(NamedTuple):
    result: Allocation
    warnings: list[str]


def run(args: argparse.Namespace) -> None:
    given, means, scales, loadings = zip(*args.line, strict=True)
    names = [name or f"Line {number}" for number, name in enumerate(given, 1)]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} lines are named {quote(name)}. Give each a name of its own.")
    losses = StableVector.common_shock(args.alpha, means, scales, loadings)
    result = allocate(losses, args.level, names)
    deliver(args, Findings(result, _warnings(result)), _as_text, _as_json, "_allocate_report")


def _as_text(findings: Findings) -> str:
    return with_warnings([findings.result.summary()], findings.warnings)


def _as_json(findings: Findings) -> dict[str, Any]:
    result, total = findings.result, findings.result.losses.total
    return {
        "var": result.var,
        "tce": result.tce,
        "allocations": result.allocations.tolist(),
        "lines": result.names,
        "shares": result.losses.shares.tolist(),
        "skewness": result.skewness.tolist(),
        "stand_alone": result.stand_alone.tolist(),
        "alpha": total.alpha,
        "level": result.level,
        "total": {"beta": total.beta, "scale": total.scale, "mean": total.location},
        "warnings": findings.warnings,
    }


def _warnings(result: Allocation) -> list[str]:
    found = []
    if result.level < 0.5:
        found.append(
            f"The level is {result.level:g}, so the tail holds most outcomes. For the worst "
            f"{100 * result.level:g}%, use --level {1 - result.level:.15g}."
        )
    if result.losses.alpha < 1.1:
        found.append(
            "With alpha this close to 1 the mean barely exists. The TCE then comes mostly from "
            "losses far beyond the VaR, and moves sharply with alpha."
        )
    return found
