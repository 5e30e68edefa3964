"""A command is the flags of an analysis, and one call of it."""

import argparse
import json
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from roughtail.analyses import _keywords
from roughtail.analyses._flags import as_flags
from roughtail.analyses._keywords import Choice, Rule
from roughtail.errors import InputError, RoughtailWarning, printable


class Command:
    """Each flag takes its default from the keyword of its name, and its check from ``rules``."""

    def __init__(
        self,
        commands: Any,
        analysis: Callable[..., Any],
        rules: Mapping[str, Rule],
        aliases: Mapping[str, str] | None = None,
        **about: str,
    ) -> None:
        name = analysis.__name__.replace("_", "-")
        self.parser = commands.add_parser(
            name, prog=f"roughtail {name}", allow_abbrev=False, **about
        )
        self.parser.set_defaults(run=self.run)
        self.defaults: dict[str, Any] = analysis.__kwdefaults__ or {}
        self._analysis, self._rules, self._aliases = analysis, rules, aliases or {}
        self._arguments: list[str] = []
        self._keywords: list[str] = []

    def argument(self, name: str, **options: Any) -> None:
        self._arguments.append(name)
        self.parser.add_argument(name, **options)

    def group(self, title: str | None = None, within: Any = None) -> Callable[..., None]:
        """A function that adds a flag under this title of the help, or ``within`` a group."""
        group = within or (self.parser.add_argument_group(title) if title else self.parser)

        def add(flag: str, **options: Any) -> None:
            name = flag[2:].replace("-", "_")
            rule = self._rules[name]
            told: dict[str, Any] = {"default": self.defaults.get(name)}
            if rule is _keywords.switch:
                told["action"] = "store_true"
            elif isinstance(rule, Choice):
                told["choices"] = rule.words
            else:
                told["type"] = parsed_by(rule)
            others = [f"--{alias}" for alias, own in self._aliases.items() if own == name]
            group.add_argument(flag, *others, **told | options)
            self._keywords.append(name)

        return add

    def allow_negative_values(self) -> None:
        """argparse would take a value such as -1% or -5,1,1 for a flag."""
        self.parser._negative_number_matcher = re.compile(r"-\.?\d")

    def add_spelling(self) -> None:
        add = self.group("if a file is ambiguous")
        add("--date-order", help="how to read a date like 01/02/2024")
        add("--decimal", help="the decimal mark in a number like 1,234")

    def add_output(self) -> None:
        group = self.parser.add_argument_group("output")
        group.add_argument(
            "--json",
            action="store_true",
            help="print the result as one JSON object, in place of the text",
        )
        add = self.group(within=group)
        add("--report", metavar="FILE.html", help="also write a self-contained HTML report")
        if "seed" in self.defaults:
            add("--seed", metavar="N", help="seed of the random draws (default: %(default)s)")

    def run(self, args: argparse.Namespace) -> None:
        from roughtail.cli._notice import compiling_announced  # --help need not load logging

        arguments = [getattr(args, name) for name in self._arguments]
        keywords = {name: getattr(args, name) for name in self._keywords}
        announce = args.from_shell and not keywords.get("no_progress")
        try:
            with warnings.catch_warnings(), compiling_announced(announce):
                warnings.simplefilter("ignore", RoughtailWarning)  # the output has them
                result = self._analysis(*arguments, **keywords)
        except InputError as error:
            raise InputError(as_flags(str(error), [*keywords, *self._aliases])) from None
        if args.json:
            print(json.dumps(result.to_dict(), indent=2))
        else:
            print(result.summary())
            if args.report is not None:
                print(f"\nReport: {printable(args.report, lines=False)}")


def parsed_by(rule: Rule) -> Callable[[str], Any]:
    """A rule as the ``type`` of a flag."""

    def parse(text: str) -> Any:
        try:
            return rule(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def add_period(add: Callable[..., None]) -> None:
    add("--start", metavar="DATE", help="use the data from this date: YYYY, YYYY-MM or YYYY-MM-DD")
    add("--end", metavar="DATE", help="use the data up to the end of this year, month or day")


def add_where(add: Callable[..., None]) -> None:
    add(
        "--where",
        action="extend",
        metavar="COLUMN=VALUE",
        help="keep only the rows with this value; repeat it for more columns, or for more values "
        "of one",
    )
