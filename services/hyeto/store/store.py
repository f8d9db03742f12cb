"""The store as the services see it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime

from sqlalchemy import Connection

from hyeto.errors import ConflictError, InputError, NotFoundError
from hyeto.rain.event import Decision, Event
from hyeto.rain.minutes import minute_text
from hyeto.rain.readings import Readings
from hyeto.rain.record import Record
from hyeto.rain.station import Station
from hyeto.store import feed, schema, stations
from hyeto.store.archive import add_to_archive
from hyeto.store.database import Database
from hyeto.store.dead_letters import add_dead_letters, load_dead_letters
from hyeto.store.events import load_events
from hyeto.store.messages import Change, DeadLetter, Outgoing, WriteResult
from hyeto.store.migrate import migrate
from hyeto.store.outbox import enqueue, publish
from hyeto.store.record import StoredRecord
from hyeto.store.reviews import add_review
from hyeto.store.writer import Writer, total


class Store:
    """Synchronous and thread-safe. Each method that writes is one transaction.

    Any method raises UnavailableError when the database is down, locked or full. With `outbox`, changed
    events and dead letters are also kept for `publish_outbox`.
    """

    def __init__(self, url: str, *, outbox: bool = False) -> None:
        self.database = Database(url)
        self._outbox = outbox
        try:
            migrate(self.database)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.database.close()

    def ping(self) -> None:
        self.last_change_id()

    def write(self, batches: Mapping[str, Readings], dead_letters: Sequence[DeadLetter] = ()) -> WriteResult:
        """Store readings and all that follows from them. Unknown stations are created with defaults."""
        with self.writer(dead_letters) as writer:
            # Writers that lock in one order cannot deadlock.
            locked = [stations.lock_or_add_station(writer.connection, id) for id in sorted(batches)]
            return total([writer.add_readings(station, batches[station.id]) for station in locked])

    def create_station(self, station: Station) -> None:
        with self.database.writing() as connection:
            if not stations.add_station(connection, station):
                raise ConflictError(f"station {station.id} already exists: update it, or choose another id")

    def update_station(self, station: Station) -> None:
        with self.writer() as writer:
            stations.load_station(writer.connection, station.id, lock=True)
            stations.save_station(writer.connection, station)
            writer.rebuild(station)

    def stations(self, after: str = "", limit: int | None = None) -> list[Station]:
        with self.database.reading() as connection:
            return stations.list_stations(connection, after, limit)

    def import_events(self, station_id: str, events: Sequence[Event], replace: bool = False) -> int:
        """Add to a station's archive, and count the new events.

        One that overlaps a different imported event is a ConflictError, unless it is to `replace` that.
        """
        with self.writer() as writer:
            station = stations.lock_or_add_station(writer.connection, station_id)
            new = add_to_archive(writer.connection, station_id, events, replace)
            if new:
                writer.rebuild(station)
            return new

    def review(
        self,
        station_id: str,
        start_min: int,
        decision: Decision,
        who: str,
        why: str,
        time: datetime,
        fingerprint: str = "",
    ) -> Event:
        """Decide about an event. With a fingerprint, only if it still is the rain that the reviewer saw."""
        if "\0" in who + why:
            raise InputError("who and why must not hold a NUL character")
        with self.writer() as writer:
            station = stations.load_station(writer.connection, station_id, lock=True)
            event = _event_at(writer.connection, station_id, start_min)
            if fingerprint and fingerprint != event.fingerprint:
                raise ConflictError(
                    f"station {station_id}: the event at {minute_text(start_min)} has changed since it was "
                    "listed; look at it again"
                )
            add_review(writer.connection, station_id, event, decision, who, why, time)
            writer.recompute(station, [event.span])
            return _event_at(writer.connection, station_id, start_min)

    def rebuild(self, station_id: str) -> None:
        with self.writer() as writer:
            writer.rebuild(stations.load_station(writer.connection, station_id, lock=True))

    @contextmanager
    def record(self, station_id: str, now_min: int) -> Iterator[Record]:
        """One snapshot of a station, valid within the block."""
        with self.database.reading() as connection:
            yield StoredRecord(connection, stations.load_station(connection, station_id), now_min)

    def last_contacts(self, limit: int) -> dict[str, int]:
        """The time in microseconds of the latest reading, for the first stations that have one."""
        with self.database.reading() as connection:
            return stations.last_contacts(connection, limit)

    def changes(self, after_id: int, station: str = "", limit: int = 500) -> list[Change]:
        with self.database.reading() as connection:
            return feed.load_changes(connection, after_id, station, limit)

    def last_change_id(self) -> int:
        with self.database.reading() as connection:
            return feed.last_change_id(connection)

    def publish_outbox(
        self, send: Callable[[Sequence[Outgoing]], None], now_min: int, limit: int = 500
    ) -> int:
        """Give `send` what is due, and count it. If `send` raises, all of it stays for the next call."""
        return publish(self.database, send, now_min, limit)

    def dead_letters(self, after_id: int = 0, limit: int = 100) -> list[tuple[int, DeadLetter]]:
        with self.database.reading() as connection:
            return load_dead_letters(connection, schema.dead_letters.c.id > after_id, limit)

    @contextmanager
    def writer(self, dead_letters: Sequence[DeadLetter] = ()) -> Iterator[Writer]:
        """Outgoing messages are written last, so that the lock that all stations share is held briefly."""
        with self.database.writing() as connection:
            writer = Writer(connection)
            yield writer
            if not writer.pending and not dead_letters:
                return
            last_id = feed.lock_feed(connection)
            if writer.pending:
                feed.append_changes(connection, last_id, writer.pending)
                if self._outbox:
                    enqueue(connection, last_id, writer.pending)
            if dead_letters:
                add_dead_letters(connection, dead_letters, unsent=self._outbox)


def _event_at(connection: Connection, station_id: str, start_min: int) -> Event:
    found = load_events(
        connection, schema.events.c.station == station_id, schema.events.c.start_min == start_min
    )
    if not found:
        raise NotFoundError(
            f"station {station_id} has no event that starts at {minute_text(start_min)}: list its events"
        )
    return found[0]
