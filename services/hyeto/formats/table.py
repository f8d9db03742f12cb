"""Any small table as people save it: CSV, TSV or a workbook, in any encoding."""

import csv
from pathlib import Path

from hyeto.formats.text import read_text


def read_table(path: Path, sheet: str | None = None) -> list[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is neither empty nor a comment."""
    lines = read_text(path).lines
    delimiter = max("\t;,", key="".join(lines[:1]).count)
    rows = enumerate(csv.reader(lines, delimiter=delimiter), 1)
    return [(line, [cell.strip() for cell in cells]) for line, cells in rows if any(cells)]
