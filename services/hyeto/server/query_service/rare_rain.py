"""Rates the rain that is falling across the network, with a bound on the work of one scrape."""

import heapq
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from hyeto.errors import NotFoundError
from hyeto.queries.network.station_state import StationSnapshot
from hyeto.queries.station.falling_rain import (
    THRESHOLDS,
    Fits,
    exceedances,
    fits_before,
    highest_return_period,
)
from hyeto.rain.event import APPROVED
from hyeto.store.store import Store

FITS_PER_SCRAPE = 20  # this project's choice


class HeavyRain(NamedTuple):
    """An open event's exceedances. `weight` is the most times that one of them holds its threshold."""

    start_min: int
    weight: float
    values: list[float]
    version: int


class _Fitted(NamedTuple):
    """The fits from before an event, by one version of its station, and the scrape that made them."""

    fits: Fits
    start_min: int
    version: int
    scrape: int


class Rarity(NamedTuple):
    """`unrated` says why some of the rain has no return period: short_record, or waiting for its fit."""

    return_period_years: float | None
    unrated: str


_WAITING = Rarity(None, "waiting")


def heavy_rain(snapshots: Iterable[StationSnapshot]) -> dict[str, HeavyRain]:
    """Only the stations whose open event passes a threshold, and has not been rejected."""
    events = {
        snapshot.station.id: (event, snapshot.version)
        for snapshot in snapshots
        if (event := snapshot.open_event) and (event.review is None or event.status == APPROVED)
    }
    values = exceedances([event for event, _ in events.values()])
    weights = (values / THRESHOLDS).max(axis=1)
    return {
        id: HeavyRain(event.start_min, weight, own, version)
        for (id, (event, version)), weight, own in zip(
            events.items(), weights.tolist(), values.tolist(), strict=True
        )
        if weight
    }


class RareRain:
    """A station is fitted when its event passes a threshold, and again when it has changed.

    Those with no fit go first, the heaviest rain leading, and then those whose fit is oldest.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._fitted: dict[str, _Fitted] = {}
        self._scrapes = 0
        self._lock = threading.Lock()

    def rate(
        self, heavy: Mapping[str, HeavyRain], now_min: int, pause: Callable[[], None]
    ) -> dict[str, Rarity]:
        with self._lock:
            self._scrapes += 1
            fitted = self._fitted = {
                id: fit
                for id, fit in self._fitted.items()
                if id in heavy and heavy[id].start_min == fit.start_min
            }
            waiting = (
                (fitted[id].scrape if id in fitted else 0, -rain.weight, id)
                for id, rain in heavy.items()
                if id not in fitted or fitted[id].version != rain.version
            )
            for _, _, id in heapq.nsmallest(FITS_PER_SCRAPE, waiting):
                pause()
                rain = heavy[id]
                # A station can be deleted in the middle of a scrape.
                with suppress(NotFoundError), self._store.record(id, now_min) as record:
                    fits = fits_before(record, rain.start_min)
                    fitted[id] = _Fitted(fits, rain.start_min, rain.version, self._scrapes)
        ratings = dict.fromkeys(heavy, _WAITING)
        for id, fit in fitted.items():
            pause()
            ratings[id] = _rating(heavy[id].values, fit.fits)
        return ratings


def _rating(values: list[float], fits: Fits) -> Rarity:
    unfitted = any(value and fit is None for value, fit in zip(values, fits, strict=True))
    return Rarity(highest_return_period(values, fits), "short_record" if unfitted else "")
