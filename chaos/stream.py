"""What the gauges send, which depends on the seed alone. It is made to be awkward, not lifelike."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from random import Random

from hyeto.rain.minutes import MINUTE_US, from_minute, to_minute, to_us
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station

Sent = tuple[str, Reading]

# Two towns whose gauges are each other's neighbours. The other gauges are unknown until they send.
PLACED = [
    Station(f"town{town}-{number}", latitude=55 + town + number / 90, longitude=12 + number**2 / 400)
    for town in range(2)
    for number in range(4)
]
STATIONS = [*PLACED, *(Station(f"lone-{number}") for number in range(12))]

_FIRST_MIN = to_minute(datetime(2020, 3, 25, tzinfo=UTC))
_FAR_AHEAD_US = to_us(datetime(2190, 1, 1, tzinfo=UTC))
_HOURS = 10_000


@dataclass
class Batch:
    """One request. A reading in `ahead` must become a dead letter, and one that is `malformed` be refused."""

    good: list[Sent]
    ahead: list[Sent] = field(default_factory=list)
    malformed: list[Sent] = field(default_factory=list)


def hour_start(hour: int) -> datetime:
    return from_minute(_FIRST_MIN + 60 * hour)


def batches(seed: int) -> Iterator[Batch]:
    """One for each simulated hour, with readings that are late, repeated, or repeated with another count."""
    random = Random(seed)
    gauges = [_Gauge(station.id, counts=at % 3 == 2) for at, station in enumerate(STATIONS)]
    due: dict[int, list[Sent]] = defaultdict(list)
    for hour in range(_HOURS):
        for gauge in gauges:
            for reading in gauge.hour(_FIRST_MIN + 60 * hour, random):
                late = random.choice([1, 2, 5, 30]) if random.random() < 0.1 else 0
                due[hour + late].append((gauge.station, reading))
                if random.random() < 0.05:
                    differs = reading.kind == Kind.TIPS and random.random() < 0.3
                    again = reading._replace(value=reading.value + differs)
                    due[hour + random.randrange(20)].append((gauge.station, again))
        batch = Batch(due.pop(hour))
        random.shuffle(batch.good)
        station = random.choice(STATIONS).id
        if hour % 7 == 1:
            batch.ahead.append((station, Reading(_FAR_AHEAD_US + hour * MINUTE_US, Kind.TIPS, value=1)))
        if hour % 11 == 2:
            batch.malformed.append((station, Reading(_FIRST_MIN * MINUTE_US, Kind.TIPS, value=-1 - hour)))
        yield batch


@dataclass
class _Gauge:
    station: str
    counts: bool
    total: int = 500
    wet: bool = False

    def hour(self, start_min: int, random: Random) -> Iterator[Reading]:
        self.wet = random.random() < (0.55 if self.wet else 0.08)
        for minute in sorted(random.sample(range(1, 61), random.randint(1, 12) * self.wet)):
            time_us = (start_min + minute) * MINUTE_US - random.choice([0, 20_000_000])
            tips = 12 if random.random() < 0.02 else random.randint(1, 3)
            if self.counts:
                self.total = tips if random.random() < 0.02 else self.total + tips
                glitch = random.random() < 0.02
                yield Reading(time_us, Kind.COUNTER, value=random.randrange(9000) if glitch else self.total)
            else:
                yield Reading(time_us, Kind.TIPS, value=tips)
        if random.random() < 0.99:
            fault, heater = random.random() < 0.01, random.random() < 0.02
            yield Reading((start_min + 60) * MINUTE_US, Kind.STATUS, fault=fault, heater=heater)
