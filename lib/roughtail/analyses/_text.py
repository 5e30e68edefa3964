"""A result as text for a terminal, and as a table for a notebook."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from html import escape

from roughtail._display import MOST_ROWS, boxed
from roughtail._lazy import pd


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
    """An analysis's text: its blocks a blank line apart, and then any warnings."""
    last = wrapped(f"Warning: {warning}" for warning in warnings)
    return "\n\n".join([*blocks, last] if last else blocks)


def for_notebook(
    parts: Iterable[str | pd.DataFrame], warnings: Sequence[str], notes: Sequence[str]
) -> str:
    """Sentences and tables, of which the first is the headline. The notes are folded away."""
    first, *others = [
        part.to_html(index=False, border=0, max_rows=MOST_ROWS)
        if isinstance(part, pd.DataFrame)
        else f"<p>{_marked(part)}</p>"
        for part in parts
    ]
    html = [first.replace("<p>", "<p><strong>").replace("</p>", "</strong></p>"), *others]
    html += [f"<p><strong>Warning:</strong> {_marked(warning)}</p>" for warning in warnings]
    if notes:
        items = "".join(f"<li>{_marked(note)}</li>" for note in notes)
        html.append(f"<details><summary>Notes</summary><ul>{items}</ul></details>")
    return boxed("\n" + "\n".join(html) + "\n")


def _marked(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
