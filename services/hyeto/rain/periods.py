"""Periods: what people and files state about a station's time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import pairwise

from hyeto.errors import InputError
from hyeto.rain.minutes import ALL_TIME, Span, clip, hull, minute_of, subtract, union
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.readings import EARLIEST_US, LATEST_US


class PeriodKind(StrEnum):
    """The first three are outages. IGNORED holds test tips; COVERED is time that a file shows as observed.

    COUNTER_FAULT is where a file's running count or total was not taken at face value, and says how in `why`.
    """

    PLANNED = "planned"
    MANUAL = "manual"
    MISSING_DATA = "missing_data"
    IGNORED = "ignored"
    COVERED = "covered"
    COUNTER_FAULT = "counter_fault"


@dataclass(frozen=True)
class Period:
    """One that still lasts ends at `ALL_TIME.end_min`. The store gives the id.

    `source` is that of the readings of the file that states it, and 0 if a person does.
    """

    span: Span
    kind: PeriodKind
    who: str = ""
    why: str = ""
    time: datetime | None = None
    id: int = 0
    source: int = 0


def check_period(period: Period) -> None:
    start, end = period.span
    lasts = end == ALL_TIME.end_min
    if not all(minute_of(EARLIEST_US) <= m <= minute_of(LATEST_US) for m in (start, start if lasts else end)):
        raise InputError("a period must lie in the years 1800 to 2199")
    if end <= start:
        raise InputError(f"the period {period.span} must end after it starts")
    if lasts and period.kind == PeriodKind.COVERED:
        raise InputError("a covered period needs an end")


def spans_of(periods: Iterable[Period], kind: PeriodKind) -> list[Span]:
    return union(period.span for period in periods if period.kind == kind)


def gaps(periods: Iterable[Period]) -> list[Span]:
    """The time between covered spans."""
    return [
        Span(before.end_min, after.start_min)
        for before, after in pairwise(spans_of(periods, PeriodKind.COVERED))
    ]


def stated_outages(
    periods: Sequence[Period], archive_span: Span | None, heard_in: Callable[[Span], Span | None]
) -> list[Outage]:
    """The outages that follow from periods. `heard_in` gives the first to the last reading within a span.

    A gap between covered spans is missing data, but for the part from its first other data to its last.
    """
    covered = spans_of(periods, PeriodKind.COVERED)
    missing = spans_of(periods, PeriodKind.MISSING_DATA)
    for gap in gaps(periods):
        data = clip(filter(None, (archive_span, heard_in(gap))), gap)
        missing += subtract([gap], [hull(data)] if data else [])
    return [
        *(Outage(span, Cause.PLANNED) for span in spans_of(periods, PeriodKind.PLANNED)),
        *(Outage(span, Cause.MANUAL) for span in spans_of(periods, PeriodKind.MANUAL)),
        *(Outage(span, Cause.MISSING_DATA) for span in subtract(missing, covered)),
    ]
