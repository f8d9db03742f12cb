"""The events of a period."""

from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Annotated, ClassVar

from hyeto.errors import InputError
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Column, Millimetres
from hyeto.rain.event import VERDICTS, Event
from hyeto.rain.minutes import Span, between, from_minute
from hyeto.rain.record import Record

DOUBT_COLUMNS = ("peak_um_s", "false_mm", "reason")


@dataclass(frozen=True)
class EventRow:
    """`open` says that a tip now would still extend the event; `event` holds its minutes and reviews.

    A doubtful event has a `verdict`, its `reason` in words, and the depth that the default policy leaves out.
    """

    COLUMNS: ClassVar = (
        *("station", "start_time", "end_time", "duration_min", "depth_mm", "status", "flags", "verdict"),
        *DOUBT_COLUMNS,
    )

    station: str
    start_time: datetime
    end_time: datetime
    duration_min: int
    depth_mm: Millimetres
    status: int
    flags: str
    open: bool
    awaits_review: bool
    event: Event = field(repr=False, compare=False)
    _: KW_ONLY
    verdict: str = ""
    reason: Annotated[str, Column(shown="on request")] = ""
    false_mm: Annotated[float, Column(".1f", "mm", "on request")] = 0.0

    @property
    def peak_um_s(self) -> Annotated[float, Column(".1f", "µm/s", "on request")]:
        return float(self.event.intensities_um_s.max())

    @classmethod
    def of(cls, station: str, event: Event, is_open: bool) -> "EventRow":
        return cls(
            station,
            from_minute(event.start_min),
            from_minute(event.end_min),
            event.duration_min,
            event.depth_mm,
            event.status,
            event.flags,
            is_open,
            event.awaits_review,
            event,
            verdict=event.verdict,
            reason=VERDICTS.get(event.verdict, ""),
            false_mm=event.false_rain.depth_mm if event.false_rain else 0.0,
        )


@dataclass(frozen=True)
class EventsQuery:
    """An event that runs over `start` or `end` is cut there, and flagged `a`."""

    start: datetime | None = None
    end: datetime | None = None

    def __post_init__(self) -> None:
        if any(time is not None and time.tzinfo is None for time in (self.start, self.end)):
            raise InputError("start and end need a time zone")
        period = between(self.start, self.end)
        if period.end_min <= period.start_min:
            raise InputError("the end must be at least a minute after the start")

    def run(self, record: Record, after_min: int | None = None, limit: int | None = None) -> Answer[EventRow]:
        """At most `limit` events, of those that end after `after_min`."""
        period = between(self.start, self.end)
        rest = period if after_min is None else Span(max(after_min, period.start_min), period.end_min)
        events = record.events(rest, limit) if rest.start_min < rest.end_min else ()
        return Answer(
            tuple(EventRow.of(record.station.id, e.cut_to(period), is_open(e, record)) for e in events),
            warnings=tuple(record.warnings()),
        )


def is_open(event: Event, record: Record) -> bool:
    return record.now_min is not None and record.now_min <= event.end_min + record.station.separation_min
