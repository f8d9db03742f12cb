"""What a station is doing now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from hyeto.queries.outages import OutageRow
from hyeto.queries.uptime import cut_outages, operating_time, percent
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import DAY_MIN, Span, clip, from_minute, from_us, minute_of, total_min
from hyeto.rain.outages import GRACE_MIN, Cause, Outage, disjoint, open_outage
from hyeto.rain.record import period_of
from hyeto.rain.station import Station

DEFAULT_DAYS = 30
MAX_DAYS = 366


class GaugeState(StrEnum):
    """UNKNOWN is a gauge that shows no rain, but sends no statuses or is entered as out of order."""

    RAINING = "raining"
    DRY = "dry"
    SILENT = "silent"
    SHUT_DOWN = "shut_down"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class StationState:
    """Uptime, outages and the time in operation are those of the last days. Rain is that of events."""

    station: str
    name: str
    latitude: float | None
    longitude: float | None
    state: GaugeState
    fault: bool
    last_contact_time: datetime | None
    rain_hour_mm: float
    rain_day_mm: float
    uptime_percent: float | None
    uptime_excluding_planned_percent: float | None
    outages: tuple[OutageRow, ...]
    dry_warning: str
    simulated: bool
    operating_start_time: datetime | None
    operating_end_time: datetime | None

    def known_mm(self, depth_mm: float) -> float | None:
        """A gauge that is not heard from has no rain to show, which is not the same as none."""
        return depth_mm if depth_mm or self.state in (GaugeState.RAINING, GaugeState.DRY) else None


@dataclass(frozen=True)
class NetworkState:
    """`time` is the server's."""

    time: datetime
    stations: tuple[StationState, ...]


@dataclass(frozen=True)
class Glance:
    """The little of a record that its present state rests on, which can be loaded for many stations at once.

    `outages` are the recent ones, but for that of a present silence; `events` the recent ones, and
    any that is open. `fault` is that of the latest status.
    """

    station: Station
    now_min: int
    extent: Span | None
    last_contact_us: int | None
    last_status_min: int | None
    fault: bool
    outages: Sequence[Outage]
    events: Sequence[Event]

    @property
    def silence(self) -> Outage | None:
        heard_min = None if self.last_contact_us is None else minute_of(self.last_contact_us)
        return open_outage(self.last_status_min, heard_min, self.station.status_interval_min, self.now_min)

    @property
    def open_event(self) -> Event | None:
        for event in reversed(self.events):
            if event.start_min < self.now_min <= event.end_min + self.station.separation_min:
                return event
        return None

    @property
    def state(self) -> GaugeState:
        causes = {outage.cause for outage in self.outages if self._covers_now(outage.span)}
        if Cause.PLANNED in causes or not self._covers_now(self.station.operation):
            return GaugeState.SHUT_DOWN
        if self.silence:
            return GaugeState.SILENT
        if self.open_event:
            return GaugeState.RAINING
        if self.last_contact_us is None or causes & {Cause.MANUAL, Cause.MISSING_DATA}:
            return GaugeState.UNKNOWN
        unheard_min = self.now_min - minute_of(self.last_contact_us)
        if self.last_status_min is None and unheard_min > self.station.status_interval_min + GRACE_MIN:
            return GaugeState.UNKNOWN
        return GaugeState.DRY

    def rain_mm(self, minutes: int) -> float:
        """The rain of the events in the last minutes."""
        total = 0.0
        for event in self.events:
            elapsed = max(0, self.now_min - event.start_min)
            total += float(event.intensities_um_s[max(0, elapsed - minutes) : elapsed].sum())
        return round(total * MM_PER_MIN, 6)

    def row(self, days: int, dry_warning: str) -> StationState:
        """`outages` must reach as many days back."""
        station, now_min, state = self.station, self.now_min, self.state
        outages = [*self.outages, *filter(None, [self.silence])]
        # Nearly always there is one cause, whose stored outages do not overlap.
        mixed = self.silence or len({outage.cause for outage in outages}) > 1
        outages = disjoint(outages) if mixed else sorted(outages)
        period = period_of(station, self.extent, now_min)
        operating = clip(
            operating_time(station, period, outages, now_min), Span(now_min - days * DAY_MIN, now_min)
        )
        down = cut_outages(outages, operating)
        lasting = [outage.cause for outage in outages if self._covers_now(outage.span)]
        operating_min = total_min(operating)
        observed_min = operating_min - sum(end - start for (start, end), _ in down)
        planned_min = sum(end - start for (start, end), cause in down if cause == Cause.PLANNED)
        return StationState(
            station.id,
            station.name,
            station.latitude,
            station.longitude,
            state,
            self.fault,
            None if self.last_contact_us is None else from_us(self.last_contact_us),
            self.rain_mm(60),
            self.rain_mm(DAY_MIN),
            percent(observed_min, operating_min),
            percent(observed_min, operating_min - planned_min),
            tuple(
                OutageRow(
                    from_minute(start),
                    None if end == now_min and cause in lasting else from_minute(end),
                    cause.value,
                )
                for (start, end), cause in down
            ),
            "" if state == GaugeState.SHUT_DOWN else dry_warning,
            station.simulated,
            from_minute(operating[0].start_min) if operating else None,
            from_minute(operating[-1].end_min) if operating else None,
        )

    def _covers_now(self, span: Span) -> bool:
        return span.start_min <= self.now_min < span.end_min
