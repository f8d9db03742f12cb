"""The events that wait for a decision, in order of station and start."""

from sqlalchemy import ColumnElement, Connection, func, literal_column, select, tuple_

from hyeto.rain.event import Event
from hyeto.store.encoding import decode_event
from hyeto.store.schema import events


def load_queue(
    connection: Connection, station: str, after: tuple[str, int] | None, limit: int
) -> list[tuple[str, Event]]:
    key = events.c.station, events.c.start_min
    statement = select(events.c.station, events.c.event).where(_queued(station)).order_by(*key).limit(limit)
    if after is not None:
        statement = statement.where(tuple_(*key) > after)
    return [(row.station, decode_event(row.event)) for row in connection.execute(statement)]


def queue_size(connection: Connection, station: str) -> int:
    return connection.execute(select(func.count()).select_from(events).where(_queued(station))).scalar_one()


def _queued(station: str) -> ColumnElement[bool]:
    # SQLite uses a partial index only for a condition that is spelt as in the index.
    queued: ColumnElement[bool] = literal_column("queued")
    return queued & (events.c.station == station) if station else queued
