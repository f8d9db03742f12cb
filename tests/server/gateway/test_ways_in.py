"""The same readings give the same rain by gRPC, HTTP and MQTT, embedded and through Kafka."""

import random
import uuid
from contextlib import ExitStack, closing
from datetime import timedelta

import pytest

from hyeto.rain.minutes import ALL_TIME, to_minute
from hyeto.rain.station import Station
from hyeto.rpc.client import dead_letters as admin
from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from tests.harness.kafka import kafka
from tests.harness.settings import changed
from tests.server.gateway.site import NOW, START, Site, depths, reading, running

YEAR_MIN = 365 * 24 * 60
pytestmark = pytest.mark.parametrize("way", ["grpc", "http", "mqtt"])


@pytest.fixture(scope="module", params=["embedded", "kafka"])
def site(request, broker, tmp_path_factory):
    with ExitStack() as stack:
        store = stack.enter_context(
            closing(Store(f"sqlite:///{tmp_path_factory.mktemp('site') / 'hyeto.db'}"))
        )
        through = (
            changed(stack.enter_context(kafka()), kafka_partitions=1) if request.param == "kafka" else None
        )
        yield stack.enter_context(running(Site(store, broker, broker.settings()), through))


@pytest.fixture
def station():
    return uuid.uuid4().hex


def tips_measured(site, station):
    with site.store.record(station, to_minute(NOW)) as record:
        return round(record.measured()[1].sum() / 0.2, 6)


def test_counters_and_bounce_give_the_right_tips_in_any_order(site, way, station):
    cases = {
        "glitch": ([80, 17, 80, 81], {}, 1),
        "spike": ([80, 900, 80, 81], {}, 1),
        "restart": ([286, 0, 1], {}, 1),
        "wrap": ([254, 1], {"counter_bits": 8}, 3),
        "daily": ([9, 9, 0], {}, 0),
        "running": ([0, 1, 9], {}, 9),
        "first": ([52_000, 52_002], {}, 2),
        "everything": (
            [250, 253, 1, 2, 200, 3, 40, 41, 0, 2, 5],
            {"counter_bits": 8},
            3 + 4 + 1 + 1 + 38 + 5,
        ),
    }
    sent = []
    for name, (counts, settings, _) in cases.items():
        site.store.create_station(Station(f"{station}-{name}", **settings))
        sent += [reading(f"{station}-{name}", 10 * at, counter=count) for at, count in enumerate(counts)]
    site.store.create_station(Station(f"{station}-debounced", debounce_ms=50))
    for name in ("debounced", "bouncing"):
        sent += [reading(f"{station}-{name}", ms / 60_000) for ms in (5000, 5004, 5011, 9000)]
    shuffle = random.Random(way)
    sent += shuffle.sample(sent, 8)
    shuffle.shuffle(sent)

    site.send(way, *(sent[at : at + 4] for at in range(0, len(sent), 4)))

    expected = {name: tips for name, (*_, tips) in cases.items()} | {"debounced": 2, "bouncing": 4}
    assert {name: tips_measured(site, f"{station}-{name}") for name in expected} == expected
    for name, faults in (("restart", ["restart"]), ("glitch", ["glitch"]), ("wrap", [])):
        with site.store.record(f"{station}-{name}", to_minute(NOW)) as record:
            assert [fault for _, fault in record.counter_faults(ALL_TIME)] == faults


def test_a_depth_is_spread_over_its_interval(site, way, station):
    site.send(
        way,
        [reading(station, 10, depth={"depthMm": 0.5, "intervalMin": 5})],
        [reading(station, 5, depth={"depth_mm": 1.25, "interval_min": 5})],
    )
    with site.store.record(station, to_minute(NOW)) as record:
        minutes, mm = record.measured()
    assert (minutes - to_minute(START)).tolist() == list(range(1, 11))
    assert mm == pytest.approx([0.25] * 5 + [0.1] * 5)


def test_an_impossible_clock_is_set_aside_once_and_the_rest_count(site, way, station):
    past, future = reading(station, -24 * YEAR_MIN, tips=7), reading(station, 3 * YEAR_MIN, tips=9)
    batch = [reading(station, 0), past, reading(station, 1), future, reading(station, 2)]
    site.send(way, batch, batch, [reading(station, 3)])

    assert depths(site.store, station) == [0.8]
    with site.store.record(station, to_minute(NOW)) as record:
        assert record.extent.end_min - record.extent.start_min == 4
    with closing(Connection(site.address, 60)) as connection:
        ahead, wild = (letter for letter in admin.dead_letters(connection) if station in letter.reason)
    assert ahead.origin.startswith(way)
    assert ahead.reason.endswith(f"time {future['time']} is more than a day ahead")
    assert f"time {past['time']} is a year or more from" in wild.reason
    assert (ahead.readings(), wild.readings()) == ([future | {"tips": "9"}], [past | {"tips": "7"}])


def test_a_live_reading_amid_an_old_backlog_counts(site, way, station):
    live = (NOW - START) // timedelta(minutes=1)
    site.send(way, [reading(station, minute, tips=2) for minute in (-2 * YEAR_MIN, live, 1 - 2 * YEAR_MIN)])
    assert depths(site.store, station) == [0.8, 0.4]
