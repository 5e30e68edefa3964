"""Dates in any usual spelling.

A column is read as a whole. A parser that takes one cell at a time would read 01/02 and 13/02 in
different orders without a word.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail.errors import InputError
from roughtail.io.tables._words import FLAG, key, quote

Days: TypeAlias = NDArray[np.datetime64]

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTH_NAMES = [  # English, then German, French and Spanish
    "january jan januar janvier janv enero ene",
    "february feb februar fevrier fevr febrero",
    "march mar marz mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug aout agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez decembre diciembre dic",
]
MONTHS = {word: k for k, names in enumerate(_MONTH_NAMES, start=1) for word in names.split()}

_CLOCK = re.compile(
    r"[t ,_:]+\d\d?(:\d\d.*|\.\d\d\.\d\d| ?[ap]m\b.*)$|(?<=^\d{8})[t ]\d{4,6}(z|[-+][\d:]+)?$"
)
_ZONE = re.compile(r"( (utc|gmt|bst|jst|[ecmp][sd]t|[cew]es?t)|( ?\+| -)\d\d:?\d\d)+$")
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_FILLER = re.compile(rf"{_WEEKDAY}|st|nd|rd|th|of|de")
_WRAPPING = re.compile(rf"""^(=?["']|{_WEEKDAY},? )|["']$""")
_PERIODS = {  # by their months
    12: re.compile(r"(1[7-9]|2[0-2])\d\d"),
    6: re.compile(r"\d{4}[- ]?[hs][12]|[hs][12][- ]?\d{4}"),
    3: re.compile(r"\d{4}[- :]?q[1-4]|q[1-4][- /]?\d{4}"),
    1: re.compile(r"\d{4}([-/:]|[- ]?m)\d\d?|\d\d?[-/.]\d{4}|\d{4}\W*[a-zé]+|[a-zé]+\W*\d{4}"),
}
_FREQUENCIES = {
    "daily": (1, 4),
    "weekly": (6, 8),
    "monthly": (27, 33),
    "quarterly": (88, 94),
    "yearly": (360, 370),
}


def _fields(text: str) -> tuple[str, list[str]] | None:
    """Three fields and their order, which is "?" where the cell does not show it."""
    if len(text) > 60:
        return None
    whole = _WRAPPING.sub("", unicodedata.normalize("NFKC", text).strip().lower())
    if not whole[-1:].isdigit():
        whole = FLAG.sub("", whole)
    text = _ZONE.sub("", _CLOCK.sub("", whole))
    if text != whole:
        if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
            return "ymd", list(found.groups())
        if re.search(r" \d{4}$", whole) and not re.search(r"\d{4}", text):
            text += whole[-5:]  # C and Java put the year after the time
    if found := re.fullmatch(r"(\d{4})([-/._]) ?(\d\d?)\2 ?(\d\d?)(\.|z|-\d\d:?\d\d)?", text):
        return "ymd", [found[1], found[3], found[4]]
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})\.?", text):
        return "?", [found[1], found[3], found[4]]
    if found := re.fullmatch(r"(\d{4})(?:[-/:]|[- ]?m|年)(\d\d?)(?:月(?:(\d\d?)日)?)?", text):
        return "ymd", [found[1], found[2], found[3] or "1"]
    if found := re.fullmatch(r"(\d\d?)[-/.]((?:18|19|20)\d\d)", text):
        return "ymd", [found[2], found[1], "1"]
    if found := re.fullmatch(r"(\d{4})[- :]?q([1-4])|q([1-4])[- /]?(\d{4})", text):
        return "ymd", [found[1] or found[4], str(3 * int(found[2] or found[3]) - 2), "1"]
    words = [word for word in re.findall(r"[^\W\d]+", key(text)) if not _FILLER.fullmatch(word)]
    numbers = re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in MONTHS or len(numbers) not in (1, 2):
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
    *day, year = numbers
    return ("ymd", [year, str(MONTHS[words[0]]), *(day or ["1"])]) if len(year) in (2, 4) else None


def _in_order(days: Days) -> bool:
    steps = np.diff(days).astype(int)
    return not np.isnat(days).any() and bool((steps >= 0).all() or (steps <= 0).all())


def _gaps(days: Days) -> NDArray[np.int_]:
    return np.diff(np.unique(days)).astype(int)


def _year_or_day(
    cells: list[tuple[str, list[str]]], text: str, place: str, order: str | None
) -> tuple[list[tuple[str, list[str]]], list[str]]:
    """Settle 21-Mar-10 and 10-Mar. The last number is the year, unless that makes no series."""
    if any(shown == "?" or len(fields[0]) > 2 for shown, fields in cells):
        return cells, []
    usual = _read(cells, "ymd")
    gaps = _gaps(usual)
    even = not np.isnat(usual).any() and (len(gaps) == 0 or gaps.max() <= 2 * gaps.min())
    sound = even or _in_order(usual)
    if len(re.findall(r"\d+", text)) == 1:
        days = _read([("ymd", ["2000", month, day]) for _, (day, month, _) in cells], "ymd")
        steps = np.diff(days).astype(int) % 366
        if (
            sound
            or order == "ymd"
            or np.median(np.minimum(steps, 366 - steps)) > 8
            or np.isnat(days).any()
        ):
            return cells, []
        raise InputError(
            f"{place}: {quote(text)} has no year. Write it as YYYY-MM-DD, or pass "
            "`date_order='ymd'` if the number is the year."
        )
    turned = [(shown, fields[::-1]) for shown, fields in cells]
    days = _read(turned, "ymd")
    if any(len(fields[0]) != 2 for _, fields in turned) or np.isnat(days).any():
        return cells, []
    if order in ("dmy", "mdy") or not (_in_order(days) or (order == "ymd" and not sound)):
        return cells, []
    dense = frequency(np.unique(days)) in ("daily", "weekly") and _gaps(days).max() <= 31
    if order == "ymd" or (dense and not sound):
        return turned, ["Dates have the year first; `date_order='dmy'` reads the day first."]
    if sound:
        return cells, ["Dates have the year last; `date_order='ymd'` reads it first."] * bool(dense)
    if np.isnat(usual).any() or len(cells) < 6:  # a few dates fall into order by chance
        return cells, []
    raise InputError(
        f"{place}: the date {quote(text)} is ambiguous. Pass `date_order='dmy'` for {usual[0]} or "
        f"`date_order='ymd'` for {days[0]}."
    )


def looks_like_date(cell: object) -> bool:
    # 10.2019 is more often a number. A column of months shows itself by the other nine.
    if not isinstance(cell, str) or re.fullmatch(r"\s*[1-9]\d?\.\d{4}\s*", cell):
        return False
    return _fields(cell) is not None


def period_months(text: str) -> int:
    """12 for a year, 6, 3 or 1 for a part of one, and 0 for a day or anything else."""
    plain = text.strip().lower()
    if plain[4:5] == plain[7:8] == "-":  # the usual day, at a glance
        return 0
    months = next((n for n, pattern in _PERIODS.items() if pattern.fullmatch(plain)), 0)
    return months if months != 1 or looks_like_date(text) else 0


def parse_dates(
    texts: Sequence[str], place: Callable[[int], str], order: str | None
) -> tuple[Days, list[str]]:
    """Read a column of dates, with notes. Times and zones are dropped: the day is as written."""
    cells = []
    for k, text in enumerate(texts):
        if (fields := _fields(text)) is None:
            raise _not_a_date(place(k), text)
        cells.append(fields)
    notes: list[str] = []
    if cells:
        cells, notes = _year_or_day(cells, texts[0], place(0), order)
    unsettled = [k for k, (shown, _) in enumerate(cells) if shown == "?"]
    orders = ["dmy", "mdy"] if unsettled else ["ymd"]
    if unsettled and all(len(cells[k][1][2]) == 2 for k in unsettled):
        orders.append("ymd")
    readings = {o: _read(cells, o) for o in orders}
    valid = {o: days for o, days in readings.items() if not np.isnat(days).any()}
    if not valid:
        best = min(readings.values(), key=lambda days: int(np.isnat(days).sum()))
        k = int(np.isnat(best).argmax())
        raise _not_a_date(place(k), texts[k])

    chosen = order if order in valid else _plainest(valid)
    if chosen is None:
        first, *others = valid.values()
        k = int(np.any([first != other for other in others], axis=0).argmax())
        choices = " or ".join(f"`date_order='{o}'` for {days[k]}" for o, days in valid.items())
        raise InputError(f"{place(k)}: the date {quote(texts[k])} is ambiguous. Pass {choices}.")
    days = valid[chosen]
    if (swapped := _half_converted(cells, days, texts, place)) is not None:
        k = int((swapped != days).argmax())
        days = swapped
        notes.append(
            f"A spreadsheet had swapped the day and the month wherever it could, so "
            f"{quote(texts[k])} is read as {days[k]}, and the others likewise."
        )
    if unsettled or any(len(fields[0]) == 2 for _, fields in cells):
        k = unsettled[-1] if unsettled else len(cells) - 1
        how = DATE_ORDERS[chosen] if unsettled else "short of a century"
        notes.append(f"Dates are {how}: {quote(texts[k])} is {days[k]}.")
    return days, notes


def _half_converted(
    cells: list[tuple[str, list[str]]],
    days: Days,
    texts: Sequence[str],
    place: Callable[[int], str],
) -> Days | None:
    """The true dates, if a spreadsheet has read 01/04/2021 in the order of the wrong country.

    It converts every date that it can, with day and month swapped, and leaves 01/13/2021 as text.
    """
    converted = np.array([shown != "?" for shown, _ in cells])
    months = days.astype("M8[M]")
    day, month = (days - months).astype(int) + 1, months.astype(int) % 12 + 1
    if not (converted & (day != month)).any() or ((day <= 12) != converted).any():
        return None
    years = days.astype("M8[Y]").astype(int) + 1970.0
    swapped = np.where(converted, dates_from_parts(years, day * 1.0, month * 1.0), days)
    if converted.all():  # the first of each month becomes the first twelve days of January
        monthly = len(days) > 12 and np.ptp(month) == 0 and np.ptp(day) == 11
        return swapped if monthly and _gaps(swapped).max() <= 31 else None
    if _in_order(days):
        return None
    if _in_order(swapped) and converted.sum() > 2:
        return swapped
    if min(converted.sum(), (~converted).sum()) < 10:
        return None
    k = int((swapped != days).argmax())
    raise InputError(
        f"{place(k)}: {quote(texts[k])} could be {swapped[k]}. Only the dates up to the 12th are "
        "in this form, as when a spreadsheet has swapped day and month. Read the original export, "
        "or write every date as YYYY-MM-DD."
    )


def _not_a_date(place: str, text: str) -> InputError:
    return InputError(
        f"{place}: {quote(text)} is not a date like the others. Write it as YYYY-MM-DD, or "
        "remove the row."
    )


def _read(cells: list[tuple[str, list[str]]], order: str) -> Days:
    triples = [
        [fields[(order if shown == "?" else shown).index(part)] for part in "ymd"]
        for shown, fields in cells
    ]
    years = _centuries({int(year) for year, _, _ in triples if len(year) <= 2})
    days = [_day(years[int(y)] if len(y) <= 2 else int(y), int(m), int(d)) for y, m, d in triples]
    return np.array(days, dtype="datetime64[D]")


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1700 <= year <= 2250 else None
    except (ValueError, OverflowError):
        return None


def _centuries(short: set[int]) -> dict[int, int]:
    """Place two-digit years in one unbroken span. A fixed pivot would split 1950 to 2022."""
    if not short:
        return {}
    last = max(short, key=lambda year: min((other - year - 1) % 100 for other in short))
    end = last + (2000 if last < 69 else 1900)
    return {year: end - (last - year) % 100 for year in short}


def _plainest(readings: dict[str, Days]) -> str | None:
    """The only reading that could be meant, if there is one."""
    first = next(iter(readings))
    if all(np.array_equal(days, readings[first]) for days in readings.values()):
        return first
    # Monthly dates read the wrong way round are twelve days of January and a gap of a year.
    gaps = {o: _gaps(days) for o, days in readings.items()}
    even = [o for o, gap in gaps.items() if len(gap) >= 12 and gap.max() <= 100]
    return even[0] if len(even) == 1 else None


def dates_from_numbers(
    values: Array, named: bool, from_1904: bool = False
) -> tuple[Days, str] | None:
    """Dates stored as numbers, and their spelling. Some need a column ``named`` as dates."""
    if not (len(values) and np.isfinite(values).all()):
        return None
    low, high = values.min(), values.max()
    if (values % 1 == 0).all():
        if low >= 1700_01_01_000000 and high <= 2250_12_31_235959:
            found = dates_from_numbers(values // 10**6, named=False)
            return found and (found[0], "YYYYMMDD and a time")
        if low >= 1700_01_01 and high <= 2250_12_31:
            days = dates_from_parts(values // 10000, values // 100 % 100, values % 100)
            return None if np.isnat(days).any() else (days, "YYYYMMDD")
        if low >= 1700_01 and high <= 2250_12:
            days = dates_from_parts(values // 100, values % 100, np.ones_like(values))
            return None if np.isnat(days).any() else (days, "YYYYMM")
    elif named and low > 1700 and high < 2251:
        months = values % 1 * 100
        days = dates_from_parts(values // 1, months.round(6), np.ones_like(values))
        return None if np.isnat(days).any() or np.ptp(months) < 1 else (days, "YYYY.MM")
    if named and low > 2250 and high < 100_000:
        origin = np.datetime64("1904-01-01" if from_1904 else "1899-12-30")
        return origin + values.astype(
            "timedelta64[D]"
        ), "spreadsheet days" + " from 1904" * from_1904
    if named and 1e8 < high < 1e19 and low > -high:
        seconds = values / 1000 ** sum(high > size for size in (1e10, 1e13, 1e16))
        if seconds.min() > -8e9 and seconds.max() < 8.8e9:
            return (seconds // 86400).astype(int).astype("datetime64[D]"), "Unix time, in UTC"
    return None


def dates_from_parts(years: Array, months: Array, days: Array) -> Days:
    """Dates from three columns, NaT where they make none."""
    valid = np.ones(len(years), dtype=bool)
    for part, low, high in [(years, 1700, 2250), (months, 1, 12), (days, 1, 31)]:
        valid &= (part >= low) & (part <= high) & (part == np.round(part))
    starts = np.where(valid, 12 * (years - 1970) + months - 1, 0).astype(int).astype("M8[M]")
    found = starts.astype("M8[D]") + np.where(valid, days - 1, 0).astype(int)
    found[~valid | (found.astype("M8[M]") != starts)] = np.datetime64("NaT", "D")
    return found


def frequency(days: Days) -> str:
    """The usual spacing of rising dates."""
    gap = np.median(np.diff(days).astype(int)) if len(days) > 1 else 0
    return next((name for name, (a, b) in _FREQUENCIES.items() if a <= gap <= b), "irregular")
