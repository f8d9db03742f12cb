"""Totals that start anew by the clock, as the rain of the day or the hour so far does."""

from itertools import pairwise

import numpy as np

from hyeto.rain.arrays import Bools
from hyeto.rain.counter_changes import CounterChanges
from hyeto.rain.minutes import DAY_MIN, MINUTE_US

# This project's choices: how many changes may lie between two falls, and the least share that a fall takes.
_APART = 24
_LEAST_FALL = 0.1
_CYCLES_US = (DAY_MIN * MINUTE_US, 60 * MINUTE_US)
RESET_REACH = 2 * _APART + 1


def clock_resets(changes: CounterChanges) -> Bools:
    """The changes at which the total started anew, also where rain took it straight past its old value.

    Two falls show a cycle if they come at the same time of it, and the total stood for no longer between.
    """
    value, time_us, since_us = changes.value, changes.time_us, changes.since_us
    resets = np.zeros(len(value), dtype=np.bool_)
    falls = np.flatnonzero(value[1:] < (1 - _LEAST_FALL) * value[:-1]) + 1
    shown: dict[int, int] = {}
    for first, second in pairwise(falls.tolist()):
        if second - first > _APART:
            continue
        began_us = int(time_us[first + (value[first] == 0)])
        for cycle_us in _CYCLES_US:
            if (phase_us := _phase(changes, first, second, cycle_us)) is None:
                continue
            if since_us[second] - began_us <= cycle_us:
                resets[[first, second]], shown[second] = True, cycle_us
            elif shown.get(first) == cycle_us:
                between = slice(first + 1, second)
                cycle = (time_us[between] - phase_us) // cycle_us
                resets[between] |= (
                    (cycle > (since_us[between] - phase_us) // cycle_us)
                    & (value[first : second - 1] > 0)
                    & (time_us[between] > time_us[first] + cycle_us // 2)
                    & (time_us[between] < time_us[second] - cycle_us // 2)
                )
                resets[second] = True
    return resets


def _phase(changes: CounterChanges, first: int, second: int, cycle_us: int) -> int | None:
    """An instant at which both falls may have come, whole cycles apart."""
    (start, later_start), (end, later_end) = (
        times[[first, second]].tolist() for times in (changes.since_us, changes.time_us)
    )
    cycles = round((later_start + later_end - start - end) / 2 / cycle_us)
    if not cycles or 2 * max(end - start, later_end - later_start) > cycle_us:
        return None
    start, end = max(start, later_start - cycles * cycle_us), min(end, later_end - cycles * cycle_us)
    return int(start + end + 1) // 2 if start < end else None
