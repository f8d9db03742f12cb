"""The state of the stations, read from the store when Prometheus asks."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import compress
from typing import NamedTuple

from prometheus_client import CollectorRegistry
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from hyeto.errors import UnavailableError
from hyeto.queries.station_state import GaugeState
from hyeto.rain.minutes import to_minute
from hyeto.stats.giving_way import giving_way
from hyeto.stats.rare_rain import HeavyRain, RareRain, Rating, heavy_rain
from hyeto.store.dead_letters import WAITING
from hyeto.store.network import load_glances
from hyeto.store.quality import dry_gauges
from hyeto.store.store import Store

# In the order in which they get a place under the cap.
CONDITIONS = ("silent", "fault", "heavy_rain", "dry_among_wet")

_PER_STATION = {
    "state": ("1 for the state that the station is in.", "state"),
    "last_contact_timestamp_seconds": ("The time of its latest reading.",),
    "silent_seconds": ("While it is silent and not shut down: the time since its latest reading.",),
    "fault": ("1 while its latest status reports a fault, unless it is shut down.",),
    "dry_among_wet": ("1 while it stays dry among wet neighbours, unless it is shut down.",),
    "rain_last_hour_mm": ("The rain of its events in the last hour, if there is any.",),
    "return_period_years": ("The highest return period of its open event, over 10 minutes to 6 hours.",),
    "unrated": ("1 while its open event passes a threshold for which there is no fit.", "reason"),
}


class _Seen(NamedTuple):
    id: str
    state: GaugeState
    conditions: tuple[str, ...]
    last_contact_us: int | None
    rain_hour_mm: float


def register_station_metrics(
    registry: CollectorRegistry, store: Store, clock: Callable[[], datetime], max_stations: int
) -> None:
    """At most `max_stations` get series of their own: those in trouble first, and the rest are counted."""
    registry.register(_Stations(store, clock, max_stations))


class _Stations(Collector):
    def __init__(self, store: Store, clock: Callable[[], datetime], max_stations: int) -> None:
        self._store = store
        self._clock = clock
        self._max_stations = max_stations
        self._rare_rain = RareRain(store)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            families = list(self._read(self._clock()))
        except UnavailableError:
            # The process's other metrics matter most when the database is down.
            families = []
        yield GaugeMetricFamily("hyeto_store_up", "Whether this scrape read the database.", bool(families))
        yield from families

    def _read(self, now: datetime) -> Iterator[GaugeMetricFamily]:
        now_min = to_minute(now)
        pause, dry = giving_way(2), dry_gauges(self._store, now_min)
        seen: list[_Seen] = []
        heavy: dict[str, HeavyRain] = {}
        with self._store.database.reading() as connection:
            for glances in load_glances(connection, now_min, 0, pause):
                heavy |= heavy_rain(glance for glance in glances if glance.state != GaugeState.SHUT_DOWN)
                for g in glances:
                    id, state = g.station.id, g.state
                    holds = (state == GaugeState.SILENT, g.fault, id in heavy, id in dry)
                    conditions = () if state == GaugeState.SHUT_DOWN else tuple(compress(CONDITIONS, holds))
                    seen.append(_Seen(id, state, conditions, g.last_contact_us, g.rain_mm(60)))
            letters = connection.execute(select(func.count()).where(WAITING)).scalar_one()
        ratings = self._rare_rain.rate(heavy, now_min, pause)
        yield GaugeMetricFamily("hyeto_dead_letters_waiting", "Neither replayed nor discarded.", letters)

        seen.sort(key=_urgency)
        shown, omitted = seen[: self._max_stations], seen[self._max_stations :]
        states = Counter(station.state.value for station in seen)
        troubles = Counter(condition for station in seen for condition in station.conditions)
        hidden = Counter(condition for station in omitted for condition in station.conditions or ["none"])
        yield _counts("", "Stations in each state.", "state", tuple(map(str, GaugeState)), states)
        yield _counts("_in_trouble", "Stations with each condition.", "condition", CONDITIONS, troubles)
        yield _counts("_omitted", "Stations over the cap.", "condition", (*CONDITIONS, "none"), hidden)
        yield from _per_station(shown, ratings, now)


def _urgency(station: _Seen) -> int:
    return CONDITIONS.index(station.conditions[0]) if station.conditions else len(CONDITIONS)


def _counts(
    suffix: str, text: str, label: str, keys: Sequence[str], counts: Counter[str]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"hyeto_stations{suffix}", text, labels=[label])
    for key in keys:
        family.add_metric([key], counts[key])
    return family


def _per_station(
    shown: Sequence[_Seen], ratings: dict[str, Rating], now: datetime
) -> Iterator[GaugeMetricFamily]:
    families = {
        name: GaugeMetricFamily(f"hyeto_station_{name}", text, labels=["station", *labels])
        for name, (text, *labels) in _PER_STATION.items()
    }
    for id, state, conditions, contact_us, rain_mm in shown:
        rating = ratings.get(id)
        families["state"].add_metric([id, state.value], 1)
        if contact_us is not None:
            contact_s = contact_us / 1e6
            families["last_contact_timestamp_seconds"].add_metric([id], contact_s)
            if state == GaugeState.SILENT:
                families["silent_seconds"].add_metric([id], now.timestamp() - contact_s)
        for condition in ("fault", "dry_among_wet"):
            if condition in conditions:
                families[condition].add_metric([id], 1)
        if rain_mm:
            families["rain_last_hour_mm"].add_metric([id], rain_mm)
        if rating and rating.return_period_years is not None:
            families["return_period_years"].add_metric([id], rating.return_period_years)
        if rating and rating.unrated:
            families["unrated"].add_metric([id, rating.unrated], 1)
    yield from families.values()
