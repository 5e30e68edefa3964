"""What ``roughtail allocate`` computes and prints."""

import argparse
from collections import Counter

from roughtail.cli._output import print_json, wrapped, write_report
from roughtail.errors import InputError
from roughtail.io._words import quote
from roughtail.stable import Allocation, StableVector, allocate


def run(args: argparse.Namespace) -> None:
    given, means, scales, loadings = zip(*args.line, strict=True)
    names = [name or f"Line {number}" for number, name in enumerate(given, 1)]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} lines are named {quote(name)}. Give each a name of its own.")
    losses = StableVector.common_shock(args.alpha, means, scales, loadings)
    result = allocate(losses, args.level, names)
    warnings = _warnings(result)
    if args.report is not None:
        from roughtail.cli._allocate_report import report

        write_report(args.report, report(result, warnings))
    if args.json:
        total = losses.total
        print_json(
            {
                "var": result.var,
                "tce": result.tce,
                "allocations": result.allocations.tolist(),
                "lines": names,
                "shares": losses.shares.tolist(),
                "skewness": result.skewness.tolist(),
                "stand_alone": result.stand_alone.tolist(),
                "alpha": args.alpha,
                "level": args.level,
                "total": {"beta": total.beta, "scale": total.scale, "mean": total.location},
                "warnings": warnings,
            }
        )
        return
    print(result.summary())
    if warnings:
        print("\n" + wrapped(f"Warning: {warning}" for warning in warnings))
    if args.report is not None:
        print(f"\nReport written to {args.report}")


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
