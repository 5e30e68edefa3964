"""The flags of ``roughtail reserve``."""

import argparse
from typing import Any

from roughtail.cli import _options
from roughtail.cli._defaults import DEFAULT_ALPHA, DEFAULT_POWER, DEFAULT_REFITS
from roughtail.cli._output import check_report

METHODS = ("chain-ladder", "glm", "cgmm", "stable")


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "reserve",
        help="estimate loss reserves from run-off triangles",
        description="Estimate what is still to be paid on run-off triangles, by origin, with its "
        "standard error and quantiles.",
        usage="roughtail reserve FILE [FILE ...] [options]",
        prog="roughtail reserve",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a triangle, wide or long, for each line"
    )

    add = parser.add_argument_group("the method").add_argument
    add(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="Mack's chain ladder, the Tweedie GLM, or the continuous GMM with Tweedie or stable "
        "cells; the last two give several lines a common shock (default: %(default)s)",
    )
    add(
        "--power",
        type=float,
        metavar="P",
        help=f"the Tweedie power: 1 to 2 for glm, 1.1 to 2 for cgmm (default: {DEFAULT_POWER})",
    )
    add(
        "--alpha",
        type=float,
        metavar="A",
        help=f"for stable: the tail exponent, from 1.05 to 2 (default: {DEFAULT_ALPHA})",
    )
    add(
        "--refits",
        type=_options.whole_number(20),
        metavar="N",
        help=f"for all but chain-ladder: the size of the bootstrap (default: {DEFAULT_REFITS})",
    )
    add(
        "--quantiles",
        type=lambda text: [_options.fraction(part.strip()) for part in text.split(",")],
        default=[0.05, 0.5, 0.95, 0.995],
        metavar="Q,Q,...",
        help="the levels to report (default: 5%%,50%%,95%%,99.5%%)",
    )

    group = parser.add_argument_group("the files")
    add = group.add_mutually_exclusive_group().add_argument
    add("--cumulative", action="store_const", const=True, help="amounts are payments to date")
    add(
        "--incremental",
        dest="cumulative",
        action="store_const",
        const=False,
        help="amounts are payments in each period",
    )
    group.add_argument(
        "--no-premiums",
        action="store_true",
        help="model the amounts, and not loss ratios, though a file has premiums",
    )
    group.add_argument("--column", metavar="NAME", help="the amounts, if a long table has several")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")

    _options.add_spelling(parser)
    _options.add_output(parser, random=True)


def _run(args: argparse.Namespace) -> None:
    check_report(args.report, args.files)
    from roughtail.cli._reserve_run import run

    run(args)
