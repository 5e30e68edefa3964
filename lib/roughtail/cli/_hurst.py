"""The flags of ``roughtail hurst``."""

import argparse
from typing import Any

from roughtail.cli import _options
from roughtail.cli._output import check_destination, check_report
from roughtail.errors import InputError

# Repeated from the library, which is too slow to import for --help. A test keeps them equal.
KINDS = ("variance", "volatility", "log-volatility", "ohlc")
MOST_PATHS = 100_000


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "hurst",
        help="measure how rough volatility is",
        description="Estimate the Hurst exponent of daily volatility, with a confidence interval, "
        "as measured and corrected for measurement noise.",
        usage="roughtail hurst FILE --kind KIND [options]",
        prog="roughtail hurst",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    add = parser.add_argument
    add("file", metavar="FILE", help="a daily series, or daily open, high, low and close prices")
    add("--kind", choices=KINDS, required=True, help="what the file holds")
    add(
        "--max-lag",
        type=_options.whole_number(5),
        metavar="N",
        help="the longest lag, in trading days (default: 50)",
        default=50,
    )

    add = parser.add_argument_group("the file").add_argument
    add(
        "--column",
        metavar="NAME",
        help="the column to use, by name or position; for ohlc, four of them: OPEN,HIGH,LOW,CLOSE",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    _options.add_period(add)

    add = parser.add_argument_group("scenarios for roughtail validate").add_argument
    add("--scenarios", metavar="FILE.csv", help="write one-year scenarios of the fitted model")
    add(
        "--paths",
        type=_options.whole_number(2),
        default=1000,
        metavar="N",
        help="how many (default: %(default)s)",
    )
    _options.add_spelling(parser)
    _options.add_output(parser, random=True)


def _run(args: argparse.Namespace) -> None:
    if args.paths > MOST_PATHS:
        raise InputError(f"--paths {args.paths} is too many. The limit is {MOST_PATHS:,}.")
    check_destination("--scenarios", args.scenarios, [args.file])
    check_report(args.report, [args.file, *filter(None, [args.scenarios])])
    from roughtail.cli._hurst_run import run

    run(args)
