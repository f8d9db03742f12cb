"""Makes sure that a server reads a file's tips as the file means them, before any is sent."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from hyeto.cli.files import option_name
from hyeto.cli.terminal import warn
from hyeto.errors import ConflictError, InputError, NotFoundError
from hyeto.formats.station_data import StationData
from hyeto.rain.station import Station

if TYPE_CHECKING:
    from hyeto.client import Client

_SETTINGS = ("tip_mm", "separation_min", "min_tips", "counter_bits", "debounce_ms")


def unknown_stations(
    client: "Client", stations: Sequence[StationData], options: Mapping[str, Any]
) -> list[StationData]:
    """Those that the server does not have. One that it has with other settings is a conflict."""
    unknown = []
    for data in stations:
        try:
            _check_agrees(client.station(data.station.id), data, options)
        except NotFoundError:
            unknown.append(data)
    return unknown


def create_stations(client: "Client", stations: Sequence[StationData], options: Mapping[str, Any]) -> None:
    for data in stations:
        # Another sender may have created it meanwhile.
        with suppress(ConflictError):
            client.create_station(data.station)
        _check_agrees(client.station(data.station.id), data, options)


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
    return {
        name: getattr(data.station, name)
        for name in _SETTINGS
        if name in options or getattr(data.station, name) != getattr(default, name)
    }


def _check_agrees(stored: Station, data: StationData, options: Mapping[str, Any]) -> None:
    needed = _needed(data, options)
    if any(file.tip_mm is not None for file in data.understood):
        needed["tip_mm"] = data.station.tip_mm
    for name, value in needed.items():
        if not math.isclose(value, getattr(stored, name)):
            raise ConflictError(
                f"station {stored.id} is stored with {name} {getattr(stored, name):g}, but "
                f"{option_name(name) if name in options else 'the file'} says {value:g}: "
                "use another --station, or change this one with `hyeto stations update`"
            )
    if len(data.readings) and not math.isclose(stored.tip_mm, data.station.tip_mm):
        warn([f"station {stored.id} counts each tip as {stored.tip_mm:g} mm, not {data.station.tip_mm:g} mm"])
