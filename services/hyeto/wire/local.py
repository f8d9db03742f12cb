"""Ranks, and the query for yearly maxima, as protobuf messages."""

from hyeto.design.return_periods import Formula
from hyeto.queries.series import PeakRow, RankRow
from hyeto.queries.yearly import MaximaQuery
from hyeto.v1 import local_pb2 as pb
from hyeto.wire import answers
from hyeto.wire.enums import member_of

FORMULAS = {Formula.MEDIAN: pb.RANK_FORMULA_UNSPECIFIED, Formula.CALIFORNIA: pb.RANK_FORMULA_CALIFORNIA}


def formula_from_proto(number: int) -> Formula:
    return member_of(FORMULAS, number, f"formula {number} is unknown")


def rank_to_proto(row: RankRow) -> pb.RankedPeak:
    return pb.RankedPeak(
        peak=answers.peak_to_proto(PeakRow(row.variable, row.time, row.value, row.unit)),
        rank=row.rank,
        return_period_years=row.return_period_years,
        reliable=row.reliable,
    )


def rank_from_proto(message: pb.RankedPeak) -> RankRow:
    return RankRow(
        **vars(answers.peak_from_proto(message.peak)),
        rank=message.rank,
        return_period_years=message.return_period_years,
        reliable=message.reliable,
    )


def maxima_to_proto(query: MaximaQuery) -> pb.Maxima:
    return pb.Maxima(
        variables=query.variables,
        policy=answers.POLICIES[query.policy],
        outages=answers.periods_to_proto(query.outages),
        season=answers.season_to_proto(query.season),
    )


def maxima_from_proto(message: pb.Maxima) -> MaximaQuery:
    return MaximaQuery(
        tuple(message.variables),
        answers.policy_from_proto(message.policy),
        tuple(map(answers.period_from_proto, message.outages)),
        answers.season_from_proto(message.season),
    )
