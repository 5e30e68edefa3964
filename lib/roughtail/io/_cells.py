"""From the bytes of a file to rows of cells: encodings, separators, workbooks and size limits.

Rows are streamed, because a generator's export would not fit in memory as Python strings.
"""

import codecs
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from csv import Error as CsvError
from csv import reader as csv_reader
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, TypeAlias

from roughtail.errors import InputError
from roughtail.io._dates import looks_like_date
from roughtail.io._numbers import Cell, looks_like_number
from roughtail.io._words import key, listed, quote

FilePath: TypeAlias = str | os.PathLike[str]
#: A line number, and the cells up to the last one that is filled.
Row: TypeAlias = tuple[int, list[Any]]

MOST_BYTES = 2**30
MOST_WORKBOOK_BYTES = 2**28  # unpacked
MOST_CELLS = 64_000_000
LONGEST_LINE = 2**24

_SPACES, _WIDE_SPACES = " ", "  "
_SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    _SPACES: "spaces",
    _WIDE_SPACES: "runs of spaces",
}
_MARKS = [  # UTF-32 first, because its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_SAVE_AS = "Save the table as CSV or xlsx."


@dataclass(frozen=True)
class Cells:
    """The rows of a file that are not blank. ``separator`` is None for a workbook."""

    name: str
    form: str
    separator: str | None
    rows: Iterator[Row]

    @property
    def unit(self) -> str:
        return "row" if self.separator is None else "line"


@contextmanager
def open_cells(path: FilePath, sheet: str | None) -> Iterator[Cells]:
    """Open a file by what it holds, whatever its extension."""
    name = os.fspath(path)
    try:
        with ExitStack() as stack:
            file: IO[bytes] = stack.enter_context(Path(name).open("rb"))
            if not file.seekable():  # a pipe
                file = io.BytesIO(file.read(MOST_BYTES + 1))
            size = file.seek(0, os.SEEK_END)
            if size > MOST_BYTES:
                raise too_large(name, f"{MOST_BYTES / 2**30:g} GB")
            file.seek(0)
            start = file.read(2**20)
            file.seek(0)
            if start.startswith(b"PK\x03\x04"):
                yield _workbook(name, file, sheet, stack)
            else:
                yield _text(name, file, start, size)
    except FileNotFoundError:
        raise InputError(f"{name}: no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror or error}. Check its permissions, and close "
            "any program that holds it."
        ) from None


def too_large(name: str, limit: str) -> InputError:
    return InputError(
        f"{name} is over the limit of {limit}. Export fewer rows or columns, such as only the "
        "first year of each scenario."
    )


def _text(name: str, file: IO[bytes], start: bytes, size: int) -> Cells:
    encoding = _encoding(name, start)
    # Only the start was tried. A later byte that does not decode can spoil no number unnoticed.
    stream = io.TextIOWrapper(file, encoding, errors="replace")
    lines = enumerate(iter(lambda: stream.readline(LONGEST_LINE), ""), start=1)
    head: list[tuple[int, str]] = []
    characters = 0
    for number, line in lines:
        if len(line) == LONGEST_LINE:
            raise too_large(f"{name}, line {number}", f"{LONGEST_LINE:,} characters a line")
        if line.strip():
            head.append((number, line))
        characters += len(line)
        if len(head) == 100 or characters > LONGEST_LINE:
            break
    if not head:
        raise InputError(f"{name} is empty. Export it again.")
    if re.match(r"\s*(<[!?a-zA-Z]|\{\s*(\"|$)|\[\s*[\[{]|%PDF)", head[0][1]) and (
        not head[0][1].lower().startswith(("<ticker>", "<date>"))
    ):
        raise InputError(f"{name} is a web page, XML, JSON or PDF, and not a table. {_SAVE_AS}")

    if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0][1], flags=re.IGNORECASE):
        separator, head = declared[1], head[1:]
    else:
        separator = _separator([line[:2000].strip(" \n") for _, line in head])
    # Refuse at once what would be refused after a minute's reading. Early rows can be short.
    cells = sum(len(line.split(separator.strip(" ") or None)) for _, line in head)
    if cells * size / len("".join(line for _, line in head).encode(encoding, "replace") or b" ") > (
        1.5 * MOST_CELLS
    ):
        raise too_large(name, f"{MOST_CELLS:,} cells")
    form = encoding.upper().removesuffix("-SIG").replace("CP", "Windows-")
    form += f" text separated by {_SEPARATORS.get(separator, quote(separator))}"
    return Cells(name, form, separator, _text_rows(name, chain(head, lines), separator))


def _encoding(name: str, start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. {_SAVE_AS}")
    if b"\0" in start:
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
            return "utf-16-le" if odd > even else "utf-16-be"
        raise InputError(f"{name} is neither text nor xlsx. Unpack it if it is packed. {_SAVE_AS}")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _separator(lines: list[str]) -> str:
    # Commas and spaces also occur inside numbers and dates. The other three do not.
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines if re.search(r"\d", line)]
    for separator in ";\t|":
        if 2 * sum(separator in line for line in bare) > len(bare):
            return separator

    def merit(separator: str) -> float:
        rows = [_split(line, separator) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0
        width, even = widths.most_common(1)[0]
        data = [row[:20] for row in rows if len(row) == width and re.search(r"\d", "".join(row))]
        cells = [cell for row in data for cell in row if cell.strip()]
        known = sum(looks_like_number(cell) or looks_like_date(cell) for cell in cells)
        return known / max(len(cells), 1) * (sum(widths.values()) + even)

    return max([",", _SPACES, _WIDE_SPACES], key=merit)


def _split(line: str, separator: str) -> list[str]:
    if separator == _WIDE_SPACES:
        return [cell.strip('"') for cell in re.split(r"[ \t]{2,}|\t", line.strip())]
    if separator == _SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if '"' in line:
        return next(csv_reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _text_rows(name: str, lines: Iterator[tuple[int, str]], separator: str) -> Iterator[Row]:
    opens = re.compile(rf'(^|{re.escape(separator)}) *"([^"]|"")*$')
    for number, line in lines:
        if line[0] == "`" and line.startswith("```"):
            continue
        if '"' in line and line.count('"') % 2 and opens.search(line):
            line = _close_quote(f"{name}, line {number}", line, lines)
        try:
            cells = _split(line.rstrip("\n\x1a"), separator)
        except CsvError:
            raise InputError(f"{name}, line {number}: a cell is too long. {_SAVE_AS}") from None
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _close_quote(place: str, line: str, lines: Iterator[tuple[int, str]]) -> str:
    """Join a cell that holds line ends. A stray quote must not swallow the rows below it."""
    for _, more in islice(lines, 20):
        line = f"{line.rstrip()} {more}"
        if line.count('"') % 2 == 0:
            return line
    raise InputError(f"{place}: a quotation mark is never closed. Remove it, or close it.")


def _workbook(name: str, file: IO[bytes], wanted: str | None, stack: ExitStack) -> Cells:
    import openpyxl  # slow to import, and most files are text

    # It warns about styles and extensions, which have no bearing on the values.
    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")
    with _damage_reported(name):
        if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MOST_WORKBOOK_BYTES:
            raise InputError(
                f"{name} unpacks to over {MOST_WORKBOOK_BYTES // 2**20} MB, the limit for a "
                "workbook. Save the sheet as CSV."
            )
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        stack.callback(book.close)
    sheet = _choose_sheet(name, book.worksheets, wanted)
    return Cells(name, f"workbook, sheet {quote(sheet.title)}", None, _sheet_rows(name, sheet))


def _choose_sheet(name: str, sheets: list[Any], wanted: str | None) -> Any:
    if wanted is not None:
        found = [sheet for sheet in sheets if sheet.title == wanted]
        found = found or [sheet for sheet in sheets if key(sheet.title) == key(wanted)]
        problem = f"has no sheet {quote(wanted)}"
    else:
        sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        found = [sheet for sheet in sheets if len(sheets) == 1 or _has_data(name, sheet)]
        problem = "has several sheets with data" if found else "has no sheet with a clear table"
    if len(found) != 1:
        titles = listed([sheet.title for sheet in found or sheets])
        raise InputError(f"{name} {problem}. Name one with --sheet: {titles}.")
    return found[0]


def _has_data(name: str, sheet: Any) -> bool:
    """Whether a sheet has more numbers than a page of notes would."""
    rows = islice(_sheet_rows(name, sheet), 100)
    return sum(looks_like_number(cell) for _, row in rows for cell in row[:20]) >= 6


def _sheet_rows(name: str, sheet: Any) -> Iterator[Row]:
    with _damage_reported(name):
        sheet.reset_dimensions()  # many programs write a wrong extent
        rows: Iterable[tuple[Any, ...]] = sheet.iter_rows(values_only=True)
        for number, values in enumerate(rows, start=1):
            cells = [_cell(value) for value in values]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield number, cells


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{name} is damaged, or is not an xlsx workbook. {_SAVE_AS}") from error
