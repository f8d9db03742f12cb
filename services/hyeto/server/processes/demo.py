"""Feeds the simulated network of `hyeto serve --demo`: first its history, then each new minute."""

import asyncio
import logging
import time
from collections.abc import Callable
from datetime import datetime

from hyeto.errors import BusyError, ConflictError, UnavailableError
from hyeto.rain.minutes import MINUTE_US, from_us, to_us
from hyeto.rain.station import Station
from hyeto.server.gateway.sink import Sink
from hyeto.server.ingest.batch import Intake
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.simulator.demo import demo_readings, demo_stations
from hyeto.store.store import Store

_PROGRESS_INTERVAL_S = 2.0
_log = logging.getLogger(__name__)


class DemoNetwork:
    def __init__(self, store: Store, metrics: WriteMetrics, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._metrics = metrics
        self._clock = clock
        self._sent_min: dict[Station, int] = {}

    async def backfill(self) -> None:
        """Creates the stations, and stores their readings from each one's last contact up to now."""
        stations = demo_stations()
        await asyncio.to_thread(self._create, stations)
        for number, station in enumerate(stations, start=1):
            await self._backfill(station, f"simulating {station.id} ({number} of {len(stations)})")

    async def keep_sending(self, sink: Sink, interval_s: float = 5.0) -> None:
        """Sends each minute's readings once that minute has passed."""
        while True:
            await asyncio.sleep(interval_s)
            now_min = self._now_min()
            try:
                for station, sent_min in self._sent_min.items():
                    if sent_min < now_min:
                        await self._send(sink, station, sent_min, now_min)
            except (UnavailableError, BusyError) as error:
                _log.warning("the simulated gauges will send again: %s", error)

    async def _send(self, sink: Sink, station: Station, after_min: int, until_min: int) -> None:
        chunks = demo_readings(station, after_min, until_min)
        while (chunk := await asyncio.to_thread(next, chunks, None)) is not None:
            if len(chunk):
                await sink.put(Intake({station.id: chunk}))
        self._sent_min[station] = until_min

    async def _backfill(self, station: Station, label: str) -> None:
        now_min = self._now_min()
        after_min = await asyncio.to_thread(self._last_contact_min, station, now_min)
        chunks = demo_readings(station, after_min, now_min)
        count, logged_s = 0, time.monotonic()
        _log.info("%s", label)
        while (chunk := await asyncio.to_thread(next, chunks, None)) is not None:
            if not len(chunk):
                continue
            self._metrics.observe(await asyncio.to_thread(self._store.write, {station.id: chunk}), ())
            count += len(chunk)
            if time.monotonic() - logged_s >= _PROGRESS_INTERVAL_S:
                logged_s = time.monotonic()
                _log.info("%s: reached %s", label, from_us(int(chunk.time_us[-1])).date())
        _log.info("%s: done, %s readings", label, f"{count:,}")
        self._sent_min[station] = now_min

    def _create(self, stations: list[Station]) -> None:
        known = {station.id: station for station in self._store.stations()}
        for station in stations:
            if station.id in known and not known[station.id].simulated:
                raise ConflictError(
                    f"station {station.id} is already stored and is not simulated: "
                    "give the demo a folder of its own with --data"
                )
        for station in stations:
            if station.id not in known:
                self._store.create_station(station)

    def _last_contact_min(self, station: Station, now_min: int) -> int | None:
        with self._store.record(station.id, now_min) as record:
            return None if record.extent is None else record.extent.end_min

    def _now_min(self) -> int:
        """The last minute that has wholly passed."""
        return to_us(self._clock()) // MINUTE_US
