"""The demo network: its stations, and what their gauges send."""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import MINUTE_US, to_minute
from hyeto.rain.neighbours import distances_km
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.simulator.weather import YEAR_LENGTH_MIN, tips_of, year_over_gauges

FIRST_TIME = datetime(2005, 1, 1, tzinfo=UTC)
# Hourly statuses from the start would be three times as many readings as all the rain.
FIRST_STATUS_TIME = datetime(2026, 10, 1, tzinfo=UTC)

_SEED = 1
_PLACES = {
    "demo-1": ("Town hall", 55.676, 12.569),
    "demo-2": ("North works", 55.716, 12.548),
    "demo-3": ("West basin", 55.668, 12.492),
    "demo-4": ("Harbour", 55.652, 12.621),
}


def demo_stations() -> list[Station]:
    return [
        Station(
            station,
            name=f"{place} (simulated)",
            latitude=latitude,
            longitude=longitude,
            start_time=FIRST_TIME,
            simulated=True,
        )
        for station, (place, latitude, longitude) in _PLACES.items()
    ]


def demo_readings(station: Station, after_min: int | None, until_min: int) -> Iterator[Readings]:
    """The readings in (after_min, until_min], in order, in chunks of up to a year.

    They depend only on the station and the time, so a restarted demo continues the same record.
    """
    first_min = to_minute(FIRST_TIME)
    after_min = first_min if after_min is None else max(after_min, first_min)
    for year in range(
        (after_min - first_min) // YEAR_LENGTH_MIN, -((first_min - until_min) // YEAR_LENGTH_MIN)
    ):
        readings = _year_of_readings(station, year)
        chunk = readings.where((readings.minute > after_min) & (readings.minute <= until_min))
        if len(chunk):
            yield chunk


@lru_cache(maxsize=2 * len(_PLACES))
def _year_of_readings(station: Station, year: int) -> Readings:
    start_min = to_minute(FIRST_TIME) + year * YEAR_LENGTH_MIN
    minutes, tips = _year_of_tips(year)[station.id]
    status_minutes = np.arange(
        to_minute(FIRST_STATUS_TIME), start_min + YEAR_LENGTH_MIN + 1, station.status_interval_min
    )
    return Readings.merge(
        [
            Readings.from_columns((start_min + minutes) * MINUTE_US, Kind.TIPS, value=tips),
            Readings.from_columns(status_minutes[status_minutes > start_min] * MINUTE_US, Kind.STATUS),
        ]
    )


@lru_cache(maxsize=64)
def _year_of_tips(year: int) -> dict[str, tuple[Ints, Ints]]:
    distances = distances_km([(latitude, longitude) for _, latitude, longitude in _PLACES.values()])
    depths_mm = year_over_gauges(np.random.default_rng([_SEED, year]), distances)
    return {station: tips_of(row, Station.tip_mm) for station, row in zip(_PLACES, depths_mm, strict=True)}
