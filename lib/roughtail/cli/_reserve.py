"""The flags of ``roughtail reserve``."""

from typing import Any

from roughtail.analyses.reserve import BY_METHOD, RULES, reserve
from roughtail.cli._command import Command, add_where


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        reserve,
        RULES,
        help="estimate loss reserves (unpaid claims or IBNR) from run-off triangles",
        description="Estimate the reserve for each origin (accident period) of run-off triangles, "
        "with its standard error (root MSEP) and quantiles. On paid amounts the reserve is the "
        "unpaid claims, and on incurred amounts it is the IBNR. There is no tail factor and no "
        "discounting.",
        usage="roughtail reserve FILE [FILE ...] [options]",
    )
    command.argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a triangle, wide or long, for each line of business",
    )

    usual = {name: default for name, (default, _) in BY_METHOD.items()}
    levels = ",".join(f"{100 * level:g}%%" for level in command.defaults["quantiles"])
    add = command.group("the method")
    add(
        "--method",
        help="chain-ladder is Mack's method, and glm the Tweedie GLM. cgmm and stable are the "
        "continuous generalised method of moments, with Tweedie or stable cells and a common shock "
        "across lines. csr is Meyers' Bayesian changing settlement rate model, and blend averages "
        "it with a widened chain ladder (default: %(default)s)",
    )
    add(
        "--power",
        metavar="P",
        help=f"the Tweedie power: 1 to 2 for glm, 1.1 to 2 for cgmm (default: {usual['power']})",
    )
    add(
        "--alpha",
        metavar="A",
        help=f"for stable: the tail index, from 1.05 to 2 (default: {usual['alpha']})",
    )
    add(
        "--refits",
        metavar="N",
        help="for glm, cgmm and stable: the number of bootstrap samples (default: "
        f"{usual['refits']})",
    )
    add(
        "--draws",
        metavar="N",
        help="for csr and blend: the length of each of the four MCMC chains (default: "
        f"{usual['draws']})",
    )
    add(
        "--pool",
        help="for blend with --by: estimate its corrections from all the groups, of which there "
        "must be 20 or more",
    )
    add(
        "--quantiles",
        metavar="Q,Q,...",
        help=f"the quantiles to report (default: {levels})",
    )

    group = command.parser.add_argument_group("the files")
    add = command.group(within=group.add_mutually_exclusive_group())
    add("--cumulative", help="the amounts are cumulative: payments to date")
    add("--incremental", help="the amounts are incremental: payments in each period")
    add = command.group(within=group)
    add("--no-premiums", help="model the amounts, and not loss ratios, even if a file has premiums")
    add("--column", metavar="NAME", help="the column of amounts, if a long table has several")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")

    add = command.group("the rows and columns of a table")
    add(
        "--origin",
        metavar="NAME",
        help="the column of origins (accident periods), if it is ambiguous",
    )
    add(
        "--development", metavar="NAME", help="the column of development ages or of valuation dates"
    )
    add_where(add)
    add(
        "--by",
        action="extend",
        metavar="COLUMN,...",
        help="estimate a reserve for each value of these columns, such as each company",
    )
    add(
        "--as-of",
        metavar="DATE",
        help="the valuation date: leave out what was not known at the end of this year, half-year, "
        "quarter, month or day",
    )
    add("--absent-is-zero", help="a missing row or an empty cell in the past means no payment")

    command.add_spelling()
    command.add_output()
