"""The interval at which a gauge sent its statuses, as they show. The numbers are this project's choices.

A station has one setting for all its time, but a gauge may have been set to another interval before.
"""

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.cadence import GRACE_MIN, NEARBY
from hyeto.rain.minutes import DAY_MIN

# The step of a gap follows from at most this many statuses on either side of it.
STATUS_REACH = NEARBY + 3
_USUAL = np.array(
    [5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, *range(DAY_MIN, 8 * DAY_MIN, DAY_MIN)]
)
_BETWEEN = (_USUAL[1:] + _USUAL[:-1]) / 2


def status_steps(sent_min: Ints, setting_min: int) -> tuple[Ints, Bools]:
    """The step kept after each status, given their distinct minutes, and whether it is a steady one.

    A steady gap is among three equal ones in a row. Another takes the longer of the nearest steady steps
    before and after it, or else the setting. The time after the last status is as steady as the gap before.
    """
    gap_min = sent_min[1:] - sent_min[:-1]
    if len(gap_min) > 2 and not np.count_nonzero(gap_min != setting_min):
        return np.full(len(sent_min), setting_min), np.ones(len(sent_min), dtype=np.bool_)
    steps, steady = np.full(len(sent_min), setting_min), np.zeros(len(sent_min), dtype=np.bool_)
    gap_min = _rounded(gap_min, setting_min)
    middle = gap_min[1:-1]
    first = np.flatnonzero((gap_min[:-2] == middle) & (gap_min[2:] == middle) & (middle <= _USUAL[-1]))
    if not len(first):
        return steps, steady
    steady[first[:, None] + np.arange(3)] = True
    known, at = steady.nonzero()[0], np.arange(len(sent_min))
    sides = (
        known[(known.searchsorted(at, "right") - 1).clip(0)],
        known[known.searchsorted(at).clip(max=len(known) - 1)],
    )
    nearest = np.maximum(*(gap_min[side] * (abs(side - at) <= NEARBY) for side in sides))
    steady[-1] = steady[-2]
    return np.where(nearest > 0, nearest, steps), steady


def _rounded(gap_min: Ints, setting_min: int) -> Ints:
    """A status may be late, so a gap near the setting or a usual interval is one of those."""
    rounded = np.where(gap_min > 30, (gap_min + 2) // 5 * 5, gap_min)
    for step_min in (_USUAL[_BETWEEN.searchsorted(gap_min)], setting_min):
        rounded = np.where(abs(gap_min - step_min) <= np.minimum(step_min // 5, GRACE_MIN), step_min, rounded)
    return rounded
