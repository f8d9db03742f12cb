"""Puts the comparisons with neighbours on a gRPC server."""

from hyeto.rpc.times import minute_to_proto
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import page
from hyeto.store.quality import load_deviations
from hyeto.store.quality_queue import stored_candidates
from hyeto.store.stations import load_station
from hyeto.store.store import Store
from hyeto.v1 import quality_pb2 as pb


class QualityCalls:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.ListDeviations = threaded(self._deviations)

    def _deviations(self, request: pb.ListDeviationsRequest) -> pb.ListDeviationsResponse:
        with self._store.database.reading() as connection:
            station = load_station(connection, request.station).id
            found = load_deviations(connection, station)
            neighbours = stored_candidates(connection, [station]).get(station, ())
        days, token = page(found, request.page_size, request.page_token, lambda day: day.span.start_min)
        deviations = [
            pb.Deviation(
                start_time=minute_to_proto(day.span.start_min),
                end_time=minute_to_proto(day.span.end_min),
                depth_mm=day.depth_mm,
                neighbour_depth_mm=day.expected_mm,
            )
            for day in days
        ]
        return pb.ListDeviationsResponse(deviations=deviations, next_page_token=token, neighbours=neighbours)
