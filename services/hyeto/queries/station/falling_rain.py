"""How rare the rain of an open event is, cheaply enough to be asked of a whole network at each scrape."""

from collections.abc import Sequence

import numpy as np

from hyeto.design.pareto import ParetoFit, fit_pareto
from hyeto.design.return_periods import fitted_return_period
from hyeto.errors import RefusalError
from hyeto.queries.station.design import MAX_RETURN_PERIOD_YEARS
from hyeto.queries.station.observation import Observations
from hyeto.rain.arrays import Floats
from hyeto.rain.event import Event
from hyeto.rain.minutes import ALL_TIME, Span
from hyeto.rain.record import Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, intensity

# This project's choice: the durations that one event decides, and that matter to a sewer while it lasts.
VARIABLES = tuple(map(intensity, (10, 30, 60, 180, 360)))
THRESHOLDS = tuple(STANDARD_THRESHOLDS[variable.name] for variable in VARIABLES)

Fits = tuple[ParetoFit | None, ...]  # one for each variable


def exceedances(events: Sequence[Event]) -> Floats:
    """Each event's highest mean intensity so far for each variable, or 0 unless that passes its threshold."""
    parts = [event.intensities_um_s for event in events]
    lengths = np.array(list(map(len, parts)))
    found = np.zeros((len(events), len(VARIABLES)))
    # Events of about one length share a table. The dry minutes that fill its rows raise no mean.
    sizes = np.frexp(lengths)[1]
    for size in set(sizes.tolist()):
        rows = np.flatnonzero(sizes == size)
        longest = lengths[rows].max()
        total = np.zeros((len(rows), longest + 1))
        total[:, 1:][np.arange(longest) < lengths[rows, None]] = np.concatenate([parts[at] for at in rows])
        total.cumsum(axis=1, out=total)
        for column, (variable, threshold) in enumerate(zip(VARIABLES, THRESHOLDS, strict=True)):
            window = min(variable.duration_min, longest)
            value = (total[:, window:] - total[:, :-window]).max(axis=1) / variable.duration_min
            found[rows, column] = np.where(value > threshold, value, 0)
    return found


def fits_before(record: Record, start_min: int) -> Fits:
    """The fits that the record gave before an event, which would else make itself seem more common."""
    observations = Observations(record, [Span(start_min, ALL_TIME.end_min)])
    fits: list[ParetoFit | None] = []
    for variable, threshold in zip(VARIABLES, THRESHOLDS, strict=True):
        observation = observations.of(variable)
        peaks = observation.counted(record.peaks(variable, threshold))
        # A window that starts shortly before the event may hold its rain.
        earlier = peaks.where(peaks.time_min + variable.duration_min <= start_min)
        try:
            fits.append(fit_pareto(earlier.value, threshold, observation.years_behind(earlier)))
        except RefusalError:
            fits.append(None)
    return tuple(fits)


def highest_return_period(values: Sequence[float], fits: Fits) -> float | None:
    """In years, over the exceedances that have a fit. Rain past a fit's bound gets the longest allowed."""
    periods = [
        fitted_return_period(fit, value) for value, fit in zip(values, fits, strict=True) if value and fit
    ]
    return min(max(periods), MAX_RETURN_PERIOD_YEARS) if periods else None
