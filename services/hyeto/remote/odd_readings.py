"""A stored station's counter restarts, and the readings that count as no rain."""

from datetime import datetime

from hyeto.queries.odd_readings import OddReading
from hyeto.remote.connection import Connection
from hyeto.v1.review_pb2 import ListOddReadingsRequest
from hyeto.v1.review_pb2_grpc import ReviewServiceStub
from hyeto.wire.times import time_from_proto, time_to_proto


def odd_readings(
    connection: Connection, station: str, start: datetime | None = None, end: datetime | None = None
) -> list[OddReading]:
    request = ListOddReadingsRequest(
        station=station, start_time=time_to_proto(start), end_time=time_to_proto(end), page_size=5000
    )
    pages = connection.pages(ReviewServiceStub(connection.channel).ListOddReadings, request)
    return [OddReading(time_from_proto(odd.time), odd.reason) for page in pages for odd in page.readings]
