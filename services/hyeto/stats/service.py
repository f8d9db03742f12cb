"""Puts the stats calls on a gRPC server."""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

import grpc

from hyeto.rain.loads import LoadNotice, import_of
from hyeto.rain.minutes import to_minute
from hyeto.rain.station import Station
from hyeto.runtime.access import caller
from hyeto.stats.archive import receive_archive
from hyeto.stats.calls import Calls
from hyeto.stats.decisions import Decisions
from hyeto.stats.handlers import add_servicer, statuses, threaded
from hyeto.stats.records import Records
from hyeto.stats.stations import Stations
from hyeto.stats.watch import watch_events
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2 as pb
from hyeto.v1 import stats_pb2_grpc


def add_stats(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server, _Servicer(store, clock), pb.DESCRIPTOR, stats_pb2_grpc.add_StatsServiceServicer_to_server
    )


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        records = Records(store, clock)
        self._stations = stations = Stations(store, records)
        calls = Calls(records)
        self.CreateStation = threaded(stations.create)
        self.UpdateStation = threaded(stations.update)
        self.GetStation = threaded(stations.get)
        self.ListStations = threaded(stations.list_stations)
        self.RebuildStation = threaded(stations.rebuild)
        self.ListEvents = threaded(calls.list_events)
        self.ReviewEvent = threaded(Decisions(store, clock).decide)
        self.ListOutages = threaded(calls.list_outages)
        self.ListPeaks = threaded(calls.list_peaks)
        self.GetDesignRain = threaded(calls.get_design_rain)

    async def ImportEvents(
        self, requests: AsyncIterator[pb.ImportEventsRequest], context: Any
    ) -> pb.ImportEventsResponse:
        async with statuses(context):
            archive = await receive_archive(requests, self._clock())
            load = replace(import_of(archive.station, archive.events), who=caller().name, time=self._clock())
            notice = LoadNotice(load, Station(archive.station))
            imported = await asyncio.to_thread(self._store.import_load, notice, *archive[1:])
            return pb.ImportEventsResponse(imported=imported.new)

    async def WatchEvents(
        self, request: pb.WatchEventsRequest, context: Any
    ) -> AsyncIterator[pb.WatchEventsResponse]:
        async with statuses(context):
            if request.station:
                await asyncio.to_thread(self._stations.get, pb.GetStationRequest(station=request.station))
            async for update in watch_events(self._store, request.station, lambda: to_minute(self._clock())):
                yield pb.WatchEventsResponse(update=update)
