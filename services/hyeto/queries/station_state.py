"""What a station is doing now."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from hyeto.queries.outages import OutageRow

DEFAULT_DAYS = 30
MAX_DAYS = 366


class GaugeState(StrEnum):
    """UNKNOWN is a gauge that shows no rain, but sends no statuses or is entered as out of order."""

    RAINING = "raining"
    DRY = "dry"
    SILENT = "silent"
    SHUT_DOWN = "shut_down"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class StationState:
    """Uptime, outages and the time in operation are those of the last days. Rain is that of events."""

    station: str
    name: str
    latitude: float | None
    longitude: float | None
    state: GaugeState
    fault: bool
    last_contact_time: datetime | None
    rain_hour_mm: float
    rain_day_mm: float
    uptime_percent: float | None
    uptime_excluding_planned_percent: float | None
    outages: tuple[OutageRow, ...]
    dry_warning: str
    simulated: bool
    operating_start_time: datetime | None
    operating_end_time: datetime | None


@dataclass(frozen=True)
class NetworkState:
    """`time` is the server's."""

    time: datetime
    stations: tuple[StationState, ...]
