"""The record of loads. A withdrawn one is kept, with who, when and why."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Row, func, insert, select, update

from hyeto.errors import ConflictError, NotFoundError
from hyeto.rain.loads import Load, LoadFile, LoadKind, LoadNotice
from hyeto.rain.minutes import from_us, to_us
from hyeto.rain.readings import Readings
from hyeto.store.database import LOADS_LOCK
from hyeto.store.encoding import encode_station
from hyeto.store.load_sources import add_sources, as_stored
from hyeto.store.schema import load_sources, loads
from hyeto.store.stations import add_station

LoadRow = Row[Any]

_ORIGINAL = loads.c.same_as.is_(None)
_LISTED = [column for column in loads.columns if column.name not in ("period_ids", "event_digests")]


def lock_loads(connection: Connection, station_ids: Iterable[str]) -> None:
    """Take this before any other lock. Unlike a station's row, it can be held while the station is absent."""
    if connection.dialect.name == "postgresql":
        for key in sorted({zlib.crc32(id.encode()) >> 1 for id in station_ids}):
            connection.execute(select(func.pg_advisory_xact_lock(LOADS_LOCK + key)))


def in_force(station: str) -> ColumnElement[bool]:
    return (loads.c.station == station) & _ORIGINAL & loads.c.withdrawn_us.is_(None)


def find_load(connection: Connection, load_id: str) -> LoadRow | None:
    """The id of a repeat gives the load that it repeats."""
    row = connection.execute(select(loads).where(loads.c.id == load_id)).first()
    return find_load(connection, row.same_as) if row and row.same_as else row


def get_load(connection: Connection, load_id: str) -> LoadRow:
    if (row := find_load(connection, load_id)) is None:
        raise NotFoundError(
            f"there is no load {load_id}: `hyeto loads` lists them, and one that was sent to a gateway "
            "alone is listed once a worker has taken it"
        )
    return row


def open_load(connection: Connection, load_id: str, station: str) -> LoadRow:
    """A load of the station that can still be added to."""
    row = get_load(connection, load_id)
    if row.station != station:
        raise ConflictError(f"load {load_id} is not of station {station}")
    if row.withdrawn_us is not None:
        raise ConflictError(f"load {load_id} has been withdrawn meanwhile")
    return row


def find_same(
    connection: Connection, notice: LoadNotice, event_digests: Sequence[int] = ()
) -> LoadRow | None:
    """The latest load in force that had the same files, and read them the same way."""
    same = in_force(notice.load.station) & (loads.c.fingerprint == _fingerprint(notice, event_digests))
    return connection.execute(select(loads).where(same).order_by(loads.c.number.desc()).limit(1)).first()


def add_load(
    connection: Connection, notice: LoadNotice, event_digests: Sequence[int] = (), same_as: str | None = None
) -> LoadRow:
    """Creates an unknown station with the notice's settings."""
    load, settings = notice.load, encode_station(notice.settings)
    row = {
        name: getattr(load, name)
        for name in ("id", "station", "who", "readings", "events", "depth_mm", "finished")
    }
    row |= {
        "kind": load.kind.value,
        "time_us": _us(load.time),
        "start_us": _us(load.start_time),
        "end_us": _us(load.end_time),
        "files": json.dumps(load.files),
        "fingerprint": _fingerprint(notice, event_digests),
        "same_as": same_as,
        "settings": settings,
        "given_settings": settings if add_station(connection, notice.settings) else None,
        "period_ids": pack(()),
        "event_digests": pack(event_digests),
    }
    added = connection.execute(insert(loads).values(row).returning(loads)).one()
    if same_as is None:
        add_sources(connection, load.station, added.number, notice.contents)
    return added


def take_notice(connection: Connection, notice: LoadNotice, *, keep_repeat: bool) -> LoadRow:
    """Record a load of readings, unless it is known or repeats one in force; and note that it has finished.

    A sender that gets no answer has shown its own id, so with `keep_repeat` that becomes a second name.
    """
    row = find_load(connection, notice.load.id)
    if row is None:
        if notice.load.kind != LoadKind.SEND:
            raise NotFoundError(f"there is no load {notice.load.id}: an import is recorded with its events")
        row = find_same(connection, notice)
        if row is None:
            return add_load(connection, notice)
        if keep_repeat:
            add_load(connection, notice, same_as=row.id)
    if row.station != notice.load.station:
        raise ConflictError(f"load {notice.load.id} is not of station {notice.load.station}")
    if notice.load.finished and row.withdrawn_us is None:
        return change_load(connection, row.number, finished=True)
    return row


def admitted(
    connection: Connection, notices: Sequence[LoadNotice], batches: Mapping[str, Readings]
) -> Mapping[str, Readings]:
    """Take the notices, and give the readings as they are to be stored. Live ones cost no statement."""
    loaded = [station for station, readings in batches.items() if np.count_nonzero(readings.source)]
    if not loaded and not notices:
        return batches
    lock_loads(connection, [*loaded, *(notice.load.station for notice in notices)])
    for notice in notices:
        take_notice(connection, notice, keep_repeat=True)
    stored = {**batches, **{station: as_stored(connection, station, batches[station]) for station in loaded}}
    return {
        station: readings for station, readings in stored.items() if len(readings) or station not in loaded
    }


def change_load(connection: Connection, number: int, **values: object) -> LoadRow:
    return connection.execute(
        update(loads).where(loads.c.number == number).values(values).returning(loads)
    ).one()


def note_periods(connection: Connection, row: LoadRow, period_ids: Iterable[int]) -> None:
    change_load(connection, row.number, period_ids=pack({*unpack(row.period_ids), *period_ids}))


def mark_withdrawn(connection: Connection, row: LoadRow, who: str, why: str, time: datetime) -> LoadRow:
    files = (load_sources.c.station == row.station) & (load_sources.c.load == row.number)
    connection.execute(update(load_sources).where(files), {"in_force": False})
    signed = {"withdrawn_us": to_us(time), "withdrawn_by": who, "withdrawn_why": why}
    emptied = {"period_ids": pack(()), "event_digests": pack(()), "given_settings": None}
    return change_load(connection, row.number, **signed, **emptied)


def list_loads(connection: Connection, station: str, after: int, limit: int | None) -> list[tuple[int, Load]]:
    """In the order in which they were recorded, each with its number in that order."""
    statement = (
        select(*_LISTED).where(_ORIGINAL, loads.c.number > after).order_by(loads.c.number).limit(limit)
    )
    if station:
        statement = statement.where(loads.c.station == station)
    return [(row.number, load_of(row)) for row in connection.execute(statement)]


def load_of(row: LoadRow) -> Load:
    return Load(
        row.id,
        row.station,
        LoadKind(row.kind),
        row.who,
        _time(row.time_us),
        tuple(LoadFile(*file) for file in json.loads(row.files)),
        _time(row.start_us),
        _time(row.end_us),
        row.readings,
        row.events,
        row.depth_mm,
        row.finished,
        _time(row.withdrawn_us),
        row.withdrawn_by or "",
        row.withdrawn_why or "",
    )


def pack(numbers: Iterable[int]) -> bytes:
    """A set of numbers. A growing file lists nearly the same periods each time, so the list must be small."""
    return zlib.compress(np.diff(np.array([0, *sorted(numbers)], dtype="<i8")).tobytes())


def unpack(data: bytes) -> set[int]:
    return set(np.frombuffer(zlib.decompress(data), "<i8").cumsum().tolist())


def _fingerprint(notice: LoadNotice, event_digests: Sequence[int]) -> str:
    digests = sorted([*(content.digest for content in notice.contents), *event_digests])
    checksums = sorted(file.sha256 for file in notice.load.files)
    return hashlib.sha256(json.dumps([notice.load.kind, digests, checksums]).encode()).hexdigest()


def _us(time: datetime | None) -> int | None:
    return None if time is None else to_us(time)


def _time(time_us: int | None) -> datetime | None:
    return None if time_us is None else from_us(time_us)
