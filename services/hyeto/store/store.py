"""The store as the services see it."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime

from sqlalchemy import Connection

from hyeto.errors import ConflictError, InputError, NotFoundError
from hyeto.rain.event import Decision, Event, Review
from hyeto.rain.loads import Imported, Load, LoadNotice, Withdrawal, import_of
from hyeto.rain.minutes import ALL_TIME, Span, minute_text
from hyeto.rain.periods import Period, check_period
from hyeto.rain.readings import Readings
from hyeto.rain.record import Record
from hyeto.rain.station import Station
from hyeto.store import feed, loads, periods, schema, stations
from hyeto.store.database import Database
from hyeto.store.dead_letters import add_dead_letters, load_dead_letters
from hyeto.store.decisions import decided
from hyeto.store.events import load_events
from hyeto.store.imports import add_import
from hyeto.store.load_sources import periods_as_stored
from hyeto.store.messages import DeadLetter, EventChange, Outgoing, WriteResult
from hyeto.store.migrate import migrate
from hyeto.store.outbox import enqueue, publish
from hyeto.store.record import RecordCache, StoredRecord
from hyeto.store.removal import check_not_deleted, delete_station
from hyeto.store.review_queue import load_queue, queue_size
from hyeto.store.reviews import add_review, reviews_in
from hyeto.store.settings import change_settings, retire
from hyeto.store.steps import alone
from hyeto.store.withdrawal import withdraw_load
from hyeto.store.writer import Writer


class Store:
    """Synchronous and thread-safe. Each method that writes is one transaction.

    Any method raises UnavailableError when the database is down, locked or full. With `outbox`, changed
    events and dead letters are also kept for `publish_outbox`. Without `rebuild`, the stations that an
    upgrade has outdated are left to a process that uses their rain.
    """

    def __init__(
        self, url: str, *, outbox: bool = False, application: str = "", rebuild: bool = True
    ) -> None:
        self.database = Database(url, application)
        self._outbox = outbox
        self._memory = RecordCache()
        try:
            migrate(self.database)
            if rebuild:
                self._rebuild_outdated()
        except BaseException:
            self.close()
            raise

    def _rebuild_outdated(self) -> None:
        """A station at a time, so that processes share the work, and a broken-off upgrade goes on."""
        with self.database.reading() as connection:
            outdated = stations.outdated_stations(connection)
        if outdated:
            logging.getLogger(__name__).info("rebuilding %d stations after an upgrade", len(outdated))
        for station_id in outdated:
            with suppress(NotFoundError), self.writer() as writer:
                summary = stations.load_summary(writer.connection, station_id, lock=True)
                if summary.version == stations.OUTDATED:
                    writer.rebuild(summary.station)

    def close(self) -> None:
        self.database.close()

    def ping(self) -> None:
        self.last_change_id()

    def write(
        self,
        batches: Mapping[str, Readings],
        dead_letters: Sequence[DeadLetter] = (),
        notices: Sequence[LoadNotice] = (),
        sent_us: Mapping[str, int] | None = None,
    ) -> WriteResult:
        """Store readings and all that follows from them. Unknown stations are created with defaults.

        Readings of withdrawn loads are passed over. `sent_us` has the time of each station's oldest message
        from Kafka; if the station was deleted since, SentBeforeDeletionError is raised.
        """
        with self.writer(dead_letters) as writer:
            result = writer.add_readings(loads.admitted(writer.connection, notices, batches))
            if sent_us:
                check_not_deleted(writer.connection, sent_us)
            return result

    def create_station(self, station: Station) -> None:
        with self.database.writing() as connection:
            if not stations.add_station(connection, station):
                raise ConflictError(f"station {station.id} already exists: update it, or choose another id")

    def update_station(self, station: Station) -> None:
        with self.writer() as writer:
            old = stations.load_station(writer.connection, station.id, lock=True)
            change_settings(writer, old, station)

    def retire_station(
        self, station_id: str, end: datetime | None, now: datetime
    ) -> tuple[Station, Span | None]:
        """Its new settings, and the extent of its data."""
        with self.writer() as writer:
            return retire(writer, station_id, end, now)

    def delete_station(self, station_id: str, who: str, time: datetime) -> int:
        """Counts the events of other stations that had copied its rain, and go back for review."""
        _check_text(who, "")
        with self.writer() as writer:
            return delete_station(writer, station_id, who, time)

    def station(self, station_id: str) -> Station:
        with self.database.reading(by_key=True) as connection:
            return stations.load_station(connection, station_id)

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
        notice = LoadNotice(import_of(station_id, events), Station(station_id))
        return self.import_load(notice, events, replace, validate_only).new

    def import_load(
        self, notice: LoadNotice, events: Sequence[Event], replace: bool = False, validate_only: bool = False
    ) -> Imported:
        """As `import_events`, with a record of who imported which files."""
        if validate_only:
            with self.database.reading() as connection:
                return add_import(connection, notice, events, replace, keep=False)
        with self.writer() as writer:
            loads.lock_loads(writer.connection, [notice.load.station])
            imported = add_import(writer.connection, notice, events, replace, keep=True)
            if imported.new:
                writer.rebuild(stations.load_station(writer.connection, notice.load.station, lock=True))
            return imported

    def record_load(self, notice: LoadNotice, validate_only: bool = False) -> Load:
        """Gives the load that is recorded: an earlier one, if that is in force and had the same files."""
        if validate_only:
            with self.database.reading() as connection:
                same = loads.find_same(connection, notice)
                return loads.load_of(same) if same else notice.load
        with self.database.writing() as connection:
            loads.lock_loads(connection, [notice.load.station])
            return loads.load_of(loads.take_notice(connection, notice, keep_repeat=False))

    def loads(self, station: str = "", after: int = 0, limit: int | None = None) -> list[tuple[int, Load]]:
        """Oldest first, the withdrawn included, each with its number in that order."""
        with self.database.reading() as connection:
            return loads.list_loads(connection, station, after, limit)

    def withdraw_load(self, load_id: str, who: str, why: str, time: datetime) -> Withdrawal:
        _check_text(who, why)
        with self.writer() as writer:
            return withdraw_load(writer, load_id, who, why, time)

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
            loads.lock_loads(writer.connection, filter(None, [source]))  # so that it is not removed meanwhile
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

    def add_periods(self, station_id: str, given: Sequence[Period], load_id: str = "") -> list[Period]:
        """Returns each as it is stored. A span and kind already in force changes nothing.

        An unknown station is created with defaults. Those of a load go again when that is withdrawn.
        """
        for period in given:
            check_period(period)
            _check_text(period.who, period.why)
        if not given:
            return []
        with self.writer() as writer:
            connection, load = writer.connection, None
            if load_id:
                loads.lock_loads(connection, [station_id])
                load = loads.open_load(connection, load_id, station_id)
                given = periods_as_stored(connection, station_id, given)
            [summary] = stations.lock_or_add(connection, [station_id])
            stored, new = periods.add_periods(connection, station_id, given, loaded=load is not None)
            if load is not None:
                loads.note_periods(connection, load, (period.id for period in stored))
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

    def changes(self, after_id: int, station: str = "", limit: int = 500) -> list[EventChange]:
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
