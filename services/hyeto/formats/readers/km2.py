"""KM2 files to events. docs/formats.md gives the columns."""

import re
from datetime import date
from itertools import accumulate, pairwise

import numpy as np

from hyeto.errors import InputError
from hyeto.formats import limits
from hyeto.formats.dates.clock_jumps import check_span
from hyeto.formats.dates.date_order import day_number
from hyeto.formats.exports.km2_writer import FIELD_COLUMNS
from hyeto.formats.file_part import Part
from hyeto.formats.options import TABLE_OPTIONS, ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.station_data import FileDescription
from hyeto.formats.tables.text import Text
from hyeto.rain.arrays import Floats
from hyeto.rain.event import MM_PER_MIN, UNCHECKED, Event, depth_of, ordered_flags
from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.station import check_station_id

UNUSED_OPTIONS = TABLE_OPTIONS | {"timezone", "tip_mm"}

_HEADER_START = re.compile(r"[ \t]*[0-9][ \t]+[0-9]{8}\b")
_FIRST_HEADER = re.compile(r"^[ \t]*[0-9][ \t]+[0-9]{8}[ \t]+[0-9]{4}(?:[ \t]+\S+){3}", re.MULTILINE)
# Programs disagree on the header's columns, so it is split at blanks.
# Only a depth of 10,000 mm or more touches its neighbour.
_HEADER = re.compile(
    r"\s*([123])\s+(\d{8})\s+(\d{4})\s+(\S+)\s+(\d{1,6})\s+(\d{1,4}?)(?:\s+|(?=\d{5}\.\d))"
    r"(\d{0,7}[.,]\d+|\d{1,7}(?=\s*$))(?:\s+([012])([edtas\s]*)|\s*)",
    re.ASCII | re.IGNORECASE,
)
_NUMBER = re.compile(r"\d{1,7}(?:\.\d*)?|\.\d+", re.ASCII)
_FULL_FIELD = re.compile(r" *\d+\.\d*", re.ASCII)


def recognises(head: str, suffix: str) -> bool:
    """By its name, or by an event that starts within the first few lines."""
    start = head[:2000].lstrip("\n")
    return suffix == ".km2" or bool(
        _FIRST_HEADER.search(start) or re.fullmatch(r"\s*[0-9] [0-9]{8}[ 0-9]*", start)
    )


def read(text: Text, _options: ReadOptions) -> list[Part]:
    """Each station's events in order of time, marked as imported."""
    remarks, lines = text.remarks, _lines(text)
    # Most lines of intensities have their first decimal point in column 5, which saves matching them.
    headers = [at for at, line in enumerate(lines) if line[4:5] != "." and _HEADER_START.match(line)]
    for at, line in enumerate(lines[: headers[0] if headers else None]):
        if line and (not headers or not re.search(r"[^\W\d_]{3}", line)):
            raise _bad_header(remarks, at + 1, line)
    bounds = list(pairwise([*headers, len(lines)]))
    standard = _standard_values(lines, bounds)
    stations: dict[str, list[tuple[int, Event]]] = {}
    minutes = 0
    for number, (at, stop) in enumerate(bounds):
        values = standard[number] if standard else _loose_values(lines, at + 1, stop, remarks)
        try:
            station, event = _event(lines[at], values, last=stop == len(lines))
            if station not in stations:
                check_station_id(station)
        except InputError as error:
            raise remarks.error(at + 1, str(error)) from None
        stations.setdefault(station, []).append((at + 1, event))
        if (minutes := minutes + event.duration_min) > limits.MAX_ROWS:
            raise remarks.past_limit(at + 1, f"the events are past the limit of {limits.MAX_ROWS:,} minutes")
    if text.open_line and not re.search(r"[.,]\d{3}$", lines[-1]):
        raise remarks.cut_short(len(lines), lines[-1].split()[-1])
    return [_part(station, events, remarks.branch()) for station, events in stations.items()]


def _lines(text: Text) -> list[str]:
    lines: list[str] = []
    size = 0
    for _, chunk in text.chunks():
        lines += map(str.rstrip, chunk)
        if (size := size + len(chunk) + sum(map(len, chunk))) > limits.MAX_KM2_BYTES:
            reason = (
                f"the file is past the limit of {limits.MAX_KM2_BYTES // limits.MIB} MiB for KM2; split it"
            )
            raise text.remarks.past_limit(None, reason)
    return lines


def _standard_values(lines: list[str], bounds: list[tuple[int, int]]) -> list[Floats]:
    """The intensities of all events at once; none unless every one is written as `%7.3f`."""
    texts = ["\n".join(lines[at + 1 : stop]) for at, stop in bounds]
    written = ("\n" + "\n".join(texts)).encode("ascii", "replace")
    breaks = np.flatnonzero(np.frombuffer(written, dtype=np.uint8) == ord("\n"))
    fields = written.replace(b"\n ", b"")
    if b"\n" in fields or (np.diff(breaks, append=len(written)) % FIELD_COLUMNS != 2).any():
        return []
    columns = np.frombuffer(fields, dtype=np.uint8).reshape(-1, FIELD_COLUMNS).T.copy()
    digits, blank = columns - np.uint8(ord("0")), columns[:2] == ord(" ")
    digits[:2] *= ~blank
    digits[3] = columns[3] ^ ord(".")
    if (digits > 9).any() or digits[3].any() or (blank[1] > blank[0]).any():
        return []
    thousandths = np.zeros(columns.shape[1], dtype=np.int32)
    for place in (0, 1, 2, 4, 5, 6):
        thousandths *= 10
        thousandths += digits[place]
    values = thousandths / 1000
    counts = (
        (len(text) + 1 - 2 * (stop - at - 1)) // FIELD_COLUMNS
        for text, (at, stop) in zip(texts, bounds, strict=True)
    )
    return [values[start:stop] for start, stop in pairwise(accumulate(counts, initial=0))]


def _loose_values(lines: list[str], first: int, stop: int, remarks: Remarks) -> Floats:
    """By column where the columns hold. Otherwise by blanks, where values that touch cannot pass for one."""
    values: list[str] = []
    for line, content in enumerate(lines[first:stop], first + 1):
        content = content.replace(",", ".")
        fields = [content[at : at + FIELD_COLUMNS] for at in range(1, len(content), FIELD_COLUMNS)]
        if not (
            content[:1] == " "
            and len(content) % FIELD_COLUMNS == 1
            and all(map(_FULL_FIELD.fullmatch, fields))
        ):
            fields = [] if content.startswith("#") else content.split()
            if bad := next((field for field in fields if not _NUMBER.fullmatch(field)), None):
                raise remarks.error(
                    line,
                    f"{shown(bad)} is not an intensity: after one blank, each has {FIELD_COLUMNS} columns, "
                    "a decimal point and no sign",
                )
        values += fields
    return np.array(list(map(float, values)), dtype=np.float64)


def _event(header: str, values: Floats, *, last: bool) -> tuple[str, Event]:
    match = _HEADER.fullmatch(header)
    if not match:
        raise InputError(_not_a_header(header))
    rain_type, day, time, station, written_length, written_step, depth, status, flags = match.groups("")
    start_min = _start_min(day, time)
    length, step = int(written_length), int(written_step)
    if not length or not 1 <= step <= DAY_MIN:
        raise InputError("an event's length and time resolution must be 1 or more, the latter at most a day")
    # Some programs write the number of steps for the length.
    if length not in (len(values) * step, len(values)):
        raise InputError(
            f"the header gives a length of {length} in steps of {step} min, "
            f"but {len(values)} intensities follow{'; the file may be cut short' * last}"
        )
    if len(values) * step > 999_999:
        raise InputError("the event is longer than the 999,999 minutes that a header can state")
    return station, Event(
        start_min,
        values if step == 1 else np.repeat(values, step),
        float(depth.replace(",", ".")),
        status=int(status or UNCHECKED),
        flags=flags and ordered_flags(flags.lower()),
        rain_type=int(rain_type),
        resolution_min=step,
        imported=True,
    )


def _not_a_header(content: str) -> str:
    return (
        f"{shown(content)} is not a KM2 header: type (1 to 3), YYYYMMDD, HHMM, "
        "station, minutes, resolution, depth with a decimal point, status (0 to 2) and flags (e d t a s)"
    )


def _bad_header(remarks: Remarks, line: int, content: str) -> InputError:
    return remarks.error(line, _not_a_header(content))


def _start_min(day: str, time: str) -> int:
    hour, minute = divmod(int(time), 100)
    try:
        start = date(int(day[:4]), int(day[4:6]), int(day[6:]))
        if minute > 59 or hour * 60 + minute > DAY_MIN:
            raise ValueError("there is no such time of day")
    except ValueError as error:
        raise InputError(f"{day} {time} is not a valid start: {error}") from None
    return day_number(start) * DAY_MIN + hour * 60 + minute


def _part(station: str, numbered: list[tuple[int, Event]], remarks: Remarks) -> Part:
    numbered = sorted(numbered, key=lambda each: each[1].start_min)
    lines, events = [line for line, _ in numbered], [event for _, event in numbered]
    starts, minutes = (np.array([(e.start_min, len(e.intensities_um_s)) for e in events], dtype=np.int64)).T
    check_span(starts * MINUTE_US, np.array(lines), remarks)
    for at in np.flatnonzero(starts[1:] < (starts + minutes)[:-1])[:1].tolist():
        raise remarks.error(
            lines[at + 1],
            f"the event of {events[at + 1].span} overlaps that of line {lines[at]}, {events[at].span}; "
            "remove or shorten one, or their rain would count twice",
        )
    sums = np.add.reduceat(np.concatenate([e.intensities_um_s for e in events]), np.cumsum(minutes) - minutes)
    # By more than the last printed digit of the depth and of each intensity.
    differ = np.abs(sums * MM_PER_MIN - [e.depth_mm for e in events]) > 0.1 + minutes * 0.001 * MM_PER_MIN
    remarks.warn_each(
        [
            (
                lines[at],
                f"the header says {events[at].depth_mm:g} mm, but the intensities add up to "
                f"{depth_of(events[at].intensities_um_s):.1f} mm; the header's depth is kept",
            )
            for at in np.flatnonzero(differ).tolist()
        ],
        "events differ in depth and intensities",
    )
    steps = tuple(sorted({event.resolution_min for event in events}))
    description = FileDescription(
        remarks.name, "events", unit="µm/s", format="KM2", intervals_min=steps, rows=len(events)
    )
    return Part(station, description, remarks, archive=tuple(events))
