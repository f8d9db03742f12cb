import asyncio
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import ConflictError
from hyeto.rain.minutes import DAY_MIN, to_minute
from hyeto.rain.readings import Readings
from hyeto.rain.station import Station
from hyeto.server.gateway.store_sink import StoreSink
from hyeto.server.processes import demo
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.simulator.demo import demo_readings, demo_stations
from hyeto.store.store import Store

STATION = demo_stations()[0]
NOW = datetime(2027, 9, 1, tzinfo=UTC)
FIRST_MIN = to_minute(NOW) - 30 * DAY_MIN


def short_history(station, after_min, until_min):
    return demo_readings(station, FIRST_MIN if after_min is None else after_min, until_min)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "demo_stations", lambda: [STATION])
    monkeypatch.setattr(demo, "demo_readings", short_history)
    with closing(Store(f"sqlite:///{tmp_path / 'hyeto.db'}")) as store:
        yield store


def test_a_restart_and_live_sending_give_each_reading_once(store):
    registry = CollectorRegistry()
    metrics = WriteMetrics(registry)
    times = [NOW]
    expected = list(Readings.merge(list(short_history(STATION, None, to_minute(NOW) + 10 * DAY_MIN))))

    def counted(outcome):
        return registry.get_sample_value("hyeto_readings_total", {"outcome": outcome})

    async def run():
        await demo.DemoNetwork(store, metrics, lambda: times[-1]).backfill()
        times.append(NOW + timedelta(days=5))
        restarted = demo.DemoNetwork(store, metrics, lambda: times[-1])
        await restarted.backfill()
        times.append(NOW + timedelta(days=10, seconds=30))
        sending = asyncio.create_task(restarted.keep_sending(StoreSink(store, metrics), interval_s=0.01))
        async with asyncio.timeout(30):
            while counted("taken") < len(expected):
                await asyncio.wait([sending], timeout=0.05)
        sending.cancel()

    asyncio.run(run())
    with store.record(STATION.id, to_minute(times[-1])) as record:
        assert record.station.simulated
        assert list(record.readings()) == expected
    assert counted("repeated") == 0


def test_simulated_rain_is_never_added_to_a_real_station(store):
    store.create_station(Station(STATION.id))
    network = demo.DemoNetwork(store, WriteMetrics(CollectorRegistry()), lambda: NOW)
    with pytest.raises(ConflictError, match="is not simulated"):
        asyncio.run(network.backfill())
    assert store.last_contacts(1) == {}
