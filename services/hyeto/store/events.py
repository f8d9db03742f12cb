"""The stored events, and keeping them equal to what the facts give."""

from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, select

from hyeto.rain.derive import derive_events
from hyeto.rain.event import Event
from hyeto.rain.minutes import Span
from hyeto.rain.policy import Policy, counts
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.store.corrections import update_corrections
from hyeto.store.encoding import decode_event, encode_event
from hyeto.store.facts import facts_around
from hyeto.store.readings import StoredReadings
from hyeto.store.schema import events
from hyeto.store.statements import Lookup, Row, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step

_STARTING = Lookup(
    f"SELECT {', '.join(events.columns.keys()[1:])} FROM events"
    " WHERE station = :station AND start_min >= :start AND start_min < :end",
    *("start", "end"),
)
_replace = replacer(events)


class RevisedEvent(NamedTuple):
    """An event's new encoding, or None if it is gone."""

    span: Span
    data: bytes | None


def load_events(connection: Connection, *where: ColumnElement[bool], limit: int | None = None) -> list[Event]:
    statement = select(events.c.event).where(*where).order_by(events.c.start_min).limit(limit)
    return [decode_event(data) for data in connection.scalars(statement)]


def events_starting(station: str, within: Span) -> Step[list[Event]]:
    return [decode_event(row[-1]) for row in sorted((yield from _STARTING(station, *within)))]


def touched_by(station: Station, changed: Readings) -> list[Span]:
    """The time whose registrations or heater flags the changed readings can affect, but for counts' steps."""
    spans = []
    minute, is_status = changed.minute, changed.are(Kind.STATUS)
    counts = changed.are(Kind.COUNTER) | changed.are(Kind.TOTAL)
    other = is_status | (counts & ~changed.heater)
    rain = changed.where(~other).extent if np.count_nonzero(other) else changed.extent
    if rain:
        # A tip can turn one in the next minute into a bounce or a repeat.
        spans.append(Span(rain.start_min - 1, rain.end_min + 1))
    heated = minute[is_status & changed.heater]
    if len(heated):
        spans.append(Span(int(heated[0]) - station.status_interval_min, int(heated[-1])))
    return spans


def update_events(
    stored: StoredReadings, summary: Summary, touched: Span
) -> Step[tuple[list[RevisedEvent], Span]]:
    """Recompute the events around some touched time. Returns those that changed, and the showers' time."""
    station = summary.station
    facts, reported, window = yield from facts_around(stored, summary, touched)
    yield from update_corrections(summary, window, facts.counted.corrections)
    old = {row[0]: row for row in (yield from _STARTING(station.id, *window))}
    operation = station.operation
    revised = []
    stale: list[Row] = []
    rows: list[Row] = []
    for event in derive_events(facts, reported):
        if not window.start_min <= event.start_min < window.end_min:
            continue
        data = encode_event(event)
        notable = event.awaits_review or not counts(event, Policy.DEFAULT, operation)
        row = (*event.span, event.resolution_min, notable, event.queued, data)
        before = old.pop(event.start_min, None)
        if before == row:
            continue
        rows.append((station.id, *row))
        if before is not None:
            stale.append((station.id, event.start_min))
        if before is None or before[-1] != data:
            revised.append(RevisedEvent(event.span, data))
    if rows or old:
        yield from _replace((stale + [(station.id, start) for start in old], rows))
    gone = [RevisedEvent(Span(*row[:2]), None) for row in sorted(old.values())]
    return gone + revised, Span(window.start_min, window.end_min - station.separation_min)
