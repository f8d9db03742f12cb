"""Rates the rain that is falling across the network, with a bound on the work of one scrape."""

import heapq
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from hyeto.queries.falling_rain import THRESHOLDS, Fits, exceedances, fits_before, highest_return_period
from hyeto.queries.station_state import Glance
from hyeto.rain.event import APPROVED
from hyeto.store.store import Store

FITS_PER_SCRAPE = 20  # this project's choice


class HeavyRain(NamedTuple):
    """An open event's exceedances. `weight` is the most times that one of them holds its threshold."""

    start_min: int
    weight: float
    values: list[float]


class Rating(NamedTuple):
    """`unrated` says why some of the rain has no return period: short_record, or waiting for its fit."""

    return_period_years: float | None
    unrated: str


_WAITING = Rating(None, "waiting")


def heavy_rain(glances: Iterable[Glance]) -> dict[str, HeavyRain]:
    """Only the stations whose open event passes a threshold, and has not been rejected."""
    events = {
        glance.station.id: event
        for glance in glances
        if (event := glance.open_event) and (event.review is None or event.status == APPROVED)
    }
    values = exceedances(list(events.values()))
    weights = (values / THRESHOLDS).max(axis=1)
    return {
        id: HeavyRain(event.start_min, weight, own)
        for (id, event), weight, own in zip(events.items(), weights.tolist(), values.tolist(), strict=True)
        if weight
    }


class RareRain:
    """A station is fitted once for each event that passes a threshold, and the heaviest rain goes first."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._fits: dict[tuple[str, int], Fits] = {}
        self._lock = threading.Lock()

    def rate(
        self, heavy: Mapping[str, HeavyRain], now_min: int, pause: Callable[[], None]
    ) -> dict[str, Rating]:
        with self._lock:
            fits = self._fits = {
                (id, start_min): fit
                for (id, start_min), fit in self._fits.items()
                if id in heavy and heavy[id].start_min == start_min
            }
            waiting = ((-rain.weight, id) for id, rain in heavy.items() if (id, rain.start_min) not in fits)
            for _, id in heapq.nsmallest(FITS_PER_SCRAPE, waiting):
                pause()
                with self._store.record(id, now_min) as record:
                    fits[id, heavy[id].start_min] = fits_before(record, heavy[id].start_min)
        ratings = dict.fromkeys(heavy, _WAITING)
        for (id, _), fit in fits.items():
            pause()
            ratings[id] = _rating(heavy[id].values, fit)
        return ratings


def _rating(values: list[float], fits: Fits) -> Rating:
    unfitted = any(value and fit is None for value, fit in zip(values, fits, strict=True))
    return Rating(highest_return_period(values, fits), "short_record" if unfitted else "")
