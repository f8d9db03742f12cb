"""Gauges that send on a timetable, whether or not the services keep up, and what is seen meanwhile."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, field
from itertools import count, cycle

import grpc
import psycopg

from benchmarks.sites import Site
from benchmarks.usage import memory_mb
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import Kind, Reading
from hyeto.rpc.readings import reading_to_proto
from hyeto.v1.readings_pb2 import SendReadingsRequest
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from hyeto.v1.stats_pb2 import GetDesignRainRequest
from hyeto.v1.stats_pb2_grpc import StatsServiceStub

_LOOK_EVERY_S = 0.1
_QUERIES_PER_S = 5
_RETRY_AFTER_S = 0.2
# gRPC itself cancels the calls that wait too long for a server to take them.
_TURNED_AWAY = (grpc.StatusCode.RESOURCE_EXHAUSTED, grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_LATEST = "SELECT id, last_reading_us FROM stations WHERE id = ANY(string_to_array(%s, ' '))"


class Gauges:
    """Each in turn has one tip. A round moves their clocks on by a minute."""

    def __init__(self, ids: Sequence[str], after_min: int) -> None:
        self.ids = ids
        self.sent = 0
        self._after_min = after_min

    def take(self, number: int) -> list[tuple[str, Reading]]:
        turns = (divmod(at, len(self.ids)) for at in range(self.sent, self.sent + number))
        self.sent += number
        return [
            (self.ids[place], Reading((self._after_min + 1 + minute) * MINUTE_US, Kind.TIPS, value=1))
            for minute, place in turns
        ]


@dataclass
class Seen:
    """Times count from when a call was due. A query that failed took for ever."""

    delays_s: list[float] = field(default_factory=list)
    queries_s: list[float] = field(default_factory=list)
    lags: list[tuple[float, int]] = field(default_factory=list)
    memory_mb: list[float] = field(default_factory=list)
    retries: int = 0


@dataclass(frozen=True)
class Load:
    per_s: float
    duration_s: float
    a_request: int = 1
    queried: Sequence[str] = ()

    def run(self, site: Site, gauges: Gauges) -> Seen:
        """Returns when every reading can be queried."""
        return asyncio.run(_Run(self, site, gauges).run())


class _Run:
    def __init__(self, load: Load, site: Site, gauges: Gauges) -> None:
        self._load, self._site, self._gauges = load, site, gauges
        self._seen = Seen()
        self._waiting: dict[str, deque[tuple[int, float]]] = {}

    async def run(self) -> Seen:
        load, site = self._load, self._site
        async with (
            grpc.aio.insecure_channel(site.gateway.address) as gateway,
            grpc.aio.insecure_channel(site.stats.address) as stats,
            await psycopg.AsyncConnection.connect(site.database_url, autocommit=True) as database,
        ):
            await asyncio.gather(gateway.channel_ready(), stats.channel_ready())
            self._gateway, self._stats = GatewayServiceStub(gateway), StatsServiceStub(stats)
            self._stations = cycle(load.queried)
            self._start_s = time.monotonic()
            calls = asyncio.gather(
                self._on_time(load.per_s / load.a_request, self._send),
                self._on_time(_QUERIES_PER_S * bool(load.queried), self._ask),
            )
            while not calls.done() or self._waiting:
                if calls.done():
                    calls.result()
                await asyncio.sleep(_LOOK_EVERY_S)
                await self._look(database)
            await calls
        return self._seen

    async def _on_time(self, per_s: float, call: Callable[[float], Coroutine[None, None, None]]) -> None:
        async with asyncio.TaskGroup() as calls:
            for number in range(round(per_s * self._load.duration_s)):
                due_s = self._start_s + number / per_s
                await asyncio.sleep(due_s - time.monotonic())
                calls.create_task(call(due_s))

    async def _send(self, due_s: float) -> None:
        """As a gauge does, it sends again what a busy gateway turns away."""
        readings = self._gauges.take(self._load.a_request)
        for station, reading in readings:
            self._waiting.setdefault(station, deque()).append((reading.time_us, due_s))
        request = SendReadingsRequest(readings=[reading_to_proto(*pair) for pair in readings])
        for attempt in count(1):
            try:
                await self._gateway.SendReadings(request)
            except grpc.aio.AioRpcError as error:
                if error.code() not in _TURNED_AWAY:
                    raise
                self._seen.retries += 1
                await asyncio.sleep(attempt * _RETRY_AFTER_S)
            else:
                return

    async def _ask(self, due_s: float) -> None:
        try:
            await self._stats.GetDesignRain(GetDesignRainRequest(station=next(self._stations)))
        except grpc.aio.AioRpcError:
            self._seen.queries_s.append(math.inf)
        else:
            self._seen.queries_s.append(time.monotonic() - due_s)

    async def _look(self, database: psycopg.AsyncConnection) -> None:
        """A station's latest time is committed with its events, so a query from then on sees them."""
        rows = await (await database.execute(_LATEST, [" ".join(self._waiting)], prepare=False)).fetchall()
        now_s = time.monotonic()
        for station, last_us in rows:
            waiting = self._waiting[station]
            while waiting and waiting[0][0] <= last_us:
                self._seen.delays_s.append(now_s - waiting.popleft()[1])
            if not waiting:
                del self._waiting[station]
        elapsed_s = now_s - self._start_s
        if elapsed_s <= self._load.duration_s:
            self._seen.lags.append(
                (elapsed_s, round(elapsed_s * self._load.per_s) - len(self._seen.delays_s))
            )
            self._seen.memory_mb.append(memory_mb(self._site.writer.process.pid))
