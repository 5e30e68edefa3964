"""Flags that mean the same in every command."""

import argparse
import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any

DEFAULT_SEED = 0


def add_output(parser: argparse.ArgumentParser, random: bool) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print one JSON object, and no table")
    group.add_argument("--report", metavar="FILE.html", help="also write a self-contained page")
    if random:
        group.add_argument(
            "--seed",
            type=whole_number(0),
            default=DEFAULT_SEED,
            metavar="N",
            help="seed of the random draws (default: %(default)s)",
        )


def add_spelling(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where a file is ambiguous")
    group.add_argument(
        "--date-order", choices=["dmy", "mdy", "ymd"], help="how to read a date like 01/02/2024"
    )
    group.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark in a number like 1,234"
    )


def spelling(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that every reader takes, as its keyword arguments."""
    return {name: getattr(args, name) for name in ("sheet", "date_order", "decimal")}


def add_period(add: Callable[..., object]) -> None:
    add("--start", type=period, metavar="DATE", help="from this YYYY, YYYY-MM or day")
    add("--end", type=period, metavar="DATE", help="to the end of this year, month or day")


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"\d{1,40}", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return parse


def number(text: str) -> float:
    """A number, written as 0.01 or as 1%. NaN if it is neither."""
    try:
        return float(text.replace("−", "-").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return math.nan


def fraction(text: str) -> float:
    """A probability, written as 0.01 or as 1%."""
    value = number(text)
    if not 0 < value < 1:
        cure = "a fraction, or a percentage such as 5% or 95%"
        if 1 <= value < 100 and not text.endswith("%"):
            cure = f"{value / 100:.14g} or {value:.14g}%"
        raise argparse.ArgumentTypeError(f"{text!r} is not between 0 and 1; write {cure}")
    return value


def period(text: str) -> str:
    """A year, a month or a day. It stays text, so that an end of 2022 takes in all of 2022."""
    try:
        valid = 1700 <= date.fromisoformat(f"{text}-01-01"[:10]).year <= 2250
    except ValueError:
        valid = False
    if not (valid and re.fullmatch(r"\d{4}(-\d\d){0,2}", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not YYYY, YYYY-MM or YYYY-MM-DD")
    return text
