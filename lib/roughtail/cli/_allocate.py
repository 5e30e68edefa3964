"""The flags of ``roughtail allocate``."""

from typing import Any

from roughtail.analyses.allocate import RULES, allocate
from roughtail.analyses.allocate._line import as_line
from roughtail.cli._command import Command, parsed_by


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        allocate,
        RULES,
        help="allocate heavy-tailed capital (TCE, or TVaR) to lines of business",
        description="Compute the value at risk (VaR) and the tail conditional expectation (TCE, "
        "also called CTE, TVaR or expected shortfall) of a total loss, and each line's Euler "
        "allocation of the TCE. The loss of line i is MEAN + SCALE*Y_i + LOADING*Z, where the Y_i "
        "and Z are independent and have a totally right-skewed stable distribution with scale 1 "
        "and mean 0.",
        epilog="example: roughtail allocate --alpha 1.7 --level 0.99 --line 100,4,2 --line 60,6,1",
        usage="roughtail allocate --alpha A --level Q --line MEAN,SCALE,LOADING ... [options]",
    )
    command.allow_negative_values()
    add = command.group("the model")
    add(
        "--alpha",
        required=True,
        metavar="A",
        help="the tail index, above 1 and at most 2; a lower index gives a heavier tail, and 2 "
        "gives normal losses",
    )
    add(
        "--level",
        required=True,
        metavar="Q",
        help="the confidence level of the VaR and the TCE, such as 0.99 or 99%%",
    )
    add(
        "--line",
        type=parsed_by(as_line),
        required=True,
        action="extend",
        nargs="+",
        metavar="MEAN,SCALE,LOADING",
        help="a line of business; repeat the flag for each line. To name one, write Motor=100,4,2",
    )
    command.add_output()
