"""A stored station's shutdowns, outages entered by hand, test periods and covered time."""

from collections.abc import Sequence

from hyeto.rain.periods import Period
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.periods import MAX_PERIODS, period_from_proto, period_to_proto
from hyeto.v1 import review_pb2 as pb
from hyeto.v1.review_pb2_grpc import ReviewServiceStub


def add_periods(
    connection: Connection,
    station: str,
    periods: Sequence[Period],
    validate_only: bool = False,
    load: str = "",
) -> list[Period]:
    """The periods as stored. The same again changes nothing, and an unknown station is created."""
    stored: list[Period] = []
    for at in range(0, len(periods), MAX_PERIODS):
        request = pb.AddPeriodsRequest(
            station=station,
            periods=map(period_to_proto, periods[at : at + MAX_PERIODS]),
            validate_only=validate_only,
            load=load,
        )
        response = connection.call(ReviewServiceStub(connection.channel).AddPeriods, request)
        stored += map(period_from_proto, response.periods)
    return stored


def list_periods(connection: Connection, station: str) -> list[Period]:
    request = pb.ListPeriodsRequest(station=station, page_size=5000)
    pages = connection.pages(ReviewServiceStub(connection.channel).ListPeriods, request)
    return [period_from_proto(period) for page in pages for period in page.periods]


def remove_period(connection: Connection, station: str, period_id: int, who: str, why: str) -> None:
    request = pb.RemovePeriodRequest(station=station, id=period_id, who=who, why=why)
    connection.call(ReviewServiceStub(connection.channel).RemovePeriod, request)
