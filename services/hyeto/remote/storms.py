"""Storms, PMP and area reduction from a server."""

from collections.abc import Callable, Sequence
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.nerc import PmpQuery, PmpRow, ProfileQuery, ProfileRow
from hyeto.queries.network_area import FixedAreaQuery, FixedAreaRow, StormCentredQuery, StormCentredRow
from hyeto.queries.storm import StormQuery, StormRow
from hyeto.queries.wettest import WettestQuery, WettestRow
from hyeto.remote.connection import Connection
from hyeto.v1.storms_pb2 import GetWettestDaysRequest
from hyeto.v1.storms_pb2_grpc import StormServiceStub
from hyeto.wire import storms as wire
from hyeto.wire.answers import POLICIES, answer_of
from hyeto.wire.rows import rows_from_proto

_Asker = Callable[[Connection, str, Any], Answer[Any]]


def _asker(method: str, request: Callable[[str, Any], object], row_type: type) -> _Asker:
    def ask(connection: Connection, station: str, query: Any) -> Answer[Any]:
        call = getattr(StormServiceStub(connection.channel), method)
        response = connection.call(call, request(station, query))
        return answer_of(rows_from_proto(row_type, response.rows), response)

    return ask


def _wettest(station: str, query: WettestQuery) -> object:
    return GetWettestDaysRequest(station=station, policy=POLICIES[query.policy])


def area_factors(
    connection: Connection, stations: Sequence[str], query: FixedAreaQuery | StormCentredQuery
) -> Answer[Any]:
    stub = StormServiceStub(connection.channel)
    if isinstance(query, FixedAreaQuery):
        fixed = connection.call(stub.GetFixedAreaFactors, wire.fixed_area_to_proto(stations, query))
        return answer_of(rows_from_proto(FixedAreaRow, fixed.rows), fixed)
    centred = connection.call(stub.GetStormCentredFactors, wire.storm_centred_to_proto(stations, query))
    return answer_of(rows_from_proto(StormCentredRow, centred.rows), centred)


ASKERS: dict[type, _Asker] = {
    StormQuery: _asker("GetDesignStorm", wire.storm_to_proto, StormRow),
    PmpQuery: _asker("GetPmp", wire.pmp_to_proto, PmpRow),
    ProfileQuery: _asker("GetStormProfile", wire.profile_to_proto, ProfileRow),
    WettestQuery: _asker("GetWettestDays", _wettest, WettestRow),
}
