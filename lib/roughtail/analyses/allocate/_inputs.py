"""The lines of business, from a list, a dict or a table."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from roughtail.analyses.allocate._line import FIELDS, Line, as_line
from roughtail.analyses.result import Input
from roughtail.errors import InputError
from roughtail.io.tables._frames import as_input
from roughtail.io.tables._table import read_table
from roughtail.io.tables._words import key, listed, quote

MOST_LINES = 2000


def read_lines(given: Any) -> tuple[list[Line], tuple[Input, ...]]:
    """Lines with names of their own, and the table that they came from, if any."""
    inputs: tuple[Input, ...] = ()
    if isinstance(given, pd.Series) and set(FIELDS) <= {key(str(name)) for name in given.index}:
        given = given.to_frame("" if given.name is None else given.name).T
    if isinstance(given, Mapping) and set(FIELDS) <= set(given):
        given = {name: [x] if isinstance(x, Real | str) else x for name, x in given.items()}
        pairs, inputs = _from_table(given)
    elif isinstance(given, pd.DataFrame | os.PathLike) or _names_a_file(given):
        pairs, inputs = _from_table(given)
    elif isinstance(given, str) or not isinstance(given, Iterable):
        pairs = [("", given)]
    elif isinstance(given, Mapping | pd.Series):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        pairs = [("", value) for value in given]
    if pairs and all(isinstance(value, Real) for _, value in pairs):  # one line
        pairs = [("", [value for _, value in pairs])]
    if not pairs:
        raise InputError("`line` is empty. Give the mean, scale and loading of each line.")
    if len(pairs) > MOST_LINES:
        raise InputError(
            f"There are {len(pairs):,} lines, and the limit is {MOST_LINES:,}. Merge some lines."
        )
    try:
        lines = [as_line(_in_order(value), name) for name, value in pairs]
    except InputError as error:
        raise InputError(f"`line`: {error}.") from None
    lines = [line._replace(name=line.name or f"Line {k}") for k, line in enumerate(lines, 1)]
    name, count = Counter(line.name for line in lines).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} lines are named {quote(name)}. Give each a name of its own.")
    return lines, inputs


def _names_a_file(given: Any) -> bool:
    return isinstance(given, str) and ("," not in given or os.path.isfile(given))  # noqa: PTH113


def _in_order(value: Any) -> Any:
    """Numbers that have names are taken by name, and not by their places."""
    if isinstance(value, Mapping | pd.Series) and all(field in value for field in FIELDS):
        return [str(value.get("name", "")), *(value[field] for field in FIELDS)]
    return value


def _from_table(given: Any) -> tuple[list[tuple[str, Any]], tuple[Input, ...]]:
    source = as_input(given)
    table = read_table(source, None, None, None)
    keys, columns = [key(name) for name in table.header], table.number_columns()
    if all(keys.count(field) == 1 for field in FIELDS):
        columns = [keys.index(field) for field in FIELDS]
    elif len(columns) != 3 or (any(keys) and not table.source.unlabelled):
        raise InputError(
            f"{table.name} needs a row for each line, and the columns mean, scale and loading. It "
            f"has {listed([table.column_name(j) for j in columns])}."
        )
    for j in set(columns) & set(table.labels):
        raise InputError(f"{table.place(j=j)} holds text. Write its values as numbers.")
    notes = table.notes + table.check_numbers(columns)
    named = min([*table.labels, *(j for j, k in enumerate(keys) if k in ("line", "name"))] or [-1])
    pairs = [
        (table.text(i, named) if named >= 0 else "", table.values[i, columns].tolist())
        for i in range(len(table.lines))
    ]
    return pairs, (Input._of("Lines", source, notes),)
