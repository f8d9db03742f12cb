"""A stored station's ranks, yearly maxima and rarities."""

from collections.abc import Callable
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.rarity import RarityQuery, RarityRow
from hyeto.queries.series import RankRow, RanksQuery
from hyeto.queries.yearly import MaximaQuery, MaximumRow, YearlyQuery, YearlyRow
from hyeto.remote.connection import Connection
from hyeto.v1 import local_pb2 as pb
from hyeto.v1.local_pb2_grpc import LocalServiceStub
from hyeto.wire import answers, local
from hyeto.wire.regional import site_to_proto
from hyeto.wire.rows import rows_from_proto
from hyeto.wire.times import time_to_proto


def _ranks(connection: Connection, station: str, query: RanksQuery) -> Answer[RankRow]:
    request = pb.ListRanksRequest(
        station=station,
        variables=query.variables,
        formula=local.FORMULAS[query.formula],
        policy=answers.POLICIES[query.policy],
        outages=answers.periods_to_proto(query.outages),
        selection=answers.selection_to_proto(query.selection),
        page_size=5000,
    )
    pages = connection.pages(LocalServiceStub(connection.channel).ListRanks, request)
    rows = tuple(local.rank_from_proto(peak) for page in pages for peak in page.peaks)
    return answers.answer_of(rows, pages[-1])


def _maxima(connection: Connection, station: str, query: MaximaQuery) -> Answer[MaximumRow]:
    request = pb.GetYearlyMaximaRequest(station=station, maxima=local.maxima_to_proto(query))
    response = connection.call(LocalServiceStub(connection.channel).GetYearlyMaxima, request)
    rows = rows_from_proto(MaximumRow, response.maxima)
    return Answer(rows, answers.basis_from_proto(response.basis), tuple(response.warnings))


def _yearly(connection: Connection, station: str, query: YearlyQuery) -> Answer[YearlyRow]:
    request = pb.GetYearlyFitRequest(
        station=station,
        maxima=local.maxima_to_proto(query.maxima),
        return_periods_years=query.return_periods_years,
    )
    response = connection.call(LocalServiceStub(connection.channel).GetYearlyFit, request)
    return answers.answer_of(rows_from_proto(YearlyRow, response.values), response)


def _rarity(connection: Connection, station: str, query: RarityQuery) -> Answer[RarityRow]:
    request = pb.GetRarityRequest(
        station=station,
        time=time_to_proto(query.time),
        until=time_to_proto(query.until),
        variables=query.variables,
        site=site_to_proto(query.site) if query.site else None,
        policy=answers.POLICIES[query.policy],
        outages=answers.periods_to_proto(query.outages),
        selection=answers.selection_to_proto(query.selection),
    )
    response = connection.call(LocalServiceStub(connection.channel).GetRarity, request)
    return answers.answer_of(rows_from_proto(RarityRow, response.rarities), response)


ASKERS: dict[type, Callable[[Connection, str, Any], Answer[Any]]] = {
    RanksQuery: _ranks,
    MaximaQuery: _maxima,
    YearlyQuery: _yearly,
    RarityQuery: _rarity,
}
