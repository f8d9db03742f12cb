"""A table of the periods in which a gauge did not measure, to go with files that cannot say so."""

from dataclasses import replace
from datetime import UTC
from pathlib import Path

import numpy as np

from hyeto.formats.dates.clock_jumps import check_span
from hyeto.formats.dates.time_cells import TimeColumn
from hyeto.formats.dates.time_layout import layout_of
from hyeto.formats.dates.zones import DAY_US, parse_zone, to_utc
from hyeto.formats.infer.column_names import Role, role_of, words
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import StationData
from hyeto.formats.tables.blocks import Row
from hyeto.formats.tables.header import is_time
from hyeto.formats.tables.small_table import read_table
from hyeto.rain.minutes import ALL_TIME, MINUTE_US, Span, minute_of
from hyeto.rain.periods import Period, PeriodKind

_CAUSES = ("cause", "kind", "reason", "why", "note", "årsag", "årsak", "grund")
_KINDS = {"planned": PeriodKind.PLANNED, "missing data": PeriodKind.MISSING_DATA}


def with_outages(stations: list[StationData], options: ReadOptions) -> list[StationData]:
    """The stations with the periods of the options' list, if there is one."""
    if options.outages is None:
        return stations
    listed, remarks = _read(options.outages, options), Remarks(str(options.outages))
    named, ids = {station for station, _ in listed}, {data.station.id for data in stations}
    if "" in named and len(stations) > 1:
        raise remarks.error(
            None, "there are several stations, so each outage needs one in a column named station"
        )
    if named and not named & {"", *ids}:
        raise remarks.error(None, f"no outage is of station {min(ids)}; name the station with --station")
    return [
        replace(
            data, periods=[*data.periods, *(each for own, each in listed if own in ("", data.station.id))]
        )
        for data in stations
    ]


def _read(path: Path, options: ReadOptions) -> list[tuple[str, Period]]:
    """Each outage with its station, if any. An empty end lasts, and a date alone is that whole day."""
    remarks, rows = Remarks(str(path)), read_table(path)
    names = next((row for row in rows if {Role.START, Role.END} <= set(map(role_of, row[1]))), None)
    if names is None:
        if not rows or len(rows[0][1]) < 2 or not is_time(rows[0][1][0]):
            raise remarks.error(None, "a list of outages needs the columns start_time and end_time")
        names = (0, ["start", "end", "cause"])
    rows = [row for row in rows if row[0] > names[0]]
    if not rows:
        return []
    roles = [role_of(name) for name in names[1]]
    starts, ends, stations = (
        _column(rows, roles.index(role) if role in roles else None)
        for role in (Role.START, Role.END, Role.STATION)
    )
    causes = _column(rows, next((at for at, name in enumerate(names[1]) if words(name) in _CAUSES), None))
    lines = [line for line, _ in rows]
    times = _instants(
        [*starts, *(end or start for start, end in zip(starts, ends, strict=True))],
        lines * 2,
        options,
        remarks,
    )
    outages = []
    for at, line in enumerate(lines):
        span = Span(
            times[at] // MINUTE_US, minute_of(times[len(lines) + at]) if ends[at] else ALL_TIME.end_min
        )
        if span.end_min <= span.start_min:
            raise remarks.error(line, "an outage must end after it starts")
        kind = _KINDS.get(words(causes[at]), PeriodKind.MANUAL)
        outages.append((stations[at], Period(span, kind, why=" ".join(causes[at].split())[:200])))
    return outages


def _column(rows: list[Row], at: int | None) -> list[str]:
    return [cells[at] if at is not None and at < len(cells) else "" for _, cells in rows]


def _instants(cells: list[str], lines: list[int], options: ReadOptions, remarks: Remarks) -> list[int]:
    """The first half of the cells are starts, and the second ends."""
    column, numbers = TimeColumn(remarks), np.array(lines)
    column.add(cells, lines)
    times = column.local_us(numbers, options.date_order)
    check_span(times, numbers, remarks)
    default = UTC if options.timezone is None else parse_zone(options.timezone)
    for at, cell in enumerate(cells):
        if at >= len(cells) // 2 and (layout := layout_of(cell)) and "hour" not in layout.fields:
            times[at] += DAY_US
        zone, one = column.zones[column.zone_at[at]] or default, slice(at, at + 1)
        to_utc(times[one], numbers[one], np.ones(1, dtype=np.bool_), zone, options.repeated_hour, remarks)
    return list(times.tolist())
