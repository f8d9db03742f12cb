"""Counters, bounces and reset clocks, with each reading sent alone and in every order."""

from contextlib import closing
from itertools import permutations

import pytest

from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from hyeto.store.store import Store
from tests.store.small_readings import T0


def counts(*values: int) -> list[Reading]:
    return [Reading((T0 + at) * MINUTE_US, Kind.COUNTER, value=value) for at, value in enumerate(values)]


def tips_at_ms(*times: int) -> list[Reading]:
    return [Reading(T0 * MINUTE_US + time * 1000, Kind.TIPS, value=1) for time in times]


@pytest.mark.parametrize(
    ("readings", "settings", "tips", "faults"),
    [
        (counts(80, 17, 80, 81), {}, 1, ["glitch"]),
        (counts(80, 0, 0, 81), {}, 1, ["glitch"]),
        (counts(286, 0, 1), {}, 1, ["restart"]),
        (counts(254, 1), {"counter_bits": 8}, 3, []),
        (counts(9, 9, 0), {}, 0, ["restart"]),
        (counts(0, 1, 9), {}, 9, []),
        (counts(52_000, 52_001), {}, 1, []),
        (tips_at_ms(0, 4, 11), {"debounce_ms": 50}, 1, []),
        (tips_at_ms(0, 4, 11), {}, 3, []),
        (tips_at_ms(-20 * 365 * DAY_MIN * 60_000, 0, 60_000), {}, 2, []),
    ],
)
def test_every_order_of_arrival_gives_the_right_rain(tmp_path, readings, settings, tips, faults):
    orders = {f"order{at}": order for at, order in enumerate(permutations(readings))}
    with closing(Store(f"sqlite:///{tmp_path}/a.db")) as store:
        for id in orders:
            store.create_station(Station(id, min_tips=1, **settings))
        for at in range(len(readings)):
            store.write({id: Readings.of([order[at]]) for id, order in orders.items()})
        for id in orders:
            with store.record(id, T0) as record:
                assert sum(event.depth_mm for event in record.events()) == pytest.approx(0.2 * tips)
                assert [fault for _, fault in record.counter_faults()] == faults
                assert record.extent.start_min >= T0 - 1
                assert len(record.readings()) == len(readings)
