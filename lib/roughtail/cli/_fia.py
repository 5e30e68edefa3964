"""The flags of ``roughtail fia``."""

import argparse
from functools import partial
from typing import Any

from roughtail.analyses.fia import RULES, fia
from roughtail.cli._command import Command, add_where
from roughtail.errors import InputError


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        fia,
        RULES,
        help="compare fixed indexed annuities (FIAs) on common scenarios",
        description="Compare the yields of fixed indexed annuities (FIAs) and buffered annuities "
        "(RILAs), on simulated real-world scenarios or on your own index history. Start with: "
        "roughtail fia --example > products.toml",
        usage="roughtail fia PRODUCTS.toml [options]",
    )
    command.argument(
        "products",
        nargs="?",
        metavar="PRODUCTS.toml",
        help="a TOML file of the products, their indices and the economy",
    )
    command.parser.set_defaults(run=partial(_run, command))
    command.parser.add_argument(
        "--example", action="store_true", help="print an example of that file, and exit"
    )
    add = command.group("the file of index history, if the economy names one")
    add_where(add)
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    command.add_spelling()
    command.add_output()


def _run(command: Command, args: argparse.Namespace) -> None:
    if args.example == (args.products is not None):
        raise InputError(
            "Name a file of products, or print an example of one with --example alone."
        )
    if args.example:
        from roughtail.io.datasets import DATA

        print((DATA / "examples" / "products.toml").read_text(encoding="utf-8"), end="")
    else:
        command.run(args)
