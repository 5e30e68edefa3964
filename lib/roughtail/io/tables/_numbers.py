"""Numbers as people write them: decimal commas, thousands, percent signs, brackets."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from roughtail.errors import InputError
from roughtail.io.tables._words import FLAG, quote

#: A workbook's numbers stay floats, so that no decimal mark can be misread in them.
Cell: TypeAlias = str | float

DECIMALS = ("point", "comma")
PERCENT_NOTE = "Values with a percent sign were divided by 100."
#: What data vendors write for a missing value.
MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999)

_MISSING = frozenset(
    ["", ".", "..", "...", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "#n/a n/a", "<na>"]
) | {"nan", "null", "none", "nd", "missing", "-(x)", "n.a", "#na", ":"}
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"} | dict.fromkeys("$€£¥"))


class Percentage(float):
    """A workbook's number that is shown with a percent sign, and is stored as a fraction."""


class Formula(str):
    """A workbook's formula without a stored value. It stands for a number that cannot be read."""


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}" * (mark == ".")  # lakhs and crores
    return re.compile(rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][-+]?\d{{1,3}})?")


_DIGITS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell, NaN if it is marked as missing, or None if it is not a number.

    >>> parse_number("(1.234,5)", "comma"), parse_number("2.5%", "point")
    (-1234.5, 0.025)
    """
    if not isinstance(cell, str):
        return cell
    if is_missing(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip().lower()
    if text.endswith(("(p)", "(r)", "(c)")):  # the BLS's preliminary, revised and corrected
        text = text[:-3]
    percent = "%" in text
    text = text.replace("%", "", 1).strip()
    sign = 1
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1, text[1:-1]
    elif text.startswith(("-", "+")):
        sign, text = -1 if text[0] == "-" else 1, text[1:]
    elif text.endswith("-"):
        sign, text = -1, text[:-1]
    text = text.strip()
    if not _DIGITS[decimal].fullmatch(text):
        return None
    text = re.sub("[, ']" if decimal == "point" else "[. ']", "", text)
    digits, _, exponent = text.replace(",", ".").replace("d", "e").partition("e")
    # Shifting the exponent gives 1.1% the same float as 0.011, which dividing would not.
    return sign * float(f"{digits}e{int(exponent or 0) - 2 * percent}")


def without_flag(cell: Cell) -> Cell:
    """A number without the status flag after it, as in 114.6 p. Any other cell is unchanged."""
    if isinstance(cell, str) and len(cell) < 40 and (flag := FLAG.search(cell.rstrip())):
        bare = cell[: flag.start()]
        return bare if looks_like_number(bare) else cell
    return cell


def flags_note(cells: Sequence[Cell]) -> list[str]:
    return [f"Status flags, as in {quote(cells[0])}, are ignored."] if cells else []


def declared_codes(titles: Iterable[str]) -> list[float]:
    """The codes for a missing value that a file's own titles announce."""
    said = " ".join(title for title in titles if re.search("missing|fehl", title, re.IGNORECASE))
    numbers = {float(number) for number in re.findall(r"-\d+(?:\.\d+)?", said)}
    return [code for code in MISSING_CODES if code in numbers]


def looks_like_number(cell: Cell) -> bool:
    return not is_missing(cell) and any(parse_number(cell, d) is not None for d in DECIMALS)


def is_percentage(cell: Cell) -> bool:
    return "%" in cell if isinstance(cell, str) else isinstance(cell, Percentage)


def not_a_number(place: str, cell: Cell) -> InputError:
    if isinstance(cell, Formula):
        return without_value(place, cell)
    return InputError(
        f"{place}: {quote(cell)} is not a finite number written like the others. Correct it, or "
        "remove the row."
    )


def without_value(place: str, cell: Formula, others: Sequence[str] = ()) -> InputError:
    """``others`` are the addresses of more such cells."""
    more = f" and {len(others) - 8:,} more" if len(others) > 8 else ""
    also = f", nor have the formulas in {', '.join(others[:8])}{more}" if others else ""
    return InputError(
        f"{place}: the formula {quote(cell)} has no stored value{also}. Open the workbook in a "
        "spreadsheet program and save it, so that its formulas are calculated."
    )


def number_at(place: str, cell: Cell, decimal: str) -> float:
    """Like ``parse_number``, for a cell that must be a finite number or missing."""
    value = parse_number(cell, decimal)
    if value is None or math.isinf(value):
        raise not_a_number(place, cell)
    return value


def decimal_mark(
    cells: Iterable[tuple[str, Cell]], separator: str | None, chosen: str | None
) -> tuple[str, list[str]]:
    """Settle the decimal mark from cells and their places; with a note, if it deserves one."""
    votes: Counter[str] = Counter()
    doubt = None
    for place, cell in cells:
        if not isinstance(cell, str) or ("." not in cell and "," not in cell):
            continue
        point, comma = parse_number(cell, "point"), parse_number(cell, "comma")
        if (point is None) != (comma is None):
            votes["comma" if point is None else "point"] += 1
            if votes.total() == 200:
                break
        elif point is not None and comma is not None and abs(point - comma) > 0:
            if doubt is not None and ("," in doubt[1] or "," not in cell):
                continue  # a comma raises more doubt than a point, so it is the one to keep
            doubt = place, cell, point, comma
    if votes or doubt is None:
        mark = votes.most_common(1)[0][0] if votes else chosen or "point"
        return mark, ["The decimal mark is a comma."] if votes and mark == "comma" else []
    place, cell, point, comma = doubt
    if chosen is not None:
        return chosen, [f"The decimal mark is a {chosen}, as asked."]
    # Where the decimal mark is a comma, programs separate by semicolons and not by commas.
    if separator == "," and "," not in cell:
        return "point", []
    if separator == "," or (separator != ";" and "," not in cell):
        note = f"Read {quote(cell)} as {point:g}; `decimal='comma'` reads it as {comma:g}."
        return "point", [note]
    raise InputError(
        f"{place}: {quote(cell)} could be {point:g} or {comma:g}. Pass `decimal='point'` for the "
        "first, or `decimal='comma'` for the second."
    )
