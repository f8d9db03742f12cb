"""Any small table as people save it: CSV, TSV or a workbook, in any encoding."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from hyeto.formats import limits
from hyeto.formats.remarks import Remarks
from hyeto.formats.tables.blocks import Row, blocks, sample_rows
from hyeto.formats.tables.text import Text, opened
from hyeto.formats.tables.workbook import Workbook, is_workbook, listed


def read_table(path: Path, sheet: str | None = None) -> list[Row]:
    """The line number and trimmed cells of each row that is neither empty nor a comment."""
    remarks = Remarks(str(path))
    with opened(path, remarks) as file:
        if is_workbook(file):
            found = _sheet_rows(Workbook(file, sheet, remarks), remarks)
        else:
            found = _text_rows(Text(file, remarks))
        rows = list(islice(found, limits.MAX_LIST_ROWS + 1))
    if len(rows) > limits.MAX_LIST_ROWS:
        raise remarks.past_limit(None, f"the table is past the limit of {limits.MAX_LIST_ROWS:,} rows")
    return [row for row in rows if not row[1][0].lower().startswith(("# ", "sep="))]


def _sheet_rows(book: Workbook, remarks: Remarks) -> Iterator[Row]:
    filled = [sheet for sheet in book.sheets if next(book.rows(sheet), None)]
    if len(filled) > 1:
        raise remarks.error(None, f"the sheets {listed(filled)} all hold rows; save one of them alone")
    return book.rows(filled[0]) if filled else iter(())


def _text_rows(text: Text) -> Iterator[Row]:
    # Of two that split as many rows, the comma is the likelier to be a decimal mark.
    delimiter = max("\t;,", key=lambda each: sum(len(cells) > 1 for _, cells in sample_rows(text, each)))
    for block in blocks(text, delimiter, 1):
        for at, line in enumerate(block.lines):
            if any(cells := block.row(at)):
                yield line, cells
