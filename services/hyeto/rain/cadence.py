"""How often a gauge reports, as its own messages show. All the numbers are this project's choices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import MAX_INTERVAL_MIN

GRACE_MIN = 5  # how late a message may be
# Equal messages this close together are one frame that was received twice.
SAME_FRAME_US = 5_000_000
MOST_REPEATS = 8
NEARBY = 24
# What `polling` says of a reading follows from at most this many readings on either side of it.
POLLING_REACH = 2 * NEARBY + 3
_JITTER_US = 2_000_000
_MOST_JITTER_US = 3 * MINUTE_US
_ROWS_AT_ONCE = 2**15
_STEADY_GAPS = 8
_STEADY_STEP_US = 9 * MINUTE_US


class Polling(NamedTuple):
    """For the gap that ends at each reading: its length, and the step that the gauge keeps around it, or 0.

    A gauge that is `polled` reports at that step in any weather. Another writes only when it rains.
    """

    gap_us: Ints
    step_us: Ints
    polled: Bools


def agree(gap_us: Ints, step_us: Ints) -> Bools:
    same: Bools = np.abs(gap_us - step_us) <= np.clip(step_us // 10, _JITTER_US, _MOST_JITTER_US)
    return same


def steps_around(gap_us: Ints, reach: int) -> Ints:
    """The step of the three equal gaps in a row that each gap is among, or else the longer of the nearest."""
    steps = np.zeros(len(gap_us), dtype=np.int64)
    middle = gap_us[1:-1]
    regular = agree(gap_us[:-2], middle) & agree(gap_us[2:], middle)
    centres = np.flatnonzero(regular & (middle > _JITTER_US) & (middle <= MAX_INTERVAL_MIN * MINUTE_US)) + 1
    if not len(centres):
        return steps
    at = np.arange(len(gap_us))
    following = centres.searchsorted(at)
    sides = centres[np.maximum(following - 1, 0)], centres[np.minimum(following, len(centres) - 1)]
    for centre in sides:
        np.maximum(steps, gap_us[centre] * (np.abs(centre - at) <= reach), out=steps)
    for centre in sides:
        steps = np.where(np.abs(centre - at) <= 1, gap_us[centre], steps)
    return steps


def polling(time_us: Ints, wet: Bools, heavy: Bools) -> Polling:
    """`wet` marks the readings that report rain, and `heavy` those with more than a tip.

    A gauge is polled if it also reports when it is dry, or if it keeps its step without fail.
    """
    gap_us = np.diff(time_us, prepend=time_us[:1])
    step_us = steps_around(gap_us, NEARBY)
    on_step = (step_us > 0) & agree(gap_us, step_us)
    polled = count_nearby(on_step & ~wet) >= 2
    at = np.arange(len(time_us))
    # Steady rain makes any logger write at a steady step, but not for hours.
    unsteady = (at > 0) & ~(on_step & (heavy | (step_us >= _STEADY_STEP_US)))
    polled |= (count_nearby(unsteady) == unsteady) & (at > _STEADY_GAPS)
    return Polling(gap_us, step_us, polled & (step_us > 0))


def pieces(count: int) -> Iterator[tuple[slice, slice]]:
    """Runs of readings with `POLLING_REACH` more on either side, and the place of each run among those.

    A century of rows would otherwise be held many times over.
    """
    for start in range(0, count, _ROWS_AT_ONCE):
        first = max(0, start - POLLING_REACH)
        stop = start + _ROWS_AT_ONCE
        yield slice(first, stop + POLLING_REACH), slice(start - first, stop - first)


def count_nearby(marked: Bools) -> Ints:
    """How many are marked among each reading and the `NEARBY` on either side."""
    sums = np.zeros(len(marked) + 2 * NEARBY + 1, dtype=np.int64)
    sums[NEARBY + 1 : -NEARBY] = marked
    sums.cumsum(out=sums)
    counts: Ints = sums[2 * NEARBY + 1 :] - sums[: -2 * NEARBY - 1]
    return counts


def patience_us(step_us: Ints) -> Ints:
    """The longest gap that is no outage. A count keeps the rain of a few lost frames, and so its time."""
    usual = np.clip(3 * step_us, 60 * MINUTE_US, MAX_INTERVAL_MIN * MINUTE_US) + GRACE_MIN * MINUTE_US
    longest: Ints = np.maximum(usual, step_us * 3 // 2)
    return longest


def distinct(time_us: Ints, value: Ints) -> Bools:
    """The readings of a series that say something new: the last of each instant, and each frame once.

    A gauge that keeps reporting every few seconds is not repeating itself.
    """
    keep = np.ones(len(time_us), dtype=np.bool_)
    gap_us = time_us[1:] - time_us[:-1]
    if len(gap_us) and gap_us.min() <= SAME_FRAME_US:
        keep[:-1] = gap_us > 0
        last = keep.nonzero()[0]
        again = (np.diff(time_us[last]) <= SAME_FRAME_US) & (value[last[1:]] == value[last[:-1]])
        times_us = time_us[last]
        again[MOST_REPEATS - 1 :] &= times_us[MOST_REPEATS:] - times_us[:-MOST_REPEATS] > MINUTE_US
        keep[last[1:][again]] = False
    return keep
