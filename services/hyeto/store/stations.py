"""Station settings and summaries, and the lock that gives a station one writer at a time."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from hyeto.errors import BusyError, NotFoundError
from hyeto.rain.minutes import Span, hull_of_any
from hyeto.rain.reset_clock import TrustedTime
from hyeto.rain.station import Station, check_station_id
from hyeto.store.encoding import decode_station, encode_station
from hyeto.store.rows import insert_if_absent
from hyeto.store.schema import removed_stations, stations
from hyeto.store.statements import Lookup, Row, update_numbers

# The version that a migration gives a station whose derived state has to be made anew.
OUTDATED = -1
_NUMBERS = stations.columns.keys()[2:]
_SELECT = f"SELECT settings, {', '.join(_NUMBERS)} FROM stations WHERE id = :station"
_READ, _LOCK = Lookup(_SELECT), Lookup(_SELECT, lock=True)
_EXISTS = Lookup("SELECT 1 FROM stations WHERE id = :station")
_LAST_REVISION = Lookup("SELECT revision FROM removed_stations WHERE station = :station")


@dataclass(slots=True)
class Summary:
    """A station's row: its settings, and what spares a write or a query most look-ups.

    One `revision` serves all the station's events, so it also rises across a removal. `version` is drawn
    anew by each write, so that it names one state even after a backup has been restored.

    `holds` has the bits of `Holding`. No reading after `stated_until_min` changes the stated outages.
    `status_step_min` is the interval that statuses are expected at, and `poll_due_min` the minute after
    which a gauge that sends regular counts or depths is silent.
    """

    station: Station
    revision: int
    version: int
    last_reading_us: int | None
    last_status_min: int | None
    extent: Span | None
    archive: Span | None
    covered: Span | None
    trust: TrustedTime
    unchecked: Span | None
    holds: int
    stated_until_min: int | None
    status_step_min: int | None
    poll_due_min: int | None

    @property
    def vouched(self) -> Span | None:
        return hull_of_any(self.archive, self.covered)


def add_station(connection: Connection, station: Station) -> bool:
    """Whether the station is new. One that exists stays as it is."""
    [row] = _new_rows(connection, [station])
    statement = insert_if_absent(connection, stations).values(row).returning(stations.c.id)
    return connection.scalar(statement) is not None


def load_summary(connection: Connection, station_id: str, *, lock: bool = False) -> Summary:
    """On SQLite the lock is already held: a write transaction has the whole database."""
    check_station_id(station_id)
    [found] = (_LOCK if lock else _READ).each(connection, [(station_id,)])
    if not found:
        raise NotFoundError(f"there is no station {station_id}: create it, or send or import its rain")
    return _summary(found[0])


def load_station(connection: Connection, station_id: str, *, lock: bool = False) -> Station:
    return load_summary(connection, station_id, lock=lock).station


def lock_or_add(connection: Connection, station_ids: Sequence[str]) -> list[Summary]:
    """In order of id, since writers that lock in one order cannot deadlock."""
    if not station_ids:
        return []
    ids = [(id,) for id in sorted(station_ids)]
    for (id,) in ids:
        check_station_id(id)
    new = [Station(id) for (id,), found in zip(ids, _EXISTS.each(connection, ids), strict=True) if not found]
    if new:
        connection.execute(insert_if_absent(connection, stations), _new_rows(connection, new))
    locked = _LOCK.each(connection, ids)
    if not all(locked):
        raise BusyError("a station was removed during the write: try again")
    return [_summary(row) for [row] in locked]


def remove_station(connection: Connection, station_id: str, revision: int) -> None:
    """Consumers keep the highest revision of each event, so the station's last one is remembered."""
    connection.execute(delete(stations).where(stations.c.id == station_id))
    earlier = update(removed_stations).where(removed_stations.c.station == station_id)
    if not connection.execute(earlier, {"revision": revision}).rowcount:
        connection.execute(insert(removed_stations), {"station": station_id, "revision": revision})


def save_station(connection: Connection, station: Station) -> None:
    connection.execute(
        update(stations).where(stations.c.id == station.id), {"settings": encode_station(station)}
    )


def save_summaries(connection: Connection, summaries: Sequence[Summary]) -> None:
    version = secrets.randbits(62)
    rows = [
        (
            *(s.station.id, s.revision, version, s.last_reading_us, s.last_status_min),
            *(
                edge
                for span in (s.extent, s.archive, s.covered, s.trust, s.unchecked)
                for edge in span or (None, None)
            ),
            *(s.holds, s.stated_until_min, s.status_step_min, s.poll_due_min),
        )
        for s in summaries
    ]
    update_numbers(connection, stations, _NUMBERS, rows)


def list_stations(connection: Connection, after: str, limit: int | None) -> list[Station]:
    statement = select(stations.c.settings).where(stations.c.id > after).order_by(stations.c.id).limit(limit)
    return [decode_station(settings) for settings in connection.scalars(statement)]


def outdated_stations(connection: Connection) -> list[str]:
    return list(connection.scalars(select(stations.c.id).where(stations.c.version == OUTDATED)))


def last_contacts(connection: Connection, limit: int) -> dict[str, int]:
    last = stations.c.last_reading_us
    statement = select(stations.c.id, last).where(last.is_not(None)).order_by(stations.c.id).limit(limit)
    return {row.id: row.last_reading_us for row in connection.execute(statement)}


def _new_rows(connection: Connection, new: Sequence[Station]) -> list[dict[str, object]]:
    revisions = _LAST_REVISION.each(connection, [(station.id,) for station in new])
    return [
        {"id": station.id, "settings": encode_station(station)}
        | {"revision": last[0][0] if last else 0, "version": secrets.randbits(62)}
        for station, last in zip(new, revisions, strict=True)
    ]


def _summary(row: Row) -> Summary:
    settings, revision, version, last_reading_us, last_status_min, *edges = row[:-4]
    extent, archive, covered, trust, unchecked = (
        None if start is None else Span(start, end)
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    )
    latest = (last_reading_us, last_status_min)
    return Summary(
        decode_station(settings),
        revision,
        version,
        *latest,
        extent,
        archive,
        covered,
        TrustedTime(*trust or ()),
        unchecked,
        row[-4] or 0,
        *row[-3:],
    )
