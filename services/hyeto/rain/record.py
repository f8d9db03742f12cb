"""A record: all that a query may know of a station, whether from a file or from the store."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.corrections import Correction, correction_warnings
from hyeto.rain.derive import derive_events
from hyeto.rain.event import APPROVED, Event
from hyeto.rain.facts import Facts
from hyeto.rain.measured import counter_faults, measured
from hyeto.rain.minutes import (
    ALL_TIME,
    DAY_MIN,
    YEAR_MIN,
    Span,
    clip,
    hull_of_any,
    minute_of,
    subtract,
    total_min,
)
from hyeto.rain.outages import Outage, disjoint, reported_outages
from hyeto.rain.peaks import Hyetograph, Peaks
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.policy import Policy, counted_rain, counts
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.reset_clock import reset_clock_warning, trust
from hyeto.rain.stated_outages import WATCHING_KINDS, FileCoverage, stated_outages
from hyeto.rain.station import Station
from hyeto.rain.variables import Variable

LONG_SILENCE_MIN = 60 * DAY_MIN  # this project's choice

_Value = TypeVar("_Value")


class EventTimes(NamedTuple):
    """Of each event, in order."""

    start_min: Ints
    end_min: Ints
    resolution_min: Ints

    @classmethod
    def of(cls, rows: Sequence[tuple[int, int, int]]) -> "EventTimes":
        table = np.fromiter(chain.from_iterable(rows), np.int64, 3 * len(rows)).reshape(-1, 3)
        return cls(*table[table[:, 0].argsort()].T.copy())


class Record(ABC):
    """`extent` runs from the first data or covered period to the last; `now_min` is None for a file."""

    def __init__(self, station: Station, extent: Span | None, now_min: int | None = None) -> None:
        self.station = station
        self.extent = extent
        self.now_min = now_min
        self._remembered: dict[object, Any] = {}
        self._hyetographs: dict[Policy, Hyetograph] = {}
        self._notable: dict[Policy, list[Event]] = {}

    @abstractmethod
    def events(self, within: Span = ALL_TIME, limit: int | None = None) -> Sequence[Event]:
        """The whole events that overlap a span, in order."""

    @abstractmethod
    def outages(self) -> Sequence[Outage]:
        """The outages in order, with one cause for each minute."""

    @abstractmethod
    def readings(self, within: Span = ALL_TIME) -> Readings:
        """The readings whose minute lies in a span, those set aside included."""

    @abstractmethod
    def periods(self) -> Sequence[Period]:
        """The periods in force, in order of start."""

    @abstractmethod
    def set_aside(self) -> Span | None:
        """The minutes of the readings that are set aside as coming from a reset clock."""

    @abstractmethod
    def approved_archive(self) -> Span | None:
        """The span of the imported events, if every one of them came as approved."""

    @abstractmethod
    def corrections(self) -> Sequence[Correction]:
        """Where readings were not taken at face value or sources disagree, in order."""

    @abstractmethod
    def _facts(self, within: Span) -> Facts:
        """At least the trusted readings, archive and periods that decide the rain of a span."""

    def measured(self, within: Span = ALL_TIME) -> tuple[Ints, Floats]:
        """The end and the millimetres of each wet minute, lone tips included and no review applied."""
        return measured(self._facts(within), within)

    def counter_faults(self, within: Span = ALL_TIME) -> list[tuple[int, str]]:
        """The time in microseconds of each count that was a "restart", "glitch", "dip" or "jump"."""
        return counter_faults(self._facts(within), within)

    def too_dry(self) -> list[Span]:
        """The days with far less rain than the neighbours had, as from a blocked funnel. A file has none."""
        return []

    def replacements(self, within: Span = ALL_TIME) -> list[tuple[Event, "Record"]]:
        """The replaced events that overlap a span, each with its source as that is now. A file has none."""
        return []

    def warnings(self) -> list[str]:
        """What was set aside or corrected, and why."""
        aside = [reset_clock_warning(set_aside)] if (set_aside := self.set_aside()) else []
        return aside + correction_warnings(self.corrections())

    def hyetograph(self, policy: Policy = Policy.DEFAULT) -> Hyetograph:
        """The rain of the events that count."""
        if policy not in self._hyetographs:
            self._hyetographs[policy] = Hyetograph(
                counted_rain(self.events(), policy, self.station.operation)
            )
        return self._hyetographs[policy]

    def peaks(self, variable: Variable, threshold: float = 0.0, policy: Policy = Policy.DEFAULT) -> Peaks:
        return self.hyetograph(policy).peaks(variable, threshold)

    def notable_events(self, policy: Policy) -> Sequence[Event]:
        """The events that the policy leaves out, or that await review."""
        if policy not in self._notable:
            operation = self.station.operation
            self._notable[policy] = [
                event
                for event in self.events()
                if event.awaits_review or not counts(event, policy, operation)
            ]
        return self._notable[policy]

    def once(self, name: object, work: Callable[[], _Value]) -> _Value:
        """What `work` gives, kept until the station changes. It must not depend on the clock."""
        if name not in self._remembered:
            self._remembered[name] = work()
        value: _Value = self._remembered[name]
        return value

    def event_times(self) -> EventTimes:
        def times() -> EventTimes:
            events = self.events()
            columns = (
                [event.start_min for event in events],
                [len(event.intensities_um_s) for event in events],
                [event.resolution_min for event in events],
            )
            start_min, duration_min, resolution_min = np.array(columns, dtype=np.int64)
            return EventTimes(start_min, start_min + duration_min, resolution_min)

        return self.once("times", times)

    def coarsest_resolution_min(self) -> int:
        return int(self.event_times().resolution_min.max(initial=1))

    def dry_spans(self, within: Span) -> list[Span]:
        """The long times without an event."""
        times = self.event_times()
        starts, ends = (
            np.append(ALL_TIME.start_min, times.end_min),
            np.append(times.start_min, ALL_TIME.end_min),
        )
        long = ends - starts > LONG_SILENCE_MIN
        return _long(clip(map(Span, starts[long].tolist(), ends[long].tolist()), within))

    @property
    def period(self) -> Span | None:
        return period_of(self.station, self.extent, self.now_min)

    def observed(self) -> list[Span]:
        """The observation period: the time in operation less the outages."""
        return subtract([self.period], (outage.span for outage in self.outages())) if self.period else []

    def observed_years(self) -> float:
        return total_min(self.observed()) / YEAR_MIN

    def silences(self) -> list[Span]:
        """Observed time with neither rain nor status for more than 60 days: probably an unmarked outage."""
        if self.period is None:
            return []
        quiet: list[Span] = []
        for dry in self.dry_spans(self.period):
            readings = self.readings(dry)
            heard: Ints = readings.minute[(readings.kind != Kind.TIPS) | (readings.value > 0)]
            edges = np.concatenate(([dry.start_min], heard, [dry.end_min]))
            at = np.flatnonzero(np.diff(edges) > LONG_SILENCE_MIN)
            quiet += map(Span, edges[at].tolist(), edges[at + 1].tolist())
        if not quiet:
            return []
        down = [outage.span for outage in self.outages()] + spans_of(self.periods(), PeriodKind.COVERED)
        return [part for span in quiet for part in _long(subtract([span], clip(down, span)))]


class MemoryRecord(Record):
    """The record that one batch run makes of all a station's facts."""

    def __init__(self, facts: Facts) -> None:
        vouched = hull_of_any(facts.whole_archive, *spans_of(facts.periods, PeriodKind.COVERED))
        trusted = trust(facts.station, facts.readings.heard_in, vouched)
        self._readings = facts.readings
        self._set_aside = facts.readings.heard_in(Span(ALL_TIME.start_min, trusted.after_min))
        readings = facts.readings.within(Span(trusted.after_min, ALL_TIME.end_min))
        self._trusted = replace(facts, readings=readings)
        watching = readings.time_us[np.isin(readings.kind, WATCHING_KINDS)]
        live_min = minute_of(int(watching[0])) if len(watching) else None
        extent = hull_of_any(vouched, readings.extent)
        files = FileCoverage(facts.periods, facts.whole_archive, readings.tables(), live_min, extent)
        reported = reported_outages(readings, facts.station, files.covered)
        stated = stated_outages(files, readings.heard_in)
        self._events = derive_events(self._trusted, reported)
        self._outages = disjoint([*reported, *stated])
        super().__init__(facts.station, extent)

    def events(self, within: Span = ALL_TIME, limit: int | None = None) -> Sequence[Event]:
        if within == ALL_TIME:
            return self._events[:limit]
        return [event for event in self._events if event.span.overlaps(within)][:limit]

    def outages(self) -> Sequence[Outage]:
        return self._outages

    def readings(self, within: Span = ALL_TIME) -> Readings:
        return self._readings.within(within)

    def periods(self) -> Sequence[Period]:
        return sorted(self._trusted.periods, key=lambda period: (period.span, period.id))

    def set_aside(self) -> Span | None:
        return self._set_aside

    def approved_archive(self) -> Span | None:
        approved = all(event.status == APPROVED for event in self._trusted.archive)
        return self._trusted.whole_archive if approved else None

    def corrections(self) -> Sequence[Correction]:
        return self._trusted.counted.corrections

    def _facts(self, within: Span) -> Facts:
        return self._trusted


def period_of(station: Station, extent: Span | None, now_min: int | None) -> Span | None:
    """The time in operation: as stated, or else the extent. A stated end counts only up to now."""
    if extent is None:
        return None
    start, end = station.operation
    if station.start_time is None:
        start = extent.start_min
    if station.end_time is None:
        end = extent.end_min
    elif now_min is not None:
        end = min(end, max(now_min, extent.end_min))
    return Span(start, end) if start < end else None


def _long(spans: Sequence[Span]) -> list[Span]:
    return [span for span in spans if span.end_min - span.start_min > LONG_SILENCE_MIN]
