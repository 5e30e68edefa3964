"""What the README takes from the book: the table of main claims, and a figure."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path

from roughtail.reproduction.publishing.findings import Findings
from roughtail.reproduction.scorecard import Notebook

NAME = "README.md"
_TABLE = re.compile(r"(<!-- claims\b[^\n]*-->\n).*?(<!-- end of claims -->)", re.S)
_PICTURE = re.compile(r'<img src="(\.github/([\w-]+)\.png)"')


def _text(root: Path) -> str:
    return (root / NAME).read_text(encoding="utf-8") if (root / NAME).is_file() else ""


def renewed(root: Path, notebooks: Mapping[str, Notebook]) -> str | None:
    """The README with a current table between its two marks, or None if nothing would change."""
    text = _text(root)

    def current(marks: re.Match[str]) -> str:
        return f"{marks[1]}\n{Findings(notebooks).every_claim('book/works')}\n\n{marks[2]}"

    new = _TABLE.sub(current, text)
    return None if new == text else new


def pictures(root: Path, notebooks: Mapping[str, Notebook]) -> dict[Path, bytes]:
    """Each ``.github/NAME.png`` that the README shows, as the book's figure of that name has it."""
    paths = {name: root / path for path, name in _PICTURE.findall(_text(root))}
    return {
        paths[name]: base64.b64decode(cell["outputs"][-1]["data"]["image/png"])
        for notebook in notebooks.values()
        for cell in notebook["cells"]
        if (name := cell["metadata"].get("mystnb", {}).get("figure", {}).get("name")) in paths
    }
