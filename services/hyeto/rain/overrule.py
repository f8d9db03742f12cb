"""Decisions that come with a question about a file, which has no store to keep them in."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from hyeto.errors import InputError
from hyeto.rain.event import Decision, Event, Review
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import minute_text, time_text, to_minute
from hyeto.rain.record import MemoryRecord


def overruled_record(
    facts: Facts, approve: Sequence[datetime], reject: Sequence[datetime], now: datetime
) -> MemoryRecord:
    """The record with some events approved or rejected. Any time from its start to its end names an event."""
    record = MemoryRecord(facts)
    reviews: dict[int, Review] = {}
    for decision, times in ((Decision.APPROVE, approve), (Decision.REJECT, reject)):
        for time in times:
            event = _event_at(record, time, decision)
            review = Review(0, event.span, event.fingerprint, decision, "the user", now, "as asked")
            if reviews.setdefault(event.start_min, review).decision != decision:
                raise InputError(f"the event of {event.span} is both approved and rejected: choose one")
    if not reviews:
        return record
    numbered = [replace(review, id=number) for number, review in enumerate(reviews.values(), start=1)]
    return MemoryRecord(replace(facts, reviews=numbered))


def _event_at(record: MemoryRecord, time: datetime, decision: Decision) -> Event:
    minute, events = to_minute(time), record.events()
    if held := [event for event in events if event.start_min <= minute <= event.end_min]:
        return held[-1]
    message = f"station {record.station.id} has no event at {time_text(time)} to {decision}"
    if events:
        nearest = min(events, key=lambda event: min(abs(edge - minute) for edge in event.span))
        message += f". The nearest starts at {minute_text(nearest.start_min)}"
    raise InputError(message)
