"""Puts the stats calls on a gRPC server."""

import asyncio
from collections.abc import AsyncIterator, Callable
from datetime import datetime
from typing import Any, cast

import grpc

from hyeto.rain.minutes import to_minute
from hyeto.stats.archive import receive_archive
from hyeto.stats.calls import Calls
from hyeto.stats.decisions import Decisions
from hyeto.stats.handlers import statuses, threaded
from hyeto.stats.watch import watch_events
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2 as pb
from hyeto.v1 import stats_pb2_grpc


def add_stats(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    """Add the service, and return its full name."""
    servicer = cast(stats_pb2_grpc.StatsServiceServicer, _Servicer(store, clock))
    stats_pb2_grpc.add_StatsServiceServicer_to_server(servicer, server)
    return str(pb.DESCRIPTOR.services_by_name["StatsService"].full_name)


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self._calls = calls = Calls(store, clock)
        self.CreateStation = threaded(calls.create_station)
        self.UpdateStation = threaded(calls.update_station)
        self.GetStation = threaded(calls.get_station)
        self.ListStations = threaded(calls.list_stations)
        self.RebuildStation = threaded(calls.rebuild_station)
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
            imported = await asyncio.to_thread(self._store.import_events, *archive)
            return pb.ImportEventsResponse(imported=imported)

    async def WatchEvents(
        self, request: pb.WatchEventsRequest, context: Any
    ) -> AsyncIterator[pb.WatchEventsResponse]:
        async with statuses(context):
            if request.station:
                await asyncio.to_thread(
                    self._calls.get_station, pb.GetStationRequest(station=request.station)
                )
            async for update in watch_events(self._store, request.station, lambda: to_minute(self._clock())):
                yield pb.WatchEventsResponse(update=update)
