"""What a station is doing now."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from hyeto.queries.columns import Column, Millimetres
from hyeto.queries.network.uptime import cut_outages, operating_time, percent
from hyeto.queries.station.outages import OutageRow
from hyeto.rain.cadence import GRACE_MIN
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, clip, minute_of, total_min
from hyeto.rain.outages import Cause, Outage, disjoint, open_outage
from hyeto.rain.record import period_of
from hyeto.rain.station import Station

DEFAULT_DAYS = 30
MAX_DAYS = 366
_MOST_UNSEEN_SHARE = 0.2  # of a time that is still called dry; this project's choice


class GaugeState(StrEnum):
    """UNKNOWN is a gauge that shows no rain, but reports a fault, sends no statuses or is entered as down."""

    RAINING = "raining"
    DRY = "dry"
    SILENT = "silent"
    SHUT_DOWN = "shut_down"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class StationState:
    """Uptime, outages and the time in operation are those of the last days. Rain is that of events.

    A depth is unknown if it is 0 only because the gauge did not work, which is not the same as dry.
    """

    COLUMNS: ClassVar = (
        *("station", "name", "state", "fault", "last_contact_time", "rain_hour_mm", "rain_day_mm"),
        *("uptime_percent", "uptime_excluding_planned_percent"),
        *("latitude", "longitude", "dry_warning", "simulated"),
    )

    station: str
    name: str
    latitude: Annotated[float | None, Column(".4f", shown="on request")]
    longitude: Annotated[float | None, Column(".4f", shown="on request")]
    state: GaugeState
    fault: bool
    last_contact_time: datetime | None
    rain_hour_mm: Millimetres
    rain_day_mm: Millimetres
    uptime_percent: Annotated[float | None, Column(".2f")]
    uptime_excluding_planned_percent: Annotated[float | None, Column(".2f")]
    outages: tuple[OutageRow, ...]
    dry_warning: Annotated[str, Column(shown="on request")]
    simulated: Annotated[bool, Column(shown="on request")]
    operating_start_time: datetime | None
    operating_end_time: datetime | None
    rain_hour_unknown: bool = False
    rain_day_unknown: bool = False

    @property
    def known_hour_mm(self) -> float | None:
        return None if self.rain_hour_unknown else self.rain_hour_mm

    @property
    def known_day_mm(self) -> float | None:
        return None if self.rain_day_unknown else self.rain_day_mm


@dataclass(frozen=True)
class NetworkState:
    """`time` is the server's."""

    time: datetime
    stations: tuple[StationState, ...]


class Availability(NamedTuple):
    """Of the last days. `operating` runs from the first minute in operation to the last."""

    operating: Span | None
    uptime_percent: Annotated[float | None, Column(".2f")]
    uptime_excluding_planned_percent: Annotated[float | None, Column(".2f")]
    outages: Sequence[Outage]


_IDLE = Availability(None, None, None, ())


# Not frozen, since that is slow to make, and a scrape makes one for each station.
@dataclass(slots=True)
class StationSnapshot:
    """The little of a record that its present state rests on, which can be loaded for many stations at once.

    `outages` are the recent ones, but for that of a present silence; `events` the recent ones, and
    any that is open. `fault` is that of the latest status. `version` changes with each write to the station.
    `status_step_min` is the interval that its statuses keep, and `poll_due_min` when a count is overdue.
    """

    station: Station
    now_min: int
    extent: Span | None
    last_contact_us: int | None
    last_status_min: int | None
    fault: bool
    outages: Sequence[Outage]
    events: Sequence[Event]
    version: int
    status_step_min: int | None = None
    poll_due_min: int | None = None
    silence: Outage | None = field(init=False)
    open_event: Event | None = field(init=False)
    state: GaugeState = field(init=False)

    def __post_init__(self) -> None:
        station, now_min = self.station, self.now_min
        heard_min = None if self.last_contact_us is None else minute_of(self.last_contact_us)
        interval_min = self.status_step_min or station.status_interval_min
        self.silence = open_outage(self.last_status_min, heard_min, interval_min, now_min, self.poll_due_min)
        self.open_event = None
        for event in self.events:
            if event.start_min < now_min <= event.end_min + station.separation_min:
                self.open_event = event
        self.state = self._state(heard_min)

    def rain_mm(self, minutes: int) -> float:
        """The rain of the events in the last minutes."""
        total = 0.0
        for event in self.events:
            elapsed = self.now_min - event.start_min
            if 0 < elapsed < minutes + len(event.intensities_um_s):
                total += float(np.add.reduce(event.intensities_um_s[max(0, elapsed - minutes) : elapsed]))
        return total and round(total * MM_PER_MIN, 6)

    def watched(self, minutes: int) -> bool:
        """Whether it works now and did for most of the last minutes, so that no rain means dry."""
        if self.state not in (GaugeState.RAINING, GaugeState.DRY) or self.fault:
            return False
        if not self.outages:
            return True
        down = clip((outage.span for outage in self.outages), Span(self.now_min - minutes, self.now_min))
        return total_min(down) <= _MOST_UNSEEN_SHARE * minutes

    def availability(self, days: int) -> Availability:
        """`outages` must reach as many days back. In the answer, one that covers now lasts."""
        station, now_min = self.station, self.now_min
        period, since_min = period_of(station, self.extent, now_min), now_min - days * DAY_MIN
        if period is None:
            return _IDLE
        if not self.outages and not self.silence:
            start, end = max(period.start_min, since_min), min(period.end_min, now_min)
            return Availability(Span(start, end), 100.0, 100.0, ()) if start < end else _IDLE
        outages = [*self.outages, *filter(None, [self.silence])]
        # Nearly always there is one cause, whose stored outages do not overlap.
        causes = {outage.cause for outage in outages}
        mixed = self.silence or len(causes) > 1 or Cause.MISSING_DATA in causes
        outages = disjoint(outages) if mixed else sorted(outages)
        operating = clip(operating_time(station, period, outages, now_min), Span(since_min, now_min))
        if not operating:
            return _IDLE
        down = cut_outages(outages, operating)
        operating_min = total_min(operating)
        observed_min = operating_min - sum(end - start for (start, end), _ in down)
        planned_min = sum(end - start for (start, end), cause in down if cause == Cause.PLANNED)
        if down and down[-1].span.end_min == now_min and down[-1].cause in self._causes_now(outages):
            down[-1] = Outage(Span(down[-1].span.start_min, ALL_TIME.end_min), down[-1].cause)
        return Availability(
            Span(operating[0].start_min, operating[-1].end_min),
            percent(observed_min, operating_min),
            percent(observed_min, operating_min - planned_min),
            down,
        )

    def _state(self, heard_min: int | None) -> GaugeState:
        station = self.station
        causes = self._causes_now(self.outages) if self.outages else ()
        if station.start_time or station.end_time:
            start, end = station.operation
            if not start <= self.now_min < end:
                return GaugeState.SHUT_DOWN
        if Cause.PLANNED in causes:
            return GaugeState.SHUT_DOWN
        if self.silence:
            return GaugeState.SILENT
        if self.open_event:
            return GaugeState.RAINING
        if heard_min is None or self.fault or Cause.MANUAL in causes or Cause.MISSING_DATA in causes:
            return GaugeState.UNKNOWN
        if (
            self.last_status_min is None
            and self.now_min > (self.poll_due_min or ALL_TIME.start_min)
            and self.now_min - heard_min > station.status_interval_min + GRACE_MIN
        ):
            return GaugeState.UNKNOWN
        return GaugeState.DRY

    def _causes_now(self, outages: Sequence[Outage]) -> list[Cause]:
        return [cause for (start, end), cause in outages if start <= self.now_min < end]
