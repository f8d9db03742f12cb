"""Small records written as times of day on 1 January 1970, where 06:00 is minute 360."""

import numpy as np

from hyeto.rain.event import Event, depth_of
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, Span
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station

SVK = Station("5012")


def minute(clock: str) -> int:
    return int(clock[:2]) * 60 + int(clock[3:])


def span(start: str, end: str) -> Span:
    return Span(minute(start), minute(end))


def tips_at(*clocks: str, tips: int = 1, heater: bool = False) -> list[Reading]:
    return [Reading(minute(clock) * MINUTE_US, Kind.TIPS, value=tips, heater=heater) for clock in clocks]


def statuses_at(*clocks: str, fault: bool = False, heater: bool = False) -> list[Reading]:
    return [Reading(minute(clock) * MINUTE_US, Kind.STATUS, fault=fault, heater=heater) for clock in clocks]


def steady(start_min: int, duration_min: int, intensity_um_s: float, **fields) -> Event:
    intensities = np.full(duration_min, float(intensity_um_s))
    return Event(start_min, intensities, depth_of(intensities), **fields)


def record(readings=(), station: Station = SVK, **facts) -> MemoryRecord:
    return MemoryRecord(Facts(station, Readings.of(readings), **facts))


def spans(of: MemoryRecord) -> list[Span]:
    return [event.span for event in of.events()]
