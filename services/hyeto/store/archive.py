"""Imported events, kept as they came."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sqlalchemy import Connection, bindparam, func, select

from hyeto.errors import ConflictError, InputError
from hyeto.rain.event import APPROVED, Event
from hyeto.rain.minutes import Span, hull, minute_text
from hyeto.store.encoding import decode_event, encode_event
from hyeto.store.schema import archive
from hyeto.store.statements import Lookup, overlapping_sql
from hyeto.store.steps import Step, alone

_OVERLAPPING = Lookup(f"SELECT start_min, event {overlapping_sql('archive')}", "start", "end")
_HEADS = Lookup("SELECT substr(event, 1, 64) FROM archive WHERE station = :station")
_OF_STATION = archive.c.station == bindparam("station")
_SPAN = select(
    select(func.min(archive.c.start_min)).where(_OF_STATION).scalar_subquery(),
    select(archive.c.end_min)
    .where(_OF_STATION)
    .order_by(archive.c.start_min.desc())
    .limit(1)
    .scalar_subquery(),
)


def archive_span(connection: Connection, station: str) -> Span | None:
    start, end = connection.execute(_SPAN, {"station": station}).one()
    return None if start is None else Span(start, end)


def archive_in(station: str, within: Span) -> Step[list[Event]]:
    return [decode_event(data) for _, data in sorted((yield from _OVERLAPPING(station, *within)))]


def all_approved(connection: Connection, station: str) -> bool:
    """An encoded event starts with a JSON list whose fourth number is its status, so none is decoded."""
    return all(int(head.split(b",", 4)[3]) == APPROVED for (head,) in alone(connection, _HEADS(station)))


def against_archive(
    connection: Connection, station: str, events: Sequence[Event], overwrite: bool
) -> tuple[list[tuple[Event, bytes]], set[int]]:
    """The events that are new, with their encodings, and the starts of the stored ones that they displace."""
    if not events:
        return [], set()
    given = _checked(station, events)
    stored = alone(connection, archive_in(station, hull(event.span for event in given)))
    known = {encode_event(event) for event in stored}
    new = [(event, data) for event in given if (data := encode_event(event)) not in known]
    at = 0
    displaced = set()
    for event, _ in new:
        while at < len(stored) and stored[at].end_min <= event.start_min:
            at += 1
        while at < len(stored) and stored[at].start_min < event.end_min:
            if not overwrite:
                raise ConflictError(
                    f"station {station}: the event of {event.span} differs from the one already imported "
                    f"for {stored[at].span}; import with replace to overwrite it"
                )
            displaced.add(stored[at].start_min)
            at += 1
    return new, displaced


def _checked(station: str, events: Sequence[Event]) -> list[Event]:
    ordered = sorted(events, key=lambda event: event.start_min)
    for event in ordered:
        if not event.duration_min:
            raise InputError(f"station {station}: the event at {minute_text(event.start_min)} has no minutes")
    for first, second in pairwise(ordered):
        if first.span.overlaps(second.span):
            raise InputError(f"station {station}: the events of {first.span} and {second.span} overlap")
    return [replace(e, imported=True, review=None, earlier_review=None, false_rain=None) for e in ordered]
