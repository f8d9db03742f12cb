"""All the rain that a station's readings report, before that which is reported twice is taken out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.counters import CounterSteps
from hyeto.rain.minutes import Span, minute_of, nearest_minute, to_minute
from hyeto.rain.readings import NM_PER_MM, Kind, Readings
from hyeto.rain.station import Station


@dataclass(frozen=True, eq=False)
class Reports:
    """Rain that fell after `start_min` and up to `end_min`; with an `interval_min` of 0, at `time_us`.

    A `stream` is one account of the rain: a table's source, or for live readings their kind, negated.
    """

    time_us: Ints
    start_min: Ints
    end_min: Ints
    interval_min: Ints
    tips: Floats
    tip_mm: Floats
    heater: Bools
    stream: Ints

    @classmethod
    def joined(cls, parts: Sequence["Reports"]) -> "Reports":
        filled = [part for part in parts if len(part)]
        if len(filled) < 2:
            return (filled or parts)[0]
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in filled), strict=True)))

    @property
    def depth_mm(self) -> Floats:
        return self.tips * self.tip_mm

    def where(self, keep: Bools | Ints | slice) -> "Reports":
        return Reports(*(column[keep] for column in vars(self).values()))

    def in_order(self) -> "Reports":
        if not np.count_nonzero(self.interval_min) and (self.start_min[1:] >= self.start_min[:-1]).all():
            return self
        return self.where(np.lexsort((self.end_min, self.interval_min, self.start_min)))

    def shower_starts(self, separation_min: int) -> Ints:
        """Where each run begins of reports in order that are at most the separation time apart."""
        return run_starts(self.start_min[1:] - np.maximum.accumulate(self.end_min)[:-1] >= separation_min)

    def __len__(self) -> int:
        return len(self.time_us)


def stream_of(kind: Kind) -> int:
    return -int(kind)


def reports_of(readings: Readings, station: Station) -> Reports:
    """Of tips and depths, wet or dry."""
    interval_min = readings.interval_min
    end_min, tips = readings.minute, readings.value.astype(np.float64)
    if np.count_nonzero(interval_min):
        # An interval that is reported a moment after its end is that of the clock's minute.
        end_min = np.where(interval_min > 0, nearest_minute(readings.time_us), end_min)
    tip_mm = tip_sizes(end_min, station)
    if np.count_nonzero(depths := readings.are(Kind.DEPTH)):
        tips = np.where(depths, _as_tips(readings.value, tip_mm), tips)
    stream = np.where(readings.source > 0, readings.source, -readings.kind)
    start_min = end_min - np.maximum(interval_min, 1)
    return Reports(readings.time_us, start_min, end_min, interval_min, tips, tip_mm, readings.heater, stream)


def counted_reports(kind: Kind, steps: CounterSteps, readings: Readings, station: Station) -> Reports:
    wet = steps.rise > 0
    time_us, end_min, interval_min = steps.time_us[wet], steps.end_min[wet], steps.interval_min[wet]
    tip_mm = tip_sizes(end_min, station)
    tips = steps.rise[wet].astype(np.float64) if kind == Kind.COUNTER else _as_tips(steps.rise[wet], tip_mm)
    heater = np.isin(time_us, readings.time_us[readings.heater & readings.are(kind)])
    start_min, stream = end_min - np.maximum(interval_min, 1), np.full(len(time_us), stream_of(kind))
    return Reports(time_us, start_min, end_min, interval_min, tips, tip_mm, heater, stream)


def stretch_gaps(reports: Reports, stated: Mapping[int, Sequence[Correction]]) -> None:
    """A reading holds a day at most, so a table says apart how long its counter was not heard from."""
    for source, corrections in stated.items():
        for (start_min, end_min), kind, *_ in corrections:
            if kind == CorrectionKind.GAP:
                own = (reports.stream == source) & (reports.end_min == end_min) & (reports.interval_min > 0)
                own &= reports.start_min > start_min
                reports.start_min[own], reports.interval_min[own] = start_min, end_min - start_min


def by_minute(kind: CorrectionKind, reports: Reports, counted: bool) -> list[Correction]:
    """A correction for each minute and stream of some reports, whose rain counts or does not."""
    sums: dict[tuple[int, int], float] = {}
    keys = zip(minute_of(reports.time_us).tolist(), reports.stream.tolist(), strict=True)
    for key, depth_mm in zip(keys, reports.depth_mm.tolist(), strict=True):
        sums[key] = sums.get(key, 0.0) + depth_mm
    return [
        Correction(Span(minute - 1, minute), kind, depth_mm * counted, depth_mm * (not counted))
        for (minute, _), depth_mm in sums.items()
    ]


def _as_tips(depth_nm: Ints, tip_mm: Floats) -> Floats:
    """Rounded, so that 0.6 mm is exactly three tips of 0.2 mm."""
    return np.round(depth_nm / NM_PER_MM / tip_mm, 9)


def tip_sizes(minute: Ints, station: Station) -> Floats:
    if not station.tip_changes:
        return np.full(len(minute), station.tip_mm, dtype=np.float64)
    sizes = np.array([station.tip_mm, *(change.tip_mm for change in station.tip_changes)], dtype=np.float64)
    changes = np.array([to_minute(change.start_time) for change in station.tip_changes], dtype=np.int64)
    return sizes[np.searchsorted(changes, minute)]
