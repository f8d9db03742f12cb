"""A glance at many stations at once, in a number of statements that does not grow with them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, exists, select

from hyeto.queries.station_state import Glance
from hyeto.rain.event import Event
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record
from hyeto.store.encoding import decode_event, decode_station
from hyeto.store.record import StoredRecord
from hyeto.store.schema import events, outages, readings, stations
from hyeto.store.stations import list_stations, load_station

# Checking a station's settings again would be a large part of the cost of a scrape.
_station = lru_cache(maxsize=2**15)(decode_station)
_FAULT = exists().where(
    readings.c.station == stations.c.id,
    readings.c.kind == int(Kind.STATUS),
    readings.c.time_us > (stations.c.last_status_min - 1) * MINUTE_US,
    readings.c.fault,
)
_STATIONS = select(
    stations.c.settings,
    stations.c.extent_start_min,
    stations.c.extent_end_min,
    stations.c.last_reading_us,
    stations.c.last_status_min,
    _FAULT,
).order_by(stations.c.id)


def load_glances(
    connection: Connection, now_min: int, days: int, *, after: str = "", limit: int | None = None
) -> list[Glance]:
    """The stations in order of id, with the outages of the last days.

    With 0 days, as for a scrape, only the outages of now and the rain of the last hour are loaded.
    """
    rows = connection.execute(_STATIONS.where(stations.c.id > after).limit(limit)).all()
    return _glances(connection, rows, now_min, days)


def load_glance(connection: Connection, now_min: int, days: int, station_id: str) -> Glance:
    load_station(connection, station_id)  # which says what is wrong with an unknown one
    rows = connection.execute(_STATIONS.where(stations.c.id == station_id)).all()
    return _glances(connection, rows, now_min, days)[0]


def all_records(connection: Connection, now_min: int) -> Iterator[Record]:
    return (StoredRecord(connection, station, now_min) for station in list_stations(connection, "", None))


def _glances(connection: Connection, rows: Sequence[Sequence[Any]], now_min: int, days: int) -> list[Glance]:
    listed = [_station(row[0]) for row in rows]
    if not listed:
        return []
    ids = listed[0].id, listed[-1].id
    down = _outages(connection, ids, now_min - days * DAY_MIN)
    reach_min = max(DAY_MIN if days else 60, *(station.separation_min for station in listed))
    rain = _events(connection, ids, now_min - reach_min)
    return [
        Glance(
            station,
            now_min,
            None if start is None else Span(start, end),
            contact_us,
            status_min,
            bool(fault),
            down.get(station.id, ()),
            sorted(rain.get(station.id, ()), key=lambda event: event.start_min),
        )
        for station, (_, start, end, contact_us, status_min, fault) in zip(listed, rows, strict=True)
    ]


def _outages(connection: Connection, ids: tuple[str, str], since_min: int) -> dict[str, list[Outage]]:
    statement = select(outages.c.station, outages.c.start_min, outages.c.end_min, outages.c.cause).where(
        outages.c.end_min > since_min, _among(outages.c.station, ids)
    )
    found = defaultdict(list)
    for station, start, end, cause in connection.execute(statement).all():
        found[station].append(Outage(Span(start, end), Cause(cause)))
    return found


def _events(connection: Connection, ids: tuple[str, str], since_min: int) -> dict[str, list[Event]]:
    statement = select(events.c.station, events.c.event).where(
        events.c.end_min >= since_min, _among(events.c.station, ids)
    )
    found = defaultdict(list)
    for station, data in connection.execute(statement).all():
        found[station].append(decode_event(data))
    return found


def _among(station: Column[str], ids: tuple[str, str]) -> ColumnElement[bool]:
    """Joining "" keeps the database off the index by station, which would walk all their years."""
    unindexed = station.concat("")
    return (unindexed >= ids[0]) & (unindexed <= ids[1])
