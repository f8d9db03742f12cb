"""The messages that wait to be published, at least once. All who change them hold the feed's lock."""

from collections.abc import Callable, Sequence

from sqlalchemy import ColumnElement, Connection, delete, exists, select, update

from hyeto.store.database import Database
from hyeto.store.dead_letters import load_dead_letters
from hyeto.store.feed import PendingChange, change_of, lock_feed
from hyeto.store.messages import EventChange, Outgoing
from hyeto.store.rows import insert_if_absent, insert_rows
from hyeto.store.schema import dead_letters, outbox, published
from hyeto.store.statements import delete_rows

_UNSENT = dead_letters.c.unsent.is_(True)
_REMOVAL = outbox.c.event.is_(None)


def enqueue(connection: Connection, last_id: int, pending: Sequence[PendingChange]) -> None:
    """Each change takes the place of the one that waits for the same event."""
    latest = {change[:2]: (id, *change) for id, change in enumerate(pending, last_id + 1)}
    delete_rows(connection, outbox, ("station", "start_min"), list(latest))
    insert_rows(connection, outbox, latest.values())


def publish(database: Database, send: Callable[[Sequence[Outgoing]], None], now_min: int, limit: int) -> int:
    """Send what is due, then forget it. No writer waits for `send`."""
    due = _REMOVAL | (outbox.c.closes_min < now_min)
    with database.reading() as connection:
        if not connection.scalar(select(exists().where(due) | exists().where(_UNSENT))):
            return 0
    with database.publishing() as alone:
        if not alone:
            return 0
        with database.writing() as connection:
            lock_feed(connection)
            letters = dict(load_dead_letters(connection, _UNSENT, limit))
            changes = _claim(connection, due, limit - len(letters))
        if not changes and not letters:
            return 0
        send([*changes, *letters.values()])
        with database.writing() as connection:
            lock_feed(connection)
            connection.execute(delete(outbox).where(outbox.c.id.in_([change.id for change in changes])))
            connection.execute(
                update(dead_letters).where(dead_letters.c.id.in_(list(letters))), {"unsent": False}
            )
        return len(changes) + len(letters)


def _claim(connection: Connection, due: ColumnElement[bool], limit: int) -> list[EventChange]:
    """Events count as published before they are sent, since a send that fails may still have arrived."""
    known = exists().where(
        published.c.station == outbox.c.station, published.c.start_min == outbox.c.start_min
    )
    connection.execute(delete(outbox).where(_REMOVAL, ~known))
    rows = connection.execute(select(outbox).where(due).order_by(outbox.c.id).limit(limit)).all()
    if rows:
        keys = [{"station": row.station, "start_min": row.start_min} for row in rows]
        connection.execute(insert_if_absent(connection, published), keys)
    return [change_of(row) for row in rows]
