"""Seeded stations, readings and periods that lie close to the limits of the rules."""

from random import Random

from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, from_minute, minute_of
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station, TipSize
from tests.store.small_readings import T0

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
    rain_kinds = [Kind.TIPS, Kind.COUNTER, Kind.DEPTH, Kind.TOTAL]
    kinds = random.choice([[Kind.TIPS], [Kind.COUNTER], [Kind.DEPTH], rain_kinds, rain_kinds])
    with_statuses = random.random() < 0.8
    sources = random.choice([[0], [0, 0, -1, 1, 2], [1, 2]])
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
            if kind in (Kind.COUNTER, Kind.TOTAL):
                counter = (value if random.random() < 0.05 else counter + value) % 256
                glitches = glitches - 1 if glitches else random.choice([0] * 15 + [1, 2, 3])
                value = random.randrange(256) if glitches else counter
                value *= 1 if kind == Kind.COUNTER else 200_000
            elif kind == Kind.DEPTH:
                value, step = value * 170_000, random.choice([0, 0, 1, 5, 60, 60, 1500])
            heater, source = random.random() < 0.1, random.choice(sources)
            readings.append(Reading(time_us, kind, random.randrange(2), value, False, heater, step, source))
        if with_statuses:
            kept = random.choice([interval, interval, 10, 120])
            for due in range(start - start % kept, minute + 2 * kept, kept)[:10]:
                if random.random() < 0.75:
                    time_us = (due + random.choice([0, 0, 0, 3, 5, 6])) * MINUTE_US
                    fault, heater = random.random() < 0.15, random.random() < 0.15
                    readings.append(Reading(time_us, Kind.STATUS, 0, 0, fault, heater))
    for kind in random.sample(rain_kinds, random.choice([0, 1, 1, 2])):
        readings += _polls(random, kind, minute_of(random.choice(readings).time_us))
    for years in random.sample([1, 2, 4, 20, 50], random.choice([0, 0, 1, 2])):
        for reading in random.sample(readings, random.choice([1, 1, 3])):
            if reading.kind in (Kind.COUNTER, Kind.TOTAL):
                reading = reading._replace(value=10**9)  # no rise follows, whose year would be slow to settle
            reset_min = T0 - years * YEAR + random.choice([0, 1, 30, 8 * DAY_MIN])
            readings.append(reading._replace(time_us=reset_min * MINUTE_US))
    return readings


def _polls(random: Random, kind: Kind, minute: int) -> list[Reading]:
    """A gauge that reports by the clock, for longer than the rules reach, with lost frames and faults."""
    step, wet = random.choice([1, 15, 15, 60]), random.choice([0.1, 0.5, 0.95])
    interval = random.choice([step, step, 4 * step]) * (kind == Kind.DEPTH)
    readings, count = [], 500
    for _ in range(random.choice([12, 60, 400])):
        minute += step * random.choice([1] * 60 + [2, 9, 300])
        rise = random.choice([1, 1, 2, 5]) * (random.random() < wet)
        count = max(0, random.choice([count + rise] * 40 + [0, count - 3, count - 20]))
        value = rise if kind in (Kind.DEPTH, Kind.TIPS) else random.choice([count] * 50 + [0, 9000])
        reading = Reading(minute * MINUTE_US, kind, 0, value * (200_000 if kind >= Kind.DEPTH else 1))
        for late_us in random.choice([[0]] * 9 + [[0, 200_000]]):
            readings.append(reading._replace(time_us=reading.time_us + late_us, interval_min=interval))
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
        size = random.choice([1, 1, 1, 2, 5, 20, len(readings) // 6])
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
    source = random.choice([0, 1, 2])
    if kind == PeriodKind.COUNTER_FAULT and span.end_min < ALL_TIME.end_min:
        end_min = minute_of(random.choice(readings).time_us)
        fault = random.choice([CorrectionKind.GAP, CorrectionKind.GLITCH])
        return Correction(Span(end_min - random.choice([1, 3 * DAY_MIN]), end_min), fault, 1).as_period(
            source
        )
    return Period(span, kind, "ann", "visit", source=source * (kind == PeriodKind.COVERED))
