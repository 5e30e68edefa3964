"""A triangle's labels as times: years, halves, quarters, months, days, or plain numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roughtail._arguments import Array
from roughtail.errors import InputError
from roughtail.io.tables._dates import Days, dates_from_numbers, looks_like_date, parse_dates
from roughtail.io.tables._words import quote

#: In days, as every time here is.
MONTH = 365.25 / 12

_PARTS = [
    re.compile(r"\D*(?P<year>(19|20)\d\d)[-_ :/]?(?P<kind>[hsq])(?P<part>[1-4])", re.I),
    re.compile(r"(?P<kind>[hsq])(?P<part>[1-4])[-_ /']?(?P<year>(19|20)?\d\d)", re.I),
    re.compile(r"(?P<part>[1-4])(?P<kind>[hsq])[-_ /']?(?P<year>(19|20)?\d\d)", re.I),
]


@dataclass(frozen=True, eq=False)
class Periods:
    """The ``first`` and ``last`` day of each label, counted from 1970."""

    first: Array
    last: Array

    @property
    def spacing(self) -> float:
        """How long each origin lasts: as long as the closest two lie apart, or a year at most."""
        return float(whole_months(np.diff(np.unique(self.first))).min(initial=12 * MONTH))

    @property
    def begun(self) -> Array:
        """The day on which each origin begins, though it be labelled by its last day or month."""
        months, span = round(self.spacing / MONTH), (self.last - self.first).max()
        if not months or span > self.spacing - 20:
            return self.first
        after = as_days(self.last).astype("M8[M]") + np.timedelta64(1, "M")
        closing = (after.astype("M8[D]").astype(float) - self.last < 7).all()
        if closing and (span == 0 or not (after.astype(int) % months).any()):
            return (after - np.timedelta64(months, "M")).astype("M8[D]").astype(float)
        return self.first


def as_days(times: ArrayLike) -> Days:
    return np.round(np.asarray(times)).astype(int).astype("M8[D]")


def whole_months(gaps: Array) -> Array:
    """Gaps of about a month or more, without the differences between months."""
    return np.where(gaps >= 25, np.round(gaps / MONTH) * MONTH, gaps)


def months_after(days: Array, months: ArrayLike) -> Array:
    """The last day of so many months, of which the first holds ``days``."""
    ends = as_days(days).astype("M8[M]") + np.round(np.asarray(months)).astype(int)
    return ends.astype("M8[D]").astype(float) - 1


def length(gap: float) -> str:
    count, unit = (round(gap / MONTH), "month") if gap >= 25 else (round(gap), "day")
    return f"{count} {unit}{'s' * (count != 1)}"


@lru_cache(maxsize=2**12)
def number_in(label: str) -> float | None:
    """The number in a label that has only one, such as '24' or 'dev 24'."""
    found = re.fullmatch(r"\D*(\d{1,9}(?:[.,]\d+)?)\D*", label)
    if not found or (not label.isdecimal() and looks_like_date(label)):
        return None
    return float(found[1].replace(",", "."))


def _part_of_year(label: str) -> tuple[int, int] | None:
    """The first month of a year, a half or a quarter, counted from 1970, and its months."""
    if 1900 <= (year := number_in(label) or 0) <= 2200 and year % 1 == 0:
        return 12 * (int(year) - 1970), 12
    if not (found := next(filter(None, (form.fullmatch(label) for form in _PARTS)), None)):
        return None
    year, months = int(found["year"]), 3 if found["kind"] in "qQ" else 6
    year += 0 if year > 99 else 2000 if year < 69 else 1900
    start = months * (int(found["part"]) - 1)
    return (12 * (year - 1970) + start, months) if start < 12 else None


def _numbered_days(labels: Sequence[str]) -> tuple[Days, str] | None:
    """Dates such as 20201231, or a spreadsheet's 44196."""
    numbers = np.array([number_in(label) or 0 for label in labels], dtype=float)
    return dates_from_numbers(numbers, named=bool(((numbers > 20_000) & (numbers < 8e4)).all()))


def is_calendar(labels: Sequence[str]) -> bool:
    def dated(text: str) -> bool:
        return 1900 <= (number_in(text) or 0) <= 2200 or looks_like_date(text)

    return all(dated(x) or _part_of_year(x) for x in labels) or _numbered_days(labels) is not None


def periods_of(labels: Sequence[str], date_order: str | None) -> Periods | None:
    """The labels as periods, if they are periods and their reading is clear."""
    return _periods(tuple(labels), date_order) if labels else None


@lru_cache(maxsize=64)  # the groups of a file mostly share their labels
def _periods(labels: tuple[str, ...], date_order: str | None) -> Periods | None:
    parts = list(map(_part_of_year, labels))
    if None not in parts:
        starts, months = np.array(parts).T
        first = starts.astype("M8[M]").astype("M8[D]").astype(float)
        return Periods(first, months_after(first, months))
    if found := _numbered_days(labels):
        days, monthly = found[0], found[1] in ("YYYYMM", "YYYY.MM")
    elif all(map(looks_like_date, labels)):
        try:
            days, _ = parse_dates(labels, str, date_order)
        except InputError:
            return None  # labels need not be understood, so long as they come in order
        monthly = all(len(re.findall(r"\d+|[^\W\d]{3,}", label)) == 2 for label in labels)
    else:
        return None
    first = days.astype(float)
    return Periods(first, months_after(first, 1) if monthly else first)


def last_day(when: object) -> float:
    """The end of a year, half, quarter, month or day. An error follows the keyword's name."""
    text = str(when).strip()
    found = periods_of([text], None) if re.search(r"(19|20)\d\d", text) else None
    if found is None:
        raise InputError(f"{quote(text)} is not like 2023, 2023H1, 2023Q2, 2023-06 or 2023-06-30")
    return float(found.last[0])


def times_of(labels: Sequence[str], date_order: str | None) -> Array | None:
    """A number for each label that puts them in order, if all of them have one."""
    numbers = [number_in(label) for label in labels]
    if None not in numbers:
        return np.array(numbers, dtype=float)
    found = periods_of(labels, date_order)
    return None if found is None else found.first


def places_of(origins: Sequence[str], date_order: str | None) -> Array:
    """How many periods each origin lies after the first. Without dates, each row is one period."""
    found = periods_of(origins, date_order)
    if found is None:
        return np.arange(len(origins), dtype=float)
    return np.round((found.first - found.first.min()) / found.spacing)


def latest_diagonal(filled: NDArray[np.bool_], places: Array) -> tuple[NDArray[np.bool_], float]:
    """The cells up to the diagonal that fits closest, and its developments for each origin."""
    lengths = (filled * np.arange(1, filled.shape[1] + 1)).max(axis=1)
    drops = -np.diff(lengths[np.argsort(places)])
    slopes = np.array([1, 2, 3, 4, 6, 12, 1 / 2, 1 / 4, 1 / 12, max(drops.max(initial=1), 1)])
    leads = slopes[:, None] * places
    latest = np.where(lengths > 0, leads + lengths, 0).max(axis=1, keepdims=True)
    reach = np.clip(np.floor(latest - leads + 1e-9), 0, filled.shape[1])
    best = int(reach.sum(axis=1).argmin())
    return np.arange(filled.shape[1]) < reach[best, :, None], float(slopes[best])
