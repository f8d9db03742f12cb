"""Times as protobuf timestamps."""

from datetime import datetime
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from hyeto.errors import InputError
from hyeto.rain.minutes import MINUTE_US, Span, from_us, to_us
from hyeto.rain.readings import EARLIEST_US, LATEST_US


def us_to_proto(time_us: int) -> Timestamp:
    seconds, micros = divmod(time_us, 1_000_000)
    return Timestamp(seconds=seconds, nanos=micros * 1000)


def us_from_proto(time: Timestamp, name: str = "time") -> int:
    """Rounds up to a whole microsecond, which keeps an instant in its minute."""
    time_us = time.seconds * 1_000_000 - (-time.nanos // 1000)
    if not 0 <= time.nanos < 1_000_000_000:
        raise InputError(f"{name} has {time.nanos} nanoseconds, and must have from 0 to 999999999")
    if not EARLIEST_US <= time_us < LATEST_US:
        raise InputError(f"{name} must be in the years 1800 to 2199")
    return time_us


def minute_to_proto(minute: int) -> Timestamp:
    return Timestamp(seconds=minute * 60)


def minute_from_proto(time: Timestamp, name: str) -> int:
    minute, rest = divmod(us_from_proto(time, name), MINUTE_US)
    if rest:
        raise InputError(f"{name} must be a whole minute")
    return minute


def time_to_proto(time: datetime | None) -> Timestamp | None:
    if time is not None and time.tzinfo is None:
        raise InputError(f"the time {time.isoformat()} needs a time zone")
    return None if time is None else us_to_proto(to_us(time))


def time_from_proto(time: Timestamp, name: str = "time") -> datetime:
    return from_us(us_from_proto(time, name))


def optional_time(message: Any, name: str) -> datetime | None:
    return time_from_proto(getattr(message, name), name) if message.HasField(name) else None


def span_from_proto(message: Any) -> Span:
    """From the start_time to the end_time of a message that a server made."""
    return Span(message.start_time.seconds // 60, message.end_time.seconds // 60)
