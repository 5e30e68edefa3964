"""Where a command's results go: strict JSON, wrapped text and the files that it writes."""

import argparse
import importlib
import json
import math
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from roughtail import __version__
from roughtail.errors import InputError


def deliver(
    args: argparse.Namespace,
    findings: Any,
    as_text: Callable[[Any], str],
    as_json: Callable[[Any], dict[str, Any]],
    report_module: str,
) -> None:
    """Print the findings, and write their report if asked. It is imported late, for matplotlib."""
    if args.report is not None:
        module = importlib.import_module(f"{__package__}.{report_module}")
        write_destination("--report", args.report, module.report(findings))
    if args.json:
        print_json(as_json(findings) | {"version": __version__})
    else:
        print(as_text(findings))
        if args.report is not None:
            print(f"\nReport: {args.report}")


def print_json(result: dict[str, Any]) -> None:
    """Print one object. JSON has no NaN or infinity, so they become null."""
    print(json.dumps(_finite(result), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def wrapped(lines: Iterable[str], indent: str = "") -> str:
    """Lines for a terminal, broken only at spaces so that flags and dates stay whole."""
    wrapper = textwrap.TextWrapper(
        width=96,
        initial_indent=indent,
        subsequent_indent=f"{indent}  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(map(wrapper.fill, lines))


def with_warnings(blocks: Iterable[str], warnings: Iterable[str]) -> str:
    """A command's text: its blocks a blank line apart, and then any warnings."""
    last = wrapped(f"Warning: {warning}" for warning in warnings)
    return "\n\n".join([*blocks, last] if last else blocks)


def check_destination(flag: str, name: str | None, others: Iterable[str]) -> None:
    """Refuse a bad file to write, if one is named, before the analysis, which may be long."""
    if name is None:
        return
    path = Path(name)
    try:
        if path.is_dir():
            raise InputError(f"{flag} {name!r} is a folder. Name a file.")
        if not path.parent.is_dir():
            raise InputError(
                f"{flag} {name}: there is no folder {path.parent}. Create it, or name another."
            )
        for other in map(Path, others):
            linked = path.exists() and other.exists() and path.samefile(other)
            if linked or path.resolve() == other.resolve():
                raise InputError(
                    f"{flag} {name} would overwrite an input or another output. Name another file."
                )
    except OSError as error:
        raise _unwritable(flag, name, error) from None


def write_destination(flag: str, name: str, text: str) -> None:
    try:
        Path(name).write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise _unwritable(flag, name, error) from None


check_report = partial(check_destination, "--report")


def _unwritable(flag: str, name: str, error: OSError) -> InputError:
    return InputError(
        f"{flag} {name} cannot be written: {error.strerror}. Name a file in a folder that you "
        "may write to."
    )
