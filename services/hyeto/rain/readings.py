"""What gauges send: one reading, and a station's readings as columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hyeto.errors import InputError
from hyeto.rain.arrays import Bools, Ints, run_starts
from hyeto.rain.minutes import MINUTE_US, Span, minute_of, nearest_minute

# This project's bounds. A reading may hold a day of the finest tips, but not a counter sent as tips.
MAX_TIPS = 100_000
MAX_COUNTER = 2**62
NM_PER_MM = 10**6
MAX_DEPTH_NM = 2000 * NM_PER_MM
MAX_INTERVAL_MIN = 25 * 60  # the day on which the clocks go back
MAX_SEQUENCE = 2**31 - 1
MAX_TOTAL_NM = 10**9 * NM_PER_MM
MAX_SOURCE = 2**53 - 1  # the most that JSON holds exactly
EARLIEST_US = -5_364_662_400_000_000  # 1800-01-01
LATEST_US = 7_258_118_400_000_000  # 2200-01-01


class Kind(IntEnum):
    TIPS = 0
    STATUS = 1
    COUNTER = 2
    DEPTH = 3
    TOTAL = 4


class Reading(NamedTuple):
    """One message of a station. Time, kind, sequence and source identify it.

    The value is its tips, its counter, or its depth or running total in nanometres. A depth fell evenly over
    the `interval_min` minutes that end at its time or, with 0, at that time.

    `source` is 0 for a live message. A logger's table has a number of its own above 0, and is a second
    account of the rain. A file of messages has one below 0, and its readings are taken with the live ones.
    """

    time_us: int
    kind: int
    sequence: int = 0
    value: int = 0
    fault: bool = False
    heater: bool = False
    interval_min: int = 0
    source: int = 0


def check_reading(reading: Reading) -> None:
    if not EARLIEST_US <= reading.time_us < LATEST_US:
        raise InputError("time must be in the years 1800 to 2199")
    if not 0 <= reading.sequence <= MAX_SEQUENCE:
        raise InputError(f"sequence is {reading.sequence}, and must be from 0 to {MAX_SEQUENCE}")
    if reading.kind == Kind.TIPS and not 0 <= reading.value <= MAX_TIPS:
        raise InputError(
            f"tips is {reading.value}, and must be from 0 to {MAX_TIPS}; send a running count as counter"
        )
    if reading.kind == Kind.COUNTER and not 0 <= reading.value <= MAX_COUNTER:
        raise InputError(f"counter is {reading.value}, and must be from 0 to 2^62")
    if reading.kind == Kind.DEPTH and not 0 <= reading.value <= MAX_DEPTH_NM:
        raise InputError(
            f"depth_mm is {reading.value / NM_PER_MM:g}, and must be from 0 to {MAX_DEPTH_NM // NM_PER_MM}"
        )
    if reading.kind == Kind.TOTAL and not 0 <= reading.value <= MAX_TOTAL_NM:
        raise InputError(f"total_mm is {reading.value / NM_PER_MM:g}, and must be from 0 to 10^9")
    if abs(reading.source) > MAX_SOURCE:
        raise InputError(f"source is {reading.source}, and must lie between -2^53 and 2^53")
    if reading.interval_min and reading.kind != Kind.DEPTH:
        raise InputError("only a depth can have an interval")
    if not 0 <= reading.interval_min <= MAX_INTERVAL_MIN:
        raise InputError(f"interval_min is {reading.interval_min}, and must be from 0 to {MAX_INTERVAL_MIN}")


@dataclass(frozen=True, eq=False)
class Readings:
    """A station's readings, in order of time, kind, sequence and source, each once. Build with `of`."""

    time_us: Ints
    kind: Ints
    sequence: Ints
    value: Ints
    fault: Bools
    heater: Bools
    interval_min: Ints
    source: Ints

    @classmethod
    def of(cls, readings: Iterable[Sequence[int]] = ()) -> "Readings":
        """From `Reading` rows in any order, repeats included."""
        table = np.array([tuple(reading) for reading in readings], dtype=np.int64).reshape(
            -1, len(Reading._fields)
        )
        return cls.from_columns(*table.T)

    @classmethod
    def from_columns(
        cls,
        time_us: ArrayLike,
        kind: ArrayLike,
        sequence: ArrayLike = 0,
        value: ArrayLike = 0,
        fault: ArrayLike = False,
        heater: ArrayLike = False,
        interval_min: ArrayLike = 0,
        source: ArrayLike = 0,
    ) -> "Readings":
        """From columns or single values. Of two with one identity, larger numbers and any true flag win."""
        columns = np.broadcast_arrays(
            *(
                np.asarray(column, dtype=np.int64)
                for column in (time_us, kind, sequence, value, fault, heater, interval_min, source)
            )
        )
        order = np.lexsort((columns[7], columns[2], columns[1], columns[0]))
        sort = [column[order] for column in columns]
        new = (np.diff(sort[0]) != 0) | (np.diff(sort[1]) != 0) | (np.diff(sort[2]) != 0)
        new |= np.diff(sort[7]) != 0
        if not new.all():
            sort = [np.maximum.reduceat(column, run_starts(new)) for column in sort]
        return cls(sort[0], sort[1], sort[2], sort[3], sort[4] != 0, sort[5] != 0, sort[6], sort[7])

    @classmethod
    def merge(cls, parts: Sequence["Readings"]) -> "Readings":
        filled = [part for part in parts if len(part.time_us)]
        if len(filled) < 2:
            return (filled or parts or [cls.of()])[0]
        columns = map(np.concatenate, zip(*(part.columns() for part in filled), strict=True))
        if all(first.time_us[-1] < second.time_us[0] for first, second in pairwise(filled)):
            return cls(*columns)
        return cls.from_columns(*columns)

    @cached_property
    def minute(self) -> Ints:
        return minute_of(self.time_us)

    def where(self, keep: Bools | slice) -> "Readings":
        return Readings(
            self.time_us[keep],
            self.kind[keep],
            self.sequence[keep],
            self.value[keep],
            self.fault[keep],
            self.heater[keep],
            self.interval_min[keep],
            self.source[keep],
        )

    def from_source(self, source: int) -> "Readings":
        """The same readings, as those of one source."""
        return Readings.from_columns(*self.columns()[:-1], source=source)

    def as_sent_live(self) -> "Readings":
        """With those from files of messages among the live ones, and so each message once.

        A gauge has one counter, so its counts and totals are one series from whatever source.
        """
        if not np.count_nonzero(self.source):
            return self
        source = np.maximum(self.source, 0) * ~(self.are(Kind.COUNTER) | self.are(Kind.TOTAL))
        if np.array_equal(source, self.source):
            return self
        return Readings.from_columns(*self.columns()[:-1], source=source)

    def tables(self) -> dict[int, Span]:
        """The extent of each logger's table, by its source."""
        if not np.count_nonzero(self.source > 0):
            return {}
        sources = np.unique(self.source[run_starts(np.diff(self.source) != 0)]).tolist()
        owns = {s: self.where(self.source == s) if sources[1:] else self for s in sources if s > 0}
        return {source: own.extent for source, own in owns.items() if own.extent}

    def within(self, span: Span) -> "Readings":
        """Those whose minute lies in a span."""
        edges = (span.start_min * MINUTE_US, span.end_min * MINUTE_US)
        first, stop = self.time_us.searchsorted(edges, side="right").tolist()
        return self if stop - first == len(self.time_us) else self.where(slice(first, stop))

    def heard_in(self, span: Span) -> Span | None:
        """The minutes from the first reading within a span to the last."""
        time_us = self.within(span).time_us
        return Span(minute_of(int(time_us[0])) - 1, minute_of(int(time_us[-1]))) if len(time_us) else None

    @cached_property
    def extent(self) -> Span | None:
        """From the first reading to the last. Rain fills its minute or interval, so it starts before."""
        if not len(self):
            return None
        minute = self.minute
        start = minute - (self.are(Kind.TIPS) | self.are(Kind.DEPTH))
        if np.count_nonzero(counts := self.are(Kind.COUNTER) | self.are(Kind.TOTAL)):
            start = np.where(counts, self.time_us // MINUTE_US, start)
        if np.count_nonzero(self.interval_min):
            start = np.where(self.interval_min > 0, nearest_minute(self.time_us) - self.interval_min, start)
        return Span(int(start.min()), int(minute[-1]))

    def are(self, kind: Kind) -> Bools:
        # numpy compares with a plain number several times as fast as with a member of an enum.
        same: Bools = self.kind == int(kind)
        return same

    def of_kind(self, kind: Kind) -> "Readings":
        return self.where(self.are(kind))

    def __len__(self) -> int:
        return len(self.time_us)

    def __iter__(self) -> Iterator[Reading]:
        return map(Reading, *(column.tolist() for column in self.columns()))

    def columns(self) -> tuple[Ints, Ints, Ints, Ints, Bools, Bools, Ints, Ints]:
        identity = self.time_us, self.kind, self.sequence
        return *identity, self.value, self.fault, self.heater, self.interval_min, self.source
