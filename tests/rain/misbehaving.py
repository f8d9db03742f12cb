"""True rain, and the gauges and links that pass it on badly."""

from dataclasses import dataclass, field
from random import Random

import numpy as np

from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading

TIP_NM = 200_000
START_MIN = 18_000 * DAY_MIN
WHOLE = Span(START_MIN, START_MIN + 5 * DAY_MIN)
SECOND_US = 10**6


class Rain:
    """Showers from drizzle to 90 mm/h, as the times of their tips. The first and last hours are dry."""

    def __init__(self, random: Random) -> None:
        times = []
        for _ in range(random.randint(3, 9)):
            minute = random.uniform(WHOLE.start_min + 8 * 60, WHOLE.end_min - 20 * 60)
            mm_h = random.choice([1, 2, 5, 12, 30, 60])
            end = minute + random.uniform(10, 600 / mm_h**0.7)
            while minute < end:
                times.append(minute)
                minute += 12 / (mm_h * random.uniform(0.5, 1.5))
        # A bucket takes some seconds to fill, also where showers overlap.
        slots = np.unique(np.array(times) * 10 // 1).astype(np.int64)
        self.tips_us = slots * 6 * SECOND_US + np.array([random.randrange(3) for _ in slots]) * SECOND_US

    def until(self, time_us: int) -> int:
        return int(self.tips_us.searchsorted(time_us, "right"))

    def within(self, span: Span) -> int:
        return self.until(span.end_min * MINUTE_US) - self.until(span.start_min * MINUTE_US)


@dataclass
class Route:
    """What arrived by one way. It says nothing of the `silent` time, and cannot know the `lost` tips."""

    name: str
    readings: list[Reading] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    silent: list[Span] = field(default_factory=list)
    step_min: int = 60
    lost: int = 0
    faults: list[str] = field(default_factory=list)


def live_route(random: Random, rain: Rain) -> Route:
    route = random.choice([_tips, _counter, _counter, _depths, _rolling])(random, rain)
    if random.random() < 0.5:
        start = random.randrange(WHOLE.start_min + DAY_MIN, WHOLE.end_min - 3 * DAY_MIN)
        down = Span(start, start + random.choice([300, 600, 2000]))
        route.readings = [
            r for r in route.readings if not down.start_min < r.time_us / MINUTE_US < down.end_min
        ]
        route.silent.append(down)
        route.faults.append("link down")
    if route.name != "tips" and random.random() < 0.5:
        route.readings[8:-8] = [reading for reading in route.readings[8:-8] if random.random() > 0.04]
        route.faults.append("lost frames")
    if random.random() < 0.4:
        late_us = random.choice([0, 200_000, 730_000] if route.name != "tips" else [0])
        again = [reading for reading in route.readings if random.random() < 0.6]
        route.readings += [reading._replace(time_us=reading.time_us + late_us) for reading in again]
        route.faults.append("repeats")
    return route


def card_route(random: Random, rain: Rain) -> Route:
    """The logger's own table: tips by a clock of its own, or the depths of even steps."""
    if random.random() < 0.5:
        off_us = random.choice([0, 0, 2, -7, 40]) * SECOND_US
        tips = [Reading(time_us + off_us, Kind.TIPS, value=1, source=1) for time_us in rain.tips_us.tolist()]
        return Route(f"card of tips, {off_us // SECOND_US} s off", tips)
    step = random.choice([5, 10, 60])
    ends = range(WHOLE.start_min + step, WHOLE.end_min + 1, step)
    wet = {end: tips for end in ends if (tips := rain.within(Span(end - step, end)))}
    rows = [
        Reading(end * MINUTE_US, Kind.DEPTH, 0, n * TIP_NM, False, False, step, 1) for end, n in wet.items()
    ]
    return Route(f"card of {step} minutes", rows, [Period(WHOLE, PeriodKind.COVERED, source=1)])


def _polls_us(random: Random, step_min: int) -> list[int]:
    jitter_us = random.choice([0, 0, 8]) * SECOND_US * (step_min > 1)
    minutes = range(WHOLE.start_min, WHOLE.end_min + 1, step_min)
    return [minute * MINUTE_US + random.randint(0, jitter_us) for minute in minutes]


def _tips(random: Random, rain: Rain) -> Route:
    statuses = [Reading(time_us, Kind.STATUS) for time_us in _polls_us(random, 60)]
    return Route(
        "tips", statuses + [Reading(time_us, Kind.TIPS, value=1) for time_us in rain.tips_us.tolist()]
    )


def _depths(random: Random, rain: Rain) -> Route:
    step = random.choice([5, 10, 15, 60])
    times = _polls_us(random, step)
    tips = np.diff([0, *map(rain.until, times)]).tolist()
    readings = [
        Reading(t, Kind.DEPTH, 0, n * TIP_NM, interval_min=step) for t, n in zip(times, tips, strict=True)
    ]
    return Route(f"depths of {step} minutes", readings[1:], step_min=step)


def _rolling(random: Random, rain: Rain) -> Route:
    step = random.choice([5, 10, 15])
    ends = range(WHOLE.start_min + 60, WHOLE.end_min + 1, step)
    hours = ((end * MINUTE_US, rain.within(Span(end - 60, end)) * TIP_NM) for end in ends)
    readings = [Reading(time_us, Kind.DEPTH, 0, depth, interval_min=60) for time_us, depth in hours]
    return Route(f"the last hour every {step} minutes", readings)


def _counter(random: Random, rain: Rain) -> Route:
    step, kind = random.choice([2, 5, 10, 15, 60]), random.choice([Kind.COUNTER, Kind.TOTAL])
    route = Route(f"{kind.name.lower()} every {step} minutes", step_min=step)
    times = _polls_us(random, step)
    true = np.array([rain.until(time_us) for time_us in times])
    counts = true + random.choice([300, 3000, 52_000])
    fault = random.choice(["", "", "restart", "daily reset", "dip", "zeros", "spike"])
    route.faults += [fault] * bool(fault)
    # Half of the faults come in rain.
    wet = np.flatnonzero(np.diff(true)).tolist()
    at = random.choice(wet) if random.random() < 0.5 else random.randrange(6, len(times) - 20)
    length = random.choice([1, 1, 2, 6])
    if fault == "restart":
        counts[at:] = true[at:] - rain.until(random.randrange(times[at - 1], times[at]))
        route.lost = int(true[at] - counts[at] - true[at - 1])
    elif fault == "daily reset":
        # The reading at midnight closes its day.
        per_day = DAY_MIN // step
        counts = true - true[np.maximum(np.arange(len(true)) - 1, 0) // per_day * per_day]
    elif fault == "dip":
        counts[at : at + length] -= random.choice([1, 3, 8])
    elif fault:
        counts[at : at + length] = 0 if fault == "zeros" else 65_535
    unit = 1 if kind == Kind.COUNTER else TIP_NM
    route.readings = [Reading(t, kind, value=n * unit) for t, n in zip(times, counts.tolist(), strict=True)]
    return route
