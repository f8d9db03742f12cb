"""The stored events, and keeping them equal to what the facts give."""

from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, select

from hyeto.rain.counters import COUNTER_REACH
from hyeto.rain.derive import derive_events
from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span, union
from hyeto.rain.outages import Outage
from hyeto.rain.policy import Policy, counts
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.store.encoding import decode_event, encode_event
from hyeto.store.facts import facts_in
from hyeto.store.readings import StoredReadings
from hyeto.store.schema import events
from hyeto.store.statements import Lookup, Row, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step
from hyeto.store.windows import widened

_STARTING = Lookup(
    f"SELECT {', '.join(events.columns.keys()[1:])} FROM events"
    " WHERE station = :station AND start_min >= :start AND start_min < :end",
    *("start", "end"),
)
_replace = replacer(events)


class Revised(NamedTuple):
    """An event's new encoding, or None if it is gone."""

    span: Span
    data: bytes | None


def load_events(connection: Connection, *where: ColumnElement[bool], limit: int | None = None) -> list[Event]:
    statement = select(events.c.event).where(*where).order_by(events.c.start_min).limit(limit)
    return [decode_event(data) for data in connection.scalars(statement)]


def events_starting(station: str, within: Span) -> Step[list[Event]]:
    return [decode_event(row[-1]) for row in sorted((yield from _STARTING(station, *within)))]


def first_margin_min(station: Station) -> int:
    """How far around a change to look at first. Most events are shorter than its three hours."""
    return 3 * 60 + 2 * station.separation_min


def touched_by(stored: StoredReadings, station: Station, changed: Readings) -> Step[list[Span]]:
    """The time whose registrations or heater flags the changed readings can affect."""
    spans = []
    minute, is_status = changed.minute, changed.are(Kind.STATUS)
    rain = changed.where(~is_status).extent if np.count_nonzero(is_status) else changed.extent
    if rain:
        # A count is rain in the minute before it, and a tip can turn one in the next minute into a bounce.
        spans.append(Span(rain.start_min - 1, rain.end_min + 1))
    heated = minute[is_status & changed.heater]
    if len(heated):
        spans.append(Span(int(heated[0]) - station.status_interval_min, int(heated[-1])))
    counted = minute[changed.are(Kind.COUNTER)]
    if len(counted):
        before = yield from stored.until(int(counted[0]) - 1, Kind.COUNTER, COUNTER_REACH)
        after = yield from stored.after(int(counted[-1]), Kind.COUNTER, COUNTER_REACH)
        spans += [Span(near - 1, near) for near in (*before.minute.tolist(), *after.minute.tolist())]
    return spans


def update_events(stored: StoredReadings, summary: Summary, touched: Span) -> Step[list[Revised]]:
    """Recompute the events around some touched time. Returns those that changed."""
    station = summary.station
    facts, reported, window = yield from _facts_around(stored, summary, touched)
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
            revised.append(Revised(event.span, data))
    if rows or old:
        yield from _replace((stale + [(station.id, start) for start in old], rows))
    return [Revised(Span(*row[:2]), None) for row in sorted(old.values())] + revised


def _facts_around(
    stored: StoredReadings, summary: Summary, touched: Span
) -> Step[tuple[Facts, list[Outage], Span]]:
    """A window that no event crosses, before or after the change, and the facts that decide its events."""
    reach, margin = summary.station.separation_min, first_margin_min(summary.station)
    while True:
        loaded = widened(touched, margin)
        facts, reported = yield from facts_in(stored, summary, loaded)
        # The touched time counts as wet, since it may have been so before.
        wet = [touched, *_chains(facts), *(event.span for event in facts.archive)]
        joined = union(Span(start, end + reach) for start, end in wet)
        window = next(span for span in joined if span.overlaps(touched))
        needed = widened(window, reach + 2)
        if loaded.start_min <= needed.start_min and needed.end_min <= loaded.end_min:
            return facts, reported, window
        margin *= 4


def _chains(facts: Facts) -> list[Span]:
    """The runs of registrations, those too small to be events included."""
    tips = facts.registrations
    if not len(tips):
        return []
    first = tips.chain_starts(facts.station.separation_min)
    return list(map(Span, tips.start_min[first].tolist(), np.maximum.reduceat(tips.minute, first).tolist()))
