"""``roughtail book``: write out the book's sources, execute them and render them."""

import argparse
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

from roughtail import __version__
from roughtail._optional import require
from roughtail.errors import MissingPackageError, printable

_TOOLS = ("jupyter_book", "jupytext", "sphinx-mathjax-offline")


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "book",
        help="write out the book, execute it and render it",
        description="Write the book's sources to a folder, execute its chapters, and render it in "
        "FOLDER/_build. Run it again after editing a chapter: a source that is already there is "
        "never overwritten.",
        prog="roughtail book",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    parser.add_argument(
        "folder", metavar="FOLDER", help="a new or empty folder, or one from an earlier run"
    )
    parser.add_argument(
        "--no-execute", action="store_true", help="render the stored outputs, which is quicker"
    )


def _run(args: argparse.Namespace) -> None:
    if absent := [name for name in _TOOLS if importlib.util.find_spec(name) is None]:
        raise MissingPackageError(
            f"Building the book needs {absent[0]}, which is not installed. Install roughtail with "
            'its extra: `pip install ".[book]"` in a copy of the repository.'
        )
    # Chapters run side by side, so more threads in each would only compete.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    from roughtail.reproduction.publishing import build, chapters, sources

    if not sources.is_another_version(Path(args.folder)):  # the text of 1.0.0 has no charts
        require("vl_convert", "Building the book")
    written, kept = sources.write_out(Path(args.folder))
    root = Path(args.folder).resolve()
    left = f", and left the {kept} that were there" if kept else ""
    print(printable(f"Wrote {written} files to {root}{left}.", lines=False), flush=True)
    if (edition := sources.written_by(root)) != __version__:
        print(
            f"It keeps the text of version {edition}. For that of {__version__}, name a new folder."
        )
    selected = [] if args.no_execute else chapters.find(root)
    try:
        index = build.render(root, root / "_build", build.execute(selected) if selected else None)
    except build.BuildError as error:
        sys.exit(printable(f"roughtail book: {error}"))
    print(f"The book is at {index.as_uri()}", *build.not_executed(selected), sep="\n")
