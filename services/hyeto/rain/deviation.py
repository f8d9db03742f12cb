"""The rule behind the `d` flag: a day whose rain differs too much from that of the nearest gauges.

The SVK definitions fix the day but give no formula. The numbers are this project's, and docs/quality.md
reports how they do.
"""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import Span, clip, from_minute, subtract, to_minute
from hyeto.rain.record import Record

MAX_KM = 15.0
CANDIDATES = 6  # the nearest stations, among which the working ones are sought
NEIGHBOURS = 3
MIN_NEIGHBOURS = 2
MIN_DIFFERENCE_MM = 3.0
DRY_FACTOR = 3.0
WET_FACTOR = 4.0  # larger, since one shower can wet a single gauge but seldom misses just one
MAX_UNSEEN_MIN = 60
DRY_DAY_MM = 1.0  # a day with less is dry, as in the climate index SDII

_DAY_ENDS = time(23, tzinfo=ZoneInfo("Europe/Copenhagen"))


class Deviation(NamedTuple):
    """A day with the gauge's rain, and that of the neighbour which came closest to it."""

    span: Span
    depth_mm: float
    expected_mm: float

    @property
    def wet_alone(self) -> bool:
        """Whether every neighbour was dry, which speaks against a cloudburst. Less rain there does not."""
        return self.expected_mm < DRY_DAY_MM


@lru_cache(maxsize=4096)
def day_end(minute: int) -> int:
    """The end of the day that holds a minute. Days end at 23:00 Danish time."""
    date = from_minute(minute).astimezone(_DAY_ENDS.tzinfo).date()
    end = to_minute(datetime.combine(date, _DAY_ENDS))
    return end if minute <= end else to_minute(datetime.combine(date + timedelta(days=1), _DAY_ENDS))


def day_edges(span: Span) -> Ints:
    """The edges of the days that overlap a span."""
    first, last = (
        from_minute(day_end(minute)).astimezone(_DAY_ENDS.tzinfo).date()
        for minute in (span.start_min + 1, span.end_min)
    )
    dates = (first + timedelta(days=day) for day in range(-1, (last - first).days + 1))
    return np.array([to_minute(datetime.combine(date, _DAY_ENDS)) for date in dates], dtype=np.int64)


def daily_depths(record: Record, edges: Ints) -> Floats:
    """Each day's measured rain, or NaN unless the gauge has reported the whole day and worked through it."""
    whole = Span(int(edges[0]), int(edges[-1]))
    if record.extent is None or not record.extent.overlaps(whole):
        return np.full(len(edges) - 1, np.nan)
    minute, depth_mm = record.measured(whole)
    sums = np.bincount(np.searchsorted(edges, minute), depth_mm, len(edges) + 1)[1:-1]
    seen = clip(clip(record.observed(), record.extent), whole)
    if record.coarsest_resolution_min() > MAX_UNSEEN_MIN:
        # Such a step does not say on which side of 23:00 its rain fell.
        seen = subtract(seen, (e.span for e in record.events(whole) if e.resolution_min > MAX_UNSEEN_MIN))
    working = np.diff(edges) - _minutes_within(seen, edges) <= MAX_UNSEEN_MIN
    # Rounded, so that the order of a sum cannot decide a day that lies on a limit.
    return np.where(working & (edges[1:] <= record.extent.end_min), np.round(sums, 6), np.nan)


def deviations(edges: Ints, own_mm: Floats, candidates_mm: Sequence[Floats]) -> list[Deviation]:
    """The days on which a gauge differs from all of its nearest working neighbours, the same way.

    `candidates_mm` are the daily depths of the stations around it, nearest first.
    """
    if len(candidates_mm) < MIN_NEIGHBOURS:
        return []
    others = np.array(candidates_mm)
    working = ~np.isnan(others)
    used = working & (working.cumsum(axis=0) <= NEIGHBOURS)
    least = np.where(used, others, np.inf).min(axis=0)
    most = np.where(used, others, -np.inf).max(axis=0)
    dry = _exceeds(least, own_mm, DRY_FACTOR)
    days = np.flatnonzero((dry | _exceeds(own_mm, most, WET_FACTOR)) & (used.sum(axis=0) >= MIN_NEIGHBOURS))
    expected = np.where(dry, least, most)
    return [
        Deviation(Span(int(edges[day]), int(edges[day + 1])), float(own_mm[day]), float(expected[day]))
        for day in days
    ]


def _exceeds(more_mm: Floats, less_mm: Floats, factor: float) -> Bools:
    return (np.round(more_mm - less_mm, 6) >= MIN_DIFFERENCE_MM) & (more_mm >= np.round(factor * less_mm, 6))


def _minutes_within(spans: Sequence[Span], edges: Ints) -> Floats:
    """How much of some sorted spans lies between each two edges."""
    if not spans:
        return np.zeros(len(edges) - 1)
    ends = np.ravel(spans)
    elapsed = np.concatenate(([0], np.cumsum(np.diff(ends) * (np.arange(len(ends) - 1) % 2 == 0))))
    return np.diff(np.interp(edges, ends, elapsed))
