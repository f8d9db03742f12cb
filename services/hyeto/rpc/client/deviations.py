"""A station's deviant days, asked of a server."""

from dataclasses import dataclass
from datetime import datetime

from hyeto.queries.columns import Millimetres
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.times import time_from_proto
from hyeto.v1 import quality_pb2 as pb
from hyeto.v1.quality_pb2_grpc import QualityServiceStub


@dataclass(frozen=True)
class DeviationRow:
    start_time: datetime
    end_time: datetime
    depth_mm: Millimetres
    neighbour_depth_mm: Millimetres


def list_deviations(connection: Connection, station: str) -> tuple[list[DeviationRow], list[str]]:
    """The days, and the stations that it is compared with."""
    method = QualityServiceStub(connection.channel).ListDeviations
    pages = connection.pages(method, pb.ListDeviationsRequest(station=station))
    rows = [
        DeviationRow(
            time_from_proto(day.start_time),
            time_from_proto(day.end_time),
            day.depth_mm,
            day.neighbour_depth_mm,
        )
        for page in pages
        for day in page.deviations
    ]
    return rows, list(pages[0].neighbours)
