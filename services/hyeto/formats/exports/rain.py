"""Rain as a file for a model, in any of the formats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum

import numpy as np

from hyeto.errors import InputError, RefusalError
from hyeto.formats.exports.dfs0 import dfs0_bytes
from hyeto.formats.exports.even import even_csv_chunks, even_workbook
from hyeto.formats.exports.km2 import MAX_RESOLUTION_MIN, km2_bytes
from hyeto.formats.exports.km2_writer import km2_station
from hyeto.formats.exports.steps import Grid, Rain, Steps, own_grid
from hyeto.formats.exports.swmm import check_names, gauge_line, swmm_chunks
from hyeto.rain.event import ARTIFICIAL, Event, depth_of
from hyeto.rain.minutes import MINUTE_US, to_minute, to_us, total_min
from hyeto.rain.readings import EARLIEST_US, LATEST_US

__all__ = ["Grid", "Rain", "RainFile", "RainFormat", "even_steps", "grid_from", "rain_file", "storm_rain"]

# A design storm has no date, but these files need one. This project's choice.
STORM_START_MIN = to_minute(datetime(2000, 1, 1, tzinfo=UTC))
_KM2_DEPTH_DIGIT_MM = 0.1


class RainFormat(StrEnum):
    KM2 = "km2"
    SWMM = "swmm"
    DFS0 = "dfs0"
    STEPS_CSV = "steps-csv"
    STEPS_XLSX = "steps-xlsx"

    @property
    def suffix(self) -> str:
        return ".dat" if self == RainFormat.SWMM else "." + self.removeprefix("steps-")

    @property
    def is_text(self) -> bool:
        return self not in (RainFormat.DFS0, RainFormat.STEPS_XLSX)


@dataclass(frozen=True)
class RainFile:
    """`chunks` can be read once, and cannot fail. `notes` say how a model must read them."""

    chunks: Iterable[bytes]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def rain_file(
    rains: Sequence[Rain], file_format: RainFormat, grid: Grid | None = None, file_name: str = "rain.dat"
) -> RainFile:
    """One or more stations in one file. Without a grid, the steps are the rain's own. KM2 has no other."""
    if file_format in (RainFormat.STEPS_CSV, RainFormat.STEPS_XLSX):
        stations, warnings = even_steps(rains, grid)
        chunks = even_csv_chunks(stations) if file_format.is_text else [even_workbook(stations)]
        return RainFile(chunks, tuple(warnings))
    outages = [text for rain in rains for text in _outage_warnings(rain)]
    if file_format == RainFormat.KM2:
        if grid is not None:
            raise InputError("KM2 keeps each event's own steps: leave out the step, or use another format")
        return RainFile([km2_bytes(rain) for rain in rains], (*outages, *_km2_warnings(rains)))
    stations, warnings = _steps(rains, grid)
    if file_format == RainFormat.DFS0:
        return RainFile([dfs0_bytes(stations)], (*outages, *warnings))
    check_names(stations)
    notes = tuple(f"Under [RAINGAGES]: {gauge_line(steps, file_name)}" for steps in stations)
    return RainFile(swmm_chunks(stations), (*outages, *warnings), notes)


def even_steps(rains: Sequence[Rain], grid: Grid | None) -> tuple[list[Steps], list[str]]:
    """Each station's steps, and the warnings for a series in which an outage is empty."""
    stations, warnings = _steps(rains, grid)
    warnings += [
        f"station {steps.station}: steps that hold rain but were not observed throughout: {count:,}. "
        "They give the rain that was measured"
        for steps in stations
        if (count := int(steps.lack_time(steps.start_min).sum()))
    ]
    return stations, warnings


def grid_from(step_min: int | None, start: datetime | None) -> Grid | None:
    """Steps from `start`, or else from midnight UTC."""
    return None if step_min is None else Grid(step_min, 0 if start is None else to_minute(start))


def storm_rain(
    intensities_um_s: Sequence[float], step_min: int, start: datetime | None = None, station: str = "storm"
) -> Rain:
    """A design storm as one artificial event."""
    start_us = to_us(start) if start else STORM_START_MIN * MINUTE_US
    if start_us % MINUTE_US or not EARLIEST_US <= start_us < LATEST_US:
        raise InputError("a storm's start must be a whole minute in the years 1800 to 2199")
    start_min = start_us // MINUTE_US
    minutes = np.repeat(np.array(intensities_um_s, dtype=np.float64), step_min)
    event = Event(start_min, minutes, depth_of(minutes), rain_type=ARTIFICIAL, resolution_min=step_min)
    return Rain(station, [event])


def _steps(rains: Sequence[Rain], grid: Grid | None) -> tuple[list[Steps], list[str]]:
    warnings = [f"station {rain.station} has no rain, and is left out" for rain in rains if rain.is_empty]
    if not (rains := [rain for rain in rains if not rain.is_empty]):
        raise RefusalError("there is no rain to write: ask for another period")
    grid = grid or own_grid([event for rain in rains for event in rain.events])
    warnings += [text for rain in rains for text in _step_warnings(rain, grid)]
    return [Steps.of(rain, grid) for rain in rains], warnings


def _outage_warnings(rain: Rain) -> list[str]:
    if rain.is_empty or not (unknown := rain.unknown):
        return []
    return [
        f"station {rain.station} has {total_min(unknown) / 60:,.1f} hours of outages, which a model takes "
        "for dry weather in this file: leave them out of the observation period"
    ]


def _km2_warnings(rains: Sequence[Rain]) -> list[str]:
    written: dict[str, str] = {}
    for station in (rain.station for rain in rains if rain.events):
        if (other := written.setdefault(km2_station(station), station)) != station:
            raise InputError(
                f"stations {other} and {station} would both be {km2_station(station)} in KM2: "
                "write one station to a file"
            )
    return [
        f"station {rain.station} has steps that are too long for KM2, and are written as equal shorter ones"
        for rain in rains
        if any(event.resolution_min > MAX_RESOLUTION_MIN for event in rain.events)
    ] + [
        f"station {station} does not fit KM2, and is written as {short}"
        for short, station in written.items()
        if short != station
    ]


def _step_warnings(rain: Rain, grid: Grid) -> list[str]:
    warnings = []
    if (coarsest := max((event.resolution_min for event in rain.events), default=1)) > grid.step_min:
        warnings.append(
            f"station {rain.station} has rain in intervals of up to {coarsest} minutes, which is spread "
            f"evenly over steps of {grid.step_min}: its peaks are understated"
        )
    if odd := [
        e for e in rain.events if abs(depth_of(e.intensities_um_s) - e.depth_mm) > _KM2_DEPTH_DIGIT_MM
    ]:
        warnings.append(
            f"station {rain.station}: events whose intensities do not add up to their depth: {len(odd):,}. "
            f"The first, {odd[0].span}, has {odd[0].depth_mm:g} mm, and the file gets the "
            f"{depth_of(odd[0].intensities_um_s):.1f} mm of its intensities"
        )
    return warnings
