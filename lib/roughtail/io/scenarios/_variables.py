"""One variable of a table that holds several: by its rows' label, or by its columns' names."""

import re
from collections import defaultdict

import pandas as pd

from roughtail.errors import InputError
from roughtail.io.tables._dates import looks_like_date
from roughtail.io.tables._table import Table
from roughtail.io.tables._words import TIME_PREFIX, key, listed, quote

_COUNTED = "scenario|scen|path|simulation|sim|trial|run|time|step|month|day|week|year|[stmdwy]"
_NUMBER = r"\d{4}-\d\d(?:-\d\d)?|\d+(?:\.\d+)?"
_LABEL = rf"(?P<label>(?:(?<![^\W_])(?:{_COUNTED})[ _=]?)?(?:{_NUMBER}))"
_GAP = r"[\s_.:|/(\[-]"
# Equity_3, SP500 month 3 or CPI[3], and then the same with the label first.
_HEADINGS = (
    re.compile(rf"(?P<name>.*?){_GAP}*{_LABEL}[\])]?", re.I),
    re.compile(rf"{_LABEL}{_GAP}+(?P<name>.+)", re.I),
)


def by_rows(table: Table, keys: list[int], column: str | None) -> tuple[Table, list[str]]:
    """Keep one variable's rows, where a column of text interleaves several."""
    mixed = [j for j in table.labels if j not in keys and 1 < len(table.labels[j]) <= 500]
    repeated = mixed and keys and pd.DataFrame(table.values[:, keys]).duplicated().any()
    for j in mixed if column is not None and (repeated or not keys) else []:
        for code, label in enumerate(table.labels[j]):
            if key(label) == key(column or ""):
                kept = table.keeping(table.values[:, j] == code)
                return kept, [f"Only the rows for {quote(label)} are used."]
    if repeated:
        raise _several(table.place(j=mixed[0]), table.labels[mixed[0]], column)
    return table, []


def by_columns(table: Table, column: str | None) -> tuple[dict[int, str], set[int], list[str]]:
    """Where each heading joins a variable to a time or a path: the latter for each of one
    variable's columns, the other variables' columns, and a note."""
    groups = next(filter(None, (_groups(table, pattern) for pattern in _HEADINGS)), {})
    if not groups:
        return {}, set(), []
    chosen = next((name for name in groups if column and key(name) == key(column)), None)
    if chosen is None:
        raise _several(f"{table.name}: the header", list(groups), column)
    others = {j for name, own in groups.items() if name != chosen for j in own}
    return groups[chosen], others, [f"Only the columns for {quote(chosen)} are used."]


def _groups(table: Table, pattern: re.Pattern[str]) -> dict[str, dict[int, str]]:
    """Each variable's columns with their labels, if several variables have the same labels."""
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for j, heading in enumerate(table.header):
        if (found := pattern.fullmatch(heading)) and found["name"]:
            groups[found["name"]][j] = found["label"]
    labels = {name: set(own.values()) for name, own in groups.items() if len(own) > 2}
    if not 1 < len(labels) <= 500:
        return {}
    usual = max(labels.values(), key=len)
    # A variable may lack time 0. "Year 2 month 3" and "Mar 2026" name no variable.
    named = {
        name: groups[name]
        for name, own in labels.items()
        if len(usual - own) < 2
        and not looks_like_date(table.header[min(groups[name])])
        and not _is_time(name)
    }
    return named if len(named) > 1 else {}


def _is_time(name: str) -> bool:
    words = key(re.sub(r"\d+", " ", name)).split()
    return all(word == "q" or TIME_PREFIX.fullmatch(word) for word in words)


def _several(place: str, names: list[str], column: str | None) -> InputError:
    absent = "" if column is None else f", and {quote(column)} is not among them"
    return InputError(
        f"{place} names several variables{absent}. Choose one with `column`: {listed(names)}."
    )
