"""The flags of ``roughtail validate``."""

import argparse
from typing import Any

from roughtail.cli import _options
from roughtail.cli._output import check_report

# Repeated from the library, which is too slow to import for --help. A test keeps them equal.
REPRESENTATIONS = ("path", "log", "log-returns", "realized-vol")
TRANSFORMS = ("none", "time", "lead-lag", "time-lead-lag", "cumulative-lead-lag")
LAYOUTS = ("rows", "columns", "long")


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "validate",
        help="test economic scenarios against history",
        description="Test whether one-year scenarios could come from the process behind history, "
        "by the signature test of Andres, Boumezoued and Jourdain (2024).",
        usage="roughtail validate HISTORY SCENARIOS [options]",
        prog="roughtail validate",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    parser.add_argument("history", metavar="HISTORY", help="a dated series, or a table of paths")
    parser.add_argument("scenarios", metavar="SCENARIOS", help="a table of paths, wide or long")

    add = parser.add_argument_group("the test").add_argument
    add(
        "--representation",
        choices=REPRESENTATIONS,
        help="what is compared (default: log for positive data, else path)",
    )
    add("--transform", choices=TRANSFORMS, default="lead-lag", help="(default: %(default)s)")
    add(
        "--order",
        type=_options.whole_number(2),
        default=2,
        metavar="N",
        help="the highest level of the signature (default: %(default)s)",
    )
    add("--log-signature", action="store_true", help="compare log-signatures")
    add("--rescale", action="store_true", help="give every term the same scale")
    add("--vote", action="store_true", help="decide by a majority of many configurations")
    add(
        "--level",
        type=_options.fraction,
        default=0.01,
        metavar="Q",
        help="the significance level (default: %(default)s)",
    )
    add(
        "--p-value",
        choices=["spectral", "permutation"],
        default="spectral",
        help="permutation is exact for any number of paths (default: %(default)s)",
    )

    steps = _options.whole_number(1)
    add = parser.add_argument_group("the history file").add_argument
    add("--column", metavar="NAME", help="the column to use, by name or position")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    _options.add_period(add)
    add("--drop-incomplete", action="store_true", help="leave out the years that have a gap")
    add("--history-layout", choices=LAYOUTS, help="read it as a table of paths, like --layout")
    add("--history-steps-per-year", type=steps, metavar="N", help="for a table of paths")

    add = parser.add_argument_group("the scenario file").add_argument
    add("--layout", choices=LAYOUTS, help="a path in each row, in each column, or a long table")
    add(
        "--steps-per-year",
        type=steps,
        metavar="N",
        help="12 for months, 252 for trading days (default: from the time labels, else 12)",
    )
    add("--scenario-column", metavar="NAME", help="the variable to use, if there are several")
    add("--scenario-sheet", metavar="NAME", help="the sheet of a workbook")

    _options.add_spelling(parser)
    _options.add_output(parser, random=True)


def _run(args: argparse.Namespace) -> None:
    check_report(args.report, [args.history, args.scenarios])
    from roughtail.cli._validate_run import run

    run(args)
