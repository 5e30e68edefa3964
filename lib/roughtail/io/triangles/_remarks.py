"""Reasons to doubt a triangle that could be read."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail.io.tables._words import counted
from roughtail.io.triangles._periods import (
    MONTH,
    as_days,
    latest_diagonal,
    months_after,
    number_in,
    periods_of,
    places_of,
)


def absent_origins(origins: Sequence[str], date_order: str | None) -> list[str]:
    if (periods := periods_of(origins, date_order)) is None or periods.spacing < 25:
        return []
    steps = np.diff(places_of(origins, date_order))
    if not (steps > 1).any():
        return []
    before = origins[int((steps > 1).argmax())]
    yearly = before.isdecimal() and len(before) == 4
    return [
        f"No row for {counted(int((steps[steps > 1] - 1).sum()), 'origin')} in between, the first "
        f"{int(before) + 1 if yearly else f'after {before}'}. They get no reserve: check that the "
        "file is complete."
    ]


def uneven_developments(labels: Sequence[str]) -> list[str]:
    steps = np.diff([number_in(label) or 0 for label in labels])
    if len(steps) < 2 or steps.min() <= 0:
        return []
    if steps.max() >= 1.9 * steps[0]:
        j, cure = int(steps.argmax()), "If a development is absent, add it."
    elif steps[-1] < 0.9 * steps[:-1].min():
        j, cure = len(steps) - 1, "If every origin's latest period is as short, pass `as_of`."
    else:
        return []
    return [
        f"Development {labels[j]} is followed by {labels[j + 1]}, and that counts as one step. "
        + cure
    ]


def incurred(words: str) -> list[str]:
    # Schedule P heads its origins "Years in which losses were incurred".
    if not re.search("(?<!were )incur|reported", words, re.I) or "paid" in words.lower():
        return []
    return [
        "The amounts seem to be incurred and not paid. The reserve is then only their further "
        "development, or IBNR: add the case reserves to get the unpaid claims."
    ]


def diagonal(
    observed: NDArray[np.bool_],
    origins: Sequence[str],
    developments: Sequence[str],
    date_order: str | None,
) -> list[str]:
    if observed.all():
        note = "Every cell has a value, so nothing is left to project."
        if (periods := periods_of(origins, date_order)) is None or periods.spacing < 25:
            return [note]
        end = as_days(months_after(periods.begun.max(), periods.spacing / MONTH))
        return [f"{note} For the reserve at the end of the last origin, pass `as_of='{end}'`."]
    past, _ = latest_diagonal(observed, places_of(origins, date_order))
    return [
        f"The latest diagonal is uneven: origin {origins[i]} stops at development "
        f"{developments[j - 1]}. Its empty cells are projected; if nothing was paid in them, pass "
        "`absent_is_zero=True`."
        for i, j in np.argwhere(past & ~observed)[:1]
    ]


def is_staircase(cells: NDArray[np.bool_]) -> bool:
    """Whether these are just the cells before some valuation, for two origins or more."""
    i, j = np.indices(cells.shape)
    size = int(cells[0].sum())
    return 2 <= size < min(cells.shape) and np.array_equal(cells, i + j < size)


def corner(totals: Array, origins: Sequence[str]) -> list[str]:
    """On the earliest cumulative amounts, which a file often lacks."""
    unknown = np.cumsum(~np.isnan(totals), axis=1) == 0
    if unknown.any():
        return [
            f"The first amounts of {counted(int(unknown[:, 0].sum()), 'origin')}, from "
            f"{origins[0]} on, are taken as unknown. Each development factor comes from the "
            "origins that have amounts at both of its ages."
        ]
    if is_staircase(totals == 0):
        return [
            "Every amount before one valuation is zero, which raises the first factors. If they "
            "are unknown, leave those cells empty."
        ]
    return []
