"""A wide table, which has a row for each origin and a column for each development."""

import re
from itertools import pairwise

from roughtail.errors import InputError
from roughtail.io.tables._cells import Source, check_held
from roughtail.io.tables._files import Row
from roughtail.io.tables._numbers import Cell, is_missing, looks_like_number
from roughtail.io.tables._outline import is_summary
from roughtail.io.tables._separators import SINGLE_SPACES, WIDE_SPACES
from roughtail.io.tables._where import column_named
from roughtail.io.tables._words import as_text, counted, key, listed, quote
from roughtail.io.triangles._columns import Columns, check_one_triangle
from roughtail.io.triangles._periods import is_calendar, number_in, times_of
from roughtail.io.triangles._sheet import (
    BLANK,
    ORIGIN,
    PREMIUM,
    TOP,
    Entry,
    Request,
    Sheet,
    amount_at,
    cell_at,
    data_rows,
    label_of,
    premium_column,
    series_in,
    words_of,
)
from roughtail.io.triangles._times import in_time


class NoHeaderError(InputError):
    """No row of developments was found, so the table may be long after all."""


def _is_header(cells: list[Cell]) -> bool:
    columns = series_in(cells)
    labels = [as_text(cells[j]) for j in columns]
    if not any(map(looks_like_number, labels)):
        return True
    numbers = [number_in(label) or 0 for label in labels]
    steps = {round(b - a, 6) for a, b in pairwise(numbers)}
    if 0 in steps or min(steps) * max(steps) < 0:
        return False
    corner = key(as_text(cells[0]))
    named = any(ORIGIN.fullmatch(key(as_text(cell))) for cell in (cells[0], cells[-1]))
    if named or (columns[0] and not re.search(r"\d", corner)):
        return True
    even = len(steps) == 1 and 0 < min(steps) <= 12
    return even and (numbers[0] <= min(steps) or is_calendar(labels))


def _numbers_the_years(cells: list[Cell], below: list[Row]) -> bool:
    """Whether a row only numbers the columns, above their years, as in Schedule P."""
    for _, own in below:
        columns = series_in(own)
        years = [number_in(as_text(own[j])) or 0 for j in columns]
        counts = [number_in(as_text(cell_at(cells, j))) or 0 for j in columns]
        if len(years) > 2 and 1900 <= years[0] <= 2200 and columns[0]:
            return all(b - a == 1 for x in (years, counts) for a, b in pairwise(x))
    return False


def _find_header(name: str, rows: list[Row]) -> tuple[int, bool]:
    """The position of the header, or else of the first row of amounts, and which it is."""
    widest = max(sum(map(looks_like_number, cells)) for _, cells in rows[: 10 * TOP])
    for k, (_, cells) in enumerate(rows[:TOP]):
        if len(series_in(cells)) >= max(2, widest // 2) and _is_header(cells):
            return k + _numbers_the_years(cells, rows[k + 1 : k + 2]), True
        if sum(map(looks_like_number, cells)) >= max(2, widest - 1):
            while k and all(map(looks_like_number, rows[k - 1][1][1:] or rows[k - 1][1])):
                k -= 1
            return k, False
    raise NoHeaderError(
        f"{name} has no triangle near its top. Give a row for each origin under a header such as "
        "origin,1,2,3, or a long table with the columns origin, development and amount."
    )


def wide_sheet(
    source: Source,
    name: str,
    rows: list[Row],
    asked: Request,
    by: list[int],
    chosen: list[int],
    notes: list[str],
) -> Sheet:
    """The columns ``by`` and ``chosen`` have served to choose these rows."""
    k, headed = _find_header(source.name, rows)
    body = [row for row in rows[k + headed :] if not (headed and row[1] == rows[k][1])]
    notes += source.opening([rows[k][0]] if headed else [], rows[:k])
    header = _names(source, rows, k, body) if headed else _no_names(source.name, body, notes)
    columns = series_in(list(header))
    times = times_of([header[j] for j in columns], asked.date_order)
    if falling := times is not None and times[0] > times[-1]:
        columns.reverse()
    premium = premium_column(header, asked.premiums, notes)
    spare = [j for j in range(len(header)) if j not in columns and j != premium and j not in by]
    named = [j for j in spare if ORIGIN.fullmatch(key(header[j]))]
    if asked.origin is not None:
        named = [column_named(asked.origin, header, source, "origin")]
        columns = [j for j in columns if j not in named]
    spare = [j for j in spare if j not in chosen or j in named]
    origin = (named or [j for j in spare if j < min(columns)][::-1] or [-1])[0]
    if ignored := [header[j] for j in spare if j != origin and header[j]]:
        notes.append(f"Ignored {counted(len(ignored), 'column')}: {listed(ignored)}.")

    check_held(source, len(body) * len(columns), "Export one triangle.")
    body = data_rows(body, origin, columns, notes)
    if origin >= 0:
        others = [j for j in spare + chosen if j != origin]
        check_one_triangle(Columns(source, header, body), [origin], others, by)
    for j in (j for j in spare if j > origin and (j < max(columns) or not header[j])):
        if any(looks_like_number(cell_at(cells, j)) for _, cells in body):
            raise InputError(
                f"{source.name}: column {j + 1} has numbers, but its name {quote(header[j])} is "
                "neither a premium's nor like those of the developments. Rename it, or remove it."
            )
    for line, cells in body:
        if any(map(looks_like_number, cells[len(header) :])):
            raise source.too_long((line, cells), len(header))

    def entries(wanted: list[int]) -> list[list[Entry]]:
        return [
            [(source.place(n, header[j]), amount_at(row, j)) for j in wanted] for n, row in body
        ]

    sheet = Sheet(
        [
            label_of(cell_at(row[1], origin)) if origin >= 0 else str(i + 1)
            for i, row in enumerate(body)
        ],
        [label_of(header[j]) for j in columns],
        entries(columns),
        [] if premium is None or not asked.premiums else entries([premium]),
        words_of(rows[: k + headed]),
    )
    if source.separator in (*SINGLE_SPACES, WIDE_SPACES) and not falling:
        _pull_left(sheet, notes)
    if body and is_calendar(sheet.developments) and not is_calendar(sheet.origins):
        # Under dates of valuation, the later rows would start late, and all would reach the end.
        filled = sheet.filled
        if filled[:, 0].all() or (filled[-1, 0] and not filled[-1, -1]):
            sheet = _transposed(sheet, asked.premiums, notes)
    return in_time(name, sheet, asked, notes)


def _pull_left(sheet: Sheet, notes: list[str]) -> None:
    """Spaces may push each row to the right, so that the latest diagonal is the last column."""
    rows = [[entry for entry in row if entry[1] != ""] for row in sheet.amounts]
    blanks = [len(sheet.developments) - len(row) for row in rows]
    pushed = all(old[k:] == row for old, row, k in zip(sheet.amounts, rows, blanks, strict=True))
    if (
        pushed
        and any(blanks)
        and not (is_calendar(sheet.developments) and is_calendar(sheet.origins))
    ):
        sheet.amounts = [row + [BLANK] * k for row, k in zip(rows, blanks, strict=True)]
        notes.append("The rows are aligned to the right. Each was read from its first amount.")


def _transposed(sheet: Sheet, with_premiums: bool, notes: list[str]) -> Sheet:
    notes.append("Origins are in the columns, and developments in the rows.")
    rows = dict(zip(sheet.origins, sheet.amounts, strict=True))
    premiums = [rows.pop(name) for name in list(rows) if PREMIUM.fullmatch(key(name))][:1]
    amounts = [list(column) for column in zip(*rows.values(), strict=True)]
    entries = [[entry] for row in premiums for entry in row if with_premiums]
    return Sheet(sheet.developments, list(rows), amounts, entries, sheet.words)


def _names(source: Source, rows: list[Row], k: int, body: list[Row]) -> list[str]:
    header = [as_text(cell) for cell in rows[k][1]]
    first = series_in(rows[k][1])[0]
    if k and len(rows[k - 1][1]) >= first:  # names may stand in the row above the developments
        above = [as_text(cell) for cell in rows[k - 1][1]]
        header[:first] = [own or above[j] for j, own in enumerate(header[:first])]
    if source.separator in SINGLE_SPACES:  # "Accident year" is one name
        for j in reversed(range(first - 1)):
            joined = " ".join(header[j : j + 2])
            if ORIGIN.fullmatch(key(joined)) or key(header[j]) in ("earned", "net", "gross"):
                header[j : j + 2] = [joined]
    longest = max((len(cells) for _, cells in body[:200] if not is_summary(cells)), default=0)
    # R writes no name above the origins.
    return ["", *header] if first == 0 and longest > len(header) else header


def _no_names(name: str, body: list[Row], notes: list[str]) -> list[str]:
    rows = [cells for _, cells in body if any(map(looks_like_number, cells))]
    rows = [cells for cells in rows if not is_summary(cells)]
    if not rows:
        raise InputError(f"{name} holds only totals. Export the triangle itself.")
    firsts = [number_in(as_text(cells[0])) for cells in rows]
    steps = {abs(b - a) for a, b in pairwise(first or 0 for first in firsts)}
    labelled = not looks_like_number(rows[0][0]) or (steps == {1} and min(map(len, rows)) > 1)
    if min(sum(not is_missing(cell) for cell in cells) for cells in rows) > 1 + labelled:
        raise NoHeaderError(
            f"{name} has no header, and its first columns could be origins, premiums or amounts. "
            "Add a header such as origin,premium,1,2,3."
        )
    notes += ["The first column holds the origins."] if labelled else []
    return [""] * labelled + [str(j + 1) for j in range(max(map(len, rows)) - labelled)]
