"""Rows as CSV, JSON or a workbook. Text stays text: a spreadsheet never runs it as a formula."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from hyeto.errors import LimitError
from hyeto.formats.exports.printable import printable
from hyeto.rain.minutes import time_text

if TYPE_CHECKING:
    from openpyxl.cell import Cell

Cells = Iterable[Sequence[object]]

# Excel's limits.
MAX_SHEET_ROWS = 1_048_576
_MAX_CELL_CHARACTERS = 32_767
_FIRST_SHEET_TIME = datetime(1900, 3, 1, tzinfo=UTC)

_FORMULA_STARTS = ("=", "+", "-", "@")
_TIME_FORMAT = 'yyyy-mm-dd hh:mm:ss"Z"'
_COLUMN_WIDTH = 21


def plain(value: object) -> object:
    return time_text(value) if isinstance(value, datetime) else value


def json_text(header: Sequence[str], rows: Cells) -> str:
    objects = (dict(zip(header, row, strict=True)) for row in rows)
    return (
        "[" + ",\n ".join(json.dumps(one, ensure_ascii=False, default=time_text) for one in objects) + "]\n"
    )


def csv_text(header: Sequence[str], rows: Cells) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def workbook(header: Sequence[str], rows: Cells) -> bytes:
    """One sheet. Times are UTC, since a cell has no zone, and None is an empty cell."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    values = [list(map(_sheet_value, row)) for row in (header, *rows)]
    check_sheet_rows(len(values) - 1)
    book = Workbook(write_only=True)
    sheet = book.create_sheet("hyeto")
    sheet.freeze_panes = "A2"
    for number in range(1, len(header) + 1):
        sheet.column_dimensions[get_column_letter(number)].width = _COLUMN_WIDTH
    for row in values:
        sheet.append([_typed(WriteOnlyCell(sheet, x)) if isinstance(x, str | datetime) else x for x in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def check_sheet_rows(count: int) -> None:
    if count >= MAX_SHEET_ROWS:
        raise LimitError(
            f"{count:,} rows are more than the {MAX_SHEET_ROWS - 1:,} that a sheet holds: "
            "write CSV, or ask for a shorter period or a longer step"
        )


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        # The apostrophe marks it as text.
        return "'" * value.lstrip().startswith(_FORMULA_STARTS) + printable(value)
    return plain(value)


def _sheet_value(value: object) -> str | float | datetime | None:
    if isinstance(value, datetime) and value >= _FIRST_SHEET_TIME:
        return value.astimezone(UTC).replace(tzinfo=None)
    if value is None or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    text = printable(str(plain(value)))
    if len(text) > _MAX_CELL_CHARACTERS:
        raise LimitError(f"a text of {len(text):,} characters is too long for a cell: write CSV or JSON")
    return text


def _typed(cell: "Cell") -> "Cell":
    if isinstance(cell.value, datetime):
        cell.number_format = _TIME_FORMAT
    else:
        # openpyxl takes text that starts with = for a formula. The prefix keeps it text when it is edited.
        cell.data_type = "s"
        if str(cell.value).lstrip().startswith(_FORMULA_STARTS):
            cell.quotePrefix = True
    return cell
