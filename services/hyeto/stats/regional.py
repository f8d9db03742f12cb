"""Puts the regional calls on a gRPC server."""

from collections.abc import Callable, Generator
from contextlib import closing
from datetime import datetime
from typing import TypeVar

import grpc

from hyeto.queries.answer import Answer
from hyeto.queries.design import DEFAULT_RETURN_PERIODS_YEARS
from hyeto.queries.network import MAX_STATIONS, MIN_YEARS, NetworkQuery
from hyeto.queries.rating import DEFAULT_TOLERANCE_MM, RatingQuery, RepresentativeQuery
from hyeto.queries.regional import RegionalQuery
from hyeto.queries.regional_fit import RegionalFitQuery
from hyeto.rain.minutes import to_minute
from hyeto.rain.record import Record
from hyeto.stats.handlers import add_servicer, threaded
from hyeto.stats.records import Records
from hyeto.store.store import Store
from hyeto.v1 import regional_pb2 as pb
from hyeto.v1 import regional_pb2_grpc
from hyeto.wire.answers import grounds, period_from_proto, policy_from_proto
from hyeto.wire.network import member_from_proto
from hyeto.wire.regional import site_from_proto
from hyeto.wire.rows import rows_to_proto

_Row = TypeVar("_Row")


def add_regional(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server,
        _Servicer(store, clock),
        pb.DESCRIPTOR,
        regional_pb2_grpc.add_RegionalServiceServicer_to_server,
    )


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self._records = Records(store, clock)
        self.GetRegionalRain = threaded(self._rain)
        self.RateStation = threaded(self._rate)
        self.ChooseRepresentative = threaded(self._choose)
        self.FitRegionalModel = threaded(self._fit)

    def _rain(self, request: pb.GetRegionalRainRequest) -> pb.GetRegionalRainResponse:
        answer = RegionalQuery(
            site_from_proto(request.site),
            tuple(request.variables),
            tuple(request.return_periods_years) or DEFAULT_RETURN_PERIODS_YEARS,
            request.safety_factor,
        ).run()
        return pb.GetRegionalRainResponse(values=rows_to_proto(answer.rows), **grounds(answer))

    def _rate(self, request: pb.RateStationRequest) -> pb.RateStationResponse:
        outages = tuple(map(period_from_proto, request.outages))
        query = RatingQuery(site_from_proto(request.site), policy_from_proto(request.policy), outages)
        answer = self._records.ask(request.station, query)
        return pb.RateStationResponse(ratings=rows_to_proto(answer.rows), **grounds(answer))

    def _choose(self, request: pb.ChooseRepresentativeRequest) -> pb.ChooseRepresentativeResponse:
        query = RepresentativeQuery(
            site_from_proto(request.site),
            tuple(map(member_from_proto, request.members)),
            request.variable_class,
            request.group,
            request.safety_factor,
            request.tolerance_mm if request.HasField("tolerance_mm") else DEFAULT_TOLERANCE_MM,
            policy_from_proto(request.policy),
        )
        answer = self._ask(query)
        return pb.ChooseRepresentativeResponse(candidates=rows_to_proto(answer.rows), **grounds(answer))

    def _fit(self, request: pb.FitRegionalModelRequest) -> pb.FitRegionalModelResponse:
        query = RegionalFitQuery(
            tuple(map(member_from_proto, request.members)),
            request.name or RegionalFitQuery.name,
            tuple(request.variables),
            tuple(request.thresholds.items()),
            tuple(request.rate_regressors),
            tuple(request.mu_regressors),
            tuple(request.kappa_regressors),
            request.min_years if request.HasField("min_years") else MIN_YEARS,
            policy_from_proto(request.policy),
        )
        answer = self._ask(query)
        (fitted,) = answer.rows
        return pb.FitRegionalModelResponse(
            model_text=fitted.model_text,
            variances=rows_to_proto(fitted.variances),
            coefficients=rows_to_proto(fitted.coefficients),
            trends=rows_to_proto(fitted.trends),
            **grounds(answer),
        )

    def _ask(self, query: NetworkQuery[_Row]) -> Answer[_Row]:
        stations = [member.station for member in query.members]
        stations = stations or [station.id for station in self._store.stations("", MAX_STATIONS + 1)]
        with closing(self._each(stations)) as records:
            return query.run_network(records)

    def _each(self, stations: list[str]) -> Generator[Record, None, None]:
        now_min = to_minute(self._clock())
        for station in stations:
            with self._store.record(station, now_min) as record:
                yield record
