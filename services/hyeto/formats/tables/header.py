"""Where a table starts: its titles, its header and its first row of data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hyeto.formats.dates.time_cells import is_unix_time
from hyeto.formats.dates.time_layout import layout_of
from hyeto.formats.infer.column_names import Role, names_time, role_of
from hyeto.formats.tables.blocks import DELIMITERS, Row, sample_rows
from hyeto.formats.tables.number_cells import is_number
from hyeto.formats.tables.text import Text

_COMPACT = re.compile(r"(?:18|19|20|21)\d\d(?:0[1-9]|1[0-2])[0-3]\d")
_FIELD_WIDTH = re.compile(r"\d+[sdn]")  # the second row of a USGS table
_DATED_TITLES = 5


@dataclass(frozen=True)
class Header:
    """`names` is empty if there is no header row. `units` are the rows between it and the data."""

    line: int
    names: list[str]
    titles: list[Row]
    units: list[list[str]]
    data_line: int
    sample: list[list[str]]

    @property
    def format(self) -> str:
        if any(cells[0].upper() == "TOA5" for _, cells in self.titles):
            return "Campbell TOA5"
        if any("s/n" in name.lower() or name.lower().startswith("date time, gmt") for name in self.names):
            return "HOBO"
        return "USGS" if "agency_cd" in map(str.lower, self.names) else "table"


def is_time(cell: str) -> bool:
    if cell.isdigit():
        return is_unix_time(cell) or bool(layout_of(cell) and _COMPACT.match(cell))
    return layout_of(cell) is not None


def split_sample(text: Text) -> tuple[str, list[Row]]:
    """The delimiter that sets most times apart, and the first rows as it splits them."""
    best: tuple[float, str, list[Row]] = (-1, "", [])
    for delimiter in DELIMITERS:
        if delimiter != "," and delimiter not in text.head:
            continue
        rows = sample_rows(text, delimiter)
        timed = [cells for _, cells in rows if any(map(is_time, cells[:30]))]
        split = sum(len(cells) > 1 for cells in timed) / (len(timed) + 1)
        named = any(len(cells) > 1 and any(map(names_time, cells[:30])) for _, cells in rows[:20])
        numbers = any(sum(map(is_number, cells[:30])) >= 3 for _, cells in rows[-3:]) and not timed
        score = len(timed) + split / 2 + named / 4 + 0.4 * numbers
        # Blanks also set a date apart from its time of day, so they must do far better to be the delimiter.
        if score > (best[0] if delimiter != " " else 2 * best[0] + 0.3 * (not timed)):
            best = (score, delimiter, rows)
    return best[1:]


def find_header(rows: Sequence[Row], *, time_named: bool = False) -> Header | None:
    """None if no row holds a time and none names one, unless `time_named` says that an option does."""
    for at, (_, cells) in enumerate(rows):
        if {Role.YEAR, Role.MONTH, Role.DAY} <= set(map(role_of, cells[:30])):
            return _header(rows, at, at + 1)
        if at > 50:
            break
    firsts = [next((at for at, cell in enumerate(cells) if is_time(cell)), None) for _, cells in rows]
    tally = Counter(first for first in reversed(firsts) if first is not None)
    if not tally and time_named:
        return _above_numbers(rows)
    if not tally:
        named = (at for at, (_, cells) in enumerate(rows[:50]) if any(map(_only_names_time, cells[:30])))
        faulty = [at for at, (_, cells) in enumerate(rows) if any(map(is_number, cells))]
        return next((_header(rows, at, next((f for f in faulty if f > at), at + 1)) for at in named), None)
    column = tally.most_common(1)[0][0]
    timed = [cells[column] if column < len(cells) else "" for _, cells in rows]
    data = [at for at, cell in enumerate(timed) if is_time(cell) or re.match(r"\d+[./-]\d+[./-]\d+\b", cell)]
    named_at = [
        at
        for at in range(data[min(_DATED_TITLES, len(data) - 1)])
        if names_time(timed[at]) and firsts[at] is None
    ]
    above = [at for at in named_at if at < data[0]]
    first = data[0]
    if (
        not above
        and named_at
        and not any(is_number(cell) for at in data if at < named_at[0] for cell in rows[at][1])
    ):
        above, first = named_at[:1], next(at for at in data if at > named_at[0])
    if above:
        # Of TIMESTAMP and the TS below it, the first is the name. Of a title and a header, the second.
        name = above[-2] if timed[above[-1]].upper() == "TS" and len(above) > 1 else above[-1]
        broken = (at for at in range(name + 1, first) if _is_faulty_row(rows[at][1], timed[at]))
        return _header(rows, name, next(broken, first))
    filled = max(sum(map(bool, rows[at][1])) for at in data)
    if first and sum(map(bool, rows[first - 1][1])) >= filled - 1 + (filled == 2):
        return _header(rows, first - 1, first)
    return Header(rows[first][0], [], list(rows[:first]), [], rows[first][0], [rows[at][1] for at in data])


def _above_numbers(rows: Sequence[Row]) -> Header | None:
    """For a time that stands as a year, a month and so on, under any names or none."""
    first = next((at for at, (_, cells) in enumerate(rows) if sum(map(is_number, cells)) >= 3), None)
    if first is None:
        return None
    if first and len(rows[first - 1][1]) >= len(rows[first][1]):
        return _header(rows, first - 1, first)
    return Header(
        rows[first][0], [], list(rows[:first]), [], rows[first][0], [cells for _, cells in rows[first:]]
    )


def _only_names_time(cell: str) -> bool:
    return len(cell) < 30 and names_time(cell)


def _is_faulty_row(cells: list[str], time: str) -> bool:
    return any(map(is_number, cells)) or (
        time[:1] in "#0123456789" and not _FIELD_WIDTH.fullmatch(time or "0s")
    )


def _header(rows: Sequence[Row], at: int, first: int) -> Header:
    line, names = rows[at]
    data_line = rows[first][0] if first < len(rows) else rows[-1][0] + 1
    units = [cells for _, cells in rows[at + 1 : first]]
    data = [cells for _, cells in rows[first:]]
    return Header(
        line, names, list(rows[:at]), units, data_line, [c for c in data if any(map(is_time, c))] or data
    )
