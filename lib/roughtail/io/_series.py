"""Dated series, as FRED, the Treasury, the BLS and price sites export them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail.errors import InputError
from roughtail.io._cells import FilePath
from roughtail.io._dates import MONTHS, Days, dates_from_numbers, dates_from_parts, frequency
from roughtail.io._outline import is_counter
from roughtail.io._table import Table, read_table
from roughtail.io._words import DATE_NAME, counted, key, listed, quote

Data = TypeVar("Data", pd.Series, pd.DataFrame)

# What a price site or a statistics office means by "the" series, best first.
_USUAL_COLUMNS = [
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


@dataclass(frozen=True, eq=False)
class DatedData(Generic[Data]):
    """What was read from a file of dated values.

    Attributes
    ----------
    data : pandas.Series or pandas.DataFrame
        Floats, on distinct and rising dates without a time zone.
    frequency : str
        ``"daily"``, ``"weekly"``, ``"monthly"``, ``"quarterly"``, ``"yearly"`` or ``"irregular"``.
    notes : tuple of str
        What the reader understood and what it dropped, in sentences for the user.
    """

    data: Data
    frequency: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Dated:
    """A table with a date for each row, and its columns of values."""

    table: Table
    days: Days
    columns: list[int]
    notes: list[str]


def read_series(
    path: FilePath,
    column: str | None = None,
    *,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> DatedData[pd.Series]:
    """Read one dated series from a text file or a workbook. Rows without a value are dropped.

    Parameters
    ----------
    path : str or path
    column : str, optional
        A name in any letter case, or a position counted from 1. By default the only column of
        numbers, or else the adjusted close, close, price or value.
    sheet : str, optional
        Needed where several sheets of a workbook hold data.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Settles dates such as 01/02/2024, where the file does not.
    decimal : {"point", "comma"}, optional
        Settles numbers such as 1,234, where the file does not.

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous. The message names the place and the cure.
    """
    return series_of(require_dates(read_table(path, sheet, decimal), date_order), column)


def read_frame(
    path: FilePath,
    columns: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> DatedData[pd.DataFrame]:
    """Read several dated series, such as open, high, low and close, or a yield curve.

    A missing value is NaN, and rows with no value at all are dropped.

    Parameters
    ----------
    path : str or path
    columns : sequence of str, optional
        By default every column of numbers. The result spells them as the file does.
    sheet, date_order, decimal : str, optional
        As in :func:`read_series`.
    """
    dated = require_dates(read_table(path, sheet, decimal), date_order)
    if isinstance(columns, str):
        columns = [columns]
    chosen = [dated.table.find(name, dated.columns) for name in columns or []]
    return frame_of(dated, chosen or dated.columns, [])


def series_of(dated: Dated, column: str | None) -> DatedData[pd.Series]:
    table, notes = dated.table, []
    chosen = table.find(column, dated.columns) if column is not None else _usual_column(dated)
    if column is None and len(dated.columns) > 1:
        others = [table.column_name(j) for j in dated.columns if j != chosen]
        notes.append(f"Not used: {listed(others, 6)}. Choose another with --column.")
    frame = frame_of(dated, [chosen], notes)
    return DatedData(frame.data.iloc[:, 0], frame.frequency, frame.notes)


def _usual_column(dated: Dated) -> int:
    table = dated.table
    if len(dated.columns) == 1:
        return dated.columns[0]
    for usual in _USUAL_COLUMNS:
        found = [j for j in dated.columns if key(table.header[j]) == usual]
        if len(found) == 1:
            return found[0]
    names = listed([table.column_name(j) for j in dated.columns])
    raise InputError(f"{table.name} has several columns. Choose one with --column: {names}.")


def require_dates(table: Table, date_order: str | None) -> Dated:
    dated = find_dates(table, date_order)
    if dated is None:
        raise InputError(
            f"{table.place(0)}: found no column of dates. Add one named Date, written as "
            "YYYY-MM-DD."
        )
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
    if table.date_columns:
        # A release date or the like, the same on many rows, is not the date of the value.
        j = max(table.date_columns, key=lambda j: len(table.labels[j]))
        days, notes = table.dates(j, order)
        if len(table.date_columns) > 1:
            notes.append(f"Dates are from {quote(table.column_name(j))}.")
        found = days, [j], notes
    elif (found := dates_in_numbers(table, numbers)) is None and year is not None:
        return _year_and_month(table, year, numbers)
    if found is None:
        return None
    days, used, notes = found
    return _dated(table, days, [j for j in numbers if j not in used and j != year], notes)


def dates_in_numbers(table: Table, among: list[int]) -> tuple[Days, list[int], list[str]] | None:
    for j in among:
        named = bool(DATE_NAME.fullmatch(key(table.header[j])))
        if named or (j == among[0] and len(among) > 1):
            column = table.values[:, j]
            if found := dates_from_numbers(column, named):
                note = f"Dates are {found[1]}: {table.text(0, j)} is {found[0][0]}."
                return found[0], [j], [note]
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
        if key(name) in _USUAL_COLUMNS and j not in columns and j not in table.date_columns
    ]
    if not columns:
        raise InputError(f"{table.place(0)}: found dates but no values. Add a column of numbers.")
    return Dated(table, days, columns, notes)


def _month(text: str, bare: bool) -> int | None:
    """The number of "Jan" or "M01", or with ``bare`` of "1" too. The BLS's M13 is a year's mean."""
    found = re.fullmatch(r"m?(\d\d?)" if bare else r"m(\d\d)", text)
    return int(found[1]) if found else MONTHS.get(text)


def _years_by_months(table: Table, year: int, months: dict[int, int]) -> Dated:
    notes = table.check_numbers([year, *months])
    for j in months:
        if j in table.labels:
            raise InputError(f"{table.place(0, j)} holds text. Write the values as numbers.")
    years = table.values[:, year].repeat(12)
    numbers = np.tile(np.array(list(months.values()), dtype=float), len(table.lines))
    long = replace(
        table,
        header=["value"],
        values=table.values[:, list(months)].reshape(-1, 1),
        lines=table.lines.repeat(12),
        labels={},
        faults={},
        percents=set(),
    )
    days = _checked(long, dates_from_parts(years, numbers, np.ones_like(years)))
    others = [name for j, name in enumerate(table.header) if name and j != year and j not in months]
    unused = f" Not used: {listed(others, 6)}." if others else ""
    return Dated(
        long, days, [0], [f"A row for each year, a column for each month.{unused}", *notes]
    )


def _year_and_month(table: Table, year: int, numbers: list[int]) -> Dated | None:
    keys = [key(name) for name in table.header]
    month = next((j for j, k in enumerate(keys) if k in ("month", "monat", "period")), None)
    day = next((j for j in numbers if keys[j] in ("day", "tag")), None)
    used = [j for j in (year, month, day) if j is not None]
    months: Array = np.ones(len(table.lines))
    notes = [f"Dates are from {listed([table.header[j] for j in used])}."]
    if month in table.labels:
        known = [_month(key(label), bare=True) or np.nan for label in table.labels[month]]
        months = np.array(known)[table.values[:, month].astype(int)]
        means = np.array(
            [key(label) in ("m13", "s01", "s02", "s03") for label in table.labels[month]]
        )
        if (drop := means[table.values[:, month].astype(int)]).any() and not drop.all():
            notes.append(f"Dropped {counted(int(drop.sum()), 'row')} of averages, such as M13.")
            table = replace(table, values=table.values[~drop], lines=table.lines[~drop])
            months = months[~drop]
    elif month is not None:
        months = table.values[:, month]
    years = table.values[:, year]
    # Years that count from 0 or 1, and months that do from 0, are the steps of paths.
    if not 1700 <= np.nanmedian(years) <= 2250 or (months == 0).any():
        return None
    table.check_numbers(used)
    days = dates_from_parts(
        years, months, np.ones_like(years) if day is None else table.values[:, day]
    )
    return _dated(table, _checked(table, days), [j for j in numbers if j not in used], notes)


def _checked(table: Table, days: Days) -> Days:
    if np.isnat(days).any():
        raise InputError(
            f"{table.place(int(np.isnat(days).argmax()))}: the year, month or day is not valid. "
            "Correct it, or remove the row."
        )
    return days


def frame_of(dated: Dated, columns: list[int], more_notes: list[str]) -> DatedData[pd.DataFrame]:
    table = dated.table
    for j in columns:
        if j in table.labels:
            raise InputError(
                f"{table.place(0, j)}: {quote(table.text(0, j))} is not a number. Remove the text "
                "from this column, or choose another with --column."
            )
    notes = [*dated.notes, *table.check_numbers(columns), *more_notes]
    values, days = table.values[:, columns], dated.days
    rows = np.argsort(days, kind="stable")
    if (np.diff(days).astype(int) < 0).any():
        notes.append("Sorted the rows into rising order of date.")
    empty = np.isnan(values[rows]).all(axis=1)
    if empty.all():
        raise InputError(f"{table.place(j=columns[0])} is empty. Choose another with --column.")
    if empty.any():
        first = days[rows[empty][0]]
        notes.append(
            f"Dropped {counted(int(empty.sum()), 'date')} with no value, the first {first}."
        )
    # Taken before the empty rows go, so that missing values do not change it.
    spacing = frequency(np.unique(days))
    rows = rows[~empty]

    again = np.flatnonzero(days[rows[1:]] == days[rows[:-1]])
    for a, b in zip(rows[again], rows[again + 1], strict=True):
        if not np.array_equal(values[a], values[b], equal_nan=True):
            raise InputError(
                f"{table.place(b)}: {days[b]} is also on {table.unit} {table.lines[a]}, with "
                "another value. Keep one series in the file, and one row for each date."
            )
    if len(again):
        notes.append(f"Dropped {counted(len(again), 'repeated row')}.")
        rows = np.delete(rows, again + 1)

    names = [table.column_name(j) for j in columns]
    index = pd.DatetimeIndex(days[rows].astype("datetime64[ns]"), name="date")
    summary = (
        f"{'Column' if len(names) == 1 else 'Columns'} {listed(names)}: "
        f"{counted(len(rows), f'{spacing} value')} from {days[rows[0]]} to {days[rows[-1]]}."
    )
    frame = pd.DataFrame(values[rows], index=index, columns=names)
    return DatedData(frame, spacing, (*table.notes, summary, *notes))
