"""Events to independent peaks (SVK Skrift 26, chapter 3.4).

Depths are summed as whole numbers of 10⁻⁹ mm. Integer sums are exact, so a peak is the same whether
its stretch of rain is worked out alone or within a whole record.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, ranges, run_starts
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import DAY_MIN, Span
from hyeto.rain.variables import STANDARD, Measure, Variable

# A peak must pass the threshold by this factor, so that three-decimal KM2 values give the series of the tips.
THRESHOLD_MARGIN = 1.001
DAY_START_MIN = 6 * 60
SLOWEST_OUTFLOW_UM_S = min(variable.outflow_um_s for variable in STANDARD if variable.outflow_um_s)
UNITS_PER_MM = 10**9
_SHORTEST_SEPARATION_MIN = 60
_BLOCK_MIN = 64
# Work on single minutes is done for about this many at a time, this project's choice. Arrays of decades
# outgrow the processor's cache and come in fresh pages, which nearly doubles the cost of each minute.
_PIECE_MIN = 2**15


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
    Arrays of every minute are few and are changed in place, since they set a long record's time and memory.
    """

    def __init__(self, events: Sequence[Event], shift_min: Ints | int = 0) -> None:
        parts = [event.intensities_um_s for event in events]
        self.start_min = np.array([event.start_min for event in events], dtype=np.int64) + shift_min
        self.length = np.array(list(map(len, parts)), dtype=np.int64)
        self.depth_mm = np.array([event.depth_mm for event in events], dtype=np.float64)
        self.first = np.cumsum(self.length) - self.length
        self.dry_min: Ints = self.start_min[1:] - (self.start_min + self.length)[:-1]
        rain = np.concatenate([np.zeros(1), *parts])
        rain *= MM_PER_MIN * UNITS_PER_MM
        self.total: Ints = rain.view(np.int64)
        self.total[:] = np.rint(rain, out=rain)
        self.total.cumsum(out=self.total)

    @property
    def units(self) -> Ints:
        return self.total[1:] - self.total[:-1]

    @property
    def minute(self) -> Ints:
        return ranges(self.start_min, self.length)

    def peaks(self, variable: Variable, threshold: float = 0.0) -> Peaks:
        """The variable's peaks above a threshold; with none, every peak."""
        if not len(self.length):
            return Peaks(np.zeros(0, dtype=np.int64), np.zeros(0))
        match variable.measure:
            case Measure.INTENSITY:
                time, value = self._intensities(variable.duration_min, threshold)
            case Measure.EVENT_DEPTH:
                time, value = self.start_min, self.depth_mm
            case Measure.DAY_DEPTH:
                time = self._day_starts()
                value = (self._total_until(time + DAY_MIN) - self._total_until(time)) / UNITS_PER_MM
            case Measure.OVERFLOW:
                time, value = self.start_min, self._overflows(variable.outflow_um_s) / UNITS_PER_MM
            case Measure.BASIN:
                time, value = self._basin_peaks(variable.outflow_um_s, threshold)
        return Peaks(time, np.round(value, 6)).above(threshold)

    def stretches(self) -> list[Span]:
        """The pieces whose standard peaks depend on no rain outside them.

        Each runs from an event's start until 48 hours have been dry and the slowest basin is empty.
        """
        if not len(self.length):
            return []
        outflow = SLOWEST_OUTFLOW_UM_S
        last = self.length - 1
        left = np.concatenate(
            [volume[first + last[events]] for events, first, _, volume in self._basin(outflow)]
        )
        longest = max(variable.duration_min for variable in STANDARD)
        quiet = self.start_min + self.length + np.maximum(longest, -(-left // _outflow_units(outflow)))
        starts = run_starts(self.start_min[1:] >= quiet[:-1])
        return list(map(Span, self.start_min[starts].tolist(), np.maximum.reduceat(quiet, starts).tolist()))

    def _intensities(self, duration_min: int, threshold: float) -> tuple[Ints, Floats]:
        """Some wettest window starts at a minute of an event, and none reaches the next spell."""
        per_um_s = duration_min * MM_PER_MIN * UNITS_PER_MM
        spells = self.first[run_starts(self.dry_min >= max(duration_min, _SHORTEST_SEPARATION_MIN))]
        # No window that starts in a block holds more than falls from the block's start to the end of its
        # last window. That rules out nearly all blocks, by the threshold or by another block's last window.
        first, start_min, length = self._blocks
        reached = self._total_until(start_min + length + (duration_min - 1))
        most = reached - self.total[first]
        if not (keep := most > threshold * per_um_s).any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        keep &= most >= _run_maxima(reached - self.total[first + length - 1], first.searchsorted(spells))
        kept, step, found = keep.nonzero()[0], _PIECE_MIN // _BLOCK_MIN, []
        for piece in range(0, len(kept), step):
            blocks = kept[piece : piece + step]
            position, minutes = first[blocks], length[blocks]
            time = ranges(start_min[blocks], minutes)
            sums = self._total_until(time + duration_min) - self.total[ranges(position, minutes)]
            found.append(_highest(spells.searchsorted(position, side="right").repeat(minutes), time, sums))
        time, sums = _highest_of_all(found)
        return time, sums / per_um_s

    @cached_property
    def _blocks(self) -> tuple[Ints, Ints, Ints]:
        """The events cut into short runs: the position, start and length of each."""
        counts = -(-self.length // _BLOCK_MIN)
        offset = _BLOCK_MIN * ranges(np.zeros_like(counts), counts)
        length = np.minimum(self.length.repeat(counts) - offset, _BLOCK_MIN)
        return self.first.repeat(counts) + offset, self.start_min.repeat(counts) + offset, length

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        """The time and the position of each event's start and end."""
        steps = np.outer(self.length, (0.0, 1.0))
        return (self.start_min[:, None] + steps).ravel(), (self.first[:, None] + steps).ravel()

    def _total_until(self, time_min: Ints) -> Ints:
        """Position rises with time at a slope of 1 or 0, so this is exact, and quicker than a search."""
        return self.total[np.interp(time_min, *self._edges).astype(np.int64)]

    def _day_starts(self) -> Ints:
        """Of the days that the events touch."""
        first = (self.start_min - DAY_START_MIN) // DAY_MIN
        last = (self.start_min + self.length - 1 - DAY_START_MIN) // DAY_MIN
        days = ranges(first, last - first + 1)
        return days[run_starts(days[1:] != days[:-1])] * DAY_MIN + DAY_START_MIN

    def _basin_peaks(self, outflow_um_s: float, threshold: float) -> tuple[Ints, Floats]:
        """The highest volume between one time that the basin is empty and the next."""
        found, emptied = [], 0
        for events, first, empty, volume in self._basin(outflow_um_s):
            if len(high := np.flatnonzero(volume > threshold * UNITS_PER_MM)):
                parted = np.logical_or.reduceat(empty[1 : high[-1] + 1], high[:-1])
                at = high[_first_maxima(volume[high], run_starts(parted))]
                time = at + (self.start_min[events] - first)[first.searchsorted(at, side="right") - 1] + 1
                found.append((emptied + empty.nonzero()[0].searchsorted(at, side="right"), time, volume[at]))
            emptied += int(np.count_nonzero(empty))
        time, volume = _highest_of_all(found)
        return time, volume / UNITS_PER_MM

    def _basin(self, outflow_um_s: float) -> Iterator[tuple[slice, Ints, Bools, Ints]]:
        """For some events at a time: which they are, their positions among their own minutes, whether the
        basin is empty before each minute, and its volume after it.

        A volume is the net inflow so far, less the lowest value of that so far.
        """
        outflow, left = _outflow_units(outflow_um_s), 0
        for events, total in self._pieces:
            first = self.first[events] - self.first[events.start]
            inflow = total[1:] - total[:-1]
            inflow -= outflow
            if events.start:
                left = max(0, left - outflow * int(self.dry_min[events.start - 1]))
            before = np.concatenate(([left], inflow[:-1]))
            before[first[1:]] -= outflow * self.dry_min[events.start : events.stop - 1]
            before.cumsum(out=before)
            before[0] = 0  # What was left over is not a lowest value, since it can drain.
            before -= np.minimum.accumulate(before)
            before[0] = left
            inflow += before
            yield events, first, before == 0, np.maximum(inflow, 0, out=inflow)
            left = int(inflow[-1])

    def _overflows(self, outflow_um_s: float) -> Ints:
        sums = []
        for events, total in self._pieces:
            excess = total[1:] - total[:-1]
            excess -= _outflow_units(outflow_um_s)
            np.maximum(excess, 0, out=excess)
            sums.append(np.add.reduceat(excess, self.first[events] - self.first[events.start]))
        return np.concatenate(sums)

    @cached_property
    def _pieces(self) -> list[tuple[slice, Ints]]:
        """Runs of whole events, each with its part of `total`."""
        piece = self.first // _PIECE_MIN
        starts = [*run_starts(piece[1:] != piece[:-1]).tolist(), len(piece)]
        return [
            (slice(a, b), self.total[self.first[a] : self.first[b - 1] + self.length[b - 1] + 1])
            for a, b in pairwise(starts)
        ]


def _outflow_units(outflow_um_s: float) -> int:
    return round(outflow_um_s * MM_PER_MIN * UNITS_PER_MM)


def _highest(run: Ints, time: Ints, value: Ints) -> tuple[Ints, Ints, Ints]:
    """The first highest value among those of each run, with the run's number and its time."""
    at = _first_maxima(value, run_starts(run[1:] != run[:-1]))
    return run[at], time[at], value[at]


def _highest_of_all(pieces: Sequence[tuple[Ints, Ints, Ints]]) -> tuple[Ints, Ints]:
    """Times and values, from what is highest in each piece. A run may go on from one piece to the next."""
    if len(pieces) > 1:
        return _highest(*map(np.concatenate, zip(*pieces, strict=True)))[1:]
    return pieces[0][1:] if pieces else (np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))


def _run_maxima(values: Ints, starts: Ints) -> Ints:
    """For each value, the highest of its run."""
    ends = np.concatenate((starts[1:], [len(values)]))
    return np.maximum.reduceat(values, starts).repeat(ends - starts)


def _first_maxima(values: Ints, starts: Ints) -> Ints:
    """The position of the first highest value in each run."""
    at = np.flatnonzero(values == _run_maxima(values, starts))
    return at[at.searchsorted(starts)]
