"""What the benchmarks send: a gauge's decades, and a network in which it rains everywhere."""

import math
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np

from hyeto.formats.read import read_file
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, to_minute
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.server.runtime.clock import utc_now
from hyeto.simulator.weather import YEAR_LENGTH_MIN, tips_of, year_of_rain
from hyeto.store.stations import add_station
from hyeto.store.store import Store

_GRID_DEGREES = (0.045, 0.08)  # 5 km each way, so that every gauge has neighbours to be checked against


def minutes_ago(minutes: int) -> int:
    return to_minute(utc_now()) - minutes


def history(km2: Path | None, years: int, end_min: int, *, statuses: bool) -> Readings:
    """A reading for each minute with a tip and, if asked for, a status each hour."""
    minutes, tips = _tips(km2, years)
    start_min = end_min - years * YEAR_LENGTH_MIN
    hours = np.arange(start_min, end_min + 1, 60) if statuses else np.array([], dtype=np.int64)
    return Readings.merge(
        [
            Readings.from_columns((start_min + minutes) * MINUTE_US, Kind.TIPS, value=tips),
            Readings.from_columns(hours * MINUTE_US, Kind.STATUS),
        ]
    )


def steady_rain(after_min: int, minutes: int) -> Readings:
    """A tip each minute, which is 12 mm an hour."""
    return Readings.from_columns((after_min + np.arange(1, minutes + 1)) * MINUTE_US, Kind.TIPS, value=1)


def batch_run(station: str, readings: Readings) -> MemoryRecord:
    """What the store has to agree with."""
    return MemoryRecord(Facts(Station(station), readings))


def create_network(database_url: str, count: int) -> list[str]:
    """Stations on a square grid."""
    side = math.isqrt(count - 1) + 1
    ids = [f"gauge-{number}" for number in range(count)]
    with closing(Store(database_url)) as store, store.database.writing() as connection:
        for number, id in enumerate(ids):
            north, east = np.multiply(divmod(number, side), _GRID_DEGREES).tolist()
            add_station(connection, Station(id, latitude=53 + north, longitude=8 + east))
    return ids


def in_parts(ids: Sequence[str], size: int) -> list[Sequence[str]]:
    return [ids[at : at + size] for at in range(0, len(ids), size)]


@cache
def _tips(km2: Path | None, years: int) -> tuple[Ints, Ints]:
    """A file's rain is repeated until it fills the years."""
    if km2 is None:
        depths_mm = np.concatenate([year_of_rain(np.random.default_rng([6, year])) for year in range(years)])
    else:
        depths_mm = np.resize(_minutes_of(km2), years * YEAR_LENGTH_MIN)
    return tips_of(depths_mm, Station.tip_mm)


def _minutes_of(km2: Path) -> Floats:
    events = read_file(km2)[0].archive
    if not events:
        raise ValueError(f"{km2} is not a KM2 file")
    first_min = events[0].start_min
    depths_mm = np.zeros(math.ceil((events[-1].end_min - first_min) / YEAR_LENGTH_MIN) * YEAR_LENGTH_MIN)
    for event in events:
        depths_mm[event.start_min - first_min : event.end_min - first_min] = (
            event.intensities_um_s * MM_PER_MIN
        )
    return depths_mm
