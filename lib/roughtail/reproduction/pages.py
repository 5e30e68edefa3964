"""A Sphinx extension whose directives write the scorecard, errata and long-run tables."""

import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from roughtail.io.datasets import DATA
from roughtail.reproduction import chapters, published, scorecard
from roughtail.reproduction.display import markdown_table
from roughtail.reproduction.scorecard import Row


def _by_exhibit(rows: list[Row], work: str) -> dict[str, list[Row]]:
    """Figures, then tables, then the text's claims, each in the work's own order."""

    def place(exhibit: str) -> tuple[Any, ...]:
        kind, _, rest = exhibit.partition(" ")
        parts = [part.zfill(3) for part in re.findall(r"\w+", rest)]
        return kind not in ("Figure", "Table"), kind, parts

    own = [row for row in rows if row.work == work]
    names = sorted({row.exhibit for row in own}, key=place)
    return {name: [row for row in own if row.exhibit == name] for name in names}


def _link(row: Row) -> str:
    return f"[{row.place}](/{row.chapter})"


def totals(rows: list[Row]) -> str:
    """How many exhibits of each work earn each verdict."""
    order = ["reproduced", "consistent", "differs", "redrawn"]
    lines = []
    for work, about in published.works().items():
        groups = _by_exhibit(rows, work)
        count = Counter(scorecard.verdict_of(groups[e]) for e in about["exhibits"] if e in groups)
        judged = [r.verdict for r in rows if r.work == work and r.verdict != "redrawn"]
        passed = f"{len(judged) - judged.count('differs')} of {len(judged)}"
        lines.append([about["name"], len(about["exhibits"]), *(count[v] for v in order), passed])
    return markdown_table(["Work", "Exhibits", *map(str.capitalize, order), "Checks passed"], lines)


def every_check(rows: list[Row]) -> str:
    """A table of each work's rows."""
    parts = []
    for work, about in published.works().items():
        lines = [
            [_link(r), *r.cells()] for group in _by_exhibit(rows, work).values() for r in group
        ]
        parts += [f"## {about['name']}", markdown_table(scorecard.HEADER, lines)]
    return "\n\n".join(parts)


def differences(rows: list[Row], work: str) -> str:
    """Each of a work's results that differs, with its note. Rows with one note go together."""
    failed = [r for g in _by_exhibit(rows, work).values() for r in g if r.verdict == "differs"]
    parts = []
    for note in dict.fromkeys(row.note for row in failed):
        lines = [[_link(row), *row.cells()[:3]] for row in failed if row.note == note]
        exhibits = dict.fromkeys(row.exhibit for row in failed if row.note == note)
        parts += [f"#### {', '.join(exhibits)}", markdown_table(scorecard.HEADER[:4], lines), note]
    return "\n\n".join(parts)


def long_runs(rows: list[Row]) -> str:
    """The stored long runs, with their sizes and times."""
    lines = []
    for path in sorted((DATA / "results").glob("*/*.json")):
        record = json.loads(path.read_text(encoding="utf-8"))
        cells, minutes = len(record["definition"]["grid"]), record["core_seconds"] / 60
        lines.append([f"`{path.parent.name}/{path.stem}`", cells, f"{minutes:.1f}"])
    return markdown_table(["Long run", "Cells", "Minutes on one core"], lines)


def _directive(write: Callable[..., str]) -> type[SphinxDirective]:
    class Generated(SphinxDirective):
        optional_arguments = 1

        def run(self) -> list[nodes.Node]:
            rows = scorecard.gather(chapters.committed_notebooks(Path(self.env.srcdir)))
            text = write(rows, *self.arguments)
            return self.parse_text_to_nodes(text, allow_section_headings=True)

    return Generated


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("scorecard-totals", _directive(totals))
    app.add_directive("scorecard", _directive(every_check))
    app.add_directive("differences", _directive(differences))
    app.add_directive("long-runs", _directive(long_runs))
    return {"parallel_read_safe": True}
