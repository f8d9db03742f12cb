"""Removing a station, and keeping the messages from before its deletion from making it again."""

from collections.abc import Collection, Mapping
from datetime import datetime

from sqlalchemy import Connection, Table, delete, select, update

from hyeto.errors import ConflictError
from hyeto.rain.minutes import to_us
from hyeto.store import schema
from hyeto.store.feed import PendingChange, lock_feed
from hyeto.store.loads import lock_loads
from hyeto.store.quality_queue import follow_stations, lock_queue
from hyeto.store.reviews import copied_from, lapse_copies
from hyeto.store.schema import removed_stations
from hyeto.store.stations import Summary, load_station, load_summary, remove_station
from hyeto.store.writer import Writer

# These tell watchers and Kafka's consumers that the station's events are gone, and hold none of its rain.
_OUTLIVING = (schema.changes, schema.outbox, schema.published, removed_stations)
_OF_A_STATION = [t for t in schema.metadata.sorted_tables if "station" in t.c and t not in _OUTLIVING]


class SentBeforeDeletionError(ConflictError):
    """`deleted_us` has the time at which each of the stations was deleted."""

    def __init__(self, deleted_us: Mapping[str, int]) -> None:
        super().__init__(f"station {min(deleted_us)} was deleted after this was sent")
        self.deleted_us = deleted_us


def check_not_deleted(connection: Connection, sent_us: Mapping[str, int]) -> None:
    """Call it while the stations are locked, so that none can be deleted between this and the commit."""
    since = select(removed_stations.c.station, removed_stations.c.deleted_us).where(
        removed_stations.c.deleted_us >= min(sent_us.values())
    )
    if deleted := {id: at for id, at in connection.execute(since) if id in sent_us and sent_us[id] <= at}:
        raise SentBeforeDeletionError(deleted)


def delete_station(writer: Writer, station_id: str, who: str, time: datetime) -> int:
    """Counts the replacements at other stations that have lapsed."""
    connection = writer.connection
    lock_loads(connection, [station_id])
    lock_for_removal(connection, station_id)
    lapsed = erase(writer, load_summary(connection, station_id))
    own = update(removed_stations).where(removed_stations.c.station == station_id)
    connection.execute(own, {"deleted_us": to_us(time), "deleted_by": who})
    return lapsed


def lock_for_removal(connection: Connection, station_id: str) -> None:
    """The queue of checks, and then the station and those that have copied its rain."""
    lock_queue(connection)
    for id in sorted({station_id, *copied_from(connection, station_id)}):
        load_station(connection, id, lock=True)


def erase(writer: Writer, summary: Summary, keep: Collection[Table] = ()) -> int:
    """Delete a station's rows, and its part in other stations' results. Counts their changed events."""
    connection, station, events = writer.connection, summary.station, schema.events.c
    copies = copied_from(connection, station.id)
    lapse_copies(connection, station.id)
    lapsed = sum(writer.recompute(load_station(connection, id), spans) for id, spans in copies.items())
    revision = summary.revision + 1
    spans = select(events.start_min, events.end_min).where(events.station == station.id)
    writer.pending += [
        PendingChange(station.id, start, revision, None, end + station.separation_min)
        for start, end in connection.execute(spans.order_by(events.start_min))
    ]
    remove_station(connection, station.id, revision)
    follow_stations(connection)
    for table in _OF_A_STATION:
        if table not in keep:
            connection.execute(delete(table).where(table.c.station == station.id))
    # The feed's ids must have no gaps, so its rows stay, as removals.
    lock_feed(connection)
    connection.execute(update(schema.changes).where(schema.changes.c.station == station.id), {"event": None})
    return lapsed
