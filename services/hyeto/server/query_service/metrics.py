"""The state of the stations, read from the store when Prometheus asks.

The lines are written here, since prometheus_client would take longer to encode them than the store to give
them. A gauge's lines are the same in both of Prometheus' text formats, and nothing in them needs escaping.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import compress
from typing import NamedTuple

from sqlalchemy import func, select

from hyeto.errors import UnavailableError
from hyeto.queries.network.station_state import GaugeState, StationSnapshot
from hyeto.rain.minutes import to_minute
from hyeto.server.query_service.priority import pauses_for_short_calls
from hyeto.server.query_service.rare_rain import HeavyRain, RareRain, Rarity, heavy_rain
from hyeto.store.dead_letters import WAITING
from hyeto.store.quality import dry_gauges
from hyeto.store.snapshots import load_snapshots
from hyeto.store.store import Store

# In the order in which they get a place under the cap.
CONDITIONS = ("silent", "fault", "heavy_rain", "dry_among_wet")

_MOST_PAUSE_S = 2.0  # for a scrape; this project's choice
_STATIONS_A_STEP = 1000

_PER_STATION = {
    "state": "1 for the state that the station is in.",
    "last_contact_timestamp_seconds": "The time of its latest reading.",
    "silent_seconds": "While it is silent and not shut down: the time since its latest reading.",
    "fault": "1 while its latest status reports a fault, unless it is shut down.",
    "dry_among_wet": "1 while it stays dry among wet neighbours, unless it is shut down.",
    "rain_last_hour_mm": "The rain of its events in the last hour, if there is any.",
    "return_period_years": "The highest return period of its open event, over 10 minutes to 6 hours.",
    "unrated": "1 while its open event passes a threshold for which there is no fit.",
}


class _StationValues(NamedTuple):
    id: str
    state: GaugeState
    conditions: tuple[str, ...]
    last_contact_us: int | None
    rain_hour_mm: float


class StationMetrics:
    """At most `max_stations` get series of their own: those in trouble first, and the rest are counted."""

    def __init__(self, store: Store, clock: Callable[[], datetime], max_stations: int) -> None:
        self._store = store
        self._clock = clock
        self._max_stations = max_stations
        self._rare_rain = RareRain(store)

    def scrape(self) -> bytes:
        try:
            text = "".join(self._read(self._clock()))
        except UnavailableError:
            # The process's other metrics matter most when the database is down.
            text = ""
        up = _gauge("store_up", "Whether this scrape read the database.", {"": int(bool(text))})
        return (up + text).encode()

    def _read(self, now: datetime) -> Iterator[str]:
        now_min, pause = to_minute(now), pauses_for_short_calls(_MOST_PAUSE_S)
        dry = dry_gauges(self._store, now_min)
        seen: list[_StationValues] = []
        heavy: dict[str, HeavyRain] = {}
        with self._store.database.reading() as connection:
            for snapshots in load_snapshots(connection, now_min, 0, pause):
                heavy |= heavy_rain(
                    snapshot for snapshot in snapshots if snapshot.state != GaugeState.SHUT_DOWN
                )
                seen += (_station_values(snapshot, heavy, dry) for snapshot in snapshots)
            letters = connection.execute(select(func.count()).where(WAITING)).scalar_one()
        ratings = self._rare_rain.rate(heavy, now_min, pause)
        yield _gauge("dead_letters_waiting", "Neither replayed nor discarded.", {"": letters})

        pause()
        seen.sort(key=_urgency)
        shown, omitted = seen[: self._max_stations], seen[self._max_stations :]
        states: Counter[str] = Counter(station.state for station in seen)
        troubles = Counter(condition for station in seen for condition in station.conditions)
        hidden = Counter(condition for station in omitted for condition in station.conditions or ["none"])
        yield _counts("", "Stations in each state.", "state", tuple(GaugeState), states)
        yield _counts("_in_trouble", "Stations with each condition.", "condition", CONDITIONS, troubles)
        yield _counts("_omitted", "Stations over the cap.", "condition", (*CONDITIONS, "none"), hidden)

        lines: dict[str, list[str]] = {name: [] for name in _PER_STATION}
        for at in range(0, len(shown), _STATIONS_A_STEP):
            pause()
            for name, values in _per_station(shown[at : at + _STATIONS_A_STEP], ratings, now).items():
                lines[name].append(_samples(f"station_{name}", values))
        for name, text in _PER_STATION.items():
            yield _gauge(f"station_{name}", text, {})
            yield from lines[name]


def _station_values(
    snapshot: StationSnapshot, heavy: Mapping[str, HeavyRain], dry: Mapping[str, str]
) -> _StationValues:
    id, state = snapshot.station.id, snapshot.state
    holds = (state == GaugeState.SILENT, snapshot.fault, id in heavy, id in dry)
    conditions = () if state == GaugeState.SHUT_DOWN else tuple(compress(CONDITIONS, holds))
    return _StationValues(id, state, conditions, snapshot.last_contact_us, snapshot.rain_mm(60))


def _urgency(station: _StationValues) -> int:
    return CONDITIONS.index(station.conditions[0]) if station.conditions else len(CONDITIONS)


def _counts(suffix: str, text: str, label: str, keys: Sequence[str], counts: Counter[str]) -> str:
    return _gauge(f"stations{suffix}", text, {f'{{{label}="{key}"}}': counts[key] for key in keys})


def _per_station(
    shown: Sequence[_StationValues], ratings: Mapping[str, Rarity], now: datetime
) -> dict[str, dict[str, float]]:
    """Each metric's values by their labels."""
    values: dict[str, dict[str, float]] = {name: {} for name in _PER_STATION}
    for id, state, conditions, contact_us, rain_mm in shown:
        own = f'{{station="{id}"}}'
        values["state"][f'{{station="{id}",state="{state}"}}'] = 1
        if contact_us is not None:
            values["last_contact_timestamp_seconds"][own] = contact_s = contact_us / 1e6
            if state == GaugeState.SILENT:
                values["silent_seconds"][own] = now.timestamp() - contact_s
        for condition in ("fault", "dry_among_wet"):
            if condition in conditions:
                values[condition][own] = 1
        if rain_mm:
            values["rain_last_hour_mm"][own] = rain_mm
        if rating := ratings.get(id):
            if rating.return_period_years is not None:
                values["return_period_years"][own] = rating.return_period_years
            if rating.unrated:
                values["unrated"][f'{{station="{id}",reason="{rating.unrated}"}}'] = 1
    return values


def _gauge(name: str, text: str, values: Mapping[str, float]) -> str:
    return f"# HELP hyeto_{name} {text}\n# TYPE hyeto_{name} gauge\n{_samples(name, values)}"


def _samples(name: str, values: Mapping[str, float]) -> str:
    return "".join([f"hyeto_{name}{labels} {value}\n" for labels, value in values.items()])
