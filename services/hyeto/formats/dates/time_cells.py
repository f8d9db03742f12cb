"""A column of written times to numbers, a block at a time."""

from array import array
from collections.abc import Sequence
from datetime import UTC, tzinfo

import numpy as np
from numpy.typing import NDArray

from hyeto.errors import InputError
from hyeto.formats.dates.date_order import day_numbers, open_date
from hyeto.formats.dates.single_time import not_a_time
from hyeto.formats.dates.time_layout import TimeLayout, layout_of
from hyeto.formats.dates.zones import DAY_US, written_zone
from hyeto.formats.remarks import Remarks, shown
from hyeto.rain.arrays import Bools, Ints

_Characters = NDArray[np.uint32]
_ZERO = ord("0")


def is_unix_time(value: str) -> bool:
    """Seconds or milliseconds since 1970, from 2001 to 2030. Larger ten digits are YYYYMMDDHH."""
    return len(value) in (10, 13) and value.isascii() and value.isdigit() and "10" <= value < "19"


class TimeColumn:
    """Gathers times. Day and month can be told apart only when all are in, so `local_us` comes last.

    `zone_at` indexes `zones` for each row; the first, None, is for rows that state none.
    """

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._dates, self._clocks, self._zone_at = array("i"), array("q"), array("B")
        self.zones: list[tzinfo | None] = [None]
        self.dates_only = True
        self.order = ""

    def add(self, cells: list[str], lines: Sequence[int], zone_cells: list[str] | None = None) -> None:
        if not cells:
            return
        width = min(max(map(len, cells)), 64) or 1
        written = np.array(cells, dtype=f"U{width}").view(np.uint32).reshape(-1, width)
        dates, clocks = np.zeros(len(cells), dtype=np.int32), np.zeros(len(cells), dtype=np.int64)
        zones = np.zeros(len(cells), dtype=np.uint8)
        if zone_cells is not None:
            zones[:] = self._zones(zone_cells, lines)
        for rows in _alike(written):
            example = cells[rows[0]]
            if is_unix_time(example):
                dates[rows], clocks[rows] = _unix(written[rows], len(example))
                zones[rows], self.dates_only = self._zone(UTC, lines[rows[0]]), False
                continue
            layout = layout_of(example)
            if layout is None:
                hint = "; format it as a date in the spreadsheet" * example.replace(".", "", 1).isdigit()
                raise self._remarks.error(lines[rows[0]], not_a_time(example) + hint)
            dates[rows], clocks[rows], valid = _numbers(written[rows], layout)
            if not valid.all():
                at = rows[np.argmin(valid)]
                raise self._remarks.error(lines[at], f"{shown(cells[at])} is not a valid time")
            self.dates_only &= "hour" not in layout.fields
            if where := layout.fields.get("zone"):
                picked = rows.tolist()
                zones[rows] = self._zones([cells[at][where] for at in picked], [lines[at] for at in picked])
        self._dates.frombytes(dates.tobytes())
        self._clocks.frombytes(clocks.tobytes())
        self._zone_at.frombytes(zones.tobytes())

    @property
    def zone_at(self) -> NDArray[np.uint8]:
        return np.frombuffer(self._zone_at, dtype=np.uint8)

    def local_us(self, lines: Ints, order: str | None) -> Ints:
        """Each time as if its zone were UTC. This can be asked once."""
        days, self.order = day_numbers(
            np.frombuffer(self._dates, dtype=np.int32), lines, order, self._remarks
        )
        self._dates = array("i")
        days *= DAY_US
        days += np.frombuffer(self._clocks, dtype=np.int64)
        self._clocks = array("q")
        return days

    def _zones(self, names: list[str], lines: Sequence[int]) -> list[int]:
        known = {"": 0}
        for name in dict.fromkeys(names):
            if name:
                line = lines[names.index(name)]
                try:
                    zone = written_zone(name)
                except InputError as error:
                    raise self._remarks.error(line, str(error)) from None
                known[name] = self._zone(zone, line)
        return list(map(known.__getitem__, names))

    def _zone(self, zone: tzinfo, line: int) -> int:
        if zone not in self.zones:
            if len(self.zones) > 100:
                raise self._remarks.past_limit(line, "the file is past the limit of 100 time zones")
            self.zones.append(zone)
        return self.zones.index(zone)


def _alike(written: _Characters) -> list[Ints]:
    """The rows of each pattern of digits, in the order in which the patterns first appear."""
    templates = np.where(written - _ZERO < 10, np.uint32(_ZERO), written)
    if (templates == templates[0]).all():
        return [np.arange(len(written))]
    texts = templates.view(f"U{written.shape[1]}").ravel()
    order = np.argsort(texts, kind="stable")
    groups = np.split(order, np.flatnonzero(texts[order][1:] != texts[order][:-1]) + 1)
    return sorted(groups, key=lambda rows: int(rows[0]))


def _digits(written: _Characters, start: int, stop: int) -> Ints:
    number = np.zeros(len(written), dtype=np.int64)
    for at in range(start, stop):
        number = number * 10 + (written[:, at] - _ZERO)
    return number


def _unix(written: _Characters, digits: int) -> tuple[Ints, Ints]:
    time_us = _digits(written, 0, digits) * 10 ** (16 - digits)
    return np.full(len(written), 1970_01_01), time_us


def _numbers(written: _Characters, layout: TimeLayout) -> tuple[Ints, Ints, Bools]:
    """The dates as `day_numbers` takes them, the microseconds into the day, and which are possible."""
    spans = {name: (at.start, min(at.stop, at.start + 6)) for name, at in layout.fields.items()}
    a, b, c, hour, minute, second, fraction = (
        _digits(written, *spans.get(name, (0, 0)))
        for name in ("a", "b", "c", "hour", "minute", "second", "fraction")
    )
    start, stop = spans.get("fraction", (0, 0))
    valid = (minute < 60) & (second < 60)
    if layout.half:
        valid &= (hour >= 1) & (hour <= 12)
        hour = hour % 12 + 12 * (layout.half == "P")
    clock = ((hour * 60 + minute) * 60 + second) * 10**6 + fraction * 10 ** (6 - (stop - start))
    valid &= clock <= DAY_US
    if layout.year_first:
        return a * 10_000 + b * 100 + c, clock, valid
    if spans["c"][1] - spans["c"][0] == 4:
        valid &= c >= 100
    return open_date(a, layout.month or b, c, month_named=bool(layout.month)), clock, valid
