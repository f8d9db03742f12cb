"""Grouping changed time into the windows that a write works on."""

from collections.abc import Iterable
from itertools import pairwise, starmap

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, hull, union
from hyeto.rain.readings import Readings

# Each window costs a few queries, so near changes share one, and a scattered backfill gets no more than this.
MAX_WINDOWS = 8
NEAR_MIN = 30 * DAY_MIN
# A rebuild holds a year of readings at a time, or more where that would give too many windows.
TILE_MIN = 366 * DAY_MIN
MAX_TILES = 200


def window_parts(readings: Readings) -> list[Readings]:
    if len(readings) < 2:
        return [readings] * len(readings)
    return [readings.where(part) for part in _slices(np.diff(readings.minute))]


def _slices(gaps_min: Ints) -> list[slice]:
    """Cut a sequence at its widest gaps, given the gap before each item but the first."""
    far = np.flatnonzero(gaps_min > NEAR_MIN)
    widest = far[np.argsort(-gaps_min[far])[: MAX_WINDOWS - 1]]
    edges = [0, *sorted((widest + 1).tolist()), len(gaps_min) + 1]
    return list(map(slice, edges[:-1], edges[1:]))


def windows(spans: Iterable[Span]) -> list[Span]:
    """A few spans, in order, that cover the given ones."""
    merged = union(spans)
    if len(merged) < 2:
        return merged
    edges = np.array(merged, dtype=np.int64)
    return [hull(merged[part]) for part in _slices(edges[1:, 0] - edges[:-1, 1])]


def tiles(extent: Span | None) -> list[Span]:
    """All time, as windows that each hold a part of an extent."""
    start, end = extent or (0, 0)
    step = max(TILE_MIN, (end - start) // MAX_TILES)
    return list(
        starmap(Span, pairwise([ALL_TIME.start_min, *range(start + step, end, step), ALL_TIME.end_min]))
    )


def widened(span: Span, by_min: int) -> Span:
    return Span(span.start_min - by_min, span.end_min + by_min)
