"""A table with one row a station, as people save it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hyeto.errors import InputError
from hyeto.formats.tables.small_table import read_table
from hyeto.queries.regional.members import Member

_Parsed = TypeVar("_Parsed")
_ALIASES = {
    "id": "station",
    "station_id": "station",
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
}
_MEMBER_TEXT = ("station", "region", "name")
_MEMBER_COLUMNS = (*_MEMBER_TEXT, "annual_mm", "latitude", "longitude")
_MAX_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class StationTable:
    """`columns` maps each column's plain name, such as tip_mm for `Tip (mm)`, to the name as written."""

    path: Path
    columns: Mapping[str, str]
    header: list[str]
    rows: list[tuple[int, list[str]]]

    def parse(self, parse_row: Callable[[dict[str, str]], _Parsed]) -> list[_Parsed]:
        """All rows, or one error that names the lines at fault."""
        parsed, faults = [], []
        lines: dict[str, int] = {}
        for line, row in self.rows:
            try:
                cells = self._cells(row)
                if (first := lines.setdefault(cells["station"], line)) != line and cells["station"]:
                    raise InputError(f"station {cells['station'][:80]!r} is on line {first} too")
                parsed.append(parse_row(cells))
            except InputError as error:
                faults.append(f"line {line}: {error}")
        if faults:
            more = len(faults) - _MAX_FAULTS_SHOWN
            raise InputError(
                f"{self.path}, {'; '.join(faults[:_MAX_FAULTS_SHOWN])}" + f"; and {more:,} more" * (more > 0)
            )
        return parsed

    def _cells(self, row: list[str]) -> dict[str, str]:
        needed = max(at for at, name in enumerate(self.header) if name) + 1
        if len(row) < needed or any(row[len(self.header) :]):
            raise InputError(f"it has {len(row)} cells, and the header {needed}")
        cells = dict(zip(self.header, row, strict=False))
        if unnamed := [cell for name, cell in zip(self.header, row, strict=False) if cell and not name]:
            raise InputError(f"{unnamed[0][:40]!r} is in a column without a name")
        cells.pop("", None)
        return cells


def read_station_table(path: Path) -> StationTable:
    """The header is the first row with a column `station` or `id`; a title may stand above it."""
    rows = read_table(path)
    for at, (line, written) in enumerate(rows):
        header = [_plain_name(name) for name in written]
        if "station" not in header:
            continue
        if twice := [name for name in header if name and header.count(name) > 1]:
            raise InputError(f"{path}, line {line}: two columns both mean {twice[0][:40]}; remove one")
        if not rows[at + 1 :]:
            raise InputError(f"{path} lists no station")
        columns = {name: text for name, text in zip(header, written, strict=True) if name}
        return StationTable(path, columns, header, rows[at + 1 :])
    raise InputError(
        f"{path} has no column `station` or `id`: start with a header such as station,name,latitude,longitude"
    )


def read_members(path: Path) -> tuple[Member, ...]:
    """For a regional model: `region` and `name` are text, and other columns hold numbers or nothing."""
    table = read_station_table(path)

    def member(cells: dict[str, str]) -> Member:
        attributes = tuple(
            (name if name in _MEMBER_COLUMNS else table.columns[name], number(name, cell, grouped=True))
            for name, cell in cells.items()
            if cell and name not in _MEMBER_TEXT
        )
        return Member(cells["station"], cells.get("region", ""), attributes)

    return tuple(table.parse(member))


def number(name: str, cell: str, *, grouped: bool = False) -> float:
    """With a decimal point or comma. Where thousands may be `grouped`, 1,200 is refused as ambiguous."""
    text = cell.replace("\N{MINUS SIGN}", "-")
    if (
        grouped
        and name not in ("latitude", "longitude")
        and re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text)
    ):
        raise InputError(f"{name} is {cell!r}, which may be thousands or decimals: write it without a comma")
    if not re.fullmatch(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?", text):
        raise InputError(f"{name} is {cell[:40]!r}, and must be a number")
    return float(text.replace(",", "."))


def _plain_name(written: str) -> str:
    name = re.sub(r"[\W_]+", "_", written.casefold()).strip("_")
    return _ALIASES.get(name, name)
