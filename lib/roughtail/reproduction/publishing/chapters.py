"""A chapter: a MyST text, paired with its executed notebook."""

import importlib.util
import json
import os
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

from roughtail.errors import DataUnavailableError, InputError
from roughtail.io.datasets import DOWNLOADS

#: The key, in an executed notebook's metadata, of the time that it took. It is never committed.
SECONDS = "execution_seconds"
#: For the processes that a build starts. glibc then reuses the memory of a freed array, and spares
#: the page faults of asking the system for it again. Other C libraries ignore these.
ALLOCATOR = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}


@dataclass(frozen=True)
class Chapter:
    """``name`` is the path from the book's root, less the suffix: ``book/validation/fbm``."""

    root: Path
    name: str

    @property
    def text_path(self) -> Path:
        return self.root / f"{self.name}.md"

    @property
    def notebook_path(self) -> Path:
        return self.root / f"{self.name}.ipynb"

    def source(self) -> NotebookNode:
        """The text as an unexecuted notebook, with cell ids that do not change between runs."""
        notebook = jupytext.read(self.text_path)
        notebook.metadata.jupytext = {
            "formats": "md:myst,ipynb",
            "notebook_metadata_filter": "roughtail,-jupytext.text_representation.jupytext_version",
        }
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
        return notebook

    def committed(self) -> NotebookNode:
        return nbformat.read(self.notebook_path, as_version=4)

    def is_in_step(self) -> bool:
        """Whether the notebook holds just what the text does."""

        def content(notebook: NotebookNode) -> list[Any]:
            cells = [(cell.cell_type, cell.source, cell.metadata) for cell in notebook.cells]
            return [notebook.metadata.get("roughtail"), *cells]

        return self.notebook_path.is_file() and content(self.source()) == content(self.committed())

    def execute(self) -> NotebookNode:
        notebook = self.source()
        NotebookClient(
            notebook,
            timeout=1800,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": self.text_path.parent}},
            extra_arguments=["--log-level=ERROR"],
        ).execute(env={**ALLOCATOR, **os.environ})
        notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        return notebook


def find(root: Path) -> list[Chapter]:
    """Every page under ``book/`` that is paired with a notebook."""
    return [
        Chapter(root, path.relative_to(root).with_suffix("").as_posix())
        for path in sorted((root / "book").rglob("*.md"))
        if path.read_text(encoding="utf-8").startswith("---\njupytext:")
        and ".ipynb_checkpoints" not in path.parts
    ]


def in_running_order(selected: list[Chapter]) -> list[Chapter]:
    """An order that keeps the cores busy to the end of a run side by side.

    The chapters that need an optional package come first, since they train networks and take
    longest. The subjects take turns, since two chapters of one would compile the same loops.
    """
    turns: Counter[tuple[bool, Path]] = Counter()
    places = {}
    for chapter in selected:
        is_plain = not chapter.source().metadata.get("roughtail", {}).get("packages")
        turns[is_plain, chapter.text_path.parent] += 1
        places[chapter] = is_plain, turns[is_plain, chapter.text_path.parent]
    return sorted(selected, key=places.__getitem__)


def committed_notebooks(root: Path) -> dict[str, Any]:
    """Each notebook under ``book/``, by its path from the root."""
    return {
        path.relative_to(root).as_posix(): json.loads(path.read_text(encoding="utf-8"))
        for path in sorted((root / "book").rglob("*.ipynb"))
        if ".ipynb_checkpoints" not in path.parts
    }


def what_is_missing(notebook: NotebookNode) -> str:
    """Why the notebook cannot run here, from the needs in its metadata. Empty if it can."""
    needs = notebook.metadata.get("roughtail", {})
    missing = [
        f"the package {package} is not installed"
        for package in needs.get("packages", [])
        if importlib.util.find_spec(package) is None
    ]
    files = [name for name in needs.get("downloads", []) if not _can_fetch(name)]
    if len(files) == 1:
        missing.append(f"the download {files[0]} is not available")
    elif files:
        missing.append(f"the downloads {', '.join(files)} are not available")
    return " and ".join(missing)


@cache
def _can_fetch(name: str) -> bool:
    if name not in DOWNLOADS:
        raise InputError(f"A chapter needs the download {name}. Add it to data/downloads.toml.")
    try:
        DOWNLOADS[name].fetch()
    except DataUnavailableError:
        return False
    return True
