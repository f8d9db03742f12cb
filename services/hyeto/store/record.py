"""A stored station as a record."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from sqlalchemy import Connection

from hyeto.rain.corrections import Correction
from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, Span, clip, minute_of
from hyeto.rain.outages import Outage, disjoint, open_outage
from hyeto.rain.peaks import Peaks
from hyeto.rain.periods import Period
from hyeto.rain.policy import DOUBT_POLICIES, Policy
from hyeto.rain.readings import Readings
from hyeto.rain.record import LONG_SILENCE_MIN, EventTimes, Record
from hyeto.rain.station import Station
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS, Variable
from hyeto.store.archive import all_approved
from hyeto.store.corrections import corrections_ending
from hyeto.store.encoding import decode_event
from hyeto.store.events import events_starting, load_events
from hyeto.store.facts import facts_around
from hyeto.store.outage_rows import all_outages
from hyeto.store.periods import periods_in
from hyeto.store.reading_rows import heard_in, load_within
from hyeto.store.readings import StoredReadings
from hyeto.store.reviews import REPLACEMENTS_SQL, replaced_in
from hyeto.store.rows import overlapping
from hyeto.store.schema import events
from hyeto.store.series import standard_series
from hyeto.store.statements import Lookup, overlapping_sql
from hyeto.store.stations import Summary, load_summary
from hyeto.store.steps import alone
from hyeto.store.windows import widened

_Value = TypeVar("_Value")

_REMEMBERED_STATIONS = 128
_REMEMBERED_ITEMS = 2000  # a longer list is read again each time

_OVERLAPPING = Lookup(f"SELECT start_min, event {overlapping_sql('events')}", "start", "end")
_NOTABLE = Lookup("SELECT start_min, event FROM events WHERE station = :station AND notable")
_TIMES = Lookup("SELECT start_min, end_min, resolution_min FROM events WHERE station = :station")
_TOO_DRY = Lookup(
    "SELECT start_min, end_min FROM deviations WHERE station = :station AND depth_mm < expected_mm"
)
# Design rain needs both, so one look-up asks: the coarsest step, and whether any event was ever replaced.
_TRAITS = Lookup(
    f"SELECT coalesce(max(resolution_min), 1), EXISTS (SELECT 1 {REPLACEMENTS_SQL})"
    " FROM events WHERE station = :station AND resolution_min > 1"
)
# Hops from one event to the last that starts within the long silence after it, or else to the next. That
# visits a few events a year. It gives the end and start around each long hop, and NULL for no event.
_LONG_HOPS = Lookup(
    f"""WITH RECURSIVE hop (from_min, to_min) AS (
        SELECT CAST(NULL AS bigint), min(start_min) FROM events WHERE station = :station
        UNION ALL
        SELECT to_min, coalesce(
            (SELECT max(start_min) FROM events WHERE station = :station
                AND start_min > to_min AND start_min <= to_min + {LONG_SILENCE_MIN}),
            (SELECT min(start_min) FROM events WHERE station = :station AND start_min > to_min)
        ) FROM hop WHERE to_min IS NOT NULL
    )
    SELECT (SELECT end_min FROM events WHERE station = :station AND start_min = from_min), to_min
    FROM hop WHERE coalesce(to_min - from_min > {LONG_SILENCE_MIN}, TRUE)"""
)


class RecordCache:
    """What standard queries have read of the stations last asked about, until those change."""

    def __init__(self) -> None:
        self._versions: Callable[[str], dict[int, dict[object, Any]]] = lru_cache(_REMEMBERED_STATIONS)(
            lambda _: {}
        )

    def of(self, summary: Summary) -> dict[object, Any]:
        versions = self._versions(summary.station.id)
        if summary.version not in versions:
            versions.clear()
        return versions.setdefault(summary.version, {})


class StoredRecord(Record):
    """Reads from one snapshot, and only what a query asks for.

    `remembered` holds what standard queries have read of this very version of the station.
    """

    def __init__(
        self,
        connection: Connection,
        station: Station | Summary,
        now_min: int,
        remembered: dict[object, Any] | None = None,
    ) -> None:
        self._connection = connection
        self._summary = load_summary(connection, station.id) if isinstance(station, Station) else station
        self._id = self._summary.station.id
        self._now_min = now_min
        super().__init__(self._summary.station, self._summary.extent, now_min)
        if remembered is not None:
            self._remembered = remembered

    def events(self, within: Span = ALL_TIME, limit: int | None = None) -> Sequence[Event]:
        if limit is not None:
            return load_events(
                self._connection, overlapping(events, within, events.c.station == self._id), limit=limit
            )
        return self._all_events if within == ALL_TIME else self._events(_OVERLAPPING, *within)

    def outages(self) -> Sequence[Outage]:
        stored = self.once("outages", lambda: disjoint(alone(self._connection, all_outages(self._id))))
        last_us = self._summary.last_reading_us
        lasting = open_outage(
            self._summary.last_status_min,
            None if last_us is None else minute_of(last_us),
            self._summary.status_step_min or self.station.status_interval_min,
            self._now_min,
            self._summary.poll_due_min,
        )
        end_min = self.station.operation.end_min
        if lasting and end_min <= self._now_min:  # A retired station is not expected to send.
            start_min = lasting.span.start_min
            lasting = Outage(Span(start_min, end_min), lasting.cause) if start_min < end_min else None
        return self.once(("with", lasting), lambda: disjoint([*stored, lasting])) if lasting else stored

    def readings(self, within: Span = ALL_TIME) -> Readings:
        return alone(self._connection, load_within(self._id, within))

    def periods(self) -> Sequence[Period]:
        return alone(self._connection, periods_in(self._id, ALL_TIME))

    def set_aside(self) -> Span | None:
        aside = Span(ALL_TIME.start_min, self._summary.trust.after_min)
        return alone(self._connection, heard_in(self._id, aside)) if aside.end_min > aside.start_min else None

    def corrections(self) -> Sequence[Correction]:
        return alone(self._connection, corrections_ending(self._summary, ALL_TIME))

    def warnings(self) -> list[str]:
        return list(self.once("warnings", super().warnings))

    def too_dry(self) -> list[Span]:
        return [Span(*row) for row in sorted(alone(self._connection, _TOO_DRY(self._id)))]

    def replacements(self, within: Span = ALL_TIME) -> list[tuple[Event, Record]]:
        if not self._traits()[1]:
            return []
        replaced = alone(self._connection, replaced_in(self._id, within))
        sources = {
            id: StoredRecord(self._connection, load_summary(self._connection, id), self._now_min)
            for id in {id for _, id in replaced}
        }
        return [(event, sources[id]) for event, id in replaced]

    def peaks(self, variable: Variable, threshold: float = 0.0, policy: Policy = Policy.DEFAULT) -> Peaks:
        if (
            policy in DOUBT_POLICIES
            and variable in STANDARD
            and threshold >= STANDARD_THRESHOLDS[variable.name]
        ):
            series = self.once("series", lambda: alone(self._connection, standard_series(self._id)))
            return series[policy][variable].above(threshold)
        return super().peaks(variable, threshold, policy)

    def notable_events(self, policy: Policy) -> Sequence[Event]:
        if policy in DOUBT_POLICIES:
            return self.once("notable", lambda: self._events(_NOTABLE))
        return super().notable_events(policy)

    def approved_archive(self) -> Span | None:
        span = self._summary.archive
        return (
            span if span and self.once("approved", lambda: all_approved(self._connection, self._id)) else None
        )

    def event_times(self) -> EventTimes:
        return self.once("times", lambda: EventTimes.of(alone(self._connection, _TIMES(self._id))))

    def coarsest_resolution_min(self) -> int:
        return int(self._traits()[0])

    def dry_spans(self, within: Span) -> list[Span]:
        hops = (
            Span(ALL_TIME.start_min if start is None else start, ALL_TIME.end_min if end is None else end)
            for start, end in self.once("hops", lambda: alone(self._connection, _LONG_HOPS(self._id)))
        )
        dry = sorted(clip(hops, within))
        return [span for span in dry if span.end_min - span.start_min > LONG_SILENCE_MIN]

    def silences(self) -> list[Span]:
        outages = self.outages()
        if (
            self.station.end_time is not None
            and self.extent
            and self.extent.end_min < self.station.operation.end_min
        ):
            return super().silences()  # The period of operation grows with the clock.
        return list(self.once(("silences", *outages[-1:]), super().silences))

    def _facts(self, within: Span) -> Facts:
        stored = StoredReadings(self._summary)
        return alone(self._connection, facts_around(stored, self._summary, widened(within, 1)))[0]

    def _traits(self) -> tuple[int, bool]:
        return self.once("traits", lambda: alone(self._connection, _TRAITS(self._id))[0])

    @cached_property
    def _all_events(self) -> list[Event]:
        return alone(self._connection, events_starting(self._id, ALL_TIME))

    def _events(self, lookup: Lookup, *numbers: int) -> list[Event]:
        return [decode_event(data) for _, data in sorted(alone(self._connection, lookup(self._id, *numbers)))]

    def once(self, name: object, work: Callable[[], _Value]) -> _Value:
        value: _Value | None = self._remembered.get(name)
        if value is None:
            value = work()
            if not isinstance(value, list) or len(value) <= _REMEMBERED_ITEMS:
                self._remembered[name] = value
        return value
