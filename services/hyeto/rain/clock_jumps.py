"""Lone readings whose date is far from that of the readings sent just before and after them."""

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.minutes import DAY_MIN, MINUTE_US

# This project's choice: just under a year, so that a wrong digit in the year is caught.
JUMP_US = 360 * DAY_MIN * MINUTE_US


def wild_times(times_us: Ints) -> Bools:
    """Of times in the order sent, the lone ones far off two neighbours that agree.

    Decades of shuffled readings hold such threes by chance, so the rest must be in order, or lie together.
    """
    wild = np.zeros(len(times_us), dtype=np.bool_)
    before, time, after = times_us[:-2], times_us[1:-1], times_us[2:]
    far = (time < np.minimum(before, after) - JUMP_US) | (time > np.maximum(before, after) + JUMP_US)
    wild[1:-1] = far & (abs(after - before) < JUMP_US)
    if not wild.any():
        return wild
    rest = times_us[~wild]
    return wild if np.ptp(rest) < JUMP_US or (np.diff(rest) >= 0).all() else np.zeros_like(wild)
