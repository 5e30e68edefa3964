"""The flags of ``roughtail allocate``."""

import argparse
import math
import re
from typing import Any, NamedTuple

from roughtail.cli import _options
from roughtail.cli._output import check_report
from roughtail.errors import InputError

MOST_LINES = 2000


class Line(NamedTuple):
    name: str
    mean: float
    scale: float
    loading: float


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "allocate",
        help="share heavy-tailed capital among lines of business",
        description="Compute the VaR and the tail conditional expectation (TCE) of a total loss, "
        "and each line's part of the TCE. Line i is MEAN + SCALE*Y_i + LOADING*Z, where the Y_i "
        "and Z are independent, stable, totally right-skewed, of scale 1 and mean 0.",
        epilog="example: roughtail allocate --alpha 1.7 --level 0.99 --line 100,4,2 --line 60,6,1",
        usage="roughtail allocate --alpha A --level Q --line MEAN,SCALE,LOADING ... [options]",
        prog="roughtail allocate",
        allow_abbrev=False,
    )
    # argparse would take a line with a negative mean, such as -5,1,1, for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.set_defaults(run=_run)
    add = parser.add_argument_group("the model").add_argument
    add(
        "--alpha",
        type=_tail_index,
        required=True,
        metavar="A",
        help="the tail index, above 1 and at most 2; lower is heavier, and 2 is normal",
    )
    add(
        "--level",
        type=_options.fraction,
        required=True,
        metavar="Q",
        help="the level of the VaR and the TCE, such as 0.99 or 99%%",
    )
    add(
        "--line",
        type=_line,
        required=True,
        action="extend",
        nargs="+",
        metavar="MEAN,SCALE,LOADING",
        help="a line of business; repeat it for each. To name one, write Motor=100,4,2",
    )
    _options.add_output(parser, random=False)


def _number(text: str) -> float:
    """NaN unless the text is a finite number."""
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _tail_index(text: str) -> float:
    alpha = _number(text)
    if alpha <= 1:
        raise argparse.ArgumentTypeError(
            f"at alpha = {text} the losses have no finite mean, and so no TCE. Choose alpha above "
            "1 and at most 2"
        )
    if not alpha <= 2:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number above 1 and at most 2, such as 1.7. For losses with a "
            "finite variance, use 2"
        )
    return alpha


def _line(text: str) -> Line:
    name, _, numbers = text.rpartition("=")
    fields = numbers.split(",")
    if len(fields) != 3:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not three numbers. Write MEAN,SCALE,LOADING, such as 1200.5,40,15, with "
            "no spaces and no thousands separators"
        )
    mean, scale, loading = values = [_number(field) for field in fields]
    for label, field, value in zip(("MEAN", "SCALE", "LOADING"), fields, values, strict=True):
        if not abs(value) < 1e100:
            raise argparse.ArgumentTypeError(
                f"in {text!r}, {label} is {field!r}. Write a number, of size below 1e100"
            )
    if scale < 0:
        raise argparse.ArgumentTypeError(f"in {text!r}, SCALE is negative. Write 0 or more")
    return Line(" ".join(name.split()), mean, scale, loading)


def _run(args: argparse.Namespace) -> None:
    if len(args.line) > MOST_LINES:
        raise InputError(
            f"There are {len(args.line):,} lines, and the limit is {MOST_LINES:,}. Merge some."
        )
    check_report(args.report, [])
    from roughtail.cli._allocate_run import run

    run(args)
