"""Lines to cells, many rows at a time."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat
from typing import Protocol

from hyeto.formats.tables.text import Text

DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLE_ROWS = 400

Row = tuple[int, list[str]]

_DATE = re.compile(r"\n[^\n]{0,40}?\d[./-]\d\d?[./-]\d[^\n]*\d:\d\d")


class Block(Protocol):
    """Rows with their line numbers. Cells are trimmed, and a cell that a row lacks is empty."""

    @property
    def lines(self) -> Sequence[int]: ...

    def column(self, at: int) -> list[str]: ...

    def row(self, at: int) -> list[str]: ...


@dataclass(frozen=True)
class Ragged:
    lines: Sequence[int]
    rows: list[list[str]]

    def column(self, at: int) -> list[str]:
        return [cells[at].strip() if at < len(cells) else "" for cells in self.rows]

    def row(self, at: int) -> list[str]:
        return [cell.strip() for cell in self.rows[at]]


@dataclass(frozen=True)
class _Even:
    """Rows of one width in one list, which is several times faster than a list a row."""

    lines: Sequence[int]
    cells: list[str]
    width: int

    def column(self, at: int) -> list[str]:
        if at >= self.width:
            return [""] * len(self.lines)
        return list(map(str.strip, self.cells[at :: self.width]))

    def row(self, at: int) -> list[str]:
        return [cell.strip() for cell in self.cells[at * self.width : (at + 1) * self.width]]


def sample_rows(text: Text, delimiter: str) -> list[Row]:
    """The first rows that hold anything. Titles may have any quotes, so this never fails."""
    lines = text.head.split("\n", 5 * SAMPLE_ROWS)
    rows: list[Row] = []
    for line, content in enumerate(lines[: 5 * SAMPLE_ROWS], 1):
        cells = content.split(delimiter)
        with suppress(csv.Error):
            cells = next(_reader([content], delimiter, strict=False))
        if any(cells := [cell.strip() for cell in cells]):
            rows.append((line, cells))
        if len(rows) == SAMPLE_ROWS:
            break
    return rows


def blocks(text: Text, delimiter: str, from_line: int) -> Iterator[Block]:
    held: list[str] = []
    for first, lines in text.chunks():
        skipped = max(0, from_line - first)
        first, lines = first + skipped - len(held), held + lines[skipped:]
        # A quoted cell may go on in the next chunk.
        held = lines if not held and "".join(lines).count('"') % 2 else []
        if lines and not held:
            yield _block(text, first, lines, delimiter)
    if held:
        yield _block(text, first, held, delimiter)


def _block(text: Text, first: int, lines: list[str], delimiter: str) -> Block:
    numbers = range(first, first + len(lines))
    joined = delimiter.join(lines)
    if delimiter != " " and '"' not in joined:
        widths = set(map(str.count, lines, repeat(delimiter)))
        if len(widths) == 1:
            return _Even(numbers, joined.split(delimiter), widths.pop() + 1)
    with suppress(csv.Error):
        rows = list(_reader(lines, delimiter, strict=True))
        if len(rows) == len(lines):
            return Ragged(numbers, rows)
    return _with_line_breaks(text, first, lines, delimiter)


def _with_line_breaks(text: Text, first: int, lines: list[str], delimiter: str) -> Block:
    """A note may run over several lines, but an open quote must not swallow rows of rain."""
    numbers, rows, start = [], [], 0
    for stop in range(1, len(lines) + 1):
        content = "\n".join(lines[start:stop])
        try:
            cells = next(_reader([content], delimiter, strict=False))
            # Only a quote that is still open takes in the line after.
            closed = len(list(_reader([content, "-"], delimiter, strict=False))) == 2
        except csv.Error:
            break
        if _DATE.search(content) or stop - start > 100:
            break
        if closed:
            numbers.append(first + start)
            rows.append(cells)
            start = stop
    if start < len(lines):
        raise text.remarks.error(first + start, "not a row of CSV: a quote opens here and is not closed")
    return Ragged(numbers, rows)


def _reader(lines: list[str], delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
