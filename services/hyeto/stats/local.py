"""Puts the calls for ranks, yearly maxima and rarity on a gRPC server."""

from collections.abc import Callable
from datetime import datetime

import grpc

from hyeto.queries.rarity import RarityQuery
from hyeto.queries.selection import named_variables
from hyeto.queries.series import RanksQuery
from hyeto.queries.yearly import DEFAULT_RETURN_PERIODS_YEARS, YearlyQuery
from hyeto.stats.handlers import add_servicer, threaded
from hyeto.stats.paging import page
from hyeto.stats.records import Records
from hyeto.store.store import Store
from hyeto.v1 import local_pb2 as pb
from hyeto.v1 import local_pb2_grpc
from hyeto.wire import answers, local
from hyeto.wire.regional import site_from_proto
from hyeto.wire.rows import rows_to_proto
from hyeto.wire.times import optional_time

_ABOVE_ANY_RANK = 10**9


def add_local(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server,
        _Servicer(Records(store, clock)),
        pb.DESCRIPTOR,
        local_pb2_grpc.add_LocalServiceServicer_to_server,
    )


class _Servicer:
    def __init__(self, records: Records) -> None:
        self._records = records
        self.ListRanks = threaded(self._ranks)
        self.GetYearlyMaxima = threaded(self._maxima)
        self.GetYearlyFit = threaded(self._yearly)
        self.GetRarity = threaded(self._rarity)

    def _ranks(self, request: pb.ListRanksRequest) -> pb.ListRanksResponse:
        query = RanksQuery(
            tuple(request.variables),
            local.formula_from_proto(request.formula),
            answers.policy_from_proto(request.policy),
            tuple(map(answers.period_from_proto, request.outages)),
            answers.selection_from_proto(request.selection),
        )
        answer = self._records.ask(request.station, query)
        order = [variable.name for variable in named_variables(query.variables)]
        rows, token = page(
            answer.rows,
            request.page_size,
            request.page_token,
            lambda row: order.index(row.variable) * _ABOVE_ANY_RANK + row.rank,
        )
        return pb.ListRanksResponse(
            peaks=map(local.rank_to_proto, rows),
            next_page_token=token,
            **answers.grounds(answer),
        )

    def _maxima(self, request: pb.GetYearlyMaximaRequest) -> pb.GetYearlyMaximaResponse:
        answer = self._records.ask(request.station, local.maxima_from_proto(request.maxima))
        return pb.GetYearlyMaximaResponse(
            maxima=rows_to_proto(answer.rows),
            basis=answers.basis_to_proto(answer.basis),
            warnings=answer.warnings,
        )

    def _yearly(self, request: pb.GetYearlyFitRequest) -> pb.GetYearlyFitResponse:
        periods = tuple(request.return_periods_years) or DEFAULT_RETURN_PERIODS_YEARS
        answer = self._records.ask(
            request.station, YearlyQuery(local.maxima_from_proto(request.maxima), periods)
        )
        return pb.GetYearlyFitResponse(
            values=rows_to_proto(answer.rows),
            **answers.grounds(answer),
        )

    def _rarity(self, request: pb.GetRarityRequest) -> pb.GetRarityResponse:
        query = RarityQuery(
            optional_time(request, "time"),
            optional_time(request, "until"),
            tuple(request.variables),
            site_from_proto(request.site) if request.HasField("site") else None,
            answers.policy_from_proto(request.policy),
            tuple(map(answers.period_from_proto, request.outages)),
            answers.selection_from_proto(request.selection),
        )
        answer = self._records.ask(request.station, query)
        return pb.GetRarityResponse(
            rarities=rows_to_proto(answer.rows),
            **answers.grounds(answer),
        )
