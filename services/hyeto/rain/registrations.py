"""Readings to registrations: the minutes that hold tips, and the intervals that hold a depth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, ranges, run_starts
from hyeto.rain.counters import counter_steps
from hyeto.rain.minutes import Span, subtract, to_minute, union
from hyeto.rain.readings import NM_PER_MM, Kind, Readings
from hyeto.rain.station import Station


@dataclass(frozen=True, eq=False)
class Registrations:
    """Rain that fell after `start_min` and up to `minute`, in order of start.

    With an `interval_min` of 0 it is one minute's tips. Otherwise it is an interval's depth, or a part of
    one, and may overlap others. Tips are floats because a depth need not be whole tips.
    """

    start_min: Ints
    minute: Ints
    interval_min: Ints
    tips: Floats
    tip_mm: Floats
    heater: Bools

    @property
    def depth_mm(self) -> Floats:
        return self.tips * self.tip_mm

    def where(self, keep: Bools | Ints | slice) -> "Registrations":
        return Registrations(
            self.start_min[keep],
            self.minute[keep],
            self.interval_min[keep],
            self.tips[keep],
            self.tip_mm[keep],
            self.heater[keep],
        )

    def outside(self, spans: Sequence[Span]) -> "Registrations":
        """The rain in none of the spans. An interval that they cut keeps its share."""
        if not spans or not len(self):
            return self
        holes = union(spans)
        edges = np.array(holes, dtype=np.int64).ravel()
        first, last = np.searchsorted(edges, self.start_min + 1), np.searchsorted(edges, self.minute)
        whole = np.flatnonzero((first == last) & (last % 2 == 0))
        parts = [
            (at, *part)
            for at in np.flatnonzero(first != last).tolist()
            for part in subtract(
                [Span(self.start_min[at], self.minute[at])], holes[first[at] // 2 : last[at] // 2 + 1]
            )
        ]
        if not parts:
            return self.where(whole)
        kept = np.column_stack((whole, self.start_min[whole], self.minute[whole]))
        rows = np.concatenate((kept, np.array(parts, dtype=np.int64)))
        at, start, end = rows[np.lexsort((rows[:, 0], rows[:, 1]))].T
        share = (end - start) / (self.minute - self.start_min)[at]
        return Registrations(
            start, end, self.interval_min[at], self.tips[at] * share, self.tip_mm[at], self.heater[at]
        )

    def chain_starts(self, separation_min: int) -> Ints:
        """Where each run begins of rain that is at most the separation time apart."""
        return run_starts(self.start_min[1:] - np.maximum.accumulate(self.minute)[:-1] >= separation_min)

    def by_minute(self) -> tuple[Ints, Floats]:
        """The end and the millimetres of each minute that they cover, with minutes that overlap repeated."""
        length = self.minute - self.start_min
        return ranges(self.start_min + 1, length), np.repeat(self.depth_mm / length, length)

    def __len__(self) -> int:
        return len(self.minute)


def registrations(readings: Readings, station: Station) -> Registrations:
    whole_tips = readings.value * readings.are(Kind.TIPS)
    if station.debounce_ms:
        whole_tips[bounces(readings, station.debounce_ms)] = 0
    counters = readings.are(Kind.COUNTER)
    if np.count_nonzero(counters):
        whole_tips[counters] = counter_steps(readings.value[counters], station.counter_bits).tips
    depth_nm = readings.value * readings.are(Kind.DEPTH)
    wet = (whole_tips | depth_nm).nonzero()[0]
    minute, interval, heater = readings.minute[wet], readings.interval_min[wet], readings.heater[wet]
    tip_mm = _tip_mm(minute, station)
    tips = whole_tips[wet].astype(np.float64)
    start = minute - 1
    if not len(wet):
        return Registrations(start, minute, interval, tips, tip_mm, heater)
    if np.count_nonzero(depth_nm):
        # Rounded, so that 0.6 mm is exactly three tips of 0.2 mm.
        tips += np.round(depth_nm[wet] / NM_PER_MM / tip_mm, 9)
        start = minute - np.maximum(interval, 1)
        order = np.lexsort((interval, start))
        start, minute, interval = start[order], minute[order], interval[order]
        tips, tip_mm, heater = tips[order], tip_mm[order], heater[order]
    first = run_starts((start[1:] != start[:-1]) | (interval[1:] != interval[:-1]))
    if len(first) == len(wet):
        return Registrations(start, minute, interval, tips, tip_mm, heater)
    return Registrations(
        start[first],
        minute[first],
        interval[first],
        np.add.reduceat(tips, first),
        tip_mm[first],
        np.logical_or.reduceat(heater, first),
    )


def bounces(readings: Readings, debounce_ms: int) -> Bools:
    """The single tips that follow another tip within the debounce time.

    Tips that share a timestamp were numbered by the gauge on purpose, and are no bounce.
    """
    tipped = np.flatnonzero(readings.are(Kind.TIPS) & (readings.value > 0))
    gap_us = np.diff(readings.time_us[tipped])
    bounce = np.zeros(len(readings), dtype=np.bool_)
    bounce[tipped[1:]] = (gap_us > 0) & (gap_us <= debounce_ms * 1000) & (readings.value[tipped[1:]] == 1)
    return bounce


def _tip_mm(minute: Ints, station: Station) -> Floats:
    if not station.tip_changes:
        return np.full(len(minute), station.tip_mm, dtype=np.float64)
    sizes = np.array([station.tip_mm, *(change.tip_mm for change in station.tip_changes)], dtype=np.float64)
    changes = np.array([to_minute(change.start_time) for change in station.tip_changes], dtype=np.int64)
    return sizes[np.searchsorted(changes, minute)]
