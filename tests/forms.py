"""Made-up tables, and the ways in which people and programs save them.

A table is a list of rows. A float is an amount, an int is a key such as a year, and None is a
missing value. A ``Dialect`` spells the cells and writes the file.
"""

import csv
import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd

TITLES = [["Made-up data, société anonyme (2024)"], ["Exported", "2024-01-05"], []]


@dataclass(frozen=True)
class Dialect:
    """``separator`` may also be "aligned", for padded columns, or "xlsx"."""

    separator: str = ","
    encoding: str = "utf-8"
    line_end: str = "\n"
    decimal: str = "."
    thousands: str = ""
    percent: bool = False
    brackets: bool = False
    titles: bool = False
    blank_rows: bool = False
    stray_spaces: bool = False
    quoted: bool = False
    case: str = ""
    missing: str = ""
    dates: str = "%Y-%m-%d"
    falling: bool = False

    def write(self, path, table, headers=1):
        """Save a table, of which the first ``headers`` rows stay on top when the rest falls."""
        rows = [*table[:headers], *table[headers:][:: -1 if self.falling else 1]]
        rows = [[self._spelt(cell) for cell in row] for row in rows]
        if self.blank_rows:
            rows = [new for k, row in enumerate(rows) for new in [row, *[[]] * (k % 5 == 0)]]
        titles = TITLES * self.titles
        if self.separator == "xlsx":
            book = openpyxl.Workbook()
            for row in titles + rows:
                book.active.append(row)
            book.save(path)
        else:
            text = self.line_end.join([*self._lines(titles), *self._lines(rows), ""])
            path.write_bytes(text.encode(self.encoding))
        return path

    def _lines(self, rows):
        if self.separator == "aligned":
            return ["".join(f"  {cell:>12}" for cell in row) for row in rows]
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quoted else csv.QUOTE_MINIMAL
        csv.writer(text, delimiter=self.separator, quoting=quoting).writerows(rows)
        return text.getvalue().splitlines()

    def _spelt(self, cell):
        spaced = self.separator in (" ", "aligned")
        if self.separator == "xlsx" and self._is_native(cell):
            return cell
        if cell is None:
            text = self.missing or "." * spaced  # spaces cannot hold an empty cell
        elif isinstance(cell, float):
            text = self._amount(cell)
        else:
            text = f"{cell:{self.dates}}" if isinstance(cell, date) else str(cell)
        text = getattr(text, self.case)() if self.case else text
        return f" {text}  " if self.stray_spaces and not spaced else text

    def _is_native(self, cell):
        """A workbook keeps a number or a date as such, unless the dialect has a spelling for it."""
        if isinstance(cell, date):
            return self.dates == Dialect.dates
        spelling = self.decimal, self.thousands, self.percent, self.brackets
        return isinstance(cell, int | float) and spelling == (".", "", False, False)

    def _amount(self, value):
        size = abs(Decimal(str(value))).scaleb(2 * self.percent).normalize()
        marks = {ord(","): self.thousands, ord("."): self.decimal}
        text = f"{size:,f}".translate(marks) + "%" * self.percent
        return text if value >= 0 else f"({text})" if self.brackets else f"-{text}"


def _values(row):
    return [None if np.isnan(value) else float(value) for value in row]


def dated(frame, name="Date"):
    rows = zip(frame.index.date, frame.to_numpy(), strict=True)
    return [[name, *frame.columns], *([day, *_values(row)] for day, row in rows)]


def walks(paths, steps, start=None, seed=1):
    rng = np.random.default_rng(seed)
    moves = np.column_stack([np.zeros(paths), rng.normal(0, 0.02, (paths, steps))])
    starts = rng.uniform(50, 200, (paths, 1)) if start is None else start
    return (starts * np.exp(moves.cumsum(axis=1))).round(5)


def paths_table(x, layout, header=True):
    """Paths in ``rows``, ``columns`` or ``long``. Without a header, wide ones have no labels."""
    if layout == "long":
        rows = [[i + 1, k, float(value)] for (i, k), value in np.ndenumerate(x)]
        return [["Scenario", "Month", "Value"]] * header + rows
    rows = [_values(row) for row in (x if layout == "rows" else x.T)]
    if not header:
        return rows
    if layout == "rows":
        return [["Scenario", *range(x.shape[1])], *([i, *row] for i, row in enumerate(rows, 1))]
    names = [f"Path_{i + 1}" for i in range(len(x))]
    return [["Month", *names], *([k, *row] for k, row in enumerate(rows))]


def payments(size, seed=1):
    """Incremental payments with a recovery, and a zero on the latest diagonal."""
    rng = np.random.default_rng(seed)
    paid = (5000 * 0.55 ** np.arange(size) * rng.uniform(0.8, 1.2, (size, size))).round(2)
    paid[0, -2], paid[1, -2] = -0.25, 0
    paid[np.add(*np.indices(paid.shape)) >= size] = np.nan
    return paid


def triangle_table(amounts, layout, premiums=None):
    """A triangle ``wide``, ``long``, or either of them by the date of valuation."""
    size = len(amounts)
    extra = [[]] * (size + 1) if premiums is None else [["Premium"], *([p] for p in premiums)]
    ends = [date(2011 + k, 12, 31) for k in range(size)]
    if layout.startswith("long"):
        by_date = layout.endswith("dates")
        rows = [
            [2011 + i, ends[i + j] if by_date else j + 1, float(value), *extra[i + 1]]
            for (i, j), value in np.ndenumerate(amounts)
            if i + j < size
        ]
        return [["Origin", "Valuation" if by_date else "Development", "Paid", *extra[0]], *rows]
    rows, labels = [_values(row) for row in amounts], range(12, 12 * size + 1, 12)
    if layout.endswith("dates"):
        rows, labels = [[None] * i + row[: size - i] for i, row in enumerate(rows)], ends
    body = ([2011 + i, *extra[i + 1], *row] for i, row in enumerate(rows))
    return [["Accident year", *extra[0], *labels], *body]


def life_table(ages, qx, measure):
    """Chances of death as ``qx``, ``mx`` or ``lx``. As in the databases, the last age is open."""
    lives = 1e5 * np.cumprod([1, *(1 - qx)])
    values = {"qx": qx, "mx": -np.log1p(-qx), "lx": lives}[measure]
    rows = [[ages[0] + k, float(f"{value:.13g}")] for k, value in enumerate(values)]
    return [["Age", measure], *rows, [f"{rows[-1][0] + 1}+", None]]


def prices(days, seed=1):
    """Open, high, low and close in the thousands, and a volume."""
    rng = np.random.default_rng(seed)
    ticks = 1500 * np.exp(rng.normal(0, 0.004, 6 * days).cumsum()).reshape(days, 6)
    columns = [ticks[:, 0], ticks.max(axis=1), ticks.min(axis=1), ticks[:, -1]]
    index = pd.bdate_range("2019-01-02", periods=days)
    frame = pd.DataFrame(dict(zip(["Open", "High", "Low", "Close"], columns, strict=True)), index)
    return frame.round(2).assign(Volume=rng.integers(10**5, 10**7, days).astype(float))
