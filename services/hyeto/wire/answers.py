"""The rows and the basis of an answer as protobuf messages."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from hyeto.errors import InputError
from hyeto.queries.answer import Answer, Basis, Period, Row
from hyeto.queries.design import DesignRow
from hyeto.queries.outages import OutageRow
from hyeto.queries.selection import Selection
from hyeto.queries.series import PeakRow
from hyeto.rain.policy import Policy
from hyeto.rain.season import WHOLE_YEAR, Season
from hyeto.v1 import stats_pb2 as pb
from hyeto.wire.enums import member_of
from hyeto.wire.times import optional_time, time_from_proto, time_to_proto

POLICIES = {
    Policy.DEFAULT: pb.POLICY_UNSPECIFIED,
    Policy.APPROVED: pb.POLICY_APPROVED,
    Policy.ALL: pb.POLICY_ALL,
    Policy.REVIEWED: pb.POLICY_REVIEWED,
    Policy.UNCHECKED: pb.POLICY_UNCHECKED,
}


def policy_from_proto(number: int) -> Policy:
    return member_of(POLICIES, number, f"policy {number} is unknown")


def basis_to_proto(basis: Basis | None) -> pb.Basis | None:
    if basis is None:
        return None
    fields: dict[str, Any] = {
        **asdict(basis),
        "policy": POLICIES[basis.policy],
        "verdicts": dict(basis.verdicts),
    }
    return pb.Basis(**fields)


def basis_from_proto(message: pb.Basis) -> Basis:
    return Basis(
        message.method,
        policy_from_proto(message.policy),
        message.observed_years,
        message.events_left_out,
        message.awaiting_review,
        message.largest_awaiting_mm,
        message.simulated,
        tuple(sorted(message.verdicts.items())),
    )


def grounds(answer: Answer[Any]) -> dict[str, Any]:
    """The basis, warnings and refusals, as fields of a response."""
    return {"basis": basis_to_proto(answer.basis), "warnings": answer.warnings, "refusals": answer.refusals}


def answer_of(rows: tuple[Row, ...], response: Any) -> Answer[Row]:
    """The rows, with the basis, warnings and refusals of the response that they came in."""
    return Answer(rows, basis_from_proto(response.basis), tuple(response.warnings), tuple(response.refusals))


def outage_to_proto(row: OutageRow) -> pb.Outage:
    return pb.Outage(
        start_time=time_to_proto(row.start_time), end_time=time_to_proto(row.end_time), cause=row.cause
    )


def outage_from_proto(message: pb.Outage) -> OutageRow:
    return OutageRow(time_from_proto(message.start_time), optional_time(message, "end_time"), message.cause)


def period_from_proto(message: pb.Outage) -> Period:
    if not (message.HasField("start_time") and message.HasField("end_time")):
        raise InputError("each of outages needs a start_time and an end_time")
    return time_from_proto(message.start_time, "start_time"), time_from_proto(message.end_time, "end_time")


def periods_to_proto(periods: Sequence[Period]) -> list[pb.Outage]:
    return [pb.Outage(start_time=time_to_proto(start), end_time=time_to_proto(end)) for start, end in periods]


def season_to_proto(season: Season) -> pb.Season:
    return pb.Season(first_month=season.first_month, last_month=season.last_month)


def season_from_proto(message: pb.Season) -> Season:
    return Season(message.first_month, message.last_month) if message.ListFields() else WHOLE_YEAR


def selection_to_proto(selection: Selection) -> pb.Selection:
    return pb.Selection(
        thresholds=[pb.Threshold(variable=name, value=value) for name, value in selection.thresholds],
        rate_per_year=selection.rate_per_year,
        season=season_to_proto(selection.season),
    )


def selection_from_proto(message: pb.Selection) -> Selection:
    return Selection(
        tuple((threshold.variable, threshold.value) for threshold in message.thresholds),
        message.rate_per_year if message.HasField("rate_per_year") else None,
        season_from_proto(message.season),
    )


def peak_to_proto(row: PeakRow) -> pb.Peak:
    return pb.Peak(variable=row.variable, time=time_to_proto(row.time), value=row.value, unit=row.unit)


def peak_from_proto(message: pb.Peak) -> PeakRow:
    return PeakRow(message.variable, time_from_proto(message.time), message.value, message.unit)


def design_to_proto(row: DesignRow) -> pb.DesignValue:
    return pb.DesignValue(**vars(row))


def design_from_proto(message: pb.DesignValue) -> DesignRow:
    return DesignRow(
        message.variable,
        message.return_period_years,
        message.estimate,
        message.std,
        message.design_value,
        message.unit,
        message.count,
        message.observed_years,
        message.upper_84 if message.HasField("upper_84") else None,
        message.upper_97_5 if message.HasField("upper_97_5") else None,
        message.without_doubtful if message.HasField("without_doubtful") else None,
        message.with_doubtful if message.HasField("with_doubtful") else None,
    )
