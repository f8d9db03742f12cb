"""Time. All of it is UTC, counted from 1970; minute m is the interval (m − 1, m]."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, TypeVar

from hyeto.rain.arrays import Ints

MINUTE_US = 60_000_000
DAY_MIN = 1440
YEAR_MIN = 365.25 * DAY_MIN

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_Time = TypeVar("_Time", int, Ints)


class Span(NamedTuple):
    """The time from one whole minute to a later one."""

    start_min: int
    end_min: int

    def overlaps(self, other: "Span") -> bool:
        return self.start_min < other.end_min and other.start_min < self.end_min

    def __str__(self) -> str:
        return f"{minute_text(self.start_min)} to {minute_text(self.end_min)}"


# Wider than any time that a datetime can hold, yet safe to turn into microseconds.
ALL_TIME = Span(-(10**10), 10**10)


def minute_of(time_us: _Time) -> _Time:
    """The minute that holds an instant: 06:07:30 and 06:08:00 are both in minute 06:08."""
    return (time_us + (MINUTE_US - 1)) // MINUTE_US


def nearest_minute(time_us: _Time) -> _Time:
    """The whole minute that an instant is closest to, as for the edge of an interval."""
    return (time_us + MINUTE_US // 2) // MINUTE_US


def to_us(time: datetime) -> int:
    return (time - _EPOCH) // timedelta(microseconds=1)


def from_us(time_us: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_us)


def to_minute(time: datetime) -> int:
    return minute_of(to_us(time))


def from_minute(minute: int) -> datetime:
    return _EPOCH + timedelta(minutes=minute)


def time_text(time: datetime) -> str:
    """A time as hyeto writes it: 2011-07-02T18:24:00Z."""
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def minute_text(minute: int) -> str:
    return time_text(from_minute(minute))


def between(start: datetime | None, end: datetime | None) -> Span:
    """The span between two times, either of which may be left open."""
    return Span(
        ALL_TIME.start_min if start is None else to_minute(start),
        ALL_TIME.end_min if end is None else to_minute(end),
    )


def union(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither overlap nor touch."""
    merged: list[Span] = []
    for span in sorted(spans):
        if span.end_min <= span.start_min:
            continue
        if merged and span.start_min <= merged[-1].end_min:
            merged[-1] = Span(merged[-1].start_min, max(merged[-1].end_min, span.end_min))
        else:
            merged.append(span)
    return merged


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of the spans outside the holes."""
    cuts = union(holes)
    left: list[Span] = []
    first = 0
    for start, end in union(spans):
        while first < len(cuts) and cuts[first].end_min <= start:
            first += 1
        at = first
        while at < len(cuts) and cuts[at].start_min < end:
            if cuts[at].start_min > start:
                left.append(Span(start, cuts[at].start_min))
            start = cuts[at].end_min
            at += 1
        if start < end:
            left.append(Span(start, end))
    return left


def clip(spans: Iterable[Span], within: Span) -> list[Span]:
    """The parts of the spans that lie within another."""
    return [
        Span(max(span.start_min, within.start_min), min(span.end_min, within.end_min))
        for span in spans
        if span.overlaps(within)
    ]


def total_min(spans: Iterable[Span]) -> int:
    return sum(span.end_min - span.start_min for span in union(spans))


def hull(spans: Iterable[Span]) -> Span:
    """From the first start to the last end."""
    starts, ends = zip(*spans, strict=True)
    return Span(min(starts), max(ends))


def hull_of_any(*spans: Span | None) -> Span | None:
    given = [span for span in spans if span]
    return hull(given) if given else None
