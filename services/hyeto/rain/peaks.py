"""Events to independent peaks (SVK Skrift 26, chapter 3.4).

Depths are summed as whole numbers of 10⁻⁹ mm. Integer sums are exact, so a peak is the same whether
its stretch of rain is worked out alone or within a whole record.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import DAY_MIN, Span
from hyeto.rain.variables import STANDARD, Measure, Variable

# A peak must pass the threshold by this factor, so that three-decimal KM2 values give the series of the tips.
THRESHOLD_MARGIN = 1.001
DAY_START_MIN = 6 * 60
SLOWEST_OUTFLOW_UM_S = min(variable.outflow_um_s for variable in STANDARD if variable.outflow_um_s)
_UNITS_PER_MM = 10**9
_SHORTEST_SEPARATION_MIN = 60


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks in order of time, in their variable's unit.

    The time is the start of the wettest window, of the event or of the day, or when the basin was fullest.
    """

    time_min: Ints
    value: Floats

    def where(self, keep: Bools) -> "Peaks":
        return Peaks(self.time_min[keep], self.value[keep])

    def above(self, threshold: float) -> "Peaks":
        return self.where(self.value > THRESHOLD_MARGIN * threshold)

    def __len__(self) -> int:
        return len(self.value)


class Hyetograph:
    """The minutes of events, which are in order and do not overlap, as arrays.

    `minute` is the start of each such minute, and `units` its rain. `shift_min` moves the events in time.
    """

    def __init__(self, events: Sequence[Event], shift_min: Ints | int = 0) -> None:
        self.start_min = np.array([event.start_min for event in events], dtype=np.int64) + shift_min
        self.length = np.array([event.duration_min for event in events], dtype=np.int64)
        self.depth_mm = np.array([event.depth_mm for event in events], dtype=np.float64)
        self.first = np.cumsum(self.length) - self.length
        intensities = np.concatenate([event.intensities_um_s for event in events] or [np.zeros(0)])
        self.units: Ints = np.rint(intensities * (MM_PER_MIN * _UNITS_PER_MM)).astype(np.int64)
        self.minute: Ints = np.arange(len(self.units)) + np.repeat(self.start_min - self.first, self.length)
        self.total: Ints = np.concatenate(([0], np.cumsum(self.units)))
        self.dry_min: Ints = self.start_min[1:] - (self.start_min + self.length)[:-1]

    def peaks(self, variable: Variable, threshold: float = 0.0) -> Peaks:
        """The variable's peaks above a threshold; with none, every peak."""
        if not len(self.units):
            return Peaks(np.zeros(0, dtype=np.int64), np.zeros(0))
        match variable.measure:
            case Measure.INTENSITY:
                time, value = self._intensities(variable.duration_min, threshold)
            case Measure.EVENT_DEPTH:
                time, value = self.start_min, self.depth_mm
            case Measure.DAY_DEPTH:
                day = (self.minute - DAY_START_MIN) // DAY_MIN
                starts = run_starts(np.diff(day) != 0)
                time = day[starts] * DAY_MIN + DAY_START_MIN
                value = np.add.reduceat(self.units, starts) / _UNITS_PER_MM
            case Measure.OVERFLOW:
                excess = np.maximum(self.units - _outflow_units(variable.outflow_um_s), 0)
                time, value = self.start_min, np.add.reduceat(excess, self.first) / _UNITS_PER_MM
            case Measure.BASIN:
                before, after = self._basin(variable.outflow_um_s)
                at = _first_maxima(after, run_starts(before[1:] == 0))
                time, value = self.minute[at] + 1, after[at] / _UNITS_PER_MM
        return Peaks(time, np.round(value, 6)).above(threshold)

    def stretches(self) -> list[Span]:
        """The pieces whose standard peaks depend on no rain outside them.

        Each runs from an event's start until 48 hours have been dry and the slowest basin is empty.
        """
        if not len(self.units):
            return []
        outflow = SLOWEST_OUTFLOW_UM_S
        left = self._basin(outflow)[1][self.first + self.length - 1]
        longest = max(variable.duration_min for variable in STANDARD)
        quiet = self.start_min + self.length + np.maximum(longest, -(-left // _outflow_units(outflow)))
        starts = run_starts(self.start_min[1:] >= quiet[:-1])
        return list(map(Span, self.start_min[starts].tolist(), np.maximum.reduceat(quiet, starts).tolist()))

    def _intensities(self, duration_min: int, threshold: float) -> tuple[Ints, Floats]:
        per_um_s = duration_min * MM_PER_MIN * _UNITS_PER_MM
        spells = self.first[run_starts(self.dry_min >= max(duration_min, _SHORTEST_SEPARATION_MIN))]
        lengths = np.diff(spells, append=len(self.units))
        wet_enough = self.total[spells + lengths] - self.total[spells] > threshold * per_um_s
        # Some wettest window starts at a minute of an event, and none reaches the next spell.
        starts = np.flatnonzero(np.repeat(wet_enough, lengths))
        if not len(starts):
            return starts, np.zeros(0)
        ends = np.searchsorted(self.minute, self.minute[starts] + duration_min)
        sums = self.total[ends] - self.total[starts]
        lengths = lengths[wet_enough]
        at = _first_maxima(sums, np.cumsum(lengths) - lengths)
        return self.minute[starts[at]], sums[at] / per_um_s

    def _basin(self, outflow_um_s: float) -> tuple[Ints, Ints]:
        """The volume before and after each minute: net inflow so far, less its lowest value so far."""
        outflow = _outflow_units(outflow_um_s)
        net_before = self.total[:-1] - outflow * (self.minute - self.minute[0])
        before = net_before - np.minimum.accumulate(net_before)
        return before, np.maximum(before + self.units - outflow, 0)


def _outflow_units(outflow_um_s: float) -> int:
    return round(outflow_um_s * MM_PER_MIN * _UNITS_PER_MM)


def _first_maxima(values: Ints, starts: Ints) -> Ints:
    """The position of the first highest value in each run."""
    highest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    at = np.flatnonzero(values == highest)
    return at[np.searchsorted(at, starts)]
