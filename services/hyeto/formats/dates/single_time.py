"""One time at a time, as readings and messages write it. What could mean two instants is refused."""

import re
from datetime import datetime, timedelta, tzinfo

from hyeto.errors import InputError
from hyeto.formats.dates.time_layout import TimeLayout, layout_of
from hyeto.formats.dates.zones import change_fault, written_zone
from hyeto.formats.remarks import shown
from hyeto.rain.minutes import to_us

_ISO = re.compile(
    r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?|\d{8}T\d{6})(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)?",
    re.ASCII,
)


def parse_time(value: str) -> datetime:
    """A date, year first, and a time of day; naive unless it states its offset."""
    try:
        if _ISO.fullmatch(value) and value[11:13] != "24":
            return datetime.fromisoformat(value)
        layout = layout_of(value)
        if not layout or "minute" not in layout.fields or value.isdigit():
            raise InputError(not_a_time(value))
        if not layout.year_first:
            raise ValueError("write the year first, as in 2011-07-02T18:24:00Z")
        return _read(value, layout)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{shown(value)} is not a valid time: {error}") from None


def not_a_time(value: str) -> str:
    return f"{shown(value)} is not a date and time such as 2011-07-02T18:24:00Z"


def instant_us(time: datetime, zone: tzinfo) -> int:
    """Microseconds since 1970. A time that states no offset is one in the zone."""
    if time.tzinfo is not None:
        return to_us(time)
    first, second = time.replace(tzinfo=zone), time.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset():
        raise InputError(f"{change_fault(time, zone)}; if not, give this time its offset")
    return to_us(first)


def _read(value: str, layout: TimeLayout) -> datetime:
    written = {name: value[at] for name, at in layout.fields.items()}
    year, month, day, hour, minute, second = (
        int(written.get(name, 0)) for name in ("a", "b", "c", "hour", "minute", "second")
    )
    microsecond = int(written.get("fraction", "")[:6].ljust(6, "0"))
    if layout.half:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM the hour must be from 1 to 12")
        hour = hour % 12 + 12 * (layout.half == "P")
    zone = written_zone(written["zone"]) if "zone" in written else None
    if (hour, minute, second, microsecond) == (24, 0, 0, 0):
        return datetime(year, month, day, tzinfo=zone) + timedelta(days=1)
    return datetime(year, month, day, hour, minute, second, microsecond, tzinfo=zone)
