"""Small readings to write, and a record's state in a form that can be compared."""

from dataclasses import replace
from datetime import UTC, datetime

from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, MINUTE_US, to_minute
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord, Record
from hyeto.rain.station import Station
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS
from hyeto.store.store import Store

NOON = datetime(2020, 6, 1, 12, tzinfo=UTC)
T0 = to_minute(NOON)


def tips(*minutes: int, count: int = 1) -> Readings:
    return Readings.of(Reading((T0 + minute) * MINUTE_US, Kind.TIPS, value=count) for minute in minutes)


def statuses(*minutes: int) -> Readings:
    return Readings.of(Reading((T0 + minute) * MINUTE_US, Kind.STATUS) for minute in minutes)


def as_archive(readings: Readings) -> list[Event]:
    return [
        replace(event, imported=True, false_rain=None)
        for event in MemoryRecord(Facts(Station("a"), readings)).events()
    ]


def events_of(store: Store, station: str = "a") -> list[Event]:
    with store.record(station, T0) as record:
        return list(record.events())


def spans(store: Store, station: str = "a") -> list[tuple[int, int]]:
    return [(event.start_min - T0, event.end_min - T0) for event in events_of(store, station)]


def state(record: Record) -> dict[str, object]:
    peaks = {
        variable.name: record.peaks(variable, STANDARD_THRESHOLDS[variable.name]) for variable in STANDARD
    }
    return {
        "readings": list(record.readings()),
        "extent": record.extent,
        "outages": list(record.outages()),
        "events": [vars(e) | {"intensities_um_s": e.intensities_um_s.tobytes()} for e in record.events()],
        "notable": [event.span for event in record.notable_events(Policy.DEFAULT)],
        "corrections": list(record.corrections()),
        "set_aside": record.set_aside(),
        "silences": record.silences(),
        "dry": record.dry_spans(ALL_TIME),
        "resolution": record.coarsest_resolution_min(),
        **{name: (found.time_min.tolist(), found.value.tolist()) for name, found in peaks.items()},
    }


def stored_state(store: Store, station: str = "a") -> dict[str, object]:
    """Asked before any status is due, so without the outage that depends on the clock."""
    with store.record(station, ALL_TIME.start_min) as record:
        return state(record)
