"""Puts the calls for storms, PMP and area reduction on a gRPC server."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

import grpc

from hyeto.queries.answer import Answer
from hyeto.queries.network_area import FixedAreaQuery, StormCentredQuery, check_gauges
from hyeto.queries.wettest import WettestQuery
from hyeto.rain.record import Record
from hyeto.stats.handlers import add_servicer, threaded
from hyeto.stats.records import Records
from hyeto.store.store import Store
from hyeto.v1 import storms_pb2 as pb
from hyeto.v1 import storms_pb2_grpc
from hyeto.wire import storms as wire
from hyeto.wire.answers import grounds, policy_from_proto
from hyeto.wire.rows import rows_to_proto


def add_storms(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server, _Servicer(store, clock), pb.DESCRIPTOR, storms_pb2_grpc.add_StormServiceServicer_to_server
    )


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._records = Records(store, clock)
        self.GetDesignStorm = threaded(self._storm)
        self.GetPmp = threaded(self._pmp)
        self.GetStormProfile = threaded(self._profile)
        self.GetWettestDays = threaded(self._wettest)
        self.GetFixedAreaFactors = threaded(self._fixed_area)
        self.GetStormCentredFactors = threaded(self._storm_centred)

    def _storm(self, request: pb.GetDesignStormRequest) -> pb.GetDesignStormResponse:
        return pb.GetDesignStormResponse(**self._ask(request.station, wire.storm_from_proto(request).run))

    def _pmp(self, request: pb.GetPmpRequest) -> pb.GetPmpResponse:
        return pb.GetPmpResponse(**self._ask(request.station, wire.pmp_from_proto(request).run))

    def _profile(self, request: pb.GetStormProfileRequest) -> pb.GetStormProfileResponse:
        return pb.GetStormProfileResponse(**self._ask(request.station, wire.profile_from_proto(request).run))

    def _wettest(self, request: pb.GetWettestDaysRequest) -> pb.GetWettestDaysResponse:
        query = WettestQuery(policy_from_proto(request.policy))
        return pb.GetWettestDaysResponse(**_fields(self._records.ask(request.station, query)))

    def _fixed_area(self, request: pb.GetFixedAreaFactorsRequest) -> pb.GetFixedAreaFactorsResponse:
        query = wire.fixed_area_from_proto(request)
        return pb.GetFixedAreaFactorsResponse(**self._ask_network(list(request.stations), query))

    def _storm_centred(self, request: pb.GetStormCentredFactorsRequest) -> pb.GetStormCentredFactorsResponse:
        query = wire.storm_centred_from_proto(request)
        return pb.GetStormCentredFactorsResponse(**self._ask_network(list(request.stations), query))

    def _ask(self, station: str, run: Callable[[Record | None], Answer[Any]]) -> dict[str, Any]:
        if not station:
            return _fields(run(None))
        with self._records.open(station) as record:
            return _fields(run(record))

    def _ask_network(
        self, stations: Sequence[str], query: FixedAreaQuery | StormCentredQuery
    ) -> dict[str, Any]:
        check_gauges(stations)
        gauges = []
        # One record is open at a time, so that a network cannot drain the pool of connections.
        for station in stations:
            with self._records.open(station) as record:
                gauges.append(query.take(record))
        return _fields(query.run(gauges))


def _fields(answer: Answer[Any]) -> dict[str, Any]:
    """Every response of this service has these."""
    return {"rows": rows_to_proto(answer.rows), **grounds(answer)}
