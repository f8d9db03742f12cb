"""The rows under a header, gathered column by column."""

import re
import unicodedata
from array import array
from collections.abc import Sequence
from itertools import compress

import numpy as np

from hyeto.errors import InputError
from hyeto.formats import limits
from hyeto.formats.dates.time_cells import TimeColumn
from hyeto.formats.dates.time_layout import layout_of
from hyeto.formats.infer.column_names import names_time, spelling, words
from hyeto.formats.infer.column_roles import DAY_ZERO, MIDNIGHT, Roles
from hyeto.formats.infer.side_columns import SideColumns
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.blocks import Block
from hyeto.formats.tables.header import Header
from hyeto.formats.tables.number_cells import NumberColumn, is_number
from hyeto.rain.station import check_station_id

_NOT_PLAIN = re.compile(r"\n(?!\d\d?[\d./ -])")
_TOTAL = re.compile(
    r"(?:grand )?(?:totals?|totalt|sum|summe|gesamt|i ?alt|(?:ma(?:x|ks)|min)(?:imum)?|mean|average"
    r"|middel|gjennomsnitt|gennemsnit|mittel(?:wert)?)\b",
    re.IGNORECASE,
)


class Body:
    """`last_rows` are the last two rows of data, for a check on the file's end."""

    def __init__(self, header: Header, roles: Roles, options: ReadOptions, remarks: Remarks) -> None:
        self._header, self._roles, self._remarks = header, roles, remarks
        above = (*(cells for _, cells in header.titles), header.names, *header.units)
        self._above = {_signature(cells) for cells in above}
        self.lines, self.station_at = array("i"), array("H")
        self.times, self.starts = TimeColumn(remarks), TimeColumn(remarks)
        self.amounts, self.records, self.tip_sizes = (NumberColumn(options, remarks) for _ in range(3))
        self.side = SideColumns(header, roles, options, remarks)
        self.stations: dict[str, int] = {}
        self._spellings: dict[str, str] = {}
        self.skipped: list[tuple[int, str]] = []
        self.last_rows: list[list[str]] = []

    def add(self, block: Block) -> None:
        roles = self._roles
        dates = block.column(roles.time[0])
        keep = self._data_rows(block, dates)

        def column(at: int) -> list[str]:
            cells = dates if at == roles.time[0] else block.column(at)
            return cells if keep is None else list(compress(cells, keep))

        places: Sequence[int] = range(len(dates)) if keep is None else list(compress(range(len(dates)), keep))
        lines = block.lines if keep is None else list(compress(block.lines, keep))
        self._check_width(column(roles.width), lines)
        times = column(roles.time[0])
        if len(roles.time) > 1:
            day_of = {cell: MIDNIGHT.sub("", cell) for cell in set(times)}
            clocks, *others = map(column, roles.time[1:])
            clock_of = {cell: DAY_ZERO.sub("", cell) for cell in set(clocks)}
            times = list(
                map(roles.pattern.format, map(day_of.get, times), map(clock_of.get, clocks), *others)
            )
        zones = None if roles.zone is None else column(roles.zone)
        self.times.add(times, lines, zones)
        if roles.start is not None:
            self.starts.add(column(roles.start), lines, zones)
        if rain := self.side.add(column, lines, None if roles.rain is None else column(roles.rain)):
            self.amounts.add(rain, lines)
        for at, numbers in ((roles.record, self.records), (roles.tip_size, self.tip_sizes)):
            if at is not None:
                numbers.add(column(at), lines)
        if roles.station is not None:
            self._add_stations(column(roles.station), lines)
        self.lines.extend(lines)
        self.last_rows = [*self.last_rows, *map(block.row, places[-2:])][-2:]

    def _data_rows(self, block: Block, dates: list[str]) -> list[bool] | None:
        """None if all are. Only rows whose time does not start as a date does are looked at one by one."""
        first = block.column(0) if self._roles.time[0] else []
        if not _NOT_PLAIN.search("\n" + "\n".join(dates)) and "\n#" not in "\n" + "\n".join(first):
            return None
        keep = [not cell.startswith("# ") for cell in first or dates]
        for at, cell in enumerate(dates):
            if keep[at] and not layout_of(cell):
                keep[at] = self._is_data(block.row(at), cell, block.lines[at])
        return keep

    def _is_data(self, cells: list[str], time: str, line: int) -> bool:
        """A row that may hold rain is data, so that its faulty time is refused and not skipped."""
        if not any(cells) or _signature(cells) in self._above or "".join(cells) == "#":
            return False
        if names_time(time) and len(time) < 30 and sum(map(bool, cells)) >= max(2, self._roles.width):
            raise self._remarks.error(
                line, "a table with other columns starts here; save it as a file of its own"
            )
        rain = self._roles.rain
        amount = "" if rain is None or rain >= len(cells) else cells[rain]
        if _TOTAL.match(time or cells[0]) or cells[0].upper() == "TOA5":
            holds_rain = False
        else:
            holds_rain = is_number(amount) or (time[:1] != "" and time[0] in "#0123456789")
        if not holds_rain and (time or rain is None):
            self.skipped.append((line, f"{shown(' '.join(cells).strip())} is no row of data, and is skipped"))
        return holds_rain

    def _check_width(self, beyond: list[str], lines: Sequence[int]) -> None:
        """Notes may stand beside the table, but a number there is a column without a name, or half of 0,2."""
        for cell in dict.fromkeys(beyond):
            if is_number(cell):
                raise self._remarks.error(
                    lines[beyond.index(cell)],
                    f"{shown(cell)} stands beyond the table's last column; name its column "
                    "or, if it follows a decimal comma, save the file with semicolons",
                )

    def _add_stations(self, cells: list[str], lines: Sequence[int]) -> None:
        for name in dict.fromkeys(cells):
            if name not in self.stations:
                try:
                    check_station_id(station_id(name))
                except InputError as error:
                    raise self._remarks.error(lines[cells.index(name)], str(error)) from None
                if (other := self._spellings.setdefault(spelling(name), name)) != name:
                    self._remarks.warn(
                        lines[cells.index(name)],
                        f"{shown(name)} and {shown(other)} are read as two stations; if they are one, "
                        "write its name one way",
                    )
                self.stations[name] = len(self.stations)
                if len(self.stations) > limits.MAX_STATIONS:
                    reason = f"the file is past the limit of {limits.MAX_STATIONS:,} stations"
                    raise self._remarks.past_limit(lines[cells.index(name)], reason)
        self.station_at.frombytes(np.array(list(map(self.stations.__getitem__, cells)), np.uint16).tobytes())


def station_id(cell: str) -> str:
    return "-".join(unicodedata.normalize("NFC", cell).split())


def _signature(cells: list[str]) -> tuple[str, ...]:
    """The same for each of a header's repeats, though USGS numbers its columns anew for each site."""
    return tuple(words(re.sub(r"^\d+_(?=\d{5})", "", cell)) for cell in cells if cell)
