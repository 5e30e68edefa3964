"""Years, quarters and months in one column of dates, as statistics offices publish them."""

import re

import numpy as np
from numpy.typing import NDArray

from roughtail.io.tables._dates import Days, dates_from_numbers, period_months
from roughtail.io.tables._table import Table
from roughtail.io.tables._words import counted

_NAMES = {12: "yearly", 6: "half-yearly", 3: "quarterly", 1: "monthly"}


def dates_and_spans(
    table: Table, j: int, order: str | None
) -> tuple[Days, NDArray[np.int_] | None, list[str]]:
    """The first day of each row, and the months that it covers if those differ from row to row."""
    labels = table.labels[j]
    if any(map(period_months, labels)):
        spans = np.array(list(map(period_months, labels)))
        # One bare year among days is a slip, and is refused as one.
        if len(set(spans)) > 1 and (spans.min() > 0 or (spans > 0).sum() > 1):
            days, notes = table.dates(j, order, _first_month)
            return days, spans[table.values[:, j].astype(int)], notes
    days, notes = table.dates(j, order)
    return days, None, notes


def _first_month(text: str) -> str:
    if (months := period_months(text)) not in (6, 12):
        return text
    year = re.findall(r"\d{4}", text)[0]
    return f"{year}-{7 if months == 6 and '2' in text.replace(year, '') else 1}"


def years_among_months(table: Table, j: int) -> tuple[Days, NDArray[np.int_]] | None:
    """The same for numbers, as 2015 among 201501, 201502, …"""
    values = table.values[:, j]
    years = values < 10_000
    found = dates_from_numbers(np.where(years, 100 * values + 1, values), named=False)
    mixed = 0 < 2 * years.sum() < len(values)
    return (found[0], np.where(years, 12, 1)) if mixed and found and found[1] == "YYYYMM" else None


def finest(
    days: Days, spans: NDArray[np.int_], filled: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], list[str]]:
    """The rows to keep, given those that have values: not the averages of shorter periods.

    A series that turns from quarters to months has none, and stays whole.
    """
    kept, dropped = np.ones(len(days), dtype=bool), []
    least = spans[filled].min(initial=12)
    months = days.astype("M8[M]").astype(int)
    for span, name in _NAMES.items():
        rows = spans == span
        if span < least:
            kept &= ~rows
        elif span > least and rows.any():
            shorter = months[filled & (spans < span)] // span
            if span > 3 or np.isin(months[rows] // span, shorter).any():
                kept &= ~rows
                dropped.append(counted(int(rows.sum()), f"{name} row"))
    notes = (
        [f"Left out {' and '.join(dropped)}, and kept the rows of shorter periods."]
        if dropped
        else []
    )
    return kept, notes
