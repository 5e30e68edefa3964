"""The flags of ``roughtail validate``."""

from typing import Any

from roughtail.analyses.validate import RULES, validate
from roughtail.cli._command import Command, add_period, add_where


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        validate,
        RULES,
        help="test an economic scenario generator (ESG) against history",
        description="Test whether the one-year paths of a real-world economic scenario generator "
        "(ESG) could come from the process behind history, by the signature test of Andres, "
        "Boumezoued and Jourdain (2024). Unless you change a setting of the test, a combined test "
        "of all the settings runs too, and is shown first.",
        usage="roughtail validate HISTORY SCENARIOS [options]",
    )
    command.argument("history", metavar="HISTORY", help="a dated series, or a table of paths")
    command.argument("scenarios", metavar="SCENARIOS", help="a table of paths, wide or long")

    add = command.group("the test")
    add(
        "--combined",
        help="let the combined test decide, which is exact and covers all the settings",
    )
    add(
        "--representation",
        help="what is compared: the values (path), their logarithms, log returns or realized "
        "volatility (default: log for positive data, else path)",
    )
    add(
        "--transform",
        help="how each series is turned into a path of several dimensions; lead-lag exposes "
        "volatility (default: %(default)s)",
    )
    add(
        "--order",
        metavar="N",
        help="the highest level of the signature (default: %(default)s)",
    )
    add("--log-signature", help="compare log-signatures in place of signatures")
    add("--rescale", help="give every term of the signature the same scale")
    add("--vote", help="decide by a majority vote of the tests at many settings")
    add(
        "--level",
        metavar="Q",
        help="the significance level (default: %(default)s)",
    )
    add(
        "--p-value",
        help="how the single test's p-value is computed: spectral is a large-sample approximation, "
        "and permutation is exact for any number of paths (default: %(default)s)",
    )

    add = command.group("the history file")
    add("--column", metavar="NAME", help="the column to use, by name or position")
    add("--columns", metavar="A,B", help="several variables of both files, tested together")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add_period(add)
    add("--drop-incomplete", help="leave out the years that have a gap")
    add(
        "--history-layout",
        help="read the history as a table of paths, with a layout as for --layout",
    )
    add(
        "--history-steps-per-year",
        metavar="N",
        help="the steps in a year, if the history is a table of paths",
    )

    add = command.group("the scenario file")
    add(
        "--layout",
        help="whether the file has a path in each row, a path in each column, or a row for each "
        "path and time",
    )
    add(
        "--steps-per-year",
        metavar="N",
        help="the steps in a year: 12 for months, 252 for trading days (default: from the time "
        "labels, else 12)",
    )
    add(
        "--scenario-values",
        help="what the scenarios hold: levels, simple returns, or growth factors, which are 1 + "
        "return (default: levels)",
    )
    add("--year", metavar="N", help="the projection year to test (default: %(default)s)")
    add("--scenario-column", metavar="NAME", help="the variable to use, if there are several")
    add(
        "--scenario-columns",
        metavar="A,B",
        help="the scenarios' names for the variables of --columns, if they differ",
    )
    add("--scenario-sheet", metavar="NAME", help="the sheet of a workbook")
    add("--scenario-sheets", metavar="A,B", help="the sheet of each variable of --columns")

    add_where(command.group("either file, if it has the column"))
    command.add_spelling()
    command.add_output()
