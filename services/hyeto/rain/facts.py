"""A station's facts, from which all else is derived."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hyeto.rain.event import Event, Review
from hyeto.rain.minutes import Span
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Readings
from hyeto.rain.registrations import Registrations, registrations
from hyeto.rain.station import Station


@dataclass(frozen=True)
class Facts:
    """What was measured, imported, stated or decided about one station, in all or part of its time.

    `archive` is in order and without overlaps. `archive_span` is the extent of the station's whole
    archive; give it only if `archive` is a part. `deviant` is the time in which the station's rain
    deviates from its neighbours', and `wet_alone` the days of it on which they were all dry.
    """

    station: Station
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    archive_span: Span | None = None
    periods: Sequence[Period] = ()
    reviews: Sequence[Review] = ()
    deviant: Sequence[Span] = ()
    wet_alone: Sequence[Span] = ()

    @property
    def whole_archive(self) -> Span | None:
        if self.archive_span is None and self.archive:
            return Span(self.archive[0].start_min, self.archive[-1].end_min)
        return self.archive_span

    @cached_property
    def registrations(self) -> Registrations:
        """The rain of the readings, without test tips."""
        return registrations(self.readings, self.station).outside(spans_of(self.periods, PeriodKind.IGNORED))
