"""The ``roughtail`` command: flags in, one call of an analysis, text or JSON out.

A command is a module with ``add_parser(commands)``, listed in ``_COMMANDS``. The numerical
libraries are imported only when it runs, so that ``--help`` answers at once.
"""

import argparse
import atexit
import gc
import io
import os
import sys
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from roughtail import __version__
from roughtail.cli import _allocate, _backtest, _book, _fia, _hurst, _reserve, _va_fee, _validate
from roughtail.errors import InputError, printable

__all__ = ["main"]

_COMMANDS = [_hurst, _validate, _reserve, _allocate, _fia, _va_fee, _backtest, _book]
# The flags on which memory depends most.
_SIZES = ("paths", "refits", "order", "horizon")


class _Formatter(argparse.HelpFormatter):
    """Breaks lines only at spaces, so that flags, dates and names such as ar-ret stay whole."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return "\n".join(indent + line for line in self._split_lines(text, width - len(indent)))


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=_Formatter, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"{self.prog}: error: {printable(message, lines=False)}. See {self.prog} --help.\n"
        )


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 for a finished analysis, whatever it finds, and 2 for bad input."""
    parser = _Parser(
        prog="roughtail",
        description="Apply the methods of the book Rough Paths, Heavy Tails to your own files. For "
        "a command's options, run roughtail COMMAND --help.",
        allow_abbrev=False,  # an abbreviation would break as soon as a flag was added
    )
    parser.add_argument("--version", action="version", version=f"roughtail {__version__}")
    # A program that passes its own arguments keeps control of its logging and its memory.
    parser.set_defaults(from_shell=argv is None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_parser(commands)
    # A console that lacks a character should lose that character, and not the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    args = parser.parse_args(argv)
    if args.from_shell:
        # Importing and compiling make a million objects. Python would search them for garbage
        # again and again, and once more as it exits.
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    try:
        args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(
            f"roughtail {args.command}: error: {printable(str(error), lines=False)}",
            file=sys.stderr,
        )
        return 2
    except MemoryError:
        flags = [f"--{name}" for name in _SIZES if getattr(args, name, None)]
        cure = f"Lower {' or '.join(flags)}, use" if flags else "Use"
        advice = f"out of memory. {cure} smaller inputs, or run it on a larger machine."
        print(f"roughtail {args.command}: error: {advice}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
