"""Files with one JSON reading a line."""

from array import array

import numpy as np

from hyeto.errors import InputError
from hyeto.formats import limits
from hyeto.formats.dates.clock_jumps import check_span, sound_times
from hyeto.formats.dates.zones import parse_zone
from hyeto.formats.file_part import Part
from hyeto.formats.options import TABLE_OPTIONS, ReadOptions
from hyeto.formats.reading_json import decode_json, parse_reading
from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import FileDescription
from hyeto.formats.tables.text import Text
from hyeto.rain.arrays import Ints
from hyeto.rain.readings import Reading, Readings

UNUSED_OPTIONS = TABLE_OPTIONS


def recognises(head: str, suffix: str) -> bool:
    return head.lstrip().startswith(("{", "[{", "[\n", "[ ", "[]")) or suffix in (
        ".json",
        ".jsonl",
        ".ndjson",
    )


def read(text: Text, options: ReadOptions) -> list[Part]:
    """The options' station and zone stand in for readings that state none."""
    zone = None if options.timezone is None else parse_zone(options.timezone)
    stations: dict[str, array[int]] = {}
    for first, lines in text.chunks():
        for line, content in enumerate(lines, first):
            if not content.strip():
                continue
            if content.lstrip().startswith("["):
                raise text.remarks.error(
                    line, "this is a JSON array; write one reading a line, as jq -c '.[]' does"
                )
            try:
                named, reading = parse_reading(decode_json(content), station=options.station, zone=zone)
            except InputError as error:
                raise text.remarks.error(line, str(error)) from None
            stations.setdefault(named, array("q")).extend((line, *reading))
        if len(stations) > limits.MAX_STATIONS:
            raise text.remarks.past_limit(
                None, f"the file is past the limit of {limits.MAX_STATIONS:,} stations"
            )
    width = 1 + len(Reading._fields)
    return [
        _part(named, np.frombuffer(rows, dtype=np.int64).reshape(-1, width), options, text.remarks.branch())
        for named, rows in stations.items()
    ]


def _part(station: str, table: Ints, options: ReadOptions, remarks: Remarks) -> Part:
    keep, _ = sound_times(table[:, 1], table[:, 0], options.clock_jumps, remarks)
    if not keep.all():
        table = table[keep]
    lines, times = table[:, 0], table[:, 1]
    check_span(times, lines, remarks)
    readings = Readings.from_columns(*table[:, 1:].T)
    if len(readings) < len(table):
        order = np.lexsort(table[:, 3::-1].T[[3, 0, 1, 2]])
        at = int((table[order[1:], 1:4] == table[order[:-1], 1:4]).all(axis=1).argmax())
        remarks.warn(
            lines[order[at + 1]],
            f"the same time, kind and sequence as line {lines[order[at]]}, so the two count once, with the "
            "larger count; give separate tips different sequence numbers",
            len(table) - len(readings),
        )
    description = FileDescription(
        remarks.name, "readings", zone="as in each line", format="JSON lines", rows=len(table)
    )
    seen_us = [(int(times.min()) - 1, int(times.max()))]
    return Part(station, description, remarks, readings, seen_us=seen_us, messages=True)
