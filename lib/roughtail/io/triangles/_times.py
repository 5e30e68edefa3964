"""When each cell was valued: even periods, the cut at a date, and developments from dates."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail.errors import InputError
from roughtail.io.tables._numbers import Cell
from roughtail.io.tables._words import as_text, counted, quote
from roughtail.io.triangles._periods import (
    MONTH,
    Periods,
    as_days,
    is_calendar,
    latest_diagonal,
    length,
    months_after,
    number_in,
    periods_of,
    places_of,
    whole_months,
)
from roughtail.io.triangles._sheet import BLANK, Doubt, Request, Sheet

_SLACK = 20  # days, since books close on working days


def in_time(name: str, sheet: Sheet, asked: Request, notes: list[str]) -> Sheet:
    """The cells that were known at ``as_of``, with each origin's first development at the left."""
    if not sheet.amounts:
        return sheet
    origins = periods_of(sheet.origins, asked.date_order)
    _check_origins(name, sheet.origins, origins)
    if is_calendar(sheet.developments):
        _from_calendar(name, sheet, origins, asked, notes)
    elif asked.as_of is not None:
        _cut(name, sheet, _valued(name, sheet, origins, asked, notes), asked.as_of, notes)
    if origins is not None and _in_months(sheet.developments):
        _check_ages(name, sheet, asked, notes)
    return sheet


def _check_origins(name: str, labels: list[str], periods: Periods | None) -> None:
    """Among periods, a label without a year, or a second spelling of one, is no origin."""
    if periods is None:
        odd = [label for label in labels if not re.search(r"\d\d", label)]
        if 2 * len(odd) >= len(labels) or not is_calendar([x for x in labels if x not in odd]):
            return
    else:
        days = dict(zip(labels, periods.first.tolist(), strict=True))
        counts = Counter(days.values())
        odd = [label for label, day in days.items() if counts[day] > 1]
    if odd:
        raise InputError(
            f"{name}: {quote(max(odd, key=len))} is not an origin like the others. Correct it. If "
            "it stands for all earlier origins, call it Prior."
        )


def even_steps(
    name: str,
    labels: Sequence[str],
    days: Array,
    spacing: float | None,
    asked: Request,
    notes: list[str],
) -> tuple[NDArray[np.int_], float]:
    """The place of each of the rising valuations among even periods, and the length of these."""
    gaps = np.diff(days)
    counts, longest = Counter(whole_months(gaps).tolist()), spacing or 12 * MONTH
    step = max(counts, key=lambda gap: (gap <= longest, counts[gap], gap == longest, -gap))
    steps = np.round(gaps / step).astype(int)
    off = np.where(steps == 0, step, np.abs(gaps - steps * step))
    for k in np.flatnonzero(off > min(_SLACK, step / 3)).tolist():
        uneven = (
            f"period from {labels[k]} to {labels[k + 1]} is {length(gaps[k])} long, and the others "
            f"are {length(step)}"
        )
        if off[k] < step / 10:  # a year that is closed a month early
            notes.append(
                Doubt(
                    f"The {uneven}. It is treated as being of the same length, which biases the "
                    "reserve."
                )
            )
            continue
        uneven = f"{name}: the {uneven}, so they do not develop alike."
        if k and days[-1] - days[k] < 2 * step - _SLACK:
            raise InputError(
                f"{uneven} Pass `as_of='{as_days(days[k])}'` for the reserve at that date. For the "
                f"reserve at {labels[-1]}, give valuations every {length(step)} back from then."
            )
        raise InputError(f"{uneven} Give valuations that are equally far apart.")
    for k in [] if asked.absent_is_zero else np.flatnonzero(steps > 1).tolist():
        due = days[k] + step if step < 25 else months_after(days[k], 1 + step / MONTH)
        when = str(as_days(due))[: 4 if labels[k].isdecimal() and len(labels[k]) == 4 else 10]
        raise InputError(
            f"{name}: the valuation of {when} is absent, between {labels[k]} and {labels[k + 1]}. "
            "Add its amounts. Only if no origin paid anything in that period, pass "
            "`absent_is_zero=True`."
        )
    return np.r_[0, steps.cumsum()], step


def cut_note(as_of: float, cells: int) -> str:
    return f"As of {as_days(as_of)}: left out {counted(cells, 'later cell')}."


def nothing_known(name: str, as_of: float, first: float) -> InputError:
    return InputError(
        f"{name} has nothing as of {as_days(as_of)}: its first valuation is {as_days(first)}. Give "
        "a later `as_of`."
    )


def _cut(name: str, sheet: Sheet, valued: Array, as_of: float, notes: list[str]) -> None:
    """Drop the cells ``valued`` after ``as_of``, and the rows and columns that they leave empty."""
    known, filled = valued <= as_of, sheet.filled
    kept = known & filled
    if filled.any() and not kept.any():
        raise nothing_known(name, as_of, valued[filled].min())
    rows, columns = (
        np.flatnonzero(kept.any(axis) | (known.any(axis) & ~filled.any(axis))).tolist()
        for axis in (1, 0)
    )
    sheet.amounts = [[sheet.amounts[i][j] if known[i, j] else BLANK for j in columns] for i in rows]
    sheet.origins = [sheet.origins[i] for i in rows]
    sheet.premiums = [sheet.premiums[i] for i in rows if sheet.premiums]
    sheet.developments = [sheet.developments[j] for j in columns]
    notes.append(cut_note(as_of, int((filled & ~known).sum())))


def _in_months(developments: list[str]) -> bool:
    """Whether these are ages such as 12, 24, 36, and do not count periods as 1, 2, 3 do."""
    ages = [number_in(label) or 0 for label in developments]
    return len(ages) > 1 and 2 < (ages[-1] - ages[0]) / (len(ages) - 1) <= 12


def _valued(
    name: str, sheet: Sheet, origins: Periods | None, asked: Request, notes: list[str]
) -> Array:
    """The day of each cell's valuation, from its origin and its age."""
    if origins is None or origins.spacing < 25:
        raise InputError(
            f"{name}: `as_of` needs dates of valuation, or origins that are years, halves, "
            f"quarters or months, such as 2023 or 2023Q2. The first origin is {sheet.origins[0]}. "
            "Label the origins so, and give `date_order` if they are ambiguous dates."
        )
    if _in_months(sheet.developments):
        ages = np.array([number_in(label) or 0 for label in sheet.developments])
        ages += ages[1] * (ages[0] == 0)
    else:
        _, slope = latest_diagonal(sheet.filled, places_of(sheet.origins, asked.date_order))
        ages = origins.spacing / MONTH / slope * np.arange(1, len(sheet.developments) + 1)
        notes.append(f"Each development is taken to last {length(ages[0] * MONTH)}.")
    return months_after(origins.begun[:, None], ages)


def _check_ages(name: str, sheet: Sheet, asked: Request, notes: list[str]) -> None:
    """Ages such as 12, 24, 30 for one origin and 12, 18 for the next end in a short period."""
    filled, origins = sheet.filled, periods_of(sheet.origins, asked.date_order)
    holes = np.diff(filled.astype(int), axis=1) > 0
    if origins is not None and origins.spacing >= 25 and holes.any(axis=1).mean() > 0.5:
        days = np.unique(_valued(name, sheet, origins, asked, [])[filled])
        if len(days) > 1:
            labels = list(map(str, as_days(days)))
            even_steps(name, labels, days, origins.spacing, asked, notes)


def _from_calendar(
    name: str, sheet: Sheet, origins: Periods | None, asked: Request, notes: list[str]
) -> None:
    """Where the columns are dates of valuation, slide each origin to the left."""
    filled = sheet.filled
    # The columns may bear the dates of the oldest origin, with every origin at the left already.
    newest = -1 if origins is None else origins.first.argmax()
    at_left = filled[:, 0].all() and not filled[newest, filled.any(axis=0)][-1]
    if asked.as_of is not None:
        if (dates := periods_of(sheet.developments, asked.date_order)) is None:
            raise InputError(
                f"{name}: `as_of` needs to know the date of valuation {sheet.developments[0]}. "
                "Write the dates as YYYY-MM-DD, or give `date_order`."
            )
        valued = np.tile(dates.last, (len(filled), 1))
        if at_left:
            valued = _valued(name, _numbered(sheet), origins, asked, notes)
        elif origins is not None:
            # A zero before an origin begins is of no use until the origin has a valuation.
            firsts = np.r_[dates.last, np.inf][np.searchsorted(dates.last, origins.begun)]
            valued = np.maximum(valued, firsts[:, None])
        _cut(name, sheet, valued, asked.as_of, notes)
        origins = periods_of(sheet.origins, asked.date_order)
    if len(sheet.developments) < 2:
        raise InputError(
            f"{name} has only the valuation of {sheet.developments[0]}, so it does not show how "
            "claims develop. A reserve needs at least two valuations."
        )
    starts = [0] * len(sheet.origins) if at_left else _starts(name, sheet, origins, asked, notes)
    width = len(sheet.developments) - min(starts)
    for origin, row, start in zip(sheet.origins, sheet.amounts, starts, strict=True):
        for at, cell in row[: max(start, 0)]:
            if _is_payment(cell):
                raise InputError(
                    f"{at}: origin {origin} has a payment dated before it begins. Correct it."
                )
        row[:] = ([BLANK] * -start + row[max(start, 0) :] + [BLANK] * width)[:width]
    sheet.developments = [str(j + 1) for j in range(width)]
    notes.append("Dates of valuation were turned into developments 1, 2, … of each origin.")


def _numbered(sheet: Sheet) -> Sheet:
    return Sheet(sheet.origins, [str(j + 1) for j in range(len(sheet.developments))], sheet.amounts)


def _is_payment(cell: Cell) -> bool:
    return bool(re.search("[1-9]", as_text(cell)))


def _starts(
    name: str, sheet: Sheet, origins: Periods | None, asked: Request, notes: list[str]
) -> list[int]:
    """The column of each origin's first development. It is negative before the first valuation."""
    dates = periods_of(sheet.developments, asked.date_order)
    if dates is not None:
        spacing = None if origins is None else origins.spacing
        places, step = even_steps(name, sheet.developments, dates.last, spacing, asked, notes)
        days = np.interp(np.arange(places[-1] + 1), places, dates.last)
        spread(sheet, places.tolist(), list(map(str, as_days(days))))
    filled = sheet.filled
    if dates is None or origins is None:
        own = {label: j for j, label in enumerate(sheet.developments)}
        firsts = filled.argmax(axis=1).tolist()
        return [own.get(*pair) for pair in zip(sheet.origins, firsts, strict=True)]
    if origins.spacing < step:
        raise InputError(
            f"{name}: the origins are {length(origins.spacing)} apart and the valuations "
            f"{length(step)}, so neighbouring origins are never valued at the same development "
            f"age. Sum the origins to periods of {length(step)}."
        )
    # Every origin waits as long for its first valuation as the quickest does. A year that begins
    # before its label does, as a fiscal year may, makes all of them pay early.
    waits = days - origins.begun[:, None]
    early = waits < 0
    early[early] = [_is_payment(sheet.amounts[i][j][1]) for i, j in np.argwhere(early)]
    seen = filled & ((waits >= 0) | (early & (early.any(axis=1).mean() > 0.5)))
    wait = waits[seen].min() if seen.any() else 0
    return np.round((origins.begun + wait - days[0]) / step).astype(int).tolist()


def spread(sheet: Sheet, places: list[int], labels: list[str]) -> None:
    """Move the columns to their ``places`` among these ``labels``. The others are empty."""
    own = {place: j for j, place in enumerate(places)}
    columns = [own.get(place) for place in range(len(labels))]
    sheet.amounts = [[BLANK if j is None else row[j] for j in columns] for row in sheet.amounts]
    pairs = zip(columns, labels, strict=True)
    sheet.developments = [label if j is None else sheet.developments[j] for j, label in pairs]
