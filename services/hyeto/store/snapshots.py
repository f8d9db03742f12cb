"""A snapshot of many stations at once, in a number of statements that does not grow with them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Select, exists, select

from hyeto.queries.network.station_state import StationSnapshot
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.outages import Outage
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record
from hyeto.store.encoding import decode_events, decode_station
from hyeto.store.outage_rows import CAUSES
from hyeto.store.record import StoredRecord
from hyeto.store.schema import events, outages, readings, stations
from hyeto.store.stations import list_stations, load_station

_Select = Select[*tuple[Any, ...]]

# Rows are turned into objects this many at a time, this project's choice. So no call holds the interpreter
# for long, and the objects are gone before a full garbage collection has to walk them.
_BATCH = 250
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
    stations.c.version,
    stations.c.status_step_min,
    stations.c.poll_due_min,
).order_by(stations.c.id)


def load_snapshots(
    connection: Connection,
    now_min: int,
    days: int,
    pause: Callable[[], None],
    after: str = "",
    limit: int | None = None,
) -> Iterator[list[StationSnapshot]]:
    """The stations in order of id and in batches, with the outages of the last days.

    With 0 days, as for a scrape, only the outages of now and the rain of the last hour are loaded.
    `pause` is called between steps of a few milliseconds.
    """
    return _snapshots(connection, _STATIONS.where(stations.c.id > after).limit(limit), now_min, days, pause)


def load_snapshot(connection: Connection, now_min: int, days: int, station_id: str) -> StationSnapshot:
    load_station(connection, station_id)  # which says what is wrong with an unknown one
    [[snapshot]] = _snapshots(
        connection, _STATIONS.where(stations.c.id == station_id), now_min, days, lambda: None
    )
    return snapshot


def all_records(connection: Connection, now_min: int) -> Iterator[Record]:
    return (StoredRecord(connection, station, now_min) for station in list_stations(connection, "", None))


def _snapshots(
    connection: Connection, chosen: _Select, now_min: int, days: int, pause: Callable[[], None]
) -> Iterator[list[StationSnapshot]]:
    def rows(statement: _Select) -> Iterator[Sequence[Any]]:
        for batch in connection.execute(statement).partitions(_BATCH):
            pause()
            yield from batch

    listed: list[tuple[Any, ...]] = [(decode_station(row[0]), *row[1:]) for row in rows(chosen)]
    if not listed:
        return
    ids = listed[0][0].id, listed[-1][0].id
    reach_min = max(DAY_MIN if days else 60, *(row[0].separation_min for row in listed))
    down, rain = defaultdict(list), defaultdict(list)
    for id, start, end, cause in rows(_outages(ids, now_min - days * DAY_MIN)):
        down[id].append((start, end, cause))
    for id, start, data in rows(_events(ids, now_min - reach_min)):
        rain[id].append((start, data))

    for at in range(0, len(listed), _BATCH):
        pause()
        batch = listed[at : at + _BATCH]
        encoded = [sorted(rain.pop(row[0].id, ())) for row in batch]
        decoded = iter(decode_events([data for own in encoded for _, data in own]))
        yield [
            StationSnapshot(
                station,
                now_min,
                None if start is None else Span(start, end),
                contact_us,
                status_min,
                bool(fault),
                [Outage(Span(a, b), CAUSES[cause]) for a, b, cause in down.pop(station.id, ())],
                list(islice(decoded, len(own))),
                *rest,
            )
            for (station, start, end, contact_us, status_min, fault, *rest), own in zip(
                batch, encoded, strict=True
            )
        ]


def _outages(ids: tuple[str, str], since_min: int) -> _Select:
    return select(outages.c.station, outages.c.start_min, outages.c.end_min, outages.c.cause).where(
        outages.c.end_min > since_min, _among(outages.c.station, ids)
    )


def _events(ids: tuple[str, str], since_min: int) -> _Select:
    return select(events.c.station, events.c.start_min, events.c.event).where(
        events.c.end_min >= since_min, _among(events.c.station, ids)
    )


def _among(station: Column[str], ids: tuple[str, str]) -> ColumnElement[bool]:
    """Joining "" keeps the database off the index by station, which would walk all their years."""
    unindexed = station.concat("")
    return (unindexed >= ids[0]) & (unindexed <= ids[1])
