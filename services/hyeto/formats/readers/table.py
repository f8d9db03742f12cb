"""A table of times and amounts, from text or a workbook, to what it says of each station."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import tzinfo
from itertools import islice

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.dates.clock_jumps import check_span
from hyeto.formats.dates.time_cells import TimeColumn
from hyeto.formats.dates.zones import to_utc
from hyeto.formats.file_part import Part, station_id_from
from hyeto.formats.infer.column_names import names_gauge, words
from hyeto.formats.infer.column_roles import Roles, find_roles, label
from hyeto.formats.infer.header_hints import Hints, header_hints, header_zone
from hyeto.formats.infer.interpret import interpret
from hyeto.formats.infer.rows import Rows, in_utc
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.station_data import FileDescription
from hyeto.formats.tables.blocks import SAMPLE_ROWS, Block, blocks
from hyeto.formats.tables.header import Header, find_header, split_sample
from hyeto.formats.tables.table_body import Body, station_id
from hyeto.formats.tables.text import Text
from hyeto.formats.tables.workbook import Workbook, listed
from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import MINUTE_US

_SERIAL = re.compile(r"S/N:? *(\w+)", re.IGNORECASE)
_NO_TABLE = "give KM2, JSON lines, DMI's JSON, or a table with dates and times (see --time-column)"


def read_text_table(text: Text, options: ReadOptions) -> list[Part]:
    delimiter, sample = split_sample(text)
    header = find_header(sample, time_named=options.time_column is not None)
    if header is None:
        line, cells = sample[0] if sample else (1, [])
        raise text.remarks.error(
            line, f"{shown(delimiter.join(cells))} starts no file that hyeto reads: {_NO_TABLE}"
        )
    try:
        roles, body = _gathered(header, blocks(text, delimiter, header.data_line), options, text.remarks)
    except InputError as error:
        if text.open_line and str(error).startswith(text.remarks.at(text.open_line, "")):
            raise InputError(f"{error}. The file ends in mid-line, and may be cut short") from None
        raise
    if body.lines and body.lines[-1] == text.open_line:
        _check_end(roles, body, text.remarks)
    return list(_parts(header, roles, body, options, text.remarks))


def read_sheet(book: Workbook, options: ReadOptions, remarks: Remarks) -> list[Part]:
    found = {
        sheet: find_header(
            list(islice(book.rows(sheet), SAMPLE_ROWS)), time_named=options.time_column is not None
        )
        for sheet in book.sheets
    }
    tables = {sheet: header for sheet, header in found.items() if header and header.sample}
    if not tables:
        raise remarks.error(None, f"no table is found in {listed(book.sheets)}: {_NO_TABLE}")
    if len(tables) > 1:
        raise remarks.error(None, f"the sheets {listed(list(tables))} all hold times; name one with --sheet")
    [(sheet, header)] = tables.items()
    remarks.note(f"the sheet read is {shown(sheet)}")
    roles, body = _gathered(header, book.blocks(sheet, header.data_line), options, remarks)
    return list(_parts(header, roles, body, options, remarks))


def _gathered(
    header: Header, rows: Iterable[Block], options: ReadOptions, remarks: Remarks
) -> tuple[Roles, Body]:
    roles = find_roles(header, options, remarks)
    body = Body(header, roles, options, remarks)
    for block in rows:
        body.add(block)
    body.side.check()
    remarks.warn_each(body.skipped, "rows are skipped")
    return roles, body


def _check_end(roles: Roles, body: Body, remarks: Remarks) -> None:
    """A file that stops in mid-line can end in a value that is valid, but not the one written."""
    if len(body.last_rows) < 2:
        return
    before, last = body.last_rows
    line, at = body.lines[-1], len(last) - 1
    if at >= len(before):
        return
    shape, earlier = (re.sub(r"\d+", "0", cells[at]) for cells in (last, before))
    if at in roles.time and shape != earlier and earlier.startswith(shape):
        raise remarks.cut_short(line, last[at])
    if at < (roles.rain or 0) < len(before):
        raise remarks.cut_short(line, last[at])
    shorter = len(last[at]) < len(before[at])
    if at == roles.station and shorter and before[at].startswith(last[at]):
        raise remarks.cut_short(line, last[at])
    lost_decimals = body.amounts.has_decimals and re.fullmatch(r"[1-9]\d*|\d+[.,]", last[at])
    if at == roles.rain and (shorter or lost_decimals):
        remarks.warn(line, f"there is no line end, so {shown(last[at])} may be cut short")


def _parts(
    header: Header, roles: Roles, body: Body, options: ReadOptions, remarks: Remarks
) -> Iterator[Part]:
    if not body.lines:
        return
    hints = _hints(header, roles, body, remarks)
    lines: Ints = np.frombuffer(body.lines, dtype=np.int32)
    default = header_zone(header, roles, options, remarks, all_stated=bool(body.times.zone_at.all()))
    zones = _zones(body.times, default, lines, options, remarks)
    rows = Rows(
        lines,
        body.times.local_us(lines, options.date_order),
        None if roles.rain is None else body.amounts.values(counts=hints.counts),
        body.times.zone_at,
        record=None if roles.record is None else body.records.values(counts=False),
    )
    if roles.start is not None:
        starts = _utc(body.starts, body.starts.local_us(lines, body.times.order), default, lines, remarks)
        ends = _utc(body.times, rows.time_us.copy(), default, lines, remarks)
        rows = replace(rows, length_min=(ends - starts + MINUTE_US // 2) // MINUTE_US)
    used = [zone for at, zone in enumerate(zones) if (rows.zone_at == at).any()]
    description = FileDescription(
        remarks.name,
        shape="",
        columns=_columns(header, roles),
        zone=", ".join(dict.fromkeys(str(zone or "UTC") for zone in used)),
        format=header.format,
        date_order=body.times.order,
    )
    station_at = np.frombuffer(body.station_at, dtype=np.uint16)
    stations: dict[str | None, int] = {station_id(name): at for name, at in body.stations.items()}
    if len(stations) < len(body.stations):
        raise remarks.error(
            None,
            "two stations' names differ only in blanks, hyphens or encoding; write each one way",
        )
    if options.station in stations:
        stations = {options.station: stations[options.station]}
    labels = {} if len(body.stations) > 1 else _labels(header) | body.side.places
    for station, at in (stations or {_logger_name(header): 0}).items():
        own = remarks.branch()
        held = rows.where(station_at == at) if len(body.stations) > 1 else rows
        part = interpret(station, in_utc(held, zones, options, own), hints, description, options, own)
        yield replace(part, labels=labels)


def _hints(header: Header, roles: Roles, body: Body, remarks: Remarks) -> Hints:
    hints = header_hints(header, roles, body.side.units, remarks)
    if roles.tip_size is not None:
        sizes = np.unique(body.tip_sizes.values(counts=False))
        if len(sizes) > 1 or not sizes[0] > 0:
            name = shown(label(header, roles.tip_size))
            raise remarks.error(header.line, f"{name} must hold one size throughout; split the file")
        hints = replace(hints, tip_mm=float(sizes[0]))
    return replace(
        hints,
        units=tuple(dict.fromkeys((*hints.units, *sorted(body.amounts.units)))),
        dates_only=body.times.dates_only,
        sparse=hints.sparse or (roles.other_channels and 2 * body.amounts.empty > len(body.lines)),
    )


def _zones(
    times: TimeColumn, default: tzinfo | None, lines: Ints, options: ReadOptions, remarks: Remarks
) -> list[tzinfo | None]:
    """An offset in a row always holds. The option overrides a named zone, which the logger may not keep."""
    stated = times.zone_at > 0
    if default is None and stated.any() and not stated.all():
        raise remarks.error(
            lines[np.argmin(stated)],
            f"this time has no offset, but that of {remarks.place} {lines[np.argmax(stated)]} has; "
            "add one, or give --timezone",
        )
    if default is None and not stated.any():
        remarks.note("the file names no zone, so its times are read as UTC; --timezone overrides")
    zones = [default, *times.zones[1:]]
    if options.timezone is not None:
        named = [zone for zone in times.zones if zone and zone.utcoffset(None) is None]
        if any(zone != default for zone in named):
            remarks.warn(None, f"the rows say {named[0]}, but --timezone {default} is used")
        elif stated.all() and not named:
            remarks.warn(None, "every time states its own offset, so --timezone is not used")
        zones = [default if zone in named else zone for zone in zones]
    return zones


def _utc(times: TimeColumn, local_us: Ints, default: tzinfo | None, lines: Ints, remarks: Remarks) -> Ints:
    """Only for the lengths of intervals, so what this would say of the rows' order is left out."""
    check_span(local_us, lines, remarks)
    for at, zone in enumerate([default, *times.zones[1:]]):
        if zone is not None and (held := times.zone_at == at).any():
            some = local_us[held]
            to_utc(some, lines[held], np.zeros(len(some), dtype=np.bool_), zone, None, remarks.branch())
            local_us[held] = some
    return local_us


def _columns(header: Header, roles: Roles) -> dict[str, str]:
    others = {"start": roles.start, "rain": roles.rain, "zone": roles.zone, "station": roles.station}
    return {"time": " + ".join(label(header, at) for at in roles.time)} | {
        role: label(header, at) for role, at in others.items() if at is not None
    }


def _labels(header: Header) -> dict[str, str]:
    """What the titles and the header call the gauge and its logger."""
    labels = {}
    for _, cells in header.titles:
        name, _, value = re.sub(r"[=\t]", ":", ":".join(cells).lstrip("# ")).partition(":")
        if cells[0].upper() == "TOA5" and any(cells[3:4]):
            labels["serial number"] = cells[3]
        elif names_gauge(name) and (value := value.strip(": ")):
            labels[words(name)] = value
    for name in header.names:
        if serial := _SERIAL.search(name):
            labels.setdefault("serial number", serial[1])
    return labels


def _logger_name(header: Header) -> str | None:
    named = (cells[1] for _, cells in header.titles if cells[0].upper() == "TOA5" and any(cells[1:2]))
    return next(map(station_id_from, named), None)
