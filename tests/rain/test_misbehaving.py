"""Rain through gauges and links that misbehave gives the true depth and time, or says what is missing."""

import os
from random import Random

import pytest

from hyeto.rain.corrections import CorrectionKind
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span, subtract, total_min
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from tests.rain.misbehaving import WHOLE, Rain, card_route, live_route

SEEDS = int(os.environ.get("HYETO_TEST_SEEDS", "300"))
# With these a counter may lose the rain since its last reading, which nothing can bring back.
FORGETFUL = {CorrectionKind.RESTART, CorrectionKind.JUMP}


def drawn(seed):
    """True rain, and one or two routes of it."""
    random = Random(seed)
    rain = Rain(random)
    second = random.choice([[], [], [card_route], [card_route], [live_route]])
    routes = [route(random, rain) for route in [live_route, *second]]
    # One gauge has one counter, and one way to send its depths.
    kinds = [{reading.kind for reading in route.readings if not reading.source} for route in routes]
    return rain, routes[: 1 if kinds[1:] and kinds[0] & kinds[1] else 2]


def check(record, rain, routes):
    story = [(route.name, route.faults) for route in routes]
    lacking = len(rain.tips_us) - round(record.measured()[1].sum() / 0.2, 3)
    down = [outage.span for outage in record.outages()]
    told = {correction.kind for correction in record.corrections()}

    if not any(route.faults for route in routes):
        assert (lacking, down) == (0, []), story

    # A clock that is some seconds late moves a tip across the edge of an outage.
    in_outages = sum(rain.within(Span(start - 1, end + 1)) for start, end in down)
    forgotten = sum(route.lost for route in routes) if told & FORGETFUL else 0
    disputed = sum(abs(c.counted_mm - c.other_mm) for c in record.corrections() if c.kind == "disagreement")
    assert lacking >= -disputed / 0.2 - 1e-6, f"rain is made up: {story}"
    assert lacking <= in_outages + forgotten + disputed / 0.2 + 1e-6, f"rain is lost unseen: {story}"

    # A list of tips shows no dry time.
    watching = [route for route in routes if not route.name.startswith("card of tips")]
    silent = [WHOLE]
    for route in watching:
        silent = subtract(silent, subtract([WHOLE], route.silent))
    inner = [Span(start + 60, end - 60) for start, end in silent]
    if len(watching) == len(routes):
        assert subtract(inner, down) == [], f"unobserved time counts: {story}"
    near = [Span(start - r.step_min * 3, end + r.step_min * 3) for r in routes for start, end in r.silent]
    lossy = any("lost frames" in route.faults for route in routes)
    assert total_min(subtract(down, near)) <= 0.12 * total_min([WHOLE]) * lossy, f"false outages: {story}"


@pytest.mark.parametrize("first", range(0, SEEDS, 100))
def test_the_true_rain_comes_back_or_the_difference_is_told(first):
    for seed in range(first, first + 100):
        rain, routes = drawn(seed)
        readings = Readings.of(reading for route in routes for reading in route.readings)
        periods = [period for route in routes for period in route.periods]
        check(MemoryRecord(Facts(Station(f"seed-{seed}"), readings, periods=periods)), rain, routes)
