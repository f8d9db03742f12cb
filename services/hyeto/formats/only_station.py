"""The one station that a question is about."""

from collections.abc import Sequence

from hyeto.errors import InputError
from hyeto.formats.station_data import StationData

_NAMED = 10


def only_station(stations: Sequence[StationData], source: str) -> StationData:
    if len(stations) > 1:
        names = ", ".join(data.station.id for data in stations[:_NAMED]) + ", …" * (len(stations) > _NAMED)
        files = [{file.file for file in data.description} for data in stations]
        if all(own == files[0] for own in files):
            advice = "pick one with --station"
        elif sum(map(len, files)) == len(set().union(*files)):
            advice = "give only the files of one, or add --merge to read them as one station"
        else:
            advice = "give only the files that hold one of them, and pick it with --station"
        raise InputError(f"{source} holds {len(stations)} stations ({names}): {advice}")
    return stations[0]
