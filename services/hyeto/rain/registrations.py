"""Registrations: the minutes that hold tips, and the intervals that hold a depth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, ranges, run_starts
from hyeto.rain.minutes import Span, subtract, union


@dataclass(frozen=True, eq=False)
class Registrations:
    """Rain that fell after `start_min` and up to `minute`, in order of start.

    With an `interval_min` of 0 it is one minute's tips. Otherwise it is an interval's depth, or a part of
    one. Tips are floats because a depth need not be whole tips.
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
