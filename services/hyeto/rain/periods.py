"""Periods: what people and files state about a station's time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from hyeto.errors import InputError
from hyeto.rain.minutes import ALL_TIME, Span, minute_of, union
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
