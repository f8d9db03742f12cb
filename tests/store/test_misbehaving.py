"""The store gives back the true rain of misbehaving gauges too, whichever route comes first."""

from random import Random

import pytest

from hyeto.rain.minutes import ALL_TIME
from hyeto.rain.readings import Readings
from tests.rain.test_misbehaving import check, drawn


@pytest.mark.parametrize("first", [0, 8])
def test_the_true_rain_comes_back_in_any_order(store, first):
    for seed in range(first, first + 8):
        rain, routes = drawn(seed)
        station, random = f"seed-{seed}", Random(seed)
        for route in random.sample(routes, len(routes)):
            size = len(route.readings) // 6 + 1
            batches = [route.readings[at : at + size] for at in range(0, len(route.readings), size)]
            for batch in random.sample(batches, len(batches)):
                store.write({station: Readings.of(batch)})
            store.add_periods(station, route.periods)
        with store.record(station, ALL_TIME.start_min) as record:
            check(record, rain, routes)
