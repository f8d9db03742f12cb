"""How rare the rain of an open event is, cheaply enough to be asked of a whole network at each scrape."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from hyeto.design.pareto import ParetoFit, fit_pareto
from hyeto.design.return_periods import fitted_return_period
from hyeto.errors import RefusalError
from hyeto.queries.design import MAX_RETURN_PERIOD_YEARS
from hyeto.rain.event import Event
from hyeto.rain.minutes import ALL_TIME, YEAR_MIN, Span, clip, total_min
from hyeto.rain.record import Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, Variable, intensity

# This project's choice: the durations that one event decides, and that matter to a sewer while it lasts.
VARIABLES = tuple(map(intensity, (10, 30, 60, 180, 360)))


def exceedances(event: Event) -> dict[Variable, float]:
    """The event's highest mean intensities so far, where they pass their thresholds. Most pass none."""
    total = np.concatenate(([0.0], np.cumsum(event.intensities_um_s)))
    found = {}
    for variable in VARIABLES:
        minutes, threshold = variable.duration_min, STANDARD_THRESHOLDS[variable.name]
        if total[-1] > threshold * minutes:
            window = min(minutes, event.duration_min)
            value = float((total[window:] - total[:-window]).max()) / minutes
            if value > threshold:
                found[variable] = value
    return found


def fits_before(record: Record, start_min: int) -> dict[Variable, ParetoFit]:
    """The fits that the record gave before an event, which would else make itself seem more common."""
    observed_years = total_min(clip(record.observed(), Span(ALL_TIME.start_min, start_min))) / YEAR_MIN
    fits = {}
    for variable in VARIABLES:
        threshold = STANDARD_THRESHOLDS[variable.name]
        peaks = record.peaks(variable, threshold)
        # A window that starts shortly before the event may hold its rain.
        earlier = peaks.value[peaks.time_min + variable.duration_min <= start_min]
        with suppress(RefusalError):
            fits[variable] = fit_pareto(earlier, threshold, observed_years)
    return fits


def highest_return_period(
    values: Mapping[Variable, float], fits: Mapping[Variable, ParetoFit]
) -> float | None:
    """In years, over the variables that have a fit. Rain past a fit's bound gets the longest allowed."""
    periods = [fitted_return_period(fits[name], value) for name, value in values.items() if name in fits]
    return min(max(periods), MAX_RETURN_PERIOD_YEARS) if periods else None
