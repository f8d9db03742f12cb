"""The readings that are stored but not taken at face value."""

from dataclasses import dataclass
from datetime import datetime

from hyeto.queries.answer import Answer
from hyeto.queries.station.events import EventsQuery
from hyeto.rain.minutes import Span, between, clip, from_us
from hyeto.rain.periods import PeriodKind, spans_of
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record
from hyeto.rain.repeats import bounces


@dataclass(frozen=True)
class OddReading:
    """`reason` is restart, glitch, dip, jump, bounce, test or clock."""

    time: datetime
    reason: str


@dataclass(frozen=True)
class OddReadingsQuery:
    start: datetime | None = None
    end: datetime | None = None

    def __post_init__(self) -> None:
        EventsQuery(self.start, self.end)  # which checks the times

    def run(self, record: Record) -> Answer[OddReading]:
        return Answer(tuple(odd_readings(record, between(self.start, self.end))))


def odd_readings(record: Record, within: Span) -> list[OddReading]:
    """One row a time, in order."""
    reasons: dict[int, str] = {}
    for span in clip(spans_of(record.periods(), PeriodKind.IGNORED), within):
        tests = record.readings(span)
        wet = ((tests.kind == Kind.TIPS) | (tests.kind == Kind.DEPTH)) & (tests.value > 0)
        reasons |= dict.fromkeys(tests.time_us[wet].tolist(), "test")
    if record.station.debounce_ms:
        # The tip that a bounce follows may lie just before the span.
        readings = record.readings(Span(within.start_min - 1, within.end_min))
        bounced = bounces(readings, record.station.debounce_ms) & (readings.minute > within.start_min)
        reasons |= dict.fromkeys(readings.time_us[bounced].tolist(), "bounce")
    reasons |= record.counter_faults(within)
    for span in clip(filter(None, [record.set_aside()]), within):
        reasons |= dict.fromkeys(record.readings(span).time_us.tolist(), "clock")
    return [OddReading(from_us(time_us), reason) for time_us, reason in sorted(reasons.items())]
