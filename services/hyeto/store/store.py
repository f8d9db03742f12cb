"""The store as the services see it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime

from sqlalchemy import Connection

from hyeto.errors import ConflictError, InputError, NotFoundError
from hyeto.rain.event import Decision, Event, Review
from hyeto.rain.minutes import ALL_TIME, Span, minute_text
from hyeto.rain.periods import Period, check_period
from hyeto.rain.readings import Readings
from hyeto.rain.record import Record
from hyeto.rain.station import Station, check_station_id
from hyeto.store import feed, periods, schema, stations
from hyeto.store.archive import add_to_archive, against_archive
from hyeto.store.database import Database
from hyeto.store.dead_letters import add_dead_letters, load_dead_letters
from hyeto.store.decisions import decided
from hyeto.store.events import load_events
from hyeto.store.messages import Change, DeadLetter, Outgoing, WriteResult
from hyeto.store.migrate import migrate
from hyeto.store.outbox import enqueue, publish
from hyeto.store.record import Memory, StoredRecord
from hyeto.store.review_queue import load_queue, queue_size
from hyeto.store.reviews import add_review, reviews_in
from hyeto.store.steps import alone
from hyeto.store.writer import Writer


class Store:
    """Synchronous and thread-safe. Each method that writes is one transaction.

    Any method raises UnavailableError when the database is down, locked or full. With `outbox`, changed
    events and dead letters are also kept for `publish_outbox`.
    """

    def __init__(self, url: str, *, outbox: bool = False, application: str = "") -> None:
        self.database = Database(url, application)
        self._outbox = outbox
        self._memory = Memory()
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
            return writer.add_readings(batches)

    def create_station(self, station: Station) -> None:
        with self.database.writing() as connection:
            if not stations.add_station(connection, station):
                raise ConflictError(f"station {station.id} already exists: update it, or choose another id")

    def update_station(self, station: Station) -> None:
        with self.writer() as writer:
            old = stations.load_station(writer.connection, station.id, lock=True)
            if station.separation_min != old.separation_min:
                writer.postponed_min[station.id] = station.separation_min - old.separation_min
            stations.save_station(writer.connection, station)
            writer.rebuild(station)

    def stations(self, after: str = "", limit: int | None = None) -> list[Station]:
        with self.database.reading() as connection:
            return stations.list_stations(connection, after, limit)

    def import_events(
        self, station_id: str, events: Sequence[Event], replace: bool = False, validate_only: bool = False
    ) -> int:
        """Add to a station's archive, and count the new events.

        One that overlaps a different imported event is a ConflictError, unless it is to `replace` that.
        With `validate_only` the checks and the count are the same, but nothing is stored.
        """
        if validate_only:
            check_station_id(station_id)
            with self.database.reading() as connection:
                return len(against_archive(connection, station_id, events, replace)[0])
        with self.writer() as writer:
            [summary] = stations.lock_or_add(writer.connection, [station_id])
            new = add_to_archive(writer.connection, station_id, events, replace)
            if new:
                writer.rebuild(summary.station)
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
        source: str = "",
    ) -> Event:
        """Decide about an event. With a fingerprint, only if it still is the rain that the reviewer saw.

        A replacement takes the rain of the `source` station. An undo takes back the latest decision.
        """
        _check_text(who, why)
        with self.writer() as writer:
            station = stations.load_station(writer.connection, station_id, lock=True)
            event = _event_at(writer.connection, station_id, start_min)
            asked = Review(0, event.span, fingerprint, decision, who, time, why, source)
            review = decided(writer.connection, station, event, asked)
            add_review(writer.connection, station_id, review)
            writer.recompute(station, [review.span])
            return _event_at(writer.connection, station_id, start_min)

    def reviews(self, station_id: str, within: Span = ALL_TIME) -> list[Review]:
        """Every decision about rain that overlaps a span, oldest first, the undone included."""
        with self.database.reading() as connection:
            stations.load_station(connection, station_id)
            return alone(connection, reviews_in(station_id, within))

    def review_queue(
        self, station: str = "", after: tuple[str, int] | None = None, limit: int = 100
    ) -> list[tuple[str, Event]]:
        """The undecided events that are flagged or have changed since a decision, newest first."""
        with self.database.reading() as connection:
            return load_queue(connection, station, after, limit)

    def review_queue_size(self, station: str = "") -> int:
        with self.database.reading() as connection:
            return queue_size(connection, station)

    def add_periods(self, station_id: str, given: Sequence[Period]) -> list[Period]:
        """Returns each as it is stored. A span and kind already in force changes nothing.

        An unknown station is created with defaults.
        """
        for period in given:
            check_period(period)
            _check_text(period.who, period.why)
        if not given:
            return []
        with self.writer() as writer:
            [summary] = stations.lock_or_add(writer.connection, [station_id])
            stored, new = periods.add_periods(writer.connection, station_id, given)
            if new:
                writer.follow_periods(summary.station, new)
            return stored

    def remove_period(self, station_id: str, period_id: int, who: str, why: str, time: datetime) -> None:
        _check_text(who, why)
        with self.writer() as writer:
            station = stations.load_station(writer.connection, station_id, lock=True)
            removed = periods.remove_period(writer.connection, station_id, period_id, who, why, time)
            writer.follow_periods(station, [removed])

    def periods(self, station_id: str) -> list[Period]:
        """Those in force, in order of start."""
        with self.record(station_id, ALL_TIME.start_min) as record:
            return list(record.periods())

    def rebuild(self, station_id: str) -> None:
        with self.writer() as writer:
            writer.rebuild(stations.load_station(writer.connection, station_id, lock=True))

    @contextmanager
    def record(self, station_id: str, now_min: int) -> Iterator[Record]:
        """One snapshot of a station, valid within the block."""
        with self.database.reading(by_key=True) as connection:
            summary = stations.load_summary(connection, station_id)
            yield StoredRecord(connection, summary, now_min, self._memory.of(summary))

    def last_contacts(self, limit: int) -> dict[str, int]:
        """The time in microseconds of the latest reading, for the first stations that have one."""
        with self.database.reading() as connection:
            return stations.last_contacts(connection, limit)

    def changes(self, after_id: int, station: str = "", limit: int = 500) -> list[Change]:
        """Raises LimitError if changes after `after_id`, of any station, have been pruned."""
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
            if not (writer.pending or writer.postponed_min or dead_letters):
                return
            last_id = feed.lock_feed(connection)
            for station_id, by_min in writer.postponed_min.items():
                feed.postpone(connection, station_id, by_min)
            if writer.pending:
                feed.append_changes(connection, last_id, writer.pending)
                if self._outbox:
                    enqueue(connection, last_id, writer.pending)
            if dead_letters:
                add_dead_letters(connection, dead_letters, unsent=self._outbox)


def _check_text(who: str, why: str) -> None:
    if "\0" in who + why:
        raise InputError("who and why must not hold a NUL character")


def _event_at(connection: Connection, station_id: str, start_min: int) -> Event:
    found = load_events(
        connection, schema.events.c.station == station_id, schema.events.c.start_min == start_min
    )
    if not found:
        raise NotFoundError(
            f"station {station_id} has no event that starts at {minute_text(start_min)}: list its events"
        )
    return found[0]
