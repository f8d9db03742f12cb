"""The JSON form of a reading, which is that of the protobuf message hyeto.v1.Reading."""

import json
import re
from datetime import tzinfo

from hyeto.errors import InputError
from hyeto.formats.dates.single_time import instant_us, parse_time
from hyeto.formats.remarks import shown
from hyeto.rain.depths import depth_nm, total_nm
from hyeto.rain.readings import Kind, Reading, check_reading
from hyeto.rain.station import check_station_id

_KINDS = {
    "tips": Kind.TIPS,
    "status": Kind.STATUS,
    "counter": Kind.COUNTER,
    "depth": Kind.DEPTH,
    "total_mm": Kind.TOTAL,
}
_FIELDS = ("station", "time", *_KINDS, "heater", "sequence", "source")
# Protobuf's JSON has both spellings.
_SPELLINGS = {"depthMm": "depth_mm", "intervalMin": "interval_min", "totalMm": "total_mm"}


def decode_json(text: str | bytes) -> object:
    """Bytes may be UTF-8, 16 or 32. A field that is given twice is refused, since one would be lost."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if error.lineno > 1 else ""
        raise InputError(f"not valid JSON at {line}column {error.colno} ({error.msg})") from None
    except UnicodeDecodeError as error:
        raise InputError(f"not valid JSON: byte {error.start} is not UTF-8") from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long, or the nesting too deep, for a reading") from None


def parse_reading(
    obj: object, *, station: str | None = None, zone: tzinfo | None = None
) -> tuple[str, Reading]:
    """The station id and reading. `station` and `zone` stand in where the object states none."""
    fields = _fields(obj, "a reading", _FIELDS)
    named = fields.get("station", station)
    if not isinstance(named, str):
        raise InputError('station must be given, as a string such as "5012"')
    check_station_id(named)
    kinds = [name for name in _KINDS if name in fields]
    if len(kinds) != 1:
        found = " and ".join(kinds) or "none"
        raise InputError(
            f"a reading has one of tips, status, counter, depth and total_mm, and this has {found}"
        )
    kind = _KINDS[kinds[0]]
    status = _fields(fields.get("status", {}), "status", ("fault",))
    if kind == Kind.DEPTH:
        value, interval_min = _depth(fields["depth"])
    elif kind == Kind.TOTAL:
        value, interval_min = total_nm(_number(fields, "total_mm")), 0
    else:
        value, interval_min = 0 if kind == Kind.STATUS else _whole(fields, kinds[0]), 0
    reading = Reading(
        time_us=_time_us(fields.get("time"), zone),
        kind=kind,
        sequence=_whole(fields, "sequence"),
        value=value,
        fault=_flag(status, "fault"),
        heater=_flag(fields, "heater"),
        interval_min=interval_min,
        source=_whole(fields, "source"),
    )
    check_reading(reading)
    return named, reading


def _fields(obj: object, what: str, known: tuple[str, ...]) -> dict[str, object]:
    """As in protobuf's JSON, a field that is null is absent."""
    if not isinstance(obj, dict):
        raise InputError(f"{what} must be a JSON object with the fields {', '.join(known)}")
    if not _SPELLINGS.keys().isdisjoint(obj):
        obj = _without_repeats([(_SPELLINGS.get(name) or name, value) for name, value in obj.items()])
    for name in obj:
        if name not in known:
            raise InputError(f"unknown field {shown(str(name))}: {what} has {', '.join(known)}")
    return {name: value for name, value in obj.items() if value is not None}


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for name, value in pairs:
        if name in fields:
            raise InputError(f"the field {shown(name)} is given twice")
        fields[name] = value
    return fields


def _depth(obj: object) -> tuple[int, int]:
    """The depth in nanometres, and its interval."""
    fields = _fields(obj, "depth", ("depth_mm", "interval_min"))
    return depth_nm(_number(fields, "depth_mm")), _whole(fields, "interval_min")


def _number(fields: dict[str, object], name: str) -> float:
    value = fields.get(name)
    if not isinstance(value, int | float) or isinstance(value, bool):
        raise InputError(f"{name} must be given, as a number without quotes")
    return value


def _time_us(value: object, zone: tzinfo | None) -> int:
    if not isinstance(value, str):
        raise InputError('time must be given, as a string such as "2011-07-02T18:24:00Z"')
    time = parse_time(value.strip())
    zone = time.tzinfo or zone
    if zone is None:
        raise InputError(f"time {shown(value)} has no offset: end it with Z for UTC, or one such as +01:00")
    return instant_us(time, zone)


def _whole(fields: dict[str, object], name: str) -> int:
    """Protobuf's JSON writes 64-bit numbers as strings, and allows 2.0 for 2."""
    value = fields.get(name, 0)
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,20}", value):
        return int(value)
    raise InputError(f"{name} is {shown(str(value))}, and must be a whole number")


def _flag(fields: dict[str, object], name: str) -> bool:
    value = fields.get(name, False)
    if not isinstance(value, bool):
        raise InputError(f"{name} is {shown(str(value))}, and must be true or false, without quotes")
    return value
