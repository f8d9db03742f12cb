"""A record small enough to check by hand."""

from datetime import UTC, datetime, timedelta

from hyeto.rain.facts import Facts
from hyeto.rain.minutes import to_us
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station

START = datetime(2020, 1, 1, 12, tzinfo=UTC)


def day(days, minutes=0):
    return START + timedelta(days=days, minutes=minutes)


def tips(time, count=1):
    return Reading(to_us(time), Kind.TIPS, value=count)


def showers():
    """Twenty showers of ten minutes, 30 days apart, of 20 to 39 tips: all peaks of i10m, none of dph."""
    return [tips(day(30 * n, m + 1), 2 + (n + m) // 10) for n in range(20) for m in range(10)]


def record(readings, **settings):
    return MemoryRecord(Facts(Station("a", **settings), Readings.of(readings)))
