"""What one file says of one station, before it is merged with what others say."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import Understood
from hyeto.rain.event import Event
from hyeto.rain.periods import Period
from hyeto.rain.readings import Readings


@dataclass(frozen=True)
class Part:
    """`station` is None if the file names none. `seen_us` is the time that it speaks for: (after, up to].

    `running` has the first and last value of a running count or depth, in mm. `messages` says that the
    readings are a gauge's messages, and no logger's table.
    """

    station: str | None
    understood: Understood
    remarks: Remarks
    readings: Readings = field(default_factory=Readings.of)
    archive: Sequence[Event] = ()
    periods: Sequence[Period] = ()
    seen_us: Sequence[tuple[int, int]] = ()
    running: tuple[float, float] | None = None
    messages: bool = False


def station_id_from(name: str) -> str:
    return re.sub(r"[^\w.:-]+", "-", unicodedata.normalize("NFC", name)).strip("_.:-")[:64] or "station"
