"""From a station's facts to its events. A file and the store both come through here."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hyeto.rain.event import Event, Review
from hyeto.rain.events import beside_archive, build_events
from hyeto.rain.minutes import Span, union
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.registrations import Registrations, registrations
from hyeto.rain.reviews import reviewed, standing
from hyeto.rain.station import Station


@dataclass(frozen=True)
class Facts:
    """What was measured, imported, stated or decided about one station, in all or part of its time.

    `archive` is in order and without overlaps. `archive_span` is the extent of the station's whole
    archive; give it only if `archive` is a part. `deviant` is the time in which the station's rain
    deviates from its neighbours'.
    """

    station: Station
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    archive_span: Span | None = None
    periods: Sequence[Period] = ()
    reviews: Sequence[Review] = ()
    deviant: Sequence[Span] = ()

    @property
    def whole_archive(self) -> Span | None:
        if self.archive_span is None and self.archive:
            return Span(self.archive[0].start_min, self.archive[-1].end_min)
        return self.archive_span

    @cached_property
    def registrations(self) -> Registrations:
        """The rain of the readings, without test tips."""
        return registrations(self.readings, self.station).outside(spans_of(self.periods, PeriodKind.IGNORED))


def derive_events(facts: Facts, reported: Sequence[Outage]) -> list[Event]:
    """The events with flags and status, given the outages that the statuses report."""
    station, tips, archive_span = facts.station, facts.registrations, facts.whole_archive
    if archive_span is None:
        events = build_events(tips, station)
    else:
        events = beside_archive(tips, facts.archive, archive_span, station)

    heated_min = facts.readings.minute[facts.readings.heater & facts.readings.are(Kind.STATUS)]
    heated = _Cover(Span(end - station.status_interval_min, end) for end in heated_min.tolist())
    faulty = _Cover(outage.span for outage in reported if outage.cause in (Cause.FAULT, Cause.MISSING_STATUS))
    deviant = _Cover(facts.deviant)
    decisions = standing(facts.reviews)
    decided = _Cover(review.span for review in decisions)

    if not (heated or faulty or deviant or decided):
        return events

    def finished(event: Event) -> Event:
        if event.imported and not decisions:
            return event
        span = event.span
        if not event.imported:
            flags = "d" * deviant.touches(span) + "t" * faulty.touches(span) + "s" * heated.touches(span)
            event = event.flagged(flags)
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
