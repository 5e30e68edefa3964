"""From a file's rows to its groups, each of which is a long table or a wide one."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import TypeAlias

from roughtail.errors import InputError
from roughtail.io.tables._cells import Source, skipped
from roughtail.io.tables._files import Row
from roughtail.io.tables._numbers import is_missing, looks_like_number
from roughtail.io.tables._outline import kind
from roughtail.io.tables._where import body_where, column_named, comparable
from roughtail.io.tables._words import as_text, key, matching
from roughtail.io.triangles._columns import Columns, find_keys, which_keys
from roughtail.io.triangles._long import LongTable
from roughtail.io.triangles._sheet import (
    DEVELOPMENT,
    ORIGIN,
    TOP,
    Group,
    Request,
    Sheet,
    cell_at,
    label_of,
    series_in,
    words_of,
)
from roughtail.io.triangles._wide import NoHeaderError, wide_sheet

#: Lays out one group, given its name and its notes. A fault in it spares the other groups.
Layout: TypeAlias = Callable[[str, list[str]], Sheet]


def arrange(
    source: Source, rows: list[Row], asked: Request, notes: list[str]
) -> tuple[list[str], dict[Group, Layout]]:
    """The names of the columns of ``by``, and each group's layout. Without them there is one."""
    if source.from_1904:
        _write_dates_out(rows)
    k = 0 if source.frame else _header(rows, asked)
    top, header = rows[: k + 1], [as_text(cell) for cell in rows[k][1]]
    body, kept = [row for row in rows[k + 1 :] if row[1] != rows[k][1]], list[str]()
    body = list(body_where(source, header, body, asked.where, kept))
    by = list(dict.fromkeys(column_named(name, header, source, "by") for name in asked.by))
    chosen = [column_named(name, header, source, "where") for name, _ in asked.where]
    table = Columns(source, header, body, [*by, *chosen])

    keys = None
    if asked.development is not None or (len(header) > 2 and not _tops_a_series(table)):
        keys = find_keys(table, by, asked)
    if keys is not None:
        if clash := {keys.origin, keys.development}.intersection(by):
            raise InputError(
                f"{source.name}: `by` names {table.names([*clash])[0]!r}, which varies within each "
                "triangle. Name the columns that tell the triangles apart."
            )
        notes += source.opening([rows[k][0]], rows[:k]) + kept
        long = LongTable.of(table, keys, asked, notes)
        body = long.table.rows
    elif asked.column is not None and len(series_in(header)) < 2 < len(header):
        raise which_keys(table)
    elif asked.column is not None:
        raise InputError(
            f"{source.name} is not a long table, with a row for each origin and development, so "
            "there is nothing for `column` to choose. Leave it out."
        )
    elif by:
        kept += skipped([row for row in body if not _has_number(row)], "without numbers")
        body = list(filter(_has_number, body))

    def layout(own: list[Row], name: str, notes: list[str]) -> Sheet:
        if keys is not None:
            sheet = long.sheet(name, own, by, notes)
            sheet.words += words_of(rows[:k])
        else:
            try:
                whole = top + own if table.taken else rows
                sheet = wide_sheet(source, name, whole, asked, by, chosen, notes)
            except NoHeaderError as error:
                named = sum(kind(cell) == "text" for cell in header) > 2 and body
                raise which_keys(table) if named else InputError(*error.args) from None
            notes[1:1] = kept
        # A value such as "cumulative" or "incurred" describes the rows that it chose.
        sheet.words += "".join(f" {as_text(cell_at(own[0][1], j))}" for j in table.taken if own)
        return sheet

    groups = _grouped(body, by) if by else {(): body}
    if not groups:
        raise InputError(f"{source.name} has a header but no amounts. Export it again.")
    return table.names(by), {group: partial(layout, own) for group, own in groups.items()}


def _write_dates_out(rows: list[Row]) -> None:
    """Day numbers from 1904 show themselves by all falling at the turn of a month."""
    series: dict[tuple[str, int], dict[tuple[int, int], date]] = {}
    for i, (_, cells) in enumerate(rows):
        for j, cell in enumerate(cells):
            if isinstance(cell, float) and 20_000 < cell < 80_000:
                for line in [("row", i), ("column", j)]:
                    series.setdefault(line, {})[i, j] = date(1904, 1, 1) + timedelta(cell)
    for days in series.values():
        if len(set(days.values())) > 2 and all((x + timedelta(1)).day < 3 for x in days.values()):
            for (i, j), day in days.items():
                rows[i][1][j] = day.isoformat()


def _has_number(row: Row) -> bool:
    return any(map(looks_like_number, reversed(row[1])))


def _header(rows: list[Row], asked: Request) -> int:
    """The row that names the columns, if the table has names."""
    given = [asked.origin, asked.development, *asked.by, *(name for name, _ in asked.where)]
    wanted = [name for name in given if name and not looks_like_number(name)]
    end = max((k for k, row in enumerate(rows[: TOP + 1]) if _has_number(row)), default=0)

    def merit(k: int) -> tuple[int, int, int, int]:
        names = dict(enumerate(map(as_text, rows[k][1])))
        if len(names) < 3:
            return 0, 0, 0, -k
        found = sum(bool(matching(name, names, by_position=False)) for name in wanted)
        keys = [key(name) for name in names.values()]
        if all(any(map(pattern.fullmatch, keys)) for pattern in (ORIGIN, DEVELOPMENT)):
            return found, 1, 0, -k
        # The upper of two rows of words is a title. The upper of two with numbers is the header.
        words = sum(kind(name) == "text" for name in names.values())
        return found, 0, words, -k if _has_number(rows[k]) else k

    return max(range(max(end, 1)), key=merit)


def _tops_a_series(table: Columns) -> bool:
    """Whether the names are the upper half of a wide header, with the developments below them."""
    below = table.rows[0][1] if table.rows else []
    origins = [j for j in table.named(ORIGIN)[:1] if is_missing(cell_at(below, j))]
    names = set(filter(None, table.header))
    return bool(origins) and len(series_in(below)) > 1 and len(below) > len(names)


def _grouped(rows: list[Row], by: list[int]) -> dict[Group, list[Row]]:
    """The rows of each group, which holds the rows that `where` would keep for its values."""
    groups: dict[Group, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(comparable(cell_at(row[1], j)) for j in by), []).append(row)
    return {tuple(label_of(cell_at(own[0][1], j)) for j in by): own for own in groups.values()}
