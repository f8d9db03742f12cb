"""From a station's facts to its events. A file and the store both come through here."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from hyeto.rain.event import Event
from hyeto.rain.events import beside_archive, build_events
from hyeto.rain.facts import Facts
from hyeto.rain.flags import FLAGS
from hyeto.rain.minutes import Span, union
from hyeto.rain.outages import Outage
from hyeto.rain.reviews import decisions_in_force, reviewed
from hyeto.rain.verdict import with_verdict


def derive_events(facts: Facts, reported: Sequence[Outage]) -> list[Event]:
    """The events with flags, status and verdict, given the outages that the statuses report."""
    return [with_verdict(event, facts) for event in _flagged_events(facts, reported)]


def _flagged_events(facts: Facts, reported: Sequence[Outage]) -> list[Event]:
    station, tips, archive_span = facts.station, facts.registrations, facts.whole_archive
    if archive_span is None:
        events = build_events(tips, station)
    else:
        events = beside_archive(tips, facts.archive, archive_span, station)

    covers = {letter: _Cover(flag.times(facts, reported)) for letter, flag in FLAGS.items() if flag.times}
    flagged = [(letter, cover) for letter, cover in covers.items() if cover]
    decisions = decisions_in_force(facts.reviews)
    decided = _Cover(review.span for review in decisions)

    if not (flagged or decided):
        return events

    def finished(event: Event) -> Event:
        if event.imported and not decisions:
            return event
        span = event.span
        if not event.imported:
            event = event.flagged("".join([letter for letter, cover in flagged if cover.touches(span)]))
        if not decided.touches(span):
            return event
        return reviewed(event, next(review for review in reversed(decisions) if review.span.overlaps(span)))

    return [finished(event) for event in events]


class _Cover:
    """Spans that can be asked quickly whether they overlap another."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans = union(spans)
        self._ends = [span.end_min for span in self._spans]

    def __bool__(self) -> bool:
        return bool(self._spans)

    def touches(self, span: Span) -> bool:
        at = bisect_right(self._ends, span.start_min)
        return at < len(self._spans) and self._spans[at].start_min < span.end_min
