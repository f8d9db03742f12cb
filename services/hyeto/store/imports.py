"""Imports as loads. The archive is what the imports in force give, each replacing what it overlaps.

A load lists the digests of its events. Those that are not in the archive wait in `displaced_events`.
"""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from sqlalchemy import Connection, delete, select

from hyeto.errors import ConflictError
from hyeto.rain.event import Event
from hyeto.rain.loads import Imported, LoadKind, LoadNotice, import_of
from hyeto.rain.minutes import ALL_TIME, Span
from hyeto.rain.station import Station
from hyeto.store.archive import against_archive, archive_in
from hyeto.store.encoding import decode_event, encode_event
from hyeto.store.loads import add_load, find_load, find_same, in_force, load_of, unpack
from hyeto.store.rows import insert_if_absent, insert_rows
from hyeto.store.schema import archive, displaced_events, loads
from hyeto.store.statements import delete_rows
from hyeto.store.steps import alone

_IMPORT = loads.c.kind == LoadKind.IMPORT.value


def add_import(
    connection: Connection, notice: LoadNotice, events: Sequence[Event], overwrite: bool, keep: bool
) -> Imported:
    """Store the events that are new, or without `keep` only count them. They may `overwrite` stored ones."""
    station = notice.load.station
    new, starts = against_archive(connection, station, events, overwrite)
    stored = alone(connection, archive_in(station, ALL_TIME))
    displaced = [event for event in stored if event.start_min in starts]
    digests = [_digest(decode_event(encode_event(event))) for event in events]
    latest = select(loads.c.number).where(in_force(station), _IMPORT).order_by(loads.c.number.desc()).limit(1)
    last_number = connection.scalar(latest)
    same = None if new else find_same(connection, notice, digests)
    # An import that replaces must also prevail over the later ones, should some of them be withdrawn.
    if same and (same.number == last_number or not overwrite):
        return Imported(load_of(same))
    if find_load(connection, notice.load.id):
        raise ConflictError(f"there is already a load {notice.load.id}: draw another id")
    if keep:
        if last_number is None and stored:  # imported before loads were recorded
            earlier = LoadNotice(import_of(station, stored), Station(station))
            add_load(connection, earlier, list(map(_digest, stored)))
        add_load(connection, notice, digests)
        if rows := [{"station": station, "digest": _digest(e), "event": encode_event(e)} for e in displaced]:
            connection.execute(insert_if_absent(connection, displaced_events), rows)
        delete_rows(connection, archive, ("station", "start_min"), [(station, start) for start in starts])
        insert_rows(connection, archive, [(station, *event.span, data) for event, data in new])
    return Imported(notice.load, len(new), len(displaced), sum(event.depth_mm for event in displaced))


def holding_events(connection: Connection, station: str, digests: set[int]) -> set[int]:
    """The numbers of the imports in force that have any of the events."""
    lists = select(loads.c.number, loads.c.event_digests).where(in_force(station), _IMPORT)
    return {number for number, listed in connection.execute(lists) if digests & unpack(listed)}


def redo_imports(connection: Connection, station: str) -> tuple[int, int]:
    """Make the archive anew from the imports in force. Counts the events that go, and that come back."""
    stored, waiting = (
        {
            _digest(event): event
            for event in map(
                decode_event, connection.scalars(select(table.c.event).where(table.c.station == station))
            )
        }
        for table in (archive, displaced_events)
    )
    events = waiting | stored
    lists = select(loads.c.event_digests).where(in_force(station), _IMPORT).order_by(loads.c.number)
    kept: set[int] = set()
    listed: set[int] = set()
    for digests in map(unpack, connection.scalars(lists)):
        later = sorted(events[digest].span for digest in digests)
        kept = digests | {digest for digest in kept - digests if not _meets(events[digest].span, later)}
        listed |= digests
    gone, back = stored.keys() - kept, kept - stored.keys()
    delete_rows(connection, archive, ("station", "start_min"), [(station, events[d].start_min) for d in gone])
    insert_rows(connection, archive, [(station, *events[d].span, encode_event(events[d])) for d in back])
    connection.execute(delete(displaced_events).where(displaced_events.c.station == station))
    insert_rows(connection, displaced_events, [(station, d, encode_event(events[d])) for d in listed - kept])
    return len(gone), len(back)


def _meets(span: Span, ordered: Sequence[Span]) -> bool:
    ended = bisect_right(ordered, span.start_min, key=lambda other: other.end_min)
    return ended < bisect_left(ordered, span.end_min, key=lambda other: other.start_min)


def _digest(event: Event) -> int:
    """Of what an archive says, and not of its encoding, which may change while the digests stay stored."""
    numbers = (event.start_min, event.status, event.rain_type, event.resolution_min)
    said = f"{[int(number) for number in numbers]} {float(event.depth_mm)!r} {event.flags}".encode()
    return (
        int.from_bytes(hashlib.sha256(said + event.intensities_um_s.astype("<f8").tobytes()).digest()[:8])
        >> 2
    )
