"""The feed of changed events that watchers poll."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, delete, func, select, update

from hyeto.errors import LimitError
from hyeto.store.encoding import decode_event
from hyeto.store.messages import EventChange
from hyeto.store.rows import insert_rows
from hyeto.store.schema import changes, feed, outbox

# The feed holds this many changes, besides those of the latest write.
FEED_LENGTH = 50_000


class PendingChange(NamedTuple):
    """A change that has no id yet."""

    station: str
    start_min: int
    revision: int
    event: bytes | None
    closes_min: int


def lock_feed(connection: Connection) -> int:
    """Take the lock on all outgoing messages, after any station's, and return the last change's id.

    It is held until the commit, so ids become visible in order and without gaps. Those of a sequence
    would not: a poller could see 8 while 7 is still uncommitted, and never come back for it.
    """
    return int(connection.execute(select(feed.c.last_change_id).with_for_update()).scalar_one())


def append_changes(connection: Connection, last_id: int, pending: Sequence[PendingChange]) -> None:
    connection.execute(delete(changes).where(changes.c.id <= last_id - FEED_LENGTH))
    insert_rows(connection, changes, [(id, *change) for id, change in enumerate(pending, last_id + 1)])
    connection.execute(update(feed), {"last_change_id": last_id + len(pending)})


def postpone(connection: Connection, station: str, by_min: int) -> None:
    """Move the closing of a station's events in the feed and the outbox, for a new separation time."""
    for table in (changes, outbox):
        connection.execute(
            update(table).where(table.c.station == station).values(closes_min=table.c.closes_min + by_min)
        )


def last_change_id(connection: Connection) -> int:
    return int(connection.execute(select(feed.c.last_change_id)).scalar_one())


def load_changes(connection: Connection, after_id: int, station: str, limit: int) -> list[EventChange]:
    # Ids have no gaps, so the oldest that is kept says whether any after `after_id` is gone.
    oldest = connection.scalar(select(func.min(changes.c.id))) or last_change_id(connection) + 1
    if after_id + 1 < oldest:
        raise LimitError(
            f"the watcher is more than {FEED_LENGTH} changes behind, and those are no longer kept: "
            "list the events, and watch again"
        )
    statement = select(changes).where(changes.c.id > after_id).order_by(changes.c.id).limit(limit)
    if station:
        statement = statement.where(changes.c.station == station)
    return [change_of(row) for row in connection.execute(statement)]


def change_of(row: Row[Any]) -> EventChange:
    event = None if row.event is None else decode_event(row.event)
    return EventChange(row.id, row.station, row.start_min, row.revision, event, row.closes_min)
