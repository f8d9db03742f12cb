"""The CPU time, client and server together, of listing a network's states, of its uptime, and of a scrape.

python benchmarks/network_state.py STATIONS DAYS [DATABASE_URL of an empty database]
"""

import asyncio
import sys
import time
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from tempfile import TemporaryDirectory

import grpc
import numpy as np

from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, to_minute
from hyeto.rain.readings import Kind, Readings
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.station_states import station_states
from hyeto.server.access.guard import tokenless
from hyeto.server.query_service.metrics import StationMetrics
from hyeto.server.query_service.services import stats_services
from hyeto.store.store import Store

NOW = datetime(2026, 6, 1, tzinfo=UTC)


def readings(random: np.random.Generator, days: int) -> Readings:
    """Hourly statuses, of which 1 % are lost; a shower a day; and heavy rain now, at every station."""
    hours = np.arange(0, days * DAY_MIN, 60)
    showers = (np.arange(days)[:, None] * DAY_MIN + random.integers(600, 700, (days, 10))).ravel()
    parts = (
        (hours[random.random(len(hours)) > 0.01], Kind.STATUS, 0),
        (showers, Kind.TIPS, 1),
        (np.arange(15), Kind.TIPS, 4),
    )
    return Readings.merge(
        [Readings.from_columns((to_minute(NOW) - ago) * MINUTE_US, kind, 0, n) for ago, kind, n in parts]
    )


def report(name: str, call: Callable[[], object]) -> None:
    times_s = []
    for _ in range(2):
        start_s = time.process_time()
        call()
        times_s.append(time.process_time() - start_s)
    print(f"{name}: {times_s[0]:.2f} s of CPU, then {times_s[1]:.2f} s", flush=True)


async def measure(store: Store, stations: int, days: int) -> None:
    random = np.random.default_rng(1)
    for first in range(0, stations, 100):
        store.write({f"s{n}": readings(random, days) for n in range(first, min(stations, first + 100))})
    server = grpc.aio.server()
    for add in stats_services(store, lambda: NOW, tokenless("127.0.0.1")):
        add(server)
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    with closing(Connection(f"127.0.0.1:{port}", 600)) as connection:
        calls: dict[str, Callable[[], object]] = {
            "states": lambda: station_states(connection),
            "scrape": StationMetrics(store, lambda: NOW, stations).scrape,
        }
        if stations <= 1000:  # it reads every record
            calls["network uptime by day"] = lambda: ask(connection, "", UptimeQuery(CalendarUnit.DAY))
        for name, call in calls.items():
            await asyncio.to_thread(report, name, call)
    await server.stop(0)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        url = sys.argv[3] if sys.argv[3:] else f"sqlite:///{folder}/hyeto.db"
        with closing(Store(url)) as opened:
            asyncio.run(measure(opened, int(sys.argv[1]), int(sys.argv[2])))
