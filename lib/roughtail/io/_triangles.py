"""Run-off triangles, wide or long."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from roughtail._arguments import Array, check_choice
from roughtail.errors import InputError
from roughtail.io._cells import FilePath, open_cells
from roughtail.io._dates import DATE_ORDERS
from roughtail.io._numbers import DECIMALS, decimal_mark, parse_number
from roughtail.io._triangle_layouts import MOST_CELLS, Entry, Sheet, arrange, number_in
from roughtail.io._words import counted, key, quote
from roughtail.reserving import Triangle


@dataclass(frozen=True, eq=False)
class TriangleData:
    """What was read from a triangle's file.

    Attributes
    ----------
    data : Triangle
        Named after the file.
    cumulative : bool
        Whether the file's amounts were taken as cumulative.
    notes : tuple of str
        What the reader understood and what it dropped, in sentences for the user.
    """

    data: Triangle
    cumulative: bool
    notes: tuple[str, ...]


def read_triangle(
    path: FilePath,
    column: str | None = None,
    *,
    cumulative: bool | None = None,
    premiums: bool = True,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> TriangleData:
    """Read one triangle, with a row for each origin or for each cell, and with or without premiums.

    Parameters
    ----------
    path : str or path
    column : str, optional
        The amounts to read from a long table. By default the only ones, or those named as paid.
    cumulative : bool, optional
        By default it is told from the file's titles, or else from the values.
    premiums : bool
        Whether to use a column of premiums, if there is one.
    sheet, date_order, decimal : str, optional
        As in :func:`read_series`.

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, or a cell in the past is empty.
    """
    if decimal is not None:
        check_choice("decimal", decimal, DECIMALS)
    if date_order is not None:
        check_choice("date_order", date_order, DATE_ORDERS)
    with open_cells(path, sheet) as source:
        rows, size = [], 0
        for row in source.rows:
            rows.append(row)
            if (size := size + len(row[1])) > MOST_CELLS:
                raise InputError(
                    f"{source.name} is over the limit of {MOST_CELLS:,} cells. Export one triangle."
                )
    name, notes = source.name, [f"{source.form[0].upper()}{source.form[1:]}."]
    if not rows:
        raise InputError(f"{name} is empty. Export it again.")
    written = arrange(source, rows, column, date_order, notes)
    if written.premiums and not premiums:
        written.premiums = []
        notes[:] = [re.sub(r"^(Premiums from .*)\.$", r"\1 are not used.", note) for note in notes]
    values, premium = _numbers(name, written, source.separator, decimal, notes)

    order = _oldest_first(name, written.origins, values)
    width = int(np.flatnonzero(~np.isnan(values).all(axis=0)).max(initial=-1)) + 1
    if empty := len(written.developments) - width:
        notes.append(f"Dropped {counted(empty, 'development')} without values, at the end.")
    values, origins = values[order, :width], [written.origins[i] for i in order]
    labels = (None if premium is None else premium[order], origins, written.developments[:width])
    triangle = Triangle(values, *labels, name)
    _check_future(triangle)
    reason = "as asked"
    if cumulative is None:
        cumulative, reason = _is_cumulative(name, values, written.words)
    elif _looks_cumulative(values) is (not cumulative):
        reason += f", though they {'often' if cumulative else 'seldom'} fall: check the flag"
    if cumulative:
        triangle = Triangle.from_cumulative(values, *labels, name)
        _check_future(triangle)
    notes.append(
        f"{len(origins)} origins, {origins[0]} to {origins[-1]}, by {width} developments. Amounts "
        f"are {'cumulative' if cumulative else 'incremental'}, {reason}."
    )
    if all(re.fullmatch(r"(19|20)\d\d", origin) for origin in origins):
        years = set(map(int, origins))
        if absent := sorted(set(range(min(years), max(years))) - years):
            notes.append(
                f"No row for {counted(len(absent), 'origin')} in between, the first {absent[0]}. "
                "They get no reserve: check that the file is whole."
            )
    if re.search("incur|reported", written.words, re.I) and "paid" not in written.words.lower():
        notes.append(
            "The amounts seem to be incurred and not paid. The reserve is then only their further "
            "development: add the case reserves to it."
        )
    return TriangleData(triangle, cumulative, (*notes, *_remarks(triangle)))


def _numbers(
    name: str, written: Sheet, separator: str | None, decimal: str | None, notes: list[str]
) -> tuple[Array, Array | None]:
    entries = [entry for row in (*written.amounts, *written.premiums) for entry in row]
    marked = [(at, cell) for at, cell in entries if isinstance(cell, str) and set(cell) & set(".,")]
    mark, note = decimal_mark(marked, separator, decimal)
    notes += [note] if note else []
    if any(isinstance(cell, str) and "%" in cell for _, cell in entries):
        notes.append("Values with a percent sign were divided by 100.")

    def number(entry: Entry) -> float:
        value = parse_number(entry[1], mark)
        if value is None or math.isinf(value):
            raise InputError(
                f"{entry[0]}: {quote(entry[1])} is not a finite number written like the others. "
                "Correct it."
            )
        return value

    def premium(origin: str, row: list[Entry]) -> float:
        found = {value for value in map(number, row) if not math.isnan(value)}
        if len(found) != 1 or min(found) <= 0:
            raise InputError(
                f"{row[0][0]}: origin {origin} needs one premium, above zero. Correct it, or "
                "pass --no-premiums."
            )
        return found.pop()

    if not written.amounts:
        raise InputError(f"{name} has a header but no amounts. Export it again.")
    values = np.array([[number(entry) for entry in row] for row in written.amounts])
    if all(math.isnan(number(entry)) for row in written.premiums for entry in row):
        return values, None
    pairs = zip(written.origins, written.premiums, strict=True)
    return values, np.array([premium(*pair) for pair in pairs])


def _oldest_first(name: str, origins: list[str], values: Array) -> list[int]:
    label, times = Counter(origins).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"{name} has origin {quote(label)} {times} times. Put each triangle in a file of its "
            "own."
        )
    numbers = [number_in(origin) for origin in origins]
    lengths = (~np.isnan(values)).sum(axis=1)
    rows = sorted(range(len(origins)), key=lambda i: numbers[i] or 0)
    if None not in numbers and lengths[rows[0]] == lengths.max():  # not so for 98, 99, 00
        return rows
    rows = list(range(len(origins)))[:: -1 if lengths[0] < lengths[-1] else 1]
    return sorted(rows, key=lambda i: -lengths[i])


def _check_future(triangle: Triangle) -> None:
    """Spreadsheets often fill the future. Read as payments, that would give a reserve of zero."""
    i, j = np.indices(triangle.incremental.shape)
    future = i + j >= max(triangle.incremental.shape)
    if future.sum() > 1 and triangle.observed.all() and not triangle.incremental[future].any():
        row, column = np.argwhere(future)[0]
        raise InputError(
            f"{triangle.cell(row, column)} and every other cell below the latest diagonal is zero "
            "or repeats the one before, and that counts as a value. If they are in the future, "
            "leave them empty."
        )


def _is_cumulative(name: str, values: Array, words: str) -> tuple[bool, str]:
    text = key(re.sub("(?<=[a-z])(?=[A-Z])", " ", words))
    denied = r"(non|not|de|un) ?cumul"
    says_steps = bool(re.search(rf"\b(incr\b|increment|inkrement|{denied})", text))
    says_totals = bool(re.search(r"\b(cum\b|(ac)?cumul|kumul)", re.sub(denied, "", text)))
    if says_steps != says_totals:
        return says_totals, "as the file says"
    if (looks := _looks_cumulative(values)) is None:
        raise InputError(
            f"{name}: the amounts could be payments to date or payments in each period. Pass "
            "--cumulative for the first, or --incremental for the second."
        )
    if looks:
        return True, "since they seldom fall; override with --incremental"
    return False, "since they often fall; override with --cumulative"


def _looks_cumulative(values: Array) -> bool | None:
    seen = ~np.isnan(values[:, 1:])
    before, after = values[:, :-1][seen], values[:, 1:][seen]
    # Payments to date seldom fall, and then by little. Payments of each period die away.
    moves = (before != 0) | (after != 0)
    fall = (before - after)[moves] / np.maximum(np.abs(before), np.abs(after))[moves]
    if len(fall) >= 6 and np.mean(fall > 0.05) <= 0.1 and np.mean(fall > 0) < 0.5:
        return True
    if len(fall) >= 6 and np.mean(fall > 0.2) >= 0.35:
        return False
    return None


def _remarks(triangle: Triangle) -> list[str]:
    lengths, width = triangle.observed.sum(axis=1), len(triangle.developments)
    if lengths.min() == width:
        return ["Every cell has a value, so nothing is left to project."]
    steps = -np.diff(lengths[max((lengths == width).sum() - 1, 0) :])
    if len(steps) > 2 and steps.min() < np.median(steps):
        i = len(lengths) - len(steps) + int(steps.argmin()) - 1
        return [
            f"The latest diagonal is uneven: origin {triangle.origins[i]} stops at development "
            f"{triangle.developments[lengths[i] - 1]}. Its empty cells are projected; if nothing "
            "was paid in one, fill it in."
        ]
    return []
