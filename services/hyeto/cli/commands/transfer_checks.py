"""Compares a file with what a server holds of its station, before any of it is sent."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from hyeto.cli.options.files import option_name
from hyeto.cli.terminal import warn
from hyeto.client import Client
from hyeto.errors import ConflictError, ForbiddenError, InputError, NotFoundError
from hyeto.formats.loading import record_of
from hyeto.formats.station_data import StationData
from hyeto.queries.station.overlap import Overlap, overlap
from hyeto.queries.station.rain_totals import RecentRain
from hyeto.rain.facts import Facts
from hyeto.rain.loads import LoadNotice
from hyeto.rain.minutes import Span, from_minute, hull_of_any, time_text
from hyeto.rain.station import Station
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.loads import record_load
from hyeto.rpc.client.station_states import recent_rain

_SETTINGS = ("tip_mm", "separation_min", "min_tips", "counter_bits", "debounce_ms")


def stored_stations(
    client: Client, stations: Sequence[StationData], options: Mapping[str, Any]
) -> dict[str, Station]:
    """Those that the server has. One that it has with other settings is a conflict."""
    stored = {}
    for data in stations:
        with suppress(NotFoundError):
            stored[data.station.id] = client.station(data.station.id)
            _check_agrees(stored[data.station.id], data, options)
    return stored


def check_gateway_alone(stations: Sequence[StationData], options: Mapping[str, Any]) -> None:
    """A gateway takes readings, and nothing else that a file says."""
    for data in stations:
        needed = [f"{name} {value:g}" for name, value in _needed(data, options).items()]
        needed += ["its observed time and outages"] if data.periods else []
        if needed:
            raise InputError(
                f"station {data.station.id} needs {', '.join(needed)}, "
                "which a gateway cannot check or store: add --stats-server HOST:PORT"
            )


def _needed(data: StationData, options: Mapping[str, Any]) -> dict[str, float]:
    """The settings that an option or a file states, as opposed to those left at their defaults."""
    default = Station(data.station.id)
    stated = {*options, *("tip_mm" for file in data.description if file.tip_mm is not None)}
    return {
        name: getattr(data.station, name)
        for name in _SETTINGS
        if name in stated or getattr(data.station, name) != getattr(default, name)
    }


def _check_agrees(stored: Station, data: StationData, options: Mapping[str, Any]) -> None:
    sizes = _tip_sizes(stored, data)
    for name, value in _needed(data, options).items():
        held = sizes if name == "tip_mm" else [getattr(stored, name)]
        if others := [other for other in held if not math.isclose(value, other)]:
            when = " at the time of this rain" * (name == "tip_mm" and bool(stored.tip_changes))
            raise ConflictError(
                f"station {stored.id} is stored with {name} {others[0]:g}{when}, but "
                f"{option_name(name) if name in options else 'the file'} says {value:g}: "
                "use another --station, or change this one with `hyeto stations update`"
            )
    if len(data.readings) and any(not math.isclose(size, data.station.tip_mm) for size in sizes):
        listed = " or ".join(f"{size:g}" for size in sizes)
        warn([f"station {stored.id} counts each tip as {listed} mm, not {data.station.tip_mm:g} mm"])
    span = hull_of_any(data.readings.extent, *(event.span for event in data.archive))
    if span and stored.end_time and span.end_min > stored.operation.end_min:
        end = time_text(stored.end_time)
        warn(
            [
                f"station {stored.id} was retired at {end}, so later rain counts towards no statistic. "
                f"`hyeto stations update {stored.id} --clear end` puts it back in operation"
            ]
        )


def _tip_sizes(stored: Station, data: StationData) -> list[float]:
    """The sizes that the server will give to the files' tips."""
    if not stored.tip_changes:
        return [stored.tip_mm]
    return sorted(set(Facts(stored, data.readings).registrations.tip_mm.tolist()))


def stored_overlap(stats: Connection, data: StationData, stored: Station) -> Overlap | None:
    def stored_rain(span: Span, step_min: int) -> RecentRain:
        return recent_rain(stats, stored.id, from_minute(span.start_min), from_minute(span.end_min), step_min)

    return overlap(record_of(data, stored), stored_rain)


def check_stored_gauge(stats: Connection, own: LoadNotice, data: StationData, stored: Station) -> None:
    """Refuse a table whose rain is plainly not the station's. Messages name their station themselves."""
    if all(file.format == "JSON lines" for file in data.description):
        return
    try:
        both = stored_overlap(stats, data, stored)
    except ForbiddenError:  # a token that may only send
        return
    if both and both.plainly_differs and record_load(stats, own, validate_only=True).id == own.load.id:
        raise ConflictError(
            f"{data.description[0].file} seems to be of another gauge than station {stored.id}: "
            f"in {both.span} it has {both.file_mm:,.1f} mm and the station {both.stored_mm:,.1f} mm, "
            f"and each lacks {both.lacking_mm:,.1f} mm or more of the other's rain. Check --timezone, "
            "name another station with --station, or add --merge to send it all the same"
        )
