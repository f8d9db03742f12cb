"""What one file says of one station, before it is merged with what others say."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import FileDescription
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.event import Event
from hyeto.rain.periods import Period
from hyeto.rain.readings import Readings


@dataclass(frozen=True, eq=False)
class RunningEnds:
    """The first and then the last `rows` of a running total. With `resets`, it starts anew by the clock."""

    time_us: Ints
    total_mm: Floats
    resets: bool

    @property
    def rows(self) -> int:
        return len(self.time_us) // 2


@dataclass(frozen=True)
class Part:
    """`station` is None if the file names none. `seen_us` is the time that it speaks for: (after, up to].

    `messages` says that the readings are a gauge's messages, and no logger's table. `labels` has what the
    file says of its gauge, such as its "serial number".
    """

    station: str | None
    description: FileDescription
    remarks: Remarks
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    periods: Sequence[Period] = ()
    seen_us: Sequence[tuple[int, int]] = ()
    running: RunningEnds | None = None
    messages: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)


def station_id_from(name: str) -> str:
    return re.sub(r"[^\w.:-]+", "-", unicodedata.normalize("NFC", name)).strip("_.:-")[:64] or "station"
