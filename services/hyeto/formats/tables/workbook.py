"""The sheets of an xlsx workbook as rows of text, so that they are read as a CSV is."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from io import BufferedReader
from itertools import islice
from typing import Any

from hyeto.errors import HyetoError
from hyeto.formats import limits
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.blocks import Block, Ragged, Row
from hyeto.formats.tables.text import check_packing

_BLOCK_ROWS = 2000
_SHEET_ROWS = 1_048_576  # Excel's own limit
_SHEET_COLUMNS = 256
_ONE_DAY = datetime(1900, 1, 1)  # noqa: DTZ001 - a workbook's number 1, which has no zone


def is_workbook(file: BufferedReader) -> bool:
    return file.peek(4).startswith(b"PK\x03\x04")


class Workbook:
    """`sheets` holds the one asked for, or else all."""

    def __init__(self, file: BufferedReader, sheet: str | None, remarks: Remarks) -> None:
        import openpyxl

        self._remarks = remarks
        remarks.place = "row"
        with self._guarded():
            _check_sizes(file, remarks)
            self._book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        self.sheets: list[str] = [each.title for each in self._book.worksheets]
        if sheet is not None:
            named = [title for title in self.sheets if title.casefold() == sheet.casefold()]
            numbered = [title for at, title in enumerate(self.sheets, 1) if str(at) == sheet]
            if not named + numbered:
                raise remarks.error(None, f"there is no sheet {shown(sheet)}, only {listed(self.sheets)}")
            self.sheets = (named + numbered)[:1]

    def rows(self, sheet: str, from_line: int = 1) -> Iterator[Row]:
        """The rows that hold anything."""
        held: Any = self._book[sheet]
        # Some programs state too small a size, which would cut rows off.
        held.reset_dimensions()
        numbered = enumerate(held.iter_rows(), 1)
        while True:
            with self._guarded():
                batch = [
                    (line, [_text(cell) for cell in cells[:_SHEET_COLUMNS]])
                    for line, cells in islice(numbered, 200)
                ]
            if not batch:
                return
            if batch[-1][0] > _SHEET_ROWS:
                raise self._remarks.past_limit(None, f"the sheet is past the limit of {_SHEET_ROWS:,} rows")
            yield from ((line, cells) for line, cells in batch if line >= from_line and any(cells))

    def blocks(self, sheet: str, from_line: int) -> Iterator[Block]:
        rows = self.rows(sheet, from_line)
        while batch := list(islice(rows, _BLOCK_ROWS)):
            yield Ragged([line for line, _ in batch], [cells for _, cells in batch])

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """openpyxl lets out whatever its zip and XML parsers raise, and warns of styles that it lacks."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except HyetoError:
            raise
        except Exception as error:
            raise self._remarks.error(
                None,
                f"the file is a damaged workbook, or a zip archive to unpack first ({shown(str(error))})",
            ) from None


def listed(sheets: list[str]) -> str:
    return ", ".join(map(shown, sheets[:10])) + ", …" * (len(sheets) > 10)


def _check_sizes(file: BufferedReader, remarks: Remarks) -> None:
    """zipfile never unpacks more than the size that an entry states."""
    import zipfile

    def check(what: str, size: int, limit: int) -> None:
        if size > limit:
            raise remarks.past_limit(
                None, f"{what} is past the limit of {limit // limits.MIB:,} MiB; use CSV"
            )

    packed = os.fstat(file.fileno()).st_size
    check("the workbook", packed, limits.MAX_WORKBOOK_BYTES)
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    check("the unpacked workbook", unpacked, limits.MAX_WORKBOOK_UNPACKED_BYTES)
    check_packing(packed, unpacked, remarks)
    texts = [part.file_size for part in parts if not part.filename.startswith("xl/worksheets/")]
    check("the workbook's text", max(texts, default=0), limits.MAX_WORKBOOK_TEXT_BYTES)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        # A day is a fraction in a workbook, so sums of steps drift by milliseconds past the whole second.
        whole = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if abs(whole - value) <= timedelta(milliseconds=10) and ".0" not in cell.number_format:
            value = whole
        if value == _ONE_DAY and not {"d", "y"} & set(cell.number_format.lower()):
            return "24:00:00"
        if value.time() == time() and "h" not in cell.number_format.lower():
            return str(value.date())
    elif isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    elif isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.9f}"
    return str(value).strip()
