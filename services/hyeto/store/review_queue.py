"""The events that wait for a decision, newest first and then by station."""

from sqlalchemy import ColumnElement, Connection, func, literal_column, select

from hyeto.queries.station.replacements import outdated_replacements
from hyeto.rain.event import Event
from hyeto.store.encoding import decode_event
from hyeto.store.record import StoredRecord
from hyeto.store.reviews import ever_replaced
from hyeto.store.schema import events
from hyeto.store.stations import load_summary


def load_queue(
    connection: Connection, station: str, after: tuple[str, int] | None, limit: int
) -> list[tuple[str, Event]]:
    start, id = events.c.start_min, events.c.station
    statement = select(id, events.c.event).where(_queued(station)).order_by(start.desc(), id).limit(limit)
    if after is not None:
        statement = statement.where(start <= after[1], (start < after[1]) | (id > after[0]))
    return [(row.station, decode_event(row.event)) for row in connection.execute(statement)]


def queue_size(connection: Connection, station: str) -> int:
    return connection.execute(select(func.count()).select_from(events).where(_queued(station))).scalar_one()


def load_outdated(connection: Connection, station: str, now_min: int) -> list[tuple[str, Event, str]]:
    """The replacements that need a new decision, and why. No table has them: they depend on two stations."""
    return [
        (id, *outdated)
        for id in ([station] if station else ever_replaced(connection))
        for outdated in outdated_replacements(StoredRecord(connection, load_summary(connection, id), now_min))
    ]


def _queued(station: str) -> ColumnElement[bool]:
    # SQLite uses a partial index only for a condition that is spelt as in the index.
    queued: ColumnElement[bool] = literal_column("queued")
    return queued & (events.c.station == station) if station else queued
