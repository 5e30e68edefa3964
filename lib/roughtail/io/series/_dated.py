"""Where a table keeps its dates: in a column, in several, or along its header."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail.errors import InputError
from roughtail.io.series._periods import dates_and_spans, years_among_months
from roughtail.io.series._steps import header_axis
from roughtail.io.tables import _files
from roughtail.io.tables._dates import (
    MONTHS,
    Days,
    dates_from_numbers,
    dates_from_parts,
    looks_like_date,
)
from roughtail.io.tables._frames import Frame
from roughtail.io.tables._numbers import is_missing
from roughtail.io.tables._outline import is_counter
from roughtail.io.tables._table import Table
from roughtail.io.tables._words import DATE_NAME, counted, key, listed, quote

Result = TypeVar("Result")

STAND_IN_START = np.datetime64("1800-01-01")
STAND_IN_NOTE = (
    "It has no dates, so its rows are taken as consecutive trading days. The dates shown are "
    f"placeholders, from {STAND_IN_START}."
)

# What a price site or a statistics office means by "the" series, best first.
USUAL_COLUMNS = [
    "adj close",
    "adjclose",
    "adjusted close",
    "close",
    "close last",
    "close price",
    "price",
    "last",
    "value",
    "obs value",
]


@dataclass(frozen=True)
class Dated:
    """A table with a date for each row, and its columns of values.

    ``elsewhere`` has the columns that follow other dates, and the column of those dates.
    ``stacked`` is the table as it was written, if its series were then set side by side.
    ``spans`` has the months that each row covers, if the rows differ in that.
    """

    table: Table
    days: Days
    columns: list[int]
    notes: list[str]
    elsewhere: dict[int, int] = field(default_factory=dict)
    stacked: "Dated | None" = None
    spans: NDArray[np.int_] | None = None

    def read(self, reader: Callable[["Dated"], Result]) -> Result:
        """Read the table as written if that gives one value a date, and else side by side."""
        if self.stacked is not None:
            with suppress(InputError):
                return reader(self.stacked)
        return reader(self)


def require_dates(table: Table, date_order: str | None, daily: bool = False) -> Dated:
    dated = find_dates(table, date_order) or dates_across(table, date_order)
    if dated is None and table.source.frame:
        return _rows_as_days(table, table.source.frame, daily)
    if dated is None:
        others = "".join(f" {note}" for note in table.notes if "`where='table=" in note)
        raise InputError(
            f"{table.place(0)}: found no column of dates. Add one named Date, written as "
            f"YYYY-MM-DD.{others}"
        )
    return one_series_a_column(dated)


def _rows_as_days(table: Table, frame: Frame, daily: bool) -> Dated:
    """Stand-in dates for bare numbers, so far back that nobody takes them for real ones."""
    if any(map(looks_like_date, table.header[:50])):
        raise InputError(f"{table.name} has dates across its columns. Transpose it, with `.T`.")
    # An index, a label or a count of days says that the rows are something else, or may skip.
    timed = any(DATE_NAME.fullmatch(key(name)) for name in table.header)
    if not daily or frame.index_width or table.labels or timed:
        raise InputError(
            f"{table.name} has no dates. Give it a DatetimeIndex"
            + (", or pass only its values if the rows are consecutive trading days." * daily or ".")
        )
    days = np.busday_offset(STAND_IN_START, np.arange(len(table.lines)))
    if days[-1] > np.datetime64("2250-12-31"):
        raise InputError(f"{table.name} has {len(days):,} days, which is too many. Give fewer.")
    return _dated(table, days, table.number_columns(), [STAND_IN_NOTE])


def dates_across(table: Table, order: str | None) -> Dated | None:
    """A row for each series and a column for each date, as in the BLS's multi-series tables."""
    found = header_axis(table, table.number_columns(), order)
    if found is None or not found[0].dated or len(table.labels) == 0:
        return None
    axis, columns, notes = found
    notes = ["The table has a row for each series and a column for each date.", *notes]
    notes += table.check_numbers(columns)
    names = [table.text(i, min(table.labels)) for i in range(len(table.lines))]
    lines = np.full(len(columns), table.lines[0])
    turned = Table(table.source, names, table.values[:, columns].T, lines, notes=table.notes)
    return Dated(turned, axis.points, list(range(len(names))), notes)


def one_series_a_column(dated: Dated) -> Dated:
    """Set side by side the series that a column of names, such as tickers, stacks."""
    table = dated.table
    days, first, rows = np.unique(dated.days, return_index=True, return_inverse=True)
    named = len(table.labels) > len(table.date_columns)
    if not named or len(days) == len(rows) or any(j in table.labels for j in dated.columns):
        return dated
    stacked = table.values[:, dated.columns]
    if np.array_equal(stacked, stacked[first][rows], equal_nan=True):
        return dated  # the rows only repeat
    for by in (j for j in table.labels if j not in table.date_columns):
        codes, series = np.unique(table.values[:, by].astype(int), return_inverse=True)
        shape = len(days), len(dated.columns), len(codes)
        if "" in table.labels[by] or np.prod(shape) > _files.MOST_CELLS:
            continue
        # A name must serve for several dates, and only once for each.
        if 2 * len(codes) > len(rows) or len(np.unique(rows * len(codes) + series)) < len(rows):
            continue
        values = np.full(shape, np.nan)
        values[rows, :, series] = stacked
        pairs = [(j, table.labels[by][code]) for j in dated.columns for code in codes]
        wide = Table(
            table.source,
            [name if shape[1] == 1 else f"{table.column_name(j)} {name}" for j, name in pairs],
            values.reshape(len(days), -1),
            table.lines[first],
            faults={k: table.faults[j] for k, (j, _) in enumerate(pairs) if j in table.faults},
            percents={k for k, (j, _) in enumerate(pairs) if j in table.percents},
            notes=table.notes,
        )
        note = f"There is a series for each name in {quote(table.column_name(by))}."
        return Dated(wide, days, list(range(len(pairs))), [*dated.notes, note], stacked=dated)
    return dated


def find_dates(table: Table, order: str | None) -> Dated | None:
    """Give each row its date, if the table has dates in any form."""
    keys = [key(name) for name in table.header]
    numbers = table.number_columns()
    year = next((j for j in numbers if keys[j] in ("year", "yr", "jahr", "annee")), None)
    months = {j: month for j, name in enumerate(keys) if (month := _month(name, bare=False))}
    if sorted(months.values()) == list(range(1, 13)) and numbers:
        year = numbers[0] if year is None else year
        if year not in months and 1700 <= np.nanmedian(table.values[:, year]) <= 2250:
            return _years_by_months(table, year, months)

    found: tuple[Days, list[int], list[str]] | None = None
    spans = None
    if year is not None and any("m13" in map(key, texts[:50]) for texts in table.labels.values()):
        return _year_and_month(table, year, numbers)  # a year's mean has no date
    if table.date_columns:
        # A release date or the like, the same on many rows, is not the date of the value.
        j = max(table.date_columns, key=lambda j: len(table.labels[j]) - ("" in table.labels[j]))
        days, spans, notes = dates_and_spans(table, j, order)
        if len(table.date_columns) > 1:
            notes.append(f"Dates are from {quote(table.column_name(j))}.")
        found = days, [j], notes
    elif (found := dates_in_numbers(table, numbers, year is None)) is None and year is not None:
        return _year_and_month(table, year, numbers)
    elif found is None and len(numbers) > 1 and (mixed := years_among_months(table, numbers[0])):
        found, spans = (mixed[0], numbers[:1], ["Dates are YYYYMM."]), mixed[1]
    if found is None:
        return None
    days, used, notes = found
    dated = _dated(table, days, [j for j in numbers if j not in used and j != year], notes)
    return replace(dated, elsewhere=_elsewhere(dated, used[0], order), spans=spans)


def _elsewhere(dated: Dated, used: int, order: str | None) -> dict[int, int]:
    """In Date, A, Date, B, each series has dates of its own, which may not be the same."""
    table = dated.table
    names = {j: re.sub(r" ?\d+$", "", key(table.header[j])) for j in table.date_columns}
    twins = [j for j in names if used in names and names[j] == names[used]]
    found: dict[int, int] = {}
    run: list[int] = []  # dates with no value between, such as a period's start and end
    for twin, end in pairwise([*twins, len(table.header)]):
        run.append(twin)
        if own := [j for j in dated.columns if twin < j < end]:
            if used not in run:
                values = table.values[_other_days(dated, twin, order)]
                found |= {j: twin for j in own if not np.isnan(values[:, j]).all()}
            run = []
    return found


def _other_days(dated: Dated, j: int, order: str | None) -> NDArray[np.bool_]:
    """The rows where column ``j`` is neither blank nor the row's date."""
    table = dated.table
    rows = ~np.array([is_missing(text) for text in table.labels[j]])[table.values[:, j].astype(int)]
    with suppress(InputError):  # a fault here matters only if the series beside it is chosen
        rows[rows.copy()] = table.keeping(rows).dates(j, order)[0] != dated.days[rows]
    return rows


def dates_in_numbers(
    table: Table, among: list[int], last_resort: bool = True
) -> tuple[Days, list[int], list[str]] | None:
    """The first column of numbers that are dates. A gap is an error if nothing else serves."""
    named = {j: bool(DATE_NAME.fullmatch(key(table.header[j]))) for j in among}
    for j in among:
        tried = named[j] or (j == among[0] and len(among) > 1)
        if tried and (
            found := dates_from_numbers(table.values[:, j], named[j], table.source.from_1904)
        ):
            return found[0], [j], [f"Dates are {found[1]}: {table.text(0, j)} is {found[0][0]}."]
    for j in (j for j in among if named[j] and last_resort):
        blank = np.isnan(table.values[:, j])
        if blank.any() and dates_from_numbers(table.values[~blank, j], named=True):
            table.check_numbers([j])
            raise InputError(f"{table.place(int(blank.argmax()), j)} is empty. Fill it in.")
    return None


def _dated(table: Table, days: Days, columns: list[int], notes: list[str]) -> Dated:
    if (
        len(columns) > 1
        and not table.header[columns[0]]
        and is_counter(table.values[:, columns[0]])
    ):
        columns = columns[1:]  # the row numbers that pandas and R write
    # A named column stays on offer when it is empty, or its neighbour would be taken in silence.
    columns = columns + [
        j
        for j, name in enumerate(table.header)
        if key(name) in USUAL_COLUMNS and j not in columns and j not in table.date_columns
    ]
    if not columns:
        raise InputError(f"{table.place(0)}: found dates but no values. Add a column of numbers.")
    return Dated(table, days, columns, notes)


def _month(text: str, bare: bool) -> int | None:
    """The number of "Jan" or "M01", or with ``bare`` of "1" too. The BLS's M13 is a year's mean."""
    if bare and (quarter := re.fullmatch(r"q(?:tr)? ?0?([1-4])", text)):
        return 3 * int(quarter[1]) - 2
    found = re.fullmatch(r"m?(\d\d?)" if bare else r"m(\d\d)", text)
    return int(found[1]) if found else MONTHS.get(text)


def _years_by_months(table: Table, year: int, months: dict[int, int]) -> Dated:
    notes = table.check_numbers([year, *months])
    for j in months:
        if j in table.labels:
            raise InputError(f"{table.place(0, j)} holds text. Write the values as numbers.")
    years = table.values[:, year].repeat(12)
    numbers = np.tile(np.array(list(months.values()), dtype=float), len(table.lines))
    values = table.values[:, list(months)].reshape(-1, 1)
    long = Table(table.source, ["value"], values, table.lines.repeat(12), notes=table.notes)
    days = _checked(long, dates_from_parts(years, numbers, np.ones_like(years)))
    others = [name for j, name in enumerate(table.header) if name and j != year and j not in months]
    unused = f" Not used: {listed(others, 6)}." if others else ""
    return Dated(
        long,
        days,
        [0],
        [f"The table has a row for each year and a column for each month.{unused}", *notes],
    )


def _year_and_month(table: Table, year: int, numbers: list[int]) -> Dated | None:
    keys = [key(name) for name in table.header]
    names = ("month", "monat", "period")
    month = next((keys.index(name) for name in names if name in keys), None)
    if month is None and "quarter" in keys and _divides_years(table, year, keys.index("quarter")):
        month = keys.index("quarter")
    day = next((j for j in numbers if keys[j] in ("day", "tag")), None)
    used = [j for j in (year, month, day) if j is not None]
    months: Array = np.ones(len(table.lines))
    notes = [f"Dates are from {listed([table.header[j] for j in used])}."]
    if month in table.labels:
        known = [_month(key(label), bare=True) or np.nan for label in table.labels[month]]
        months = np.array(known)[table.values[:, month].astype(int)]
        means = np.array(
            [key(label) in ("m13", "q05", "s01", "s02", "s03") for label in table.labels[month]]
        )
        if (drop := means[table.values[:, month].astype(int)]).any() and not drop.all():
            notes.append(f"Dropped {counted(int(drop.sum()), 'row')} of averages, such as M13.")
            table, months = table.keeping(~drop), months[~drop]
    elif month is not None:
        months = table.values[:, month]
        months = 3 * months - 2 if keys[month] == "quarter" else months
    years = table.values[:, year]
    # Years that count from 0 or 1, and months that do from 0, are the steps of paths.
    if not 1700 <= np.nanmedian(years) <= 2250 or (months == 0).any():
        return None
    table.check_numbers(used)
    days = dates_from_parts(
        years, months, np.ones_like(years) if day is None else table.values[:, day]
    )
    return _dated(table, _checked(table, days), [j for j in numbers if j not in used], notes)


def _divides_years(table: Table, year: int, j: int) -> bool:
    """Whether column ``j`` holds quarters, and several of one year."""
    years, quarters = table.values[:, year], table.values[:, j]
    if j in table.labels:
        parses = all(_month(key(text), bare=True) or key(text) == "q05" for text in table.labels[j])
    else:
        parses = bool(np.isin(quarters, [1, 2, 3, 4]).all())
    return parses and len(np.unique(np.c_[years, quarters], axis=0)) > len(np.unique(years))


def _checked(table: Table, days: Days) -> Days:
    if np.isnat(days).any():
        raise InputError(
            f"{table.place(int(np.isnat(days).argmax()))}: the year, month or day is not valid. "
            "Correct it, or remove the row."
        )
    return days
