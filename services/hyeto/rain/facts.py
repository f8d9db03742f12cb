"""A station's facts, from which all else is derived."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import COUNTING_KINDS, CounterSteps, read_counts
from hyeto.rain.counting import CountedRain, count_rain
from hyeto.rain.event import Event, Review
from hyeto.rain.events import claimed_by
from hyeto.rain.minutes import Span
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.registrations import Registrations
from hyeto.rain.station import Station


@dataclass(frozen=True)
class Facts:
    """What was measured, imported, stated or decided about one station, in all or part of its time.

    `archive` is in order and without overlaps. `archive_span` is the extent of the station's whole
    archive; give it only if `archive` is a part. `deviant` is the time in which the station's rain
    deviates from its neighbours', and `wet_alone` the days of it on which they were all dry.
    `steps` is what the counts and totals stand for, and `tables` the extent of each table by its source;
    give them only if `readings` is a part.
    """

    station: Station
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    archive_span: Span | None = None
    periods: Sequence[Period] = ()
    reviews: Sequence[Review] = ()
    deviant: Sequence[Span] = ()
    wet_alone: Sequence[Span] = ()
    steps: Mapping[Kind, CounterSteps] | None = None
    tables: Mapping[int, Span] | None = None

    @property
    def whole_archive(self) -> Span | None:
        if self.archive_span is None and self.archive:
            return Span(self.archive[0].start_min, self.archive[-1].end_min)
        return self.archive_span

    @cached_property
    def counter_steps(self) -> Mapping[Kind, CounterSteps]:
        if self.steps is not None:
            return self.steps
        series = {kind: self.readings.of_kind(kind).as_sent_live() for kind in COUNTING_KINDS}
        return {
            kind: read_counts(own.time_us, own.value, Scale.of(self.station, kind))
            for kind, own in series.items()
            if len(own)
        }

    @cached_property
    def counted(self) -> CountedRain:
        span = self.whole_archive
        wet = len(self.readings) or self.counter_steps
        claimed = claimed_by(self.archive, span, self.station.separation_min) if span and wet else []
        tables = self.readings.tables() if self.tables is None else self.tables
        return count_rain(
            self.station, self.readings, self.counter_steps, self.periods, self.archive, claimed, tables
        )

    @cached_property
    def registrations(self) -> Registrations:
        """The rain of the readings, without test tips."""
        return self.counted.registrations.outside(spans_of(self.periods, PeriodKind.IGNORED))
