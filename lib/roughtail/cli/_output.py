"""Where a command's results go: strict JSON, wrapped text and the report file."""

import json
import math
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from roughtail.errors import InputError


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


def check_report(report: str, inputs: Iterable[str]) -> None:
    """Refuse a bad destination before the analysis, which may be long."""
    path = Path(report)
    try:
        if path.is_dir():
            raise InputError(f"--report {report!r} is a folder. Name a file, such as report.html.")
        if not path.parent.is_dir():
            raise InputError(
                f"--report {report}: there is no folder {path.parent}. Create it, or name another."
            )
        if path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs):
            raise InputError(
                f"--report {report} would overwrite an input. Name another file, such as "
                "report.html."
            )
    except OSError as error:
        raise _unwritable(report, error) from None


def write_report(report: str, page: str) -> None:
    try:
        Path(report).write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise _unwritable(report, error) from None


def _unwritable(report: str, error: OSError) -> InputError:
    return InputError(
        f"--report {report} cannot be written: {error.strerror}. Name a file in a folder that you "
        "may write to."
    )
