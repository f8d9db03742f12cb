"""The calls that stream events: an import, and watching."""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from hyeto.rain.loads import LoadNotice, import_of
from hyeto.rain.minutes import to_minute
from hyeto.rain.station import Station
from hyeto.server.access.roles import caller
from hyeto.server.query_service.archive import receive_archive
from hyeto.server.query_service.handlers import statuses
from hyeto.server.query_service.watch import watch_events
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2 as pb


class EventStreams:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock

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
                await asyncio.to_thread(self._store.station, request.station)
            async for update in watch_events(self._store, request.station, lambda: to_minute(self._clock())):
                yield pb.WatchEventsResponse(update=update)
