"""Uptime and recent rain as protobuf messages."""

from dataclasses import fields
from datetime import UTC

from hyeto.queries.recent_rain import RecentRain
from hyeto.queries.uptime import CalendarUnit, UptimeRow
from hyeto.v1 import network_pb2 as pb
from hyeto.wire.enums import member_of
from hyeto.wire.times import time_to_proto

UNITS = {
    CalendarUnit.ALL: pb.CALENDAR_UNIT_UNSPECIFIED,
    CalendarUnit.DAY: pb.CALENDAR_UNIT_DAY,
    CalendarUnit.MONTH: pb.CALENDAR_UNIT_MONTH,
    CalendarUnit.YEAR: pb.CALENDAR_UNIT_YEAR,
}


def unit_from_proto(number: int) -> CalendarUnit:
    return member_of(UNITS, number, f"calendar unit {number} is unknown")


def uptime_to_proto(row: UptimeRow) -> pb.Uptime:
    times = {"start_time": time_to_proto(row.start_time), "end_time": time_to_proto(row.end_time)}
    return pb.Uptime(
        **{**vars(row), **times},
        observed_years=row.observed_years,
        uptime_percent=row.uptime_percent,
        uptime_excluding_planned_percent=row.uptime_excluding_planned_percent,
    )


def uptime_from_proto(message: pb.Uptime) -> UptimeRow:
    values = {field.name: getattr(message, field.name) for field in fields(UptimeRow)}
    for name in ("start_time", "end_time"):
        values[name] = values[name].ToDatetime(UTC)
    return UptimeRow(**values)


def recent_rain_to_proto(rain: RecentRain) -> pb.GetRecentRainResponse:
    return pb.GetRecentRainResponse(**{**vars(rain), "start_time": time_to_proto(rain.start_time)})


def recent_rain_from_proto(message: pb.GetRecentRainResponse) -> RecentRain:
    start = message.start_time.ToDatetime(UTC)
    return RecentRain(
        start,
        message.step_min,
        tuple(message.depths_mm),
        tuple(message.observed_min),
        tuple(message.warnings),
    )
