"""Uptime, outages and rain totals by the calendar, for a station and for a network."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Annotated, ClassVar

import numpy as np

from hyeto.errors import InputError
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Column, Millimetres
from hyeto.queries.span_arrays import bounds, minutes_between
from hyeto.queries.station.dry_spells import incredible_dry_spells
from hyeto.queries.station.record_warnings import approved_only_warnings, dry_spell_text
from hyeto.queries.station.status_interval import status_interval_warnings
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.cadence import GRACE_MIN
from hyeto.rain.event import Decision
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, between, clip, from_minute, union
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.periods import PeriodKind
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record
from hyeto.rain.station import Station

# The fields of a row that hold the time lost to each cause.
LOST_MINUTES = tuple(f"{cause}_min" for cause in Cause)
_NETWORK_WARNINGS = 50  # this project's choice


class CalendarUnit(StrEnum):
    DAY = "day"
    MONTH = "month"
    YEAR = "year"
    ALL = "all"


_NUMPY_UNITS = {CalendarUnit.DAY: "D", CalendarUnit.MONTH: "M", CalendarUnit.YEAR: "Y"}


@dataclass(frozen=True)
class UptimeRow:
    """A network's row has no `station`; its rain is the mean of its stations, and the rest their sum."""

    COLUMNS: ClassVar = (
        *(
            "station",
            "start_time",
            "end_time",
            "stations",
            "uptime_percent",
            "uptime_excluding_planned_percent",
        ),
        *("rain_mm", "observed_years", "outages", "operating_min", *LOST_MINUTES),
    )

    station: str
    start_time: datetime
    end_time: datetime
    stations: int
    operating_min: int
    planned_min: int
    manual_min: int
    fault_min: int
    missing_data_min: int
    missing_status_min: int
    outages: int
    rain_mm: Millimetres

    @property
    def observed_min(self) -> int:
        return self.operating_min - sum(int(getattr(self, name)) for name in LOST_MINUTES)

    @property
    def observed_years(self) -> Annotated[float, Column(".3f")]:
        return self.observed_min / YEAR_MIN

    @property
    def uptime_percent(self) -> Annotated[float, Column(".2f")]:
        return 100 * self.observed_min / self.operating_min

    @property
    def uptime_excluding_planned_percent(self) -> Annotated[float | None, Column(".2f")]:
        return percent(self.observed_min, self.operating_min - self.planned_min)


@dataclass(frozen=True)
class UptimeQuery:
    """One row for each day, month or year in UTC in which the station was in operation."""

    by: CalendarUnit = CalendarUnit.YEAR
    start: datetime | None = None
    end: datetime | None = None

    def __post_init__(self) -> None:
        if any(time is not None and time.tzinfo is None for time in (self.start, self.end)):
            raise InputError("the start and end of uptime need a time zone")
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise InputError("the end must be after the start")

    def run(self, record: Record) -> Answer[UptimeRow]:
        rows = self.rows(record)
        asked = between(self.start, self.end)
        return Answer(rows, warnings=_warnings(record, asked) if rows else tuple(record.warnings()))

    def run_network(self, records: Iterable[Record]) -> Answer[UptimeRow]:
        """Each record is done with before the next is taken."""
        total, unwatched, warnings = NetworkUptime(self.by), [], []
        for record in records:
            rows = self.rows(record)
            total.add(rows)
            if rows and not _tells_of_outages(record):
                unwatched.append(record.station.id)
            if rows:
                warnings += [f"station {record.station.id}: {text}" for text in record.warnings()]
        if (more := len(warnings) - _NETWORK_WARNINGS) > 0:
            warnings[_NETWORK_WARNINGS:] = [f"{more:,} more warnings: ask for each station's uptime"]
        names = ", ".join(unwatched[:5]) + ", …" * (len(unwatched) > 5)
        warning = f"stations with no statuses, which count as up unless an outage is entered: {names}"
        return Answer(total.rows(), warnings=(*warnings, warning) if unwatched else tuple(warnings))

    def rows(self, record: Record) -> tuple[UptimeRow, ...]:
        asked, outages = between(self.start, self.end), record.outages()
        operating = clip(operating_time(record.station, record.period, outages, record.now_min), asked)
        if not operating:
            return ()
        whole = Span(operating[0].start_min, operating[-1].end_min)
        edges = np.clip(calendar_edges(whole, self.by), *asked)
        down = cut_outages(outages, operating)
        starts, ends = bounds([outage.span for outage in down])
        columns = (
            minutes_between(operating, edges),
            *(minutes_between([o.span for o in down if o.cause == cause], edges) for cause in Cause),
            np.searchsorted(starts, edges[1:]) - np.searchsorted(ends, edges[:-1], side="right"),
            rain_between(record, np.clip(edges, *whole)),
        )
        times = [from_minute(edge) for edge in edges.tolist()]
        names = ("operating_min", *LOST_MINUTES, "outages", "rain_mm")
        return tuple(
            UptimeRow(record.station.id, times[at], times[at + 1], 1, **dict(zip(names, cells, strict=True)))
            for at, cells in enumerate(zip(*(column.tolist() for column in columns), strict=True))
            if cells[0]
        )


class NetworkUptime:
    """Adds up the rows of stations, without keeping them."""

    _SUMMED = ("stations", "operating_min", *LOST_MINUTES, "outages", "rain_mm")

    def __init__(self, by: CalendarUnit) -> None:
        self._by = by
        self._spans: dict[datetime | None, UptimeRow] = {}
        self._sums: dict[datetime | None, dict[str, float]] = defaultdict(lambda: defaultdict(int))

    def add(self, rows: Iterable[UptimeRow]) -> None:
        for row in rows:
            key = None if self._by == CalendarUnit.ALL else row.start_time
            seen = self._spans.setdefault(key, row)
            if key is None:
                start, end = min(seen.start_time, row.start_time), max(seen.end_time, row.end_time)
                self._spans[key] = replace(seen, start_time=start, end_time=end)
            sums = self._sums[key]
            for name in self._SUMMED:
                sums[name] += getattr(row, name)

    def rows(self) -> tuple[UptimeRow, ...]:
        rows = []
        for key, seen in self._spans.items():
            sums = self._sums[key]
            counts = {name: int(sums[name]) for name in self._SUMMED[:-1]}
            rain_mm = round(sums["rain_mm"] / sums["stations"], 6)
            rows.append(UptimeRow("", seen.start_time, seen.end_time, rain_mm=rain_mm, **counts))
        return tuple(sorted(rows, key=lambda row: row.start_time))


def percent(part_min: int, whole_min: int) -> float | None:
    return 100 * part_min / whole_min if whole_min else None


def operating_time(
    station: Station, period: Span | None, outages: Sequence[Outage], now_min: int | None
) -> list[Span]:
    """A record's period, and the outages since up to now: a gauge that is silent keeps losing uptime.

    Only lost time is added, so the observed time is the one that design rain rests on.
    """
    if period is None:
        return []
    if now_min is None or not outages:
        return [period]
    since = Span(period.end_min, min(now_min, station.operation.end_min))
    return union([period, *clip((outage.span for outage in outages), since)])


def cut_outages(outages: Sequence[Outage], spans: Sequence[Span]) -> list[Outage]:
    """The parts of ordered outages that lie in ordered spans."""
    parts = []
    for outage in outages:
        start, end = outage.span
        for first, last in spans:
            if first <= start < end <= last:
                parts.append(outage)  # as nearly all are, and a new one is slow to make
            elif first < end and start < last:
                parts.append(Outage(Span(max(start, first), min(end, last)), outage.cause))
    return parts


def rain_between(record: Record, edges: Ints) -> Floats:
    """The measured rain between each edge and the next."""
    return sum_between(*record.measured(Span(int(edges[0]), int(edges[-1]))), edges)


def sum_between(minute: Ints, depth_mm: Floats, edges: Ints) -> Floats:
    """The minute that ends at an edge lies before it."""
    return np.bincount(np.searchsorted(edges, minute) - 1, depth_mm, len(edges) - 1).astype(float).round(6)


def calendar_edges(span: Span, by: CalendarUnit) -> Ints:
    """The edges of the periods that a span touches."""
    if by == CalendarUnit.ALL:
        return np.array(span, dtype=np.int64)
    minutes = np.array([span.start_min, span.end_min - 1], dtype="datetime64[m]")
    first, last = minutes.astype(f"datetime64[{_NUMPY_UNITS[by]}]")
    return np.arange(first, last + 2).astype("datetime64[m]").astype(np.int64)


def _tells_of_outages(record: Record) -> bool:
    """Whether it has statuses or an interval series. Statuses that stopped long ago have left an outage."""
    if record.extent is None or any(o.cause not in (Cause.PLANNED, Cause.MANUAL) for o in record.outages()):
        return True
    end = record.extent.end_min
    latest = record.readings(Span(end - record.station.status_interval_min - GRACE_MIN - 1, end))
    return bool((latest.kind == Kind.STATUS).any()) or any(
        p.kind == PeriodKind.COVERED for p in record.periods()
    )


def _warnings(record: Record, asked: Span) -> tuple[str, ...]:
    station, warnings = record.station.id, record.warnings() + status_interval_warnings(record)
    if not _tells_of_outages(record):
        warnings.append(f"station {station} has no statuses, so it counts as up unless an outage is entered")
    warnings += [
        f"station {station} has neither rain nor status for {(span.end_min - span.start_min) // DAY_MIN} "
        f"days, {span}, which counts as up. If the gauge was down, enter an outage"
        for span in record.silences()
        if span.overlaps(asked)
    ]
    warnings += [
        f"station {station} has {dry_spell_text(spell)}. That counts as up: if the gauge was blocked or "
        "down, enter an outage"
        for spell in incredible_dry_spells(record)
        if spell.overlaps(asked)
    ]
    warnings += approved_only_warnings(record)
    rejected_mm = sum(
        event.cut_to(asked).depth_mm
        for event in record.notable_events(Policy.DEFAULT)
        if event.review and event.review.decision == Decision.REJECT and event.span.overlaps(asked)
    )
    if rejected_mm:
        warnings.append(f"the rain of station {station} includes {rejected_mm:.1f} mm that a review rejected")
    return tuple(warnings)
