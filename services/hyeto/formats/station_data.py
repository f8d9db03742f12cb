"""What files hold about one station, and how they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.periods import Period
from hyeto.rain.readings import Readings
from hyeto.rain.station import Station


@dataclass(frozen=True)
class FileDescription:
    """How one file was read. `columns` maps a role, such as time or rain, to the file's own name for it.

    `tip_mm` is None unless the file states or shows it. `notes` say what was inferred, and from what.
    """

    file: str
    shape: str
    encoding: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    zone: str = "UTC"
    unit: str = ""
    format: str = ""
    date_order: str = ""
    tip_mm: float | None = None
    intervals_min: tuple[int, ...] = ()
    rows: int = 0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class StationData:
    """Readings, or the events of a KM2 archive in order of time, and what the reader found doubtful.

    Readings and periods have as their source their file's place in `description`, counted from 1, and negated
    for JSON lines. Files may overlap: the record counts their rain once.
    """

    station: Station
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    warnings: tuple[str, ...] = ()
    periods: Sequence[Period] = ()
    description: tuple[FileDescription, ...] = ()

    def facts(self) -> Facts:
        return Facts(self.station, self.readings, self.archive, periods=self.periods)
