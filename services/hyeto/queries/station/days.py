"""Daily totals, whose days are the observer's own.

`dpd` counts days from 06:00 UTC. A total read at 08:00 and spread evenly would be split between two of
those, and the wettest day would lose a twelfth of its rain. So each total is kept whole, as its own day.
"""

import numpy as np

from hyeto.rain.minutes import DAY_MIN
from hyeto.rain.peaks import DAY_START_MIN, UNITS_PER_MM, Hyetograph, Peaks
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record
from hyeto.rain.variables import Measure, Variable

SHORTEST_DAY_MIN = DAY_MIN - 60  # when the clocks go forward


def has_daily_totals(record: Record) -> bool:
    return record.coarsest_resolution_min() >= SHORTEST_DAY_MIN


def splits_steps(record: Record) -> bool:
    """Whether 06:00 UTC cuts through steps of hours, such as the 12 between two readings a day."""
    return record.coarsest_resolution_min() > 60 and any(
        60 < event.resolution_min < SHORTEST_DAY_MIN
        and (event.start_min - DAY_START_MIN) % event.resolution_min
        for event in record.events()
    )


def peaks_of(record: Record, variable: Variable, threshold: float, policy: Policy) -> Peaks:
    """As `Record.peaks`, but a daily total is never split."""
    if variable.measure == Measure.DAY_DEPTH and has_daily_totals(record):
        return day_depths(record, record.hyetograph(policy)).above(threshold)
    return record.peaks(variable, threshold, policy)


def day_depths(record: Record, rain: Hyetograph) -> Peaks:
    """The wet days by their starts: the span of a daily total, and from 06:00 UTC for finer rain."""
    keep = rain.units > 0
    minute, units = rain.minute[keep], rain.units[keep]
    day = minute - (minute - DAY_START_MIN) % DAY_MIN
    readings = record.readings()
    totals = readings.where((readings.kind == Kind.DEPTH) & (readings.interval_min >= SHORTEST_DAY_MIN))
    if len(totals):
        ends = totals.minute
        at = np.minimum(np.searchsorted(ends, minute, side="right"), len(ends) - 1)
        starts = (ends - totals.interval_min)[at]
        # Where finer rain has taken a total's place, its day is the usual one.
        edges = [
            edge
            for event in record.events()
            if event.resolution_min >= SHORTEST_DAY_MIN
            for edge in event.span
        ]
        daily = np.searchsorted(edges, minute, side="right") % 2 == 1
        day = np.where(daily & (starts <= minute) & (minute < ends[at]), starts, day)
    days, which = np.unique(day, return_inverse=True)
    # Spreading a total over its minutes can move the sixth decimal.
    return Peaks(days, np.round(np.bincount(which, units, len(days)) / UNITS_PER_MM, 5))
