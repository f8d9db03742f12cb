"""The one station that a question is about."""

from collections.abc import Sequence

from hyeto.errors import InputError
from hyeto.formats.station_data import StationData

_NAMED = 10


def only_station(stations: Sequence[StationData], source: str) -> StationData:
    if len(stations) > 1:
        names = ", ".join(data.station.id for data in stations[:_NAMED]) + ", …" * (len(stations) > _NAMED)
        raise InputError(f"{source} holds {len(stations)} stations ({names}): pick one with --station")
    return stations[0]
