"""The answers of a station as rain to write."""

from collections.abc import Iterable, Sequence

import numpy as np

from hyeto.formats.exports.steps import Rain
from hyeto.queries.station.cloudbursts import false_rain_text, largest_text
from hyeto.queries.station.events import EventRow, EventsQuery
from hyeto.queries.station.outages import OutageRow
from hyeto.rain.event import APPROVED
from hyeto.rain.minutes import between
from hyeto.rain.record import Record


def events_rain(station: str, events: Iterable[EventRow], outages: Iterable[OutageRow]) -> Rain:
    """From the first event to the last."""
    spans = [between(outage.start_time, outage.end_time) for outage in outages]
    return Rain(station, [row.event for row in events], outages=spans)


def uncounted_rain_warnings(rows: Sequence[EventRow]) -> list[str]:
    """A file of events holds all of them, and has no place for a verdict or a decision."""
    warnings = []
    if false := [row.event for row in rows if row.event.false_rain]:
        warnings.append(f"rain that looks false is written too: {false_rain_text(false)}")
    if rejected := [row.event for row in rows if row.event.review and row.status != APPROVED]:
        warnings.append(f"rejected events are written too, and may count when read: {largest_text(rejected)}")
    advice = "The command `hyeto series` writes only the rain that counts"
    return [f"station {rows[0].station}: {warning}. {advice}" for warning in warnings]


def lone_rain_warnings(record: Record, query: EventsQuery) -> list[str]:
    """Rain that is too little for an event is in no file of events."""
    end_min, depth_mm = record.measured(between(query.start, query.end))
    edges = np.array([event.span for event in record.events()], dtype=np.int64).ravel()
    lone_mm = float(depth_mm[np.searchsorted(edges, end_min) % 2 == 0].sum())
    if not lone_mm:
        return []
    return [
        f"station {record.station.id}: {lone_mm:,.1f} mm fell outside events, and is not written; "
        "--min-tips 1 makes events of lone tips"
    ]
