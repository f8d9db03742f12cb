"""The answers of a station as rain to write."""

from collections.abc import Iterable

from hyeto.formats.exports.steps import Rain
from hyeto.queries.events import EventRow
from hyeto.queries.outages import OutageRow
from hyeto.rain.minutes import between


def events_rain(station: str, events: Iterable[EventRow], outages: Iterable[OutageRow]) -> Rain:
    """From the first event to the last."""
    spans = [between(outage.start_time, outage.end_time) for outage in outages]
    return Rain(station, [row.event for row in events], outages=spans)
