"""How dated data are read, and the part of them that ``start`` and ``end`` choose."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from roughtail.analyses._keywords import Settings
from roughtail.errors import InputError
from roughtail.io.series._dated import STAND_IN_NOTE
from roughtail.io.series._reader import Data, DatedData
from roughtail.io.tables._where import Shared
from roughtail.io.tables._words import listed


def spelling(settings: Settings) -> dict[str, Any]:
    """The keywords that every reader takes."""
    chosen = {"where": settings.where} if getattr(settings, "where", None) else {}
    return chosen | {name: getattr(settings, name) for name in ("sheet", "date_order", "decimal")}


@contextmanager
def for_either_table(settings: Settings) -> Iterator[Settings]:
    """Settings under which each condition of ``where`` applies to the inputs with its column."""
    shared = Shared(settings.where or [])
    try:
        yield Settings(**vars(settings) | {"where": shared})
    except InputError as error:
        if lacking := sorted(shared.lacking - shared.found):
            raise InputError(f"{error} It has no column {listed(lacking)} for `where`.") from None
        raise
    if unknown := sorted({name for name, _ in shared} - shared.found):
        raise InputError(f"Neither input has a column {listed(unknown)} for `where`. Correct it.")


def chosen_period(name: object, read: DatedData[Data], settings: Settings) -> DatedData[Data]:
    if not (settings.start or settings.end):
        return read
    if STAND_IN_NOTE in read.notes:
        raise InputError(
            f"{name} has no dates for `start` and `end` to choose from. Select the rows before you "
            "pass it."
        )
    data, days = read.data.loc[settings.start : settings.end], read.data.index
    if data.empty:
        raise InputError(
            f"{name} runs from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, and has nothing between "
            "`start` and `end`. Choose a wider period."
        )
    note = f"Used from {data.index[0]:%Y-%m-%d} to {data.index[-1]:%Y-%m-%d}."
    return replace(read, data=data, notes=(*read.notes, note))
