"""The flags of ``roughtail fia``."""

import argparse
from typing import Any

from roughtail.cli import _options
from roughtail.errors import InputError


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "fia",
        help="compare indexed annuities on common scenarios",
        description="Compare the yields of fixed indexed and buffered annuities, on a simulated "
        "economy or on your own index history. Start with: roughtail fia --example > products.toml",
        usage="roughtail fia PRODUCTS.toml [options]",
        prog="roughtail fia",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    parser.add_argument(
        "products", nargs="?", metavar="PRODUCTS.toml", help="the products, indices and economy"
    )
    parser.add_argument("--example", action="store_true", help="print a worked file, and stop")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook of history")
    _options.add_spelling(parser)
    _options.add_output(parser, random=True)


def _run(args: argparse.Namespace) -> None:
    if args.example == (args.products is not None):
        raise InputError("Name a file of products, or ask for a worked one with --example alone.")
    if args.example:
        from roughtail.io.datasets import DATA

        print((DATA / "examples" / "products.toml").read_text(encoding="utf-8"), end="")
        return
    from roughtail.cli._fia_run import run

    run(args)
