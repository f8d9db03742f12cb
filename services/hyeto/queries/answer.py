"""An answer: rows, and what they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, Protocol, TypeVar

from hyeto.errors import InputError
from hyeto.queries.replacements import replacement_warnings
from hyeto.queries.status_interval import status_interval_warnings
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, between, minute_text, subtract, time_text, total_min
from hyeto.rain.outages import Cause
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import LONG_SILENCE_MIN, Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, intensity

Row = TypeVar("Row", covariant=True)
Period = tuple[datetime, datetime]


@dataclass(frozen=True)
class Basis:
    method: str
    policy: Policy
    observed_years: float
    events_left_out: int
    awaiting_review: int
    largest_awaiting_mm: float
    simulated: bool


@dataclass(frozen=True)
class Answer(Generic[Row]):
    """`refusals` says why each row that was asked for but is not there is missing."""

    rows: tuple[Row, ...]
    basis: Basis | None = None
    warnings: tuple[str, ...] = ()
    refusals: tuple[str, ...] = ()


class Query(Protocol[Row]):
    def run(self, record: Record) -> Answer[Row]: ...


def outage_spans(outages: Sequence[Period]) -> list[Span]:
    """The outages that the asker knows of, beside those in the record."""
    for start, end in outages:
        if start.tzinfo is None or end.tzinfo is None:
            raise InputError("the times of an outage need a time zone")
        if end <= start:
            raise InputError(f"the outage from {time_text(start)} must end after it starts")
    return [between(start, end) for start, end in outages]


def basis_of(record: Record, policy: Policy, method: str, outages: Sequence[Span] = ()) -> Basis:
    notable = record.notable_events(policy)
    operation = record.station.operation
    awaiting = [event.depth_mm for event in notable if event.awaits_review]
    return Basis(
        method,
        policy,
        total_min(subtract(record.observed(), outages)) / YEAR_MIN,
        sum(not counts(event, policy, operation) for event in notable),
        len(awaiting),
        max(awaiting, default=0.0),
        record.station.simulated,
    )


def record_warnings(record: Record, basis: Basis, outages: Sequence[Span] = ()) -> list[str]:
    """What is doubtful in the record, whatever is asked of its series."""
    warnings = record.warnings() + status_interval_warnings(record) + replacement_warnings(record)
    if basis.simulated:
        warnings.append(f"the rain of station {record.station.id} is simulated: design nothing from it")
    if basis.awaiting_review:
        warnings.append(
            f"events that await review: {basis.awaiting_review}, the largest of "
            f"{basis.largest_awaiting_mm:.1f} mm. By default an extreme is left out until it is approved, "
            "which lowers the estimate: see `hyeto review`, or compare with the policy `all`"
        )
    warnings += [
        f"neither rain nor status for {(span.end_min - span.start_min) // DAY_MIN} days, {span}, which "
        "counts as dry and lowers the estimate. If the gauge was down, ask for design rain with "
        f"--outage {minute_text(span.start_min)}/{minute_text(span.end_min)}"
        for span in subtract(record.silences(), outages)
        if span.end_min - span.start_min > LONG_SILENCE_MIN
    ]
    warnings += [
        f"the outage {span} holds rain, which counts though its time does not: check the dates"
        for span in outages
        if record.events(span, 1)
    ]
    return warnings + _rain_in_entered_outages(record, basis.policy)


def _rain_in_entered_outages(record: Record, policy: Policy) -> list[str]:
    """A shutdown that nobody ended keeps its storms and loses its years, which raises every rate."""
    entered = [outage.span for outage in record.outages() if outage.cause in (Cause.PLANNED, Cause.MANUAL)]
    if not entered:
        return []
    hour = intensity(60)
    starts = record.peaks(hour, STANDARD_THRESHOLDS[hour.name], policy).time_min
    held = {
        span: count
        for span in entered
        if (count := int(((starts >= span.start_min) & (starts + hour.duration_min <= span.end_min)).sum()))
    }
    if not held:
        return []
    worst = max(held, key=held.__getitem__)
    return [
        f"heavy rains in shutdowns or entered outages: {sum(held.values()):,} of {len(starts):,}, the most "
        f"in the one from {minute_text(worst.start_min)}. They count though their time does not, which "
        "raises the estimate: correct the outage's dates, or reject the events"
    ]
