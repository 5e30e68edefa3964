"""A file as one matrix of numbers, with its names, labels and the places of its cells."""

import math
from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array, check_choice
from roughtail.errors import InputError
from roughtail.io import _cells
from roughtail.io._cells import Cells, FilePath, Row, open_cells, too_large
from roughtail.io._dates import DATE_ORDERS, Days, parse_dates
from roughtail.io._numbers import DECIMALS, decimal_mark, parse_number
from roughtail.io._outline import Outline, as_text, find_header, find_outline, is_summary
from roughtail.io._words import PATH_NAME, TIME_NAME, counted, key, listed, quote

MOST_LABELS = 2_000_000
_LARGEST = 1e150
_LONGEST_FOOTER = 50


@dataclass
class Table:
    """A column of dates or text holds in ``values`` the positions of its ``labels``.

    Elsewhere, a cell that is missing or is not a number is NaN. ``faults`` has the first of the
    second sort in each column: it is an error only if the column is used.
    """

    name: str
    unit: str
    header: list[str]  # empty strings where there is none
    values: Array
    lines: NDArray[np.int64]
    labels: dict[int, list[str]]
    date_columns: list[int]
    faults: dict[int, tuple[int, str]]
    percents: set[int]
    notes: list[str]

    def column_name(self, j: int) -> str:
        return self.header[j] or f"column {j + 1}"

    def place(self, i: int | None = None, j: int | None = None) -> str:
        parts = [self.name]
        if i is not None:
            parts.append(f"{self.unit} {self.lines[i]}")
        if j is not None:
            parts.append(f"column {quote(self.header[j]) if self.header[j] else j + 1}")
        return ", ".join(parts)

    def text(self, i: int, j: int) -> str:
        value = self.values[i, j]
        return self.labels[j][int(value)] if j in self.labels else f"{value:.15g}"

    def number_columns(self) -> list[int]:
        """The columns that are neither labels nor wholly empty."""
        filled = ~np.isnan(np.fmax.reduce(self.values, axis=0))
        return [j for j in np.flatnonzero(filled).tolist() if j not in self.labels]

    def dates(self, j: int, order: str | None) -> tuple[Days, list[str]]:
        if order is not None:
            check_choice("date_order", order, DATE_ORDERS)
        used, first, codes = np.unique(self.values[:, j], return_index=True, return_inverse=True)
        texts = [self.labels[j][int(code)] for code in used]
        days, notes = parse_dates(texts, lambda k: self.place(first[k], j), order)
        return days[codes], notes

    def find(self, name: str, among: list[int]) -> int:
        """The column that a user means, by its name in any letter case or by its position."""
        found = [j for j in among if self.column_name(j) == name]
        found = found or [j for j in among if key(self.column_name(j)) == key(name)]
        found = found or [j for j in among if str(j + 1) == name.strip()]
        if len(found) > 1:
            raise InputError(
                f"{self.name} has {len(found)} columns named {quote(name)}. Pass the position of "
                f"one to --column: {', '.join(str(j + 1) for j in found[:20])}."
            )
        if not found:
            raise InputError(
                f"{self.name} has no column of numbers named {quote(name)}. Choose with --column "
                f"from: {listed([self.column_name(j) for j in among])}."
            )
        return found[0]

    def check_numbers(self, columns: list[int]) -> list[str]:
        """Refuse the first spoilt cell of these columns. Returns a note on percent signs."""
        faults = [(*self.faults[j], j) for j in columns if j in self.faults]
        if faults:
            line, text, j = min(faults)
            raise InputError(
                f"{self.place(int(np.searchsorted(self.lines, line)), j)}: {quote(text)} is not "
                "a finite number written like the others. Correct it, or remove the row."
            )
        if self.percents.intersection(columns):
            return ["Values with a percent sign were divided by 100."]
        return []


def read_table(path: FilePath, sheet: str | None, decimal: str | None) -> Table:
    """Read the one table of a file, leaving out its titles and footnotes."""
    if decimal is not None:
        check_choice("decimal", decimal, DECIMALS)
    with open_cells(path, sheet) as source:
        head, size = [], 0
        for row in source.rows:
            head.append(row)
            size += len(row[1])
            if size > 100_000 and (len(head) >= 20 or size > 2_000_000):
                break
        outline, start = find_outline(source.name, head)
        header, header_lines = find_header(head[:start], outline)
        header = _aligned(header, head[start:], outline)

        notes = [f"{source.form[0].upper()}{source.form[1:]}"]
        where = " and ".join(map(str, header_lines))
        unit = source.unit + "s" * (len(header_lines) > 1)
        notes[0] += f"; header on {unit} {where}." if header else "; no header."
        skipped = [row for row in head[:start] if row[0] not in header_lines]
        if skipped:
            notes.append(_skipped(skipped, "above"))
        marked = (
            (f"{source.name}, {source.unit} {line}", cell)
            for line, cells in head[start:]
            for j, cell in enumerate(cells)
            if isinstance(cell, str) and ("." in cell or "," in cell)
            if outline.kinds.get(j, "number") == "number"
        )
        mark, note = decimal_mark(marked, source.separator, decimal)
        notes += [note] if note else []

        width = len(header) or max(len(cells) for _, cells in head[start:])
        above = [cells for line, cells in head[:start] if line in header_lines]
        rows = _body(chain(head[start:], source.rows), above, outline, notes)
        return _fill(source, rows, header or [""] * width, outline, mark, notes)


def _aligned(header: list[str], body: list[Row], outline: Outline) -> list[str]:
    """R writes no name above its row numbers, so that its header is one cell short."""
    if header and len(header) == outline.width - 1:
        numbered = all(as_text(cells[0]) == str(k) for k, (_, cells) in enumerate(body[:9], 1))
        named = PATH_NAME.fullmatch(key(header[0])) or TIME_NAME.fullmatch(key(header[0]))
        if numbered and (not named or outline.kinds.get(1) == "date"):
            return ["", *header]
    return header


def _skipped(rows: list[Row], side: str) -> str:
    first = quote(" ".join(as_text(cell) for cell in rows[0][1][:10]))
    return f"Skipped {counted(len(rows), 'row')} {side} the data, starting with {first}."


def _body(
    rows: Iterator[Row], header: list[list[Any]], outline: Outline, notes: list[str]
) -> Iterator[Row]:
    """Rows without the footer, and without the headers that joining files leaves behind."""
    held: deque[Row] = deque()
    repeats = 0
    for row in rows:
        if row[1] in header:
            repeats += 1
            continue
        held.append(row)
        if len(held) > _LONGEST_FOOTER:
            yield held.popleft()
    footer: list[Row] = []
    # "Total" can also be the name of a variable, on a dated row or on every row.
    totals = bool(held) and not is_summary(held[0][1]) and "date" not in outline.kinds.values()
    while len(held) > 1 and (
        (totals and is_summary(held[-1][1])) or not outline.is_data(held[-1][1])
    ):
        footer.insert(0, held.pop())
    if repeats:
        notes.append(f"Skipped {counted(repeats, 'repeated header')}.")
    if footer:
        notes.append(_skipped(footer, "below"))
    yield from held


def _comma_float(cell: str | int) -> float:
    if isinstance(cell, str):
        # A point is not the decimal mark here, so it must fail and take the careful way.
        return float(cell.replace(".", "?").replace(",", "."))
    return cell


def _fill(
    source: Cells,
    rows: Iterator[Row],
    header: list[str],
    outline: Outline,
    decimal: str,
    notes: list[str],
) -> Table:
    width = len(header)
    codes: dict[int, dict[Any, int]] = {
        j: {} for j, kind in outline.kinds.items() if kind != "number" and j < width
    }
    # These arrays grow in place. Joining blocks at the end would need the memory twice.
    numbers, lines = array("d"), array("q")
    faults: dict[int, tuple[int, str]] = {}
    percents: set[int] = set()
    quick: Any = float if decimal == "point" else _comma_float
    most_rows = _cells.MOST_CELLS // width

    def careful(line: int, j: int, cell: Any) -> float:
        try:
            return quick(cell)
        except ValueError:
            value = parse_number(cell, decimal)
        if value is None:
            faults.setdefault(j, (line, cell))
        elif "%" in cell:
            percents.add(j)
        return math.nan if value is None else value

    for line, cells in rows:
        if len(cells) != width:
            if len(cells) > width:
                raise InputError(
                    f"{source.name}, {source.unit} {line} has {len(cells):,} cells, and the "
                    f"{'header has' if any(header) else 'rows above have'} {width:,}. Make them "
                    "equal in length, and put quotes around numbers that hold the separator."
                )
            cells += [""] * (width - len(cells))
        for j, seen in codes.items():
            cells[j] = seen.setdefault(cells[j], len(seen))
            if len(seen) > MOST_LABELS:
                raise too_large(source.name, f"{MOST_LABELS:,} different dates or labels")
        try:
            numbers.fromlist(list(map(quick, cells)))
        except ValueError:
            numbers.fromlist([careful(line, j, cell) for j, cell in enumerate(cells)])
        lines.append(line)
        if len(lines) > most_rows:
            raise too_large(source.name, f"{_cells.MOST_CELLS:,} cells")

    values = np.frombuffer(numbers).reshape(-1, width)
    # Some programs write the largest float for "no value", and sums of those overflow.
    infinite = values > _LARGEST
    infinite |= values < -_LARGEST
    for j in np.flatnonzero(infinite.any(axis=0)).tolist():
        i = int(infinite[:, j].argmax())
        faults.setdefault(j, (lines[i], str(values[i, j])))
    values[infinite] = np.nan
    labels = {}
    for j, seen in codes.items():
        # Labels that differ only in stray spaces are the same label.
        merged: dict[str, int] = {}
        recoded = np.array([merged.setdefault(as_text(cell), len(merged)) for cell in seen])
        values[:, j] = recoded[values[:, j].astype(int)]
        labels[j] = list(merged)
    dated = [j for j in codes if outline.kinds[j] == "date"]
    places = np.frombuffer(lines, dtype=np.int64)
    return Table(
        source.name, source.unit, header, values, places, labels, dated, faults, percents, notes
    )
