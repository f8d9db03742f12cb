"""Time zones as files name them, and local times to UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.remarks import Remarks, shown
from hyeto.rain.arrays import Bools, Ints, run_starts
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, from_us

DAY_US = DAY_MIN * MINUTE_US

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])\s?(\d{1,2})(?::?([0-5]\d))?", re.ASCII | re.IGNORECASE)
# In a file these are fixed offsets, in hours. The American ones are those of USGS tables.
_ABBREVIATIONS = {
    "CET": 1,
    "MEZ": 1,
    "CEST": 2,
    "MESZ": 2,
    "WET": 0,
    "WEST": 1,
    "EET": 2,
    "EEST": 3,
    "AST": -4,
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "AKST": -9,
    "AKDT": -8,
    "HST": -10,
}
_ABBREVIATION = rf"(?-i:{'|'.join(_ABBREVIATIONS)})|CES?T|MES?Z"
# A pair such as CET/CEST, and an offset such as 5.30, are taken whole, so that they fail to be a zone.
_IN_TITLE = re.compile(
    rf"(?<![a-z])(?:(?:GMT|{_ABBREVIATION}) ?/ ?(?:BST|{_ABBREVIATION})"
    r"|(?:UTC|GMT)(?:\s*[+-]\s?\d{1,2}(?::?\d\d|[.,]\d+)?)?"
    rf"|(?:Europe|America|Asia|Africa|Australia|Pacific|Atlantic)/[\w/-]+|{_ABBREVIATION}|normaltid)(?![a-z])",
    re.IGNORECASE,
)
_OFFSET_WORDS = re.compile(r"(?:UTC|GMT)[ _-]?offset|offset (?:from|to) (?:UTC|GMT)", re.IGNORECASE)
_BARE_OFFSET = re.compile(r"(?<![\w+-])[+-]\d\d:?\d\d(?!\d)")


def parse_zone(name: str) -> tzinfo:
    """A zone such as Europe/Copenhagen, or a fixed offset such as +01:00 or UTC+1."""
    name = name.strip()
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if (match := _OFFSET.fullmatch(name)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    for spelling in (name, name.title()):
        try:
            return ZoneInfo(spelling)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            continue
    raise InputError(
        f"unknown time zone {shown(name)}: give a name such as Europe/Copenhagen, or an offset such as +01:00"
    )


def written_zone(name: str) -> tzinfo:
    """As `parse_zone`, with the abbreviations that files use. Danish and Norwegian normaltid is CET."""
    hours = _ABBREVIATIONS.get("CET" if name.lower() == "normaltid" else name.upper())
    return parse_zone(name) if hours is None else timezone(timedelta(hours=hours))


def speaks_of_offset(title: str) -> bool:
    return bool(_OFFSET_WORDS.search(title))


def zone_named_in(title: str) -> str | None:
    """The UTC of "UTC offset" is no zone."""
    match = _IN_TITLE.search(_OFFSET_WORDS.sub("offset", title.replace("−", "-")))
    return match[0] if match else None


def offset_in(name: str) -> str | None:
    """An offset without UTC before it, in a text that is known to be about the time."""
    match = _BARE_OFFSET.search(name.replace("−", "-"))
    return match[0] if match else None


def change_fault(time: datetime, zone: tzinfo) -> str:
    """Why a local time at a change of the clocks is not one instant, and the offset that would settle it."""
    before, after = (time.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    standard = f"{time.replace(tzinfo=timezone(min(before, after))):%z}"
    return (
        f"{time} {'does not exist' if before < after else 'comes twice'} in {zone}, where the clocks change "
        f"then. If the logger keeps standard time all year, use --timezone={standard[:3]}:{standard[3:5]}"
    )


def to_utc(
    local_us: Ints, lines: Ints, wet: Bools, zone: tzinfo, repeated_hour: str | None, remarks: Remarks
) -> None:
    """Turn local times, in the file's order, into UTC where they stand."""
    if (fixed := zone.utcoffset(None)) is not None:
        local_us -= fixed // timedelta(microseconds=1)
        return
    day = local_us // DAY_US
    starts = run_starts(day[1:] != day[:-1])
    days, which = np.unique(day[starts], return_inverse=True)
    del day
    edges = np.array(
        [
            (_offset_us(each * DAY_US, zone, 0), _offset_us((each + 1) * DAY_US, zone, 1))
            for each in days.tolist()
        ]
    )[which]
    lengths = np.diff(starts, append=len(local_us))
    offset = np.repeat(edges[:, 0], lengths)
    near = np.flatnonzero(np.repeat(edges[:, 0] != edges[:, 1], lengths))
    first, second = (
        np.array([_offset_us(time, zone, fold) for time in local_us[near].tolist()], dtype=np.int64)
        for fold in (0, 1)
    )
    if len(skipped := near[first < second]):
        raise remarks.error(lines[skipped[0]], change_fault(_naive(int(local_us[skipped[0]])), zone))
    offset[near] = first
    twice, later = near[first > second], second[first > second]
    for each in np.unique(local_us[twice] // DAY_US).tolist():
        that_day = local_us[twice] // DAY_US == each
        rows = twice[that_day]
        again = _second_pass(local_us[rows], wet[rows], repeated_hour)
        if again is None:
            at = rows[np.argmax(wet[rows])]
            raise remarks.error(
                lines[at],
                f"{change_fault(_naive(int(local_us[at])), zone)}. If not, the order of the rows "
                "does not show which is meant: give --repeated-hour first or second",
            )
        offset[rows[again]] = later[that_day][again]
        remarks.note(
            f"the hour that comes twice on {_naive(each * DAY_US):%Y-%m-%d} is read in the rows' order"
        )
    local_us -= offset


def _second_pass(times: Ints, wet: Bools, repeated_hour: str | None) -> Bools | None:
    """Which rows of a repeated hour come after the clocks went back; None if that cannot be told."""
    falls = np.flatnonzero(np.diff(times) < 0)
    if len(falls) == 1:
        return np.arange(len(times)) > int(falls[0])
    _, firsts, counts = np.unique(times, return_index=True, return_counts=True)
    again = np.ones(len(times), dtype=np.bool_)
    again[firsts] = False
    # A series with steps of an hour has the same time twice, and no fall.
    hourly = len(times) == 2 and counts[0] == 2 and times[0] % (60 * MINUTE_US) == 0
    if hourly or not wet.any():
        return again
    return None if repeated_hour is None else np.full(len(times), repeated_hour == "second")


def _naive(local_us: int) -> datetime:
    return from_us(local_us).replace(tzinfo=None)


def _offset_us(local_us: int, zone: tzinfo, fold: int) -> int:
    offset = from_us(local_us).replace(tzinfo=zone, fold=fold).utcoffset() or timedelta()
    return offset // timedelta(microseconds=1)
