"""The answers of a station as rain to write."""

from collections.abc import Iterable

import numpy as np

from hyeto.formats.exports.steps import Rain
from hyeto.queries.events import EventRow, EventsQuery
from hyeto.queries.outages import OutageRow
from hyeto.rain.minutes import between
from hyeto.rain.record import Record


def events_rain(station: str, events: Iterable[EventRow], outages: Iterable[OutageRow]) -> Rain:
    """From the first event to the last."""
    spans = [between(outage.start_time, outage.end_time) for outage in outages]
    return Rain(station, [row.event for row in events], outages=spans)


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
