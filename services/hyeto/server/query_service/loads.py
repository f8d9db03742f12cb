"""The gRPC service that records and withdraws loads, and retires and deletes stations."""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from hyeto.errors import InputError
from hyeto.rain.loads import LoadKind, LoadNotice
from hyeto.rain.station import check_station_id
from hyeto.rpc.codec import station_from_proto, station_to_proto
from hyeto.rpc.loads import check_load_id, load_to_proto, notice_from_proto
from hyeto.rpc.times import minute_to_proto, optional_time
from hyeto.server.query_service.archive import receive_archive
from hyeto.server.query_service.handlers import statuses, threaded
from hyeto.server.query_service.paging import first_page, page_size, token_key
from hyeto.server.query_service.signature import signature
from hyeto.store.store import Store
from hyeto.v1 import load_record_pb2, stats_pb2
from hyeto.v1 import loads_pb2 as pb


class LoadCalls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.RecordLoad = threaded(self._record)
        self.ListLoads = threaded(self._list)
        self.WithdrawLoad = threaded(self._withdraw)
        self.RetireStation = threaded(self._retire)
        self.DeleteStation = threaded(self._delete)

    async def ImportLoad(
        self, requests: AsyncIterator[pb.ImportLoadRequest], context: Any
    ) -> pb.ImportLoadResponse:
        notices: list[LoadNotice] = []

        async def parts() -> AsyncIterator[stats_pb2.ImportEventsRequest]:
            async for request in requests:
                if not notices:
                    notices.append(self._signed(load_record_pb2.LoadNotice(load=request.load), request))
                yield request.part

        async with statuses(context):
            archive = await receive_archive(parts(), self._clock())
            [notice] = notices
            if (notice.load.kind, notice.load.station) != (LoadKind.IMPORT, archive.station):
                raise InputError(f"the load must be an import of station {archive.station}")
            done = await asyncio.to_thread(self._store.import_load, notice, *archive[1:])
            return pb.ImportLoadResponse(
                load=load_to_proto(done.load),
                imported=done.new,
                replaced=done.replaced,
                replaced_mm=done.replaced_mm,
            )

    def _record(self, request: pb.RecordLoadRequest) -> pb.RecordLoadResponse:
        load = self._store.record_load(self._signed(request.notice, request), request.validate_only)
        return pb.RecordLoadResponse(load=load_to_proto(load))

    def _list(self, request: pb.ListLoadsRequest) -> pb.ListLoadsResponse:
        if request.station:
            check_station_id(request.station)
        size = page_size(request.page_size)
        found = self._store.loads(request.station, token_key(request.page_token, digits=9) or 0, size + 1)
        rows, token = first_page(found, size, lambda row: row[0])
        return pb.ListLoadsResponse(loads=[load_to_proto(load) for _, load in rows], next_page_token=token)

    def _withdraw(self, request: pb.WithdrawLoadRequest) -> pb.WithdrawLoadResponse:
        check_load_id(request.id)
        who, why = signature(request.who, request.why, required=False)
        done = self._store.withdraw_load(request.id, who, why, self._clock())
        fields: dict[str, Any] = vars(done) | {"load": load_to_proto(done.load)}
        return pb.WithdrawLoadResponse(**fields)

    def _retire(self, request: pb.RetireStationRequest) -> pb.RetireStationResponse:
        end = optional_time(request, "end_time")
        station, extent = self._store.retire_station(request.station, end, self._clock())
        data_end = minute_to_proto(extent.end_min) if extent else None
        return pb.RetireStationResponse(station=station_to_proto(station), data_end_time=data_end)

    def _delete(self, request: pb.DeleteStationRequest) -> pb.DeleteStationResponse:
        check_station_id(request.station)
        if request.confirm != request.station:
            raise InputError(f"station {request.station} is not deleted: the confirmation must be its id")
        who, _ = signature(request.who, "", required=False)
        lapsed = self._store.delete_station(request.station, who, self._clock())
        return pb.DeleteStationResponse(lapsed_replacements=lapsed)

    def _signed(
        self, message: load_record_pb2.LoadNotice, request: pb.RecordLoadRequest | pb.ImportLoadRequest
    ) -> LoadNotice:
        settings = station_from_proto(request.settings) if request.HasField("settings") else None
        notice = notice_from_proto(message, settings)
        who, _ = signature(notice.load.who, "", required=False)
        return replace(notice, load=replace(notice.load, who=who, time=self._clock()))
