"""The calls about stations."""

from hyeto.errors import InputError
from hyeto.rain.station import check_station_id
from hyeto.rpc.codec import station_from_proto, station_to_proto
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import FOREIGN_TOKEN, first_page, page_size
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2 as pb


class StationCalls:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.CreateStation = threaded(self.create)
        self.UpdateStation = threaded(self.update)
        self.GetStation = threaded(self.get)
        self.ListStations = threaded(self.list_stations)
        self.RebuildStation = threaded(self.rebuild)

    def create(self, request: pb.CreateStationRequest) -> pb.CreateStationResponse:
        station = station_from_proto(request.station)
        self._store.create_station(station)
        return pb.CreateStationResponse(station=station_to_proto(station))

    def update(self, request: pb.UpdateStationRequest) -> pb.UpdateStationResponse:
        station = station_from_proto(request.station)
        self._store.update_station(station)
        return pb.UpdateStationResponse(station=station_to_proto(station))

    def get(self, request: pb.GetStationRequest) -> pb.GetStationResponse:
        return pb.GetStationResponse(station=station_to_proto(self._store.station(request.station)))

    def list_stations(self, request: pb.ListStationsRequest) -> pb.ListStationsResponse:
        size = page_size(request.page_size)
        if not request.page_token.isprintable():
            raise InputError(FOREIGN_TOKEN)
        stations, token = first_page(self._store.stations(request.page_token, size + 1), size, lambda s: s.id)
        return pb.ListStationsResponse(stations=map(station_to_proto, stations), next_page_token=token)

    def rebuild(self, request: pb.RebuildStationRequest) -> pb.RebuildStationResponse:
        check_station_id(request.station)
        self._store.rebuild(request.station)
        return pb.RebuildStationResponse()
