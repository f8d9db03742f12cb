"""The present states and the recent rain of a server's stations."""

from datetime import datetime

from hyeto.queries.network.station_state import DEFAULT_DAYS, NetworkState
from hyeto.queries.station.rain_totals import DEFAULT_RECENT_STEP_MIN, RecentRain
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.codec import decode
from hyeto.rpc.station_states import state_from_proto
from hyeto.rpc.times import time_from_proto, time_to_proto
from hyeto.v1 import network_pb2 as pb
from hyeto.v1.network_pb2_grpc import NetworkServiceStub


def station_states(connection: Connection, days: int = DEFAULT_DAYS, station: str = "") -> NetworkState:
    """Every station in order of id, or only the one that is named."""
    request = pb.ListStationStatesRequest(days=days, station=station, page_size=2000)
    pages = connection.pages(NetworkServiceStub(connection.channel).ListStationStates, request)
    states = tuple(state_from_proto(state) for page in pages for state in page.states)
    return NetworkState(time_from_proto(pages[-1].time), states)


def recent_rain(
    connection: Connection,
    station: str,
    start: datetime | None = None,
    end: datetime | None = None,
    step_min: int = DEFAULT_RECENT_STEP_MIN,
) -> RecentRain:
    """By default, the 24 hours up to the server's now."""
    request = pb.GetRecentRainRequest(
        station=station, start_time=time_to_proto(start), end_time=time_to_proto(end), step_min=step_min
    )
    stub = NetworkServiceStub(connection.channel)
    return decode(connection.call(stub.GetRecentRain, request), RecentRain)
