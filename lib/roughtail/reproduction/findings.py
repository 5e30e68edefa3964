"""The scorecard and the errata, as MyST text."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from roughtail.reproduction import anchors, published, scorecard
from roughtail.reproduction.display import markdown_table
from roughtail.reproduction.scorecard import Notebook, Row

ORDER = ("reproduced", "consistent", "differs", "redrawn")


class Findings:
    """Every scored row of the notebooks, with the label of its exhibit."""

    def __init__(self, notebooks: Mapping[str, Notebook]) -> None:
        self.rows = scorecard.gather(notebooks)
        # The folder of an earlier version has fewer works than the library knows.
        scored = {row.work for row in self.rows}
        self.works = {work: about for work, about in published.works().items() if work in scored}
        self._labels = {path: anchors.labels(notebook) for path, notebook in notebooks.items()}

    def label(self, row: Row) -> str:
        return self._labels[row.chapter][row.work, row.exhibit, row.quantity]

    def by_exhibit(self, work: str) -> dict[str, list[Row]]:
        """Figures, then tables, then the text's claims, each in the work's own order."""

        def place(exhibit: str) -> tuple[Any, ...]:
            kind, _, rest = exhibit.partition(" ")
            parts = [part.zfill(3) for part in re.findall(r"\w+", rest)]
            return kind not in ("Figure", "Table"), kind.removesuffix("s"), parts

        own = [row for row in self.rows if row.work == work]
        names = sorted({row.exhibit for row in own}, key=place)
        return {name: [row for row in own if row.exhibit == name] for name in names}

    def deciding_rows(self, work: str) -> list[Row]:
        """For each figure and table of the work, the first row that has its verdict."""
        return [
            next(row for row in rows if row.verdict == scorecard.verdict_of(rows))
            for exhibit, rows in self.by_exhibit(work).items()
            if exhibit in self.works[work]["exhibits"]
        ]

    def totals(self) -> str:
        """How many exhibits of each work earn each verdict."""
        groups = {about["name"]: [work] for work, about in self.works.items()}
        lines = []
        for name, works in (groups | {"**All**": list(self.works)}).items():
            count = Counter(row.verdict for work in works for row in self.deciding_rows(work))
            exhibits = sum(len(self.works[work]["exhibits"]) for work in works)
            judged = [r.verdict for r in self.rows if r.work in works and r.verdict != "redrawn"]
            passed = f"{len(judged) - judged.count('differs')} of {len(judged)}"
            lines.append([name, exhibits, *(count[verdict] for verdict in ORDER), passed])
        header = ["Work", "Exhibits", *map(str.capitalize, ORDER), "Checks passed"]
        return markdown_table(header, lines)

    def every_check(self) -> str:
        """A table of each work's rows. One that differs also links to its erratum."""
        parts = []
        for work, about in self.works.items():
            lines = []
            for rows in self.by_exhibit(work).values():
                for row in rows:
                    *cells, verdict = row.cells()
                    if row.verdict == "differs":
                        verdict = f"[{verdict}](#{_erratum(work, row.exhibit)})"
                    lines.append([self._link(row), *cells, verdict])
            parts += [f"## {about['name']}", markdown_table(scorecard.HEADER, lines)]
        return "\n\n".join(parts)

    def differences(self, work: str) -> str:
        """An entry for each exhibit that differs. Exhibits with the same notes share one."""
        failed: dict[str, list[Row]] = {}
        for exhibit, rows in self.by_exhibit(work).items():
            if differing := [row for row in rows if row.verdict == "differs"]:
                failed.setdefault(anchors.unmended(exhibit), []).extend(differing)
        entries: dict[frozenset[str], list[str]] = {}
        for exhibit, rows in failed.items():
            entries.setdefault(frozenset(row.note for row in rows), []).append(exhibit)
        parts = []
        for exhibits in entries.values():
            targets = "".join(f"({_erratum(work, exhibit)})=\n" for exhibit in exhibits)
            # Below the heading: above it, MyST would carry a directive's first label elsewhere.
            parts += [f"#### {_listed(exhibits)}", targets]
            rows = [row for exhibit in exhibits for row in failed[exhibit]]
            for note in dict.fromkeys(row.note for row in rows):
                lines = [[self._link(r), *r.cells()[:4]] for r in rows if r.note == note]
                parts += [markdown_table(scorecard.HEADER[:5], lines), note]
        return "\n\n".join(parts) or "None."

    def _link(self, row: Row) -> str:
        return f"[{row.place}](#{self.label(row)})"


def _erratum(work: str, exhibit: str) -> str:
    return re.sub(r"\W+", "-", f"erratum {work} {anchors.unmended(exhibit)}".lower())


def _listed(exhibits: Iterable[str]) -> str:
    """
    >>> _listed(["Figure 11", "Figure 12", "Table 2"])
    'Figures 11 and 12; Table 2'
    """
    kinds: dict[str, list[str]] = {}
    for exhibit in exhibits:
        kind, _, number = exhibit.partition(" ")
        kinds.setdefault(kind, []).append(number)
    return "; ".join(
        f"{kind.removesuffix('s')}s {', '.join(first)} and {last}"
        if first
        else f"{kind} {last}".strip()
        for kind, (*first, last) in kinds.items()
    )
