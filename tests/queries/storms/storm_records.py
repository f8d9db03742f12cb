"""Records for the tests of storms and PMP."""

from datetime import UTC, datetime, timedelta

import numpy as np

from hyeto.rain.event import APPROVED, MM_PER_MIN, Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import to_minute
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station


def at(year, month=7, hour=12):
    return datetime(year, month, 1, hour, tzinfo=UTC)


def steady(time, depth_mm, minutes=60):
    intensities = np.full(minutes, depth_mm / minutes / MM_PER_MIN)
    return Event(to_minute(time), intensities, depth_mm, APPROVED, imported=True)


def gauge(name, events, first=2000, last=2011, **settings):
    station = Station(name, start_time=at(first, 1, 0), end_time=at(last + 1, 1, 0), **settings)
    return MemoryRecord(Facts(station, archive=events))


def twelve_years(seed=1):
    """A storm every two weeks, which tails off over ten hours. Summer's are twice as deep."""
    random = np.random.default_rng(seed)
    events = []
    for n in range(312):
        time = at(2000, 1) + timedelta(days=14 * n)
        shape = np.arange(1, 601) ** -0.5
        depth = (5 + random.exponential(12)) * (2 if 5 <= time.month <= 9 else 1)
        intensities = np.round(shape / shape.sum() * depth / MM_PER_MIN, 3)
        depth = round(intensities.sum() * MM_PER_MIN, 1)
        events.append(Event(to_minute(time), intensities, depth, APPROVED, imported=True))
    return events
