"""The stored events, and keeping them equal to what the facts give."""

from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, delete, select

from hyeto.rain.arrays import run_starts
from hyeto.rain.counters import COUNTER_REACH
from hyeto.rain.derive import Facts, derive_events
from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, union
from hyeto.rain.policy import Policy, counts
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.registrations import registrations
from hyeto.rain.station import Station
from hyeto.store.archive import archive_span, load_archive
from hyeto.store.encoding import decode_event, encode_event
from hyeto.store.outages import load_outages
from hyeto.store.readings import StoredReadings
from hyeto.store.reviews import load_reviews
from hyeto.store.rows import insert_rows, starting_in
from hyeto.store.schema import events
from hyeto.store.windows import hull, widened

_FIRST_MARGIN_MIN = 6 * 60
_COUNTERS = (Kind.COUNTER,)
_DELETE = delete(events).where(events.c.station == bindparam("id"), events.c.start_min == bindparam("start"))


class Revised(NamedTuple):
    """An event's new encoding, or None if it is gone."""

    span: Span
    data: bytes | None


def load_events(connection: Connection, *where: ColumnElement[bool], limit: int | None = None) -> list[Event]:
    statement = select(events.c.event).where(*where).order_by(events.c.start_min).limit(limit)
    return [decode_event(data) for data in connection.scalars(statement)]


def touched_by(stored: StoredReadings, station: Station, changed: Readings) -> list[Span]:
    """The time whose registrations or heater flags the changed readings can affect."""
    spans = []
    tips = changed.of_kind(Kind.TIPS).minute
    if len(tips):
        # A tip can turn one in the next minute into a bounce.
        spans.append(Span(int(tips[0]) - 1, int(tips[-1]) + 1))
    heated = changed.minute[(changed.kind == Kind.STATUS) & changed.heater]
    if len(heated):
        spans.append(Span(int(heated[0]) - station.status_interval_min, int(heated[-1])))
    counters = changed.of_kind(Kind.COUNTER).minute
    if len(counters):
        span = Span(int(counters[0]) - 1, int(counters[-1]))
        near = Readings.merge(_counters_around(stored, span)).minute.tolist()
        spans += [span, *(Span(minute - 1, minute) for minute in near)]
    return spans


def update_events(stored: StoredReadings, station: Station, touched: Span) -> list[Revised]:
    """Recompute the events around some touched time. Returns those that changed."""
    connection = stored.connection
    facts, window = _facts_around(stored, station, touched)
    derived = derive_events(facts, load_outages(connection, station.id, window))
    statement = select(events).where(starting_in(events, station.id, window))
    old = {row.start_min: row for row in connection.execute(statement)}
    revised, rows, stale = [], [], []
    for event in derived:
        if not window.start_min <= event.start_min < window.end_min:
            continue
        data = encode_event(event)
        notable = event.awaits_review or not counts(event, Policy.DEFAULT, station.operation)
        row = (station.id, *event.span, event.resolution_min, notable, event.queued, data)
        before = old.pop(event.start_min, None)
        if before is not None and tuple(before) == row:
            continue
        rows.append(row)
        if before is not None:
            stale.append(event.start_min)
        if before is None or before.event != data:
            revised.append(Revised(event.span, data))
    if stale or old:
        connection.execute(_DELETE, [{"id": station.id, "start": start} for start in (*stale, *old)])
    insert_rows(connection, events, rows)
    return [Revised(Span(row.start_min, row.end_min), None) for row in old.values()] + revised


def _facts_around(stored: StoredReadings, station: Station, touched: Span) -> tuple[Facts, Span]:
    """A window that no event crosses, before or after the change, and the facts that decide its events."""
    connection, reach = stored.connection, station.separation_min
    whole_archive = archive_span(connection, station.id)
    margin = _FIRST_MARGIN_MIN + 2 * reach
    while True:
        loaded = widened(touched, margin)
        readings = stored.within(loaded, (Kind.TIPS, Kind.COUNTER))
        if (readings.kind == Kind.COUNTER).any():
            readings = Readings.merge([readings, *_counters_around(stored, loaded)])
        archive = []
        if whole_archive and whole_archive.overlaps(loaded):
            archive = load_archive(connection, station.id, loaded)
        # The touched time counts as wet, since it may have been so before.
        wet = [touched, *_chains(readings, station), *(event.span for event in archive)]
        joined = union(Span(start, end + reach) for start, end in wet)
        window = next(span for span in joined if span.overlaps(touched))
        # The first loaded minute is not to be trusted: a tip there may be a bounce.
        if hull([widened(window, reach + 2), loaded]) == loaded:
            break
        margin *= 4
    statuses = stored.within(
        Span(window.start_min, window.end_min + station.status_interval_min), (Kind.STATUS,)
    )
    facts = Facts(
        station,
        Readings.merge([readings, statuses]),
        archive,
        whole_archive,
        reviews=load_reviews(connection, station.id, window),
    )
    return facts, window


def _chains(readings: Readings, station: Station) -> list[Span]:
    """The runs of registrations, those too small to be events included."""
    minute = registrations(readings, station).minute
    if not len(minute):
        return []
    first = run_starts(np.diff(minute) > station.separation_min)
    last = np.append(first[1:], len(minute)) - 1
    return list(map(Span, (minute[first] - 1).tolist(), minute[last].tolist()))


def _counters_around(stored: StoredReadings, span: Span) -> list[Readings]:
    return [
        stored.until(span.start_min, _COUNTERS, COUNTER_REACH),
        stored.after(span.end_min, _COUNTERS, COUNTER_REACH),
    ]
