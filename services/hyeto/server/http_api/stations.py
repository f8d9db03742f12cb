"""The stations, each with its settings and its present state."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Annotated, Any

from hyeto.errors import InputError
from hyeto.formats.station_settings import tip_changes_text
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Column
from hyeto.queries.network.station_state import DEFAULT_DAYS, MAX_DAYS, GaugeState, StationState
from hyeto.queries.options import Option, read_options
from hyeto.rain.station import Station
from hyeto.rpc.client.ask import call
from hyeto.rpc.codec import station_from_proto
from hyeto.rpc.station_states import state_from_proto
from hyeto.server.http_api.endpoint import Asked, Endpoint, Page

_DAYS = {"days": Option("days", int, DEFAULT_DAYS)}
STATION_OPTIONS = _DAYS | {"state": Option("state", tuple[GaugeState, ...])}


@dataclass(frozen=True)
class StationRow:
    """A station's state, and then its settings. Rain that is not known is None, and not 0."""

    id: str
    name: str
    latitude: float | None
    longitude: float | None
    state: GaugeState
    fault: bool
    last_contact_time: datetime | None
    rain_hour_mm: Annotated[float | None, Column(".1f", "mm")]
    rain_day_mm: Annotated[float | None, Column(".1f", "mm")]
    uptime_percent: float | None
    uptime_excluding_planned_percent: float | None
    dry_warning: str
    tip_mm: float
    tip_changes: str
    status_interval_min: int
    start_time: datetime | None
    end_time: datetime | None
    separation_min: int
    min_tips: int
    counter_bits: int
    debounce_ms: int
    simulated: bool


def station_endpoints() -> Iterator[Endpoint]:
    text = "Every station in order of id, with its present state and its settings."
    every = Endpoint("/v1/stations", "stations", text, {"": StationRow}, read_stations, STATION_OPTIONS, True)
    yield every
    text = "One station, with its present state and its settings."
    yield replace(
        every, path="/v1/stations/{station}", name="station", description=text, options=_DAYS, paged=False
    )


def read_stations(asked: Asked) -> Page:
    values = read_options(asked.given, STATION_OPTIONS)
    if not 1 <= (days := values.get("days", DEFAULT_DAYS)) <= MAX_DAYS:
        raise InputError(f"days is {days}, and must be from 1 to {MAX_DAYS}")
    paging: dict[str, Any] = {"page_size": asked.page_size, "page_token": asked.page_token}
    page = call(asked.connection, "ListStationStates", station=asked.station, days=days, **paging)
    listed = [] if asked.station else call(asked.connection, "ListStations", **paging).stations
    settings = {station.id: station for station in listed}
    rows = []
    for state in map(state_from_proto, page.states):
        if state.state in values.get("state", GaugeState):
            # A station that is made between the two calls pushes another off the second's page.
            own = (
                settings.get(state.station)
                or call(asked.connection, "GetStation", station=state.station).station
            )
            rows.append(_row(station_from_proto(own), state))
    warnings = tuple(f"station {row.id}: {row.dry_warning}" for row in rows if row.dry_warning)
    return Page(Answer(tuple(rows), warnings=warnings), page.next_page_token)


def _row(station: Station, state: StationState) -> StationRow:
    cells = vars(state) | vars(station)
    cells |= {
        "rain_hour_mm": state.known_hour_mm,
        "rain_day_mm": state.known_day_mm,
        "tip_changes": tip_changes_text(station.tip_changes),
    }
    return StationRow(**{field.name: cells[field.name] for field in fields(StationRow)})
