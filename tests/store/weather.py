"""Seeded stations, readings and periods that lie close to the limits of the rules."""

from random import Random

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, from_minute, minute_of
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station, TipSize
from tests.store.gauge import T0

YEAR = 366 * DAY_MIN


def some_station(random: Random, id: str) -> Station:
    change = TipSize(from_minute(T0 + random.randrange(9 * DAY_MIN)), 0.5)
    return Station(
        id,
        tip_mm=random.choice([0.2, 0.2, 0.254]),
        tip_changes=random.choice([(), (change,)]),
        status_interval_min=random.choice([10, 60, 60, DAY_MIN, 3 * DAY_MIN]),
        start_time=random.choice([None, None, None, from_minute(T0 + DAY_MIN)]),
        separation_min=random.choice([5, 60, 60, 600]),
        min_tips=random.choice([1, 2, 2, 30]),
        counter_bits=random.choice([0, 8]),
        debounce_ms=random.choice([0, 10_000]),
    )


def some_readings(random: Random, station: Station) -> list[Reading]:
    """Showers with gaps close to the limits of an event, a stretch and a status, and a reset clock."""
    reach, interval = station.separation_min, station.status_interval_min
    rain_kinds = [Kind.TIPS, Kind.COUNTER, Kind.DEPTH]
    kinds = random.choice([[Kind.TIPS], [Kind.COUNTER], [Kind.DEPTH], rain_kinds, rain_kinds])
    with_statuses = random.random() < 0.8
    readings, minute, counter, glitches = [], T0, 200, 0
    for _ in range(6):
        minute += random.choice(
            [reach + 1, 400, DAY_MIN, 2 * DAY_MIN, 3 * DAY_MIN, 9 * DAY_MIN, 70 * DAY_MIN]
        )
        start = minute
        for _ in range(random.randint(1, 14)):
            minute += random.choice([0, 1, 1, 2, 7, reach - 1, reach, reach, reach + 1])
            time_us = minute * MINUTE_US + random.choice([0, 0, -3_000_000, 4_000_000])
            kind, value, step = random.choice(kinds), random.choice([0, 1, 1, 1, 3, 8, 9, 9, 9, 40]), 0
            if kind == Kind.COUNTER:
                counter = (value if random.random() < 0.05 else counter + value) % 256
                glitches = glitches - 1 if glitches else random.choice([0] * 15 + [1, 2, 3])
                value = random.randrange(256) if glitches else counter
            elif kind == Kind.DEPTH:
                value, step = value * 170_000, random.choice([0, 0, 1, 5, 60, 60, 1500])
            readings.append(
                Reading(time_us, kind, random.randrange(2), value, False, random.random() < 0.1, step)
            )
        if with_statuses:
            for due in range(start - start % interval, minute + 2 * interval, interval)[:10]:
                if random.random() < 0.75:
                    time_us = (due + random.choice([0, 0, 0, 3, 5, 6])) * MINUTE_US
                    fault, heater = random.random() < 0.15, random.random() < 0.15
                    readings.append(Reading(time_us, Kind.STATUS, 0, 0, fault, heater))
    for years in random.sample([1, 2, 4, 20, 50], random.choice([0, 0, 1, 2])):
        for reading in random.sample(readings, random.choice([1, 1, 3])):
            reset_min = T0 - years * YEAR + random.choice([0, 1, 30, 8 * DAY_MIN])
            readings.append(reading._replace(time_us=reset_min * MINUTE_US))
    return readings


def some_batches(random: Random, readings: list[Reading]) -> list[Readings]:
    repeats = random.sample(readings, len(readings) // 8)
    conflicts = [
        reading._replace(
            value=reading.value // 2, heater=not reading.heater, interval_min=reading.interval_min // 2
        )
        for reading in random.sample(readings, 4)
    ]
    sent = sorted(readings + repeats + conflicts, reverse=random.random() < 0.3)
    if random.random() < 0.6:
        random.shuffle(sent)
    batches = []
    while sent:
        size = random.choice([1, 1, 1, 2, 5, 20])
        batches.append(Readings.of(sent[:size]))
        sent = sent[size:]
    return batches


def some_span(random: Random, readings: list[Reading]) -> Span:
    start = minute_of(random.choice(readings).time_us) - random.choice([0, 1, 2, 30, DAY_MIN])
    return Span(start, start + random.choice([1, 3, 45, 200, 2 * DAY_MIN]))


def some_period(random: Random, readings: list[Reading]) -> Period:
    kind = random.choice([*PeriodKind, PeriodKind.IGNORED, PeriodKind.COVERED, PeriodKind.COVERED])
    span = some_span(random, readings)
    if kind != PeriodKind.COVERED and random.random() < 0.1:
        span = Span(span.start_min, ALL_TIME.end_min)
    return Period(span, kind, "ann", "visit")
