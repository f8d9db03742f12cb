"""What files hold about a station, as a load that a server can record and withdraw."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from hyeto.formats.station_data import StationData
from hyeto.rain.loads import FileContent, LoadFile, LoadNotice, by_content, import_of, sending_of
from hyeto.rain.periods import PeriodKind
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station

OF_FILES = (PeriodKind.COVERED, PeriodKind.MISSING_DATA, PeriodKind.COUNTER_FAULT)
_MAX_NAME = 255


class Loader:
    """Describes the loads of one command. A file that holds many stations has its checksum taken once."""

    def __init__(self, who: str, outage_list: Path | None = None) -> None:
        self._who = who
        self._outage_list = outage_list
        self._described: Callable[[Path], LoadFile] = cache(_described)

    def load_of(self, data: StationData, stored: Station | None) -> tuple[LoadNotice, StationData]:
        """The notice, and the data under the sources that it is to be sent with."""
        contents: tuple[FileContent, ...] = ()
        if data.archive:
            load = replace(import_of(data.station.id, data.archive), finished=not data.periods)
        else:
            readings, periods, contents = by_content(data.readings, data.periods)
            data = replace(data, readings=readings, periods=periods)
            load = sending_of(record_of(data, stored), len(readings))
        load = replace(load, who=self._who, files=tuple(map(self._described, self._paths(data))))
        return LoadNotice(load, data.station, contents), data

    def _paths(self, data: StationData) -> Iterable[Path]:
        paths = [*(Path(file.file) for file in data.description), *filter(None, [self._outage_list])]
        return dict.fromkeys(paths)


def record_of(data: StationData, stored: Station | None) -> MemoryRecord:
    """The files' rain as a server counts it, which is by the settings of the station that it has."""
    settings = replace(stored, start_time=None, end_time=None) if stored else data.station
    return MemoryRecord(replace(data, station=settings).facts())


def _described(path: Path) -> LoadFile:
    name = "".join(letter if letter.isprintable() else "?" for letter in path.name)[:_MAX_NAME]
    if not path.is_file():
        return LoadFile(name, "")
    with path.open("rb") as file:
        return LoadFile(name, hashlib.file_digest(file, "sha256").hexdigest())
