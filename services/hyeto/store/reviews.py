"""People's decisions about events. None is changed or deleted, unless a station is removed."""

from dataclasses import replace

from sqlalchemy import Connection, insert, select, update

from hyeto.rain.event import Event, Review
from hyeto.rain.minutes import Span, to_us
from hyeto.store.encoding import decode_event, decode_review, encode_event
from hyeto.store.schema import reviews, stations
from hyeto.store.statements import Lookup
from hyeto.store.steps import Step

OVERLAPPING_SQL = "FROM reviews WHERE station = :station AND end_min > :start AND start_min < :end"
_COLUMNS = "id, start_min, end_min, fingerprint, decision, who, time_us, why, source, undoes, rain"
_OVERLAPPING = Lookup(f"SELECT {_COLUMNS} {OVERLAPPING_SQL}", "start", "end")
REPLACEMENTS_SQL = "FROM reviews WHERE station = :station AND source <> ''"
# A decision in force has the start of its event.
_EVER_REPLACED = Lookup(
    "SELECT start_min, (SELECT event FROM events WHERE station = :station AND start_min = copies.start_min)"
    f" FROM (SELECT DISTINCT start_min {REPLACEMENTS_SQL} AND end_min > :start AND start_min < :end)"
    " AS copies",
    *("start", "end"),
)


def add_review(connection: Connection, station: str, review: Review) -> None:
    """The database gives the id."""
    row = {name: getattr(review, name) for name in ("fingerprint", "who", "why", "source", "undoes")}
    row |= {"station": station, **review.span._asdict(), "decision": review.decision.value}
    row |= {"time_us": to_us(review.time), "rain": review.rain and encode_event(review.rain)}
    connection.execute(insert(reviews), row)


def reviews_in(station: str, within: Span) -> Step[list[Review]]:
    """Those that overlap a span, oldest first."""
    rows = yield from _OVERLAPPING(station, *within)
    return [replace(decode_review(*row), rain=rain and decode_event(rain)) for *row, rain in sorted(rows)]


def replaced_in(station: str, within: Span) -> Step[list[tuple[Event, str]]]:
    """The events that overlap a span and whose replacement is in force, in order, with their sources."""
    rows = yield from _EVER_REPLACED(station, *within)
    events = (decode_event(data) for _, data in sorted(rows) if data)
    return [(e, e.review.source) for e in events if e.review and e.review.source and e.span.overlaps(within)]


def copied_from(connection: Connection, source: str) -> dict[str, list[Span]]:
    """The time that each station has ever replaced with the source's rain."""
    copies: dict[str, list[Span]] = {}
    found = select(reviews.c.station, reviews.c.start_min, reviews.c.end_min).where(
        reviews.c.source == source, reviews.c.station.in_(select(stations.c.id))
    )
    for station, start, end in connection.execute(found):
        copies.setdefault(station, []).append(Span(start, end))
    return copies


def lapse_copies(connection: Connection, source: str) -> None:
    """No event has an empty fingerprint, so each goes back for review, with the decision shown."""
    connection.execute(update(reviews).where(reviews.c.source == source), {"fingerprint": "", "rain": None})


def ever_replaced(connection: Connection) -> list[str]:
    """The stations at which an event has been replaced."""
    replaced = (reviews.c.source != "") & reviews.c.station.in_(select(stations.c.id))
    return list(connection.scalars(select(reviews.c.station).where(replaced).distinct()))
