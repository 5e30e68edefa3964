"""The flags of ``roughtail hurst``."""

from typing import Any

from roughtail.analyses.hurst import RULES, hurst
from roughtail.cli._command import Command, add_period, add_where


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        hurst,
        RULES,
        help="estimate the Hurst exponent (roughness) of volatility",
        description="Estimate the Hurst exponent of daily volatility, with a confidence interval, "
        "as measured and corrected for measurement noise.",
        usage="roughtail hurst FILE --kind KIND [options]",
    )
    add = command.group()
    command.argument(
        "file", metavar="FILE", help="a daily series, or daily open, high, low and close prices"
    )
    add(
        "--kind",
        required=True,
        help="what the file holds; ohlc is open, high, low and close prices",
    )
    add(
        "--max-lag",
        metavar="N",
        help="the longest lag, in trading days (default: %(default)s)",
    )

    add = command.group("the file")
    add(
        "--column",
        metavar="NAME",
        help="the column to use, by name or position; for ohlc, four of them: OPEN,HIGH,LOW,CLOSE",
    )
    add_where(add)
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add_period(add)

    add = command.group("scenarios for roughtail validate")
    add("--scenarios", metavar="FILE.csv", help="write one-year scenarios of the fitted model")
    add(
        "--paths",
        metavar="N",
        help="the number of scenarios (default: %(default)s)",
    )
    command.add_spelling()
    command.add_output()
