"""The rows of a text file."""

import csv
import io
import re
from collections.abc import Iterator, Sized
from contextlib import ExitStack
from itertools import chain, islice, pairwise
from typing import IO

from roughtail.errors import InputError
from roughtail.io.tables import _files
from roughtail.io.tables._files import SAVE_AS, Row, encoding_of, too_large
from roughtail.io.tables._separators import NAMES, Split, find_separator, splitter
from roughtail.io.tables._words import quote

_TOP = 200  # lines, among which are the header and the first row of data


class _Padded(list[str]):
    """A row that remembers its ``width``, once the empty cells at its end are gone."""

    def __init__(self, cells: list[str]) -> None:
        super().__init__(cells)
        self.width = len(cells)


def written_width(cells: Sized) -> int:
    return cells.width if isinstance(cells, _Padded) else len(cells)


def open_text(
    name: str, file: IO[bytes], start: bytes, stack: ExitStack
) -> tuple[str, str, Iterator[Row]]:
    """The file's form in words, its separator, and its rows."""
    if (encoding := encoding_of(start)) is None:
        raise InputError(
            f"{name} is neither text nor xlsx, xls or Parquet. If it is compressed, unpack it. "
            f"{SAVE_AS}"
        )
    # Only the start was tried. A later byte that does not decode can spoil no number unnoticed.
    lines = _lines(name, stack.enter_context(io.TextIOWrapper(file, encoding, errors="replace")))
    head: list[tuple[int, str]] = []
    characters = 0
    for number, line in lines:
        head.append((number, line))
        characters += len(line)
        if len(head) == 100 or characters > _files.LONGEST_LINE:
            break
    if not head:
        raise InputError(f"{name} is empty. Export it again.")
    if re.match(r"\s*(<[!?a-zA-Z]|\{\s*(\"|$)|\[\s*[\[{]|%PDF)", head[0][1]) and (
        not head[0][1].lower().startswith(("<ticker>", "<date>"))
    ):
        raise InputError(f"{name} is a web page, XML, JSON or PDF, and not a table. {SAVE_AS}")

    if declared := re.fullmatch(r'"?sep=([^"])"?\s*', head[0][1], flags=re.IGNORECASE):
        separator, head = declared[1], head[1:]
    else:
        separator = find_separator([line for _, line in head])
    split = splitter([line for _, line in head], separator)
    _check_size(name, file, head, split)
    form = encoding.upper().removesuffix("-SIG").replace("CP", "Windows-")
    form += f" text separated by {NAMES.get(separator, quote(separator))}"
    return form, separator, _rows(name, chain(head, lines), separator, split)


def _lines(name: str, stream: IO[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    longest = _files.LONGEST_LINE
    for number, line in enumerate(iter(lambda: stream.readline(longest), ""), start=1):
        if len(line) == longest:
            raise too_large(f"{name}, line {number}", f"{longest:,} characters a line")
        if not line.isascii():
            # Each of two joined files has a byte-order mark.
            line = line.lstrip("\ufeff")
        if not line.isspace() and not line.startswith("```"):
            yield number, line.rstrip("\n\x1a")


def _check_size(name: str, file: IO[bytes], head: list[tuple[int, str]], split: Split) -> None:
    """Refuse in a second what would be refused after a minute's reading."""
    most, position = _files.MOST_CELLS, file.tell()
    if file.seek(0, io.SEEK_END) > most and head[2:]:
        last = head[len(head) // 2 :]
        width = min(sum(map(bool, _cells(name, *line, split))) for line in last)
        feeds = returns = 0
        file.seek(0)
        while block := file.read(2**22):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
        # Blank lines are taken to go on as they began, and there is room for titles and notes.
        spacing = max(b[0] - a[0] for a, b in pairwise(last))
        if ((feeds or returns) / spacing - 200) * width > most:
            raise too_large(name, f"{most:,} cells")
    file.seek(position)


def _rows(
    name: str, lines: Iterator[tuple[int, str]], separator: str, split: Split
) -> Iterator[Row]:
    opens = re.compile(rf'(^|{re.escape(separator[:2])}) *"([^"]|"")*$')
    for number, line in lines:
        if '"' in line and line.count('"') % 2 and opens.search(line):
            line = _close_quote(f"{name}, line {number}", line, lines)
        cells = _cells(name, number, line, split)
        if number < _TOP and cells and not cells[-1].strip():
            cells = _Padded(cells)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _cells(name: str, number: int, line: str, split: Split) -> list[str]:
    try:
        return split(line)
    except csv.Error:
        raise InputError(f"{name}, line {number}: a cell is too long. {SAVE_AS}") from None


def _close_quote(place: str, line: str, lines: Iterator[tuple[int, str]]) -> str:
    """Join a cell that holds line ends. A stray quote must not swallow the rows below it."""
    for _, more in islice(lines, 20):
        line = f"{line.rstrip()} {more}"
        if line.count('"') % 2 == 0:
            return line
    raise InputError(f"{place}: a quotation mark is never closed. Remove it, or close it.")
