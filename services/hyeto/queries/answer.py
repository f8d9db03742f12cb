"""An answer: rows, and what they rest on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, Protocol, TypeVar

from hyeto.errors import InputError
from hyeto.rain.minutes import YEAR_MIN, Span, between, subtract, time_text, total_min
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record

Row = TypeVar("Row", covariant=True)
TimeRange = tuple[datetime, datetime]


@dataclass(frozen=True)
class Basis:
    """`verdicts` says how many of the doubtful events have each verdict."""

    method: str
    policy: Policy
    observed_years: float
    events_left_out: int
    awaiting_review: int
    largest_awaiting_mm: float
    simulated: bool
    verdicts: tuple[tuple[str, int], ...] = ()

    @property
    def verdicts_text(self) -> str:
        return ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in self.verdicts)


@dataclass(frozen=True)
class Answer(Generic[Row]):
    """`refusals` says why each row that was asked for but is not there is missing."""

    rows: tuple[Row, ...]
    basis: Basis | None = None
    warnings: tuple[str, ...] = ()
    refusals: tuple[str, ...] = ()
    row_type: type | None = field(default=None, compare=False, repr=False, kw_only=True)

    def to_pandas(self, unit: str = "um/s", show: str | None = None) -> Any:
        """The rows as a DataFrame, with the `basis`, `warnings` and `refusals` in its `attrs`.

        Args:
            unit: The unit of intensities, such as "mm/h".
            show: Another table of an answer that has several: the "coefficients" or "trends" of a regional
                fit, or the "account" of a model series.

        Example:
            >>> client.ask("5056", "design", variables=[10, 60]).to_pandas(unit="mm/h")
        """
        from hyeto.queries.frames import data_frame, typed_table

        row_type = self.row_type or (type(self.rows[0]) if self.rows else None)
        table, dtypes = typed_table(row_type, self.rows, unit, show=show) if row_type else (None, {})
        return data_frame(table.rows if table else [], dtypes, self.basis, self.warnings, self.refusals)


class Query(Protocol[Row]):
    def run(self, record: Record) -> Answer[Row]: ...


def outage_spans(outages: Sequence[TimeRange]) -> list[Span]:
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
        tuple(
            sorted(Counter(e.verdict for e in notable if e.doubtful and e.span.overlaps(operation)).items())
        ),
    )


def pooled_basis(bases: Sequence[Basis], method: str, observed_years: float) -> Basis:
    """Of an answer from several records, under one policy."""
    return Basis(
        method,
        bases[0].policy,
        observed_years,
        sum(basis.events_left_out for basis in bases),
        sum(basis.awaiting_review for basis in bases),
        max(basis.largest_awaiting_mm for basis in bases),
        any(basis.simulated for basis in bases),
        tuple(sorted(sum((Counter(dict(basis.verdicts)) for basis in bases), Counter[str]()).items())),
    )
