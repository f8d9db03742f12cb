"""A stored station as a record."""

from collections.abc import Sequence
from functools import cached_property

from sqlalchemy import Connection, func, select

from hyeto.rain.event import Event
from hyeto.rain.minutes import ALL_TIME, Span, subtract
from hyeto.rain.outages import Outage, disjoint, open_outage
from hyeto.rain.peaks import Peaks
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import LONG_SILENCE_MIN, Record
from hyeto.rain.station import Station
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS, Variable
from hyeto.store.archive import archive_span
from hyeto.store.events import load_events
from hyeto.store.outages import load_outages
from hyeto.store.readings import StoredReadings
from hyeto.store.rows import overlapping
from hyeto.store.schema import events
from hyeto.store.series import load_peaks
from hyeto.store.windows import hull


class StoredRecord(Record):
    """Reads from one snapshot, and only what a query asks for."""

    def __init__(self, connection: Connection, station: Station, now_min: int) -> None:
        self._connection = connection
        self._now_min = now_min
        self._of_station = events.c.station == station.id
        self._readings = StoredReadings(connection, station.id)
        self._latest = self._readings.latest()
        spans = []
        if imported := archive_span(connection, station.id):
            spans.append(imported)
        if len(self._latest):
            spans.append(Readings.merge([self._readings.earliest(), self._latest]).extent)
        super().__init__(station, hull(spans) if spans else None, now_min)

    def events(self, within: Span = ALL_TIME, limit: int | None = None) -> Sequence[Event]:
        if within == ALL_TIME and limit is None:
            return self._all_events
        return load_events(self._connection, overlapping(events, within, self._of_station), limit=limit)

    def outages(self) -> Sequence[Outage]:
        return self._outages

    def readings(self, within: Span = ALL_TIME) -> Readings:
        return self._readings.within(within)

    def periods(self):
        return []

    def strays(self):
        return None

    def _facts(self, within):
        raise NotImplementedError

    def peaks(self, variable: Variable, threshold: float = 0.0, policy: Policy = Policy.DEFAULT) -> Peaks:
        if (
            policy == Policy.DEFAULT
            and variable in STANDARD
            and threshold >= STANDARD_THRESHOLDS[variable.name]
        ):
            return load_peaks(self._connection, self.station.id, variable).above(threshold)
        return super().peaks(variable, threshold, policy)

    def notable_events(self, policy: Policy) -> Sequence[Event]:
        if policy == Policy.DEFAULT:
            return load_events(self._connection, self._of_station, events.c.notable.is_(True))
        return super().notable_events(policy)

    def coarsest_resolution_min(self) -> int:
        return self._connection.scalar(select(func.max(events.c.resolution_min)).where(self._of_station)) or 1

    def dry_spans(self, within: Span) -> list[Span]:
        statement = select(events.c.start_min, events.c.end_min).where(self._of_station)
        dry = subtract([within], (Span(*row) for row in self._connection.execute(statement).all()))
        return [span for span in dry if span.end_min - span.start_min > LONG_SILENCE_MIN]

    @cached_property
    def _all_events(self) -> list[Event]:
        return load_events(self._connection, self._of_station)

    @cached_property
    def _outages(self) -> list[Outage]:
        outages = load_outages(self._connection, self.station.id)
        statuses = self._latest.of_kind(Kind.STATUS)
        if len(statuses):
            last_status, last_message = int(statuses.minute[-1]), int(self._latest.minute[-1])
            if lasting := open_outage(
                last_status, last_message, self.station.status_interval_min, self._now_min
            ):
                outages.append(lasting)
        return disjoint(outages)
