"""Rates the rain that is falling across the network, with a bound on the work of one scrape."""

import threading
from collections.abc import Iterable
from typing import NamedTuple

from hyeto.design.pareto import ParetoFit
from hyeto.queries.falling_rain import exceedances, fits_before, highest_return_period
from hyeto.queries.station_state import Glance
from hyeto.rain.event import APPROVED
from hyeto.rain.variables import STANDARD_THRESHOLDS, Variable
from hyeto.store.store import Store

FITS_PER_SCRAPE = 20  # this project's choice


class Rating(NamedTuple):
    """`unrated` says why some of the rain has no return period: short_record, or waiting for its fit."""

    return_period_years: float | None
    unrated: str


class RareRain:
    """A station is fitted once for each event that passes a threshold, and the heaviest rain goes first."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._fits: dict[tuple[str, int], dict[Variable, ParetoFit]] = {}
        self._lock = threading.Lock()

    def rate(self, glances: Iterable[Glance], now_min: int) -> dict[str, Rating]:
        """Only the stations whose open event passes a threshold, and has not been rejected."""
        heavy = {}
        for glance in glances:
            event = glance.open_event
            rejected = event and event.review and event.status != APPROVED
            if event and not rejected and (values := exceedances(event)):
                heavy[glance.station.id, event.start_min] = values
        with self._lock:
            fits = self._fits = {key: fit for key, fit in self._fits.items() if key in heavy}
            waiting = sorted(heavy.keys() - fits.keys(), key=lambda key: (-_weight(heavy[key]), key))
            for station, start_min in waiting[:FITS_PER_SCRAPE]:
                with self._store.record(station, now_min) as record:
                    fits[station, start_min] = fits_before(record, start_min)
        return {key[0]: _rating(values, fits.get(key)) for key, values in heavy.items()}


def _weight(values: dict[Variable, float]) -> float:
    return max(value / STANDARD_THRESHOLDS[variable.name] for variable, value in values.items())


def _rating(values: dict[Variable, float], fits: dict[Variable, ParetoFit] | None) -> Rating:
    if fits is None:
        return Rating(None, "waiting")
    return Rating(highest_return_period(values, fits), "short_record" if values.keys() - fits.keys() else "")
