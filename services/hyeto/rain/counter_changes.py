"""Where a running count or total changes, and over which time the rain of each change may have fallen."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.cadence import (
    NEARBY,
    agree,
    count_nearby,
    distinct,
    patience_us,
    pieces,
    polling,
)
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import NM_PER_MM, Kind
from hyeto.rain.station import Station

# The rest are this project's choices. Rain within so short a time is that of one minute.
INSTANT_US = 90_000_000
MOST_HELD = 4
WHOLE_GAP = -1
# A total's step may be a bucket of 0.254 mm at a station that is set to 0.2.
_ONE_TIP = 1.3


class Scale(NamedTuple):
    """One unit of a series in mm, one tip in those units, and the counter's width if it wraps around."""

    unit_mm: float
    tip: float
    bits: int = 0

    @classmethod
    def of(cls, station: Station, kind: Kind) -> "Scale":
        if kind == Kind.COUNTER:
            return cls(station.tip_mm, 1, station.counter_bits)
        return cls(1 / NM_PER_MM, station.tip_mm * NM_PER_MM)

    def advance(self, before: Ints, after: Ints) -> Ints:
        """From one value to the next; negative where it fell and no wrap-around explains that."""
        steps = after - before
        if not self.bits:
            return steps
        wrapped = steps + 2**self.bits
        return np.where((steps < 0) & (wrapped >= 0) & (wrapped < 2 ** (self.bits - 1)), wrapped, steps)

    def several(self, rise: Ints | Floats) -> Bools:
        return rise > _ONE_TIP * self.tip


@dataclass(frozen=True, eq=False)
class CounterChanges:
    """The first reading, and each whose value differs from the one before, which came at `since_us`.

    `held` counts the readings with that value, up to `MOST_HELD`. Several tips fell in the last
    `within_us`, or in the `WHOLE_GAP`. So did a single tip if it is `polled`, and else it fell at that time.
    """

    time_us: Ints
    since_us: Ints
    value: Ints
    held: Ints
    within_us: Ints
    polled: Ints

    def table(self) -> Ints:
        """A row for each change. `Changes(*table.T)` is the reverse."""
        return np.column_stack(list(vars(self).values()))

    def __len__(self) -> int:
        return len(self.time_us)


def changes_of(time_us: Ints, value: Ints, scale: Scale, resets: Bools | None = None) -> CounterChanges:
    """From readings in order of time. Those marked as `resets` are changes whatever their value."""
    keep = distinct(time_us, value)
    if not keep.all():
        time_us, value, resets = time_us[keep], value[keep], None if resets is None else resets[keep]
    changed = np.ones(len(value), dtype=np.bool_)
    changed[1:] = value[1:] != value[:-1]
    at = np.flatnonzero(changed if resets is None else changed | resets)
    within_us, polled = np.zeros((2, len(at)), dtype=np.int64)
    for rows, piece in pieces(len(value)):
        own = slice(*at.searchsorted((rows.start + piece.start, rows.start + piece.stop)))
        within_us[own], polled[own] = _timing(time_us[rows], value[rows], at[own] - rows.start, scale)
    held = np.minimum(np.diff(at, append=len(value)), MOST_HELD)
    return CounterChanges(time_us[at], time_us[np.maximum(at - 1, 0)], value[at], held, within_us, polled)


def moves(value: Ints, scale: Scale) -> tuple[Bools, Bools]:
    """The readings that differ from the one before, and those that do so by more than a tip."""
    by = np.abs(scale.advance(np.concatenate((value[:1], value[:-1])), value))
    return by != 0, scale.several(by)


def _timing(time_us: Ints, value: Ints, at: Ints, scale: Scale) -> tuple[Ints, Bools]:
    """A gauge that reports in dry weather saw its rain since the last report.

    One that writes only in rain saw it in its last step, or at that very time if it writes at each tip.
    """
    wet, heavy = moves(value, scale)
    gaps_us, steps_us, polled = polling(time_us, wet, heavy)
    gap_us, step_us, polled = gaps_us[at], steps_us[at], polled[at]
    within_us = np.full(len(at), WHOLE_GAP)
    if len(odd := np.flatnonzero(~polled & (count_nearby(~wet & (gaps_us > 0))[at] < 2))):
        near = np.clip(at[odd, None] + np.arange(-NEARBY, NEARBY + 1), 1, max(len(time_us) - 1, 1))
        shortest_us = gaps_us[np.minimum(near, len(time_us) - 1)].min(axis=1)
        stepped = (step_us[odd] > 0) & agree(shortest_us, step_us[odd])
        by_tip = ~stepped & (2 * count_nearby(heavy)[at[odd]] <= count_nearby(wet)[at[odd]])
        uneven = ~stepped & (shortest_us > INSTANT_US) & (gap_us[odd] <= 60 * MINUTE_US)
        last_us = np.where(stepped, np.minimum(step_us[odd], gap_us[odd]), shortest_us)
        within_us[odd] = np.select([by_tip, uneven], [0, WHOLE_GAP], last_us)
    # Some gauges report by the clock, and at each tip as well.
    beats = np.maximum(1, np.rint(gap_us / np.maximum(step_us, 1))).astype(np.int64)
    on_beat = agree(gap_us - (beats - 1) * step_us, step_us) | (gap_us > patience_us(step_us))
    return within_us, polled & on_beat
