"""An answer: rows, and what they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, Protocol, TypeVar

from hyeto.errors import InputError
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, between, minute_text, subtract, time_text, total_min
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import LONG_SILENCE_MIN, Record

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
    warnings = record.warnings()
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
    return warnings
