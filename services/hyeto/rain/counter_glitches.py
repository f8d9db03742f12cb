"""Values of a counter that are wrong for a while. The numbers are this project's choices."""

from bisect import bisect_left

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.counter_changes import CounterChanges, Scale
from hyeto.rain.minutes import DAY_MIN, MINUTE_US

# A glitch may last for any number of readings, but has at most this many different values.
LONGEST_GLITCH = 12
# Smaller steps than this, in tips, are what a daily counter shows in rain, so they convict no run of values.
JUMP = 10
_SMALL_DIP = 3
_BRIEF_READINGS = 3
_EXACT_WITHIN_US, _CLOSE_WITHIN_US = 3 * DAY_MIN * MINUTE_US, 6 * 60 * MINUTE_US
# Where suspects contradict each other the earliest is convicted, looking back over this many changes.
_MEMORY = 24
GLITCH_REACH = _MEMORY + 2 * (LONGEST_GLITCH + 1)


def likely_mm(gap_us: Ints) -> Floats:
    """The most that a fault is sooner taken for rain than for a fault: 16 mm in 10 minutes, 39 in an hour."""
    most: Floats = 5 * np.sqrt(np.maximum(gap_us / MINUTE_US, 1))
    return most


def glitches(changes: CounterChanges, scale: Scale, resets: Bools) -> Bools:
    """In 80, 900, 81, 901 both 900 and 81 are suspects, but a glitch cannot convict the value after it."""
    # Of the suspects that start together, the one that leaves the least rain comes first.
    suspects = sorted(_suspects(changes, scale, resets))
    glitch = np.zeros(len(changes), dtype=np.bool_)
    for at, (start, _, stop) in enumerate(suspects):
        sound_from = 0
        for earlier_start, _, earlier_stop in suspects[bisect_left(suspects, (start - _MEMORY,)) : at]:
            if earlier_start > sound_from:
                sound_from = earlier_stop
        if start > sound_from:
            glitch[start:stop] = True
    return glitch


def _suspects(changes: CounterChanges, scale: Scale, resets: Bools) -> list[tuple[int, int, int]]:
    """Runs of values that do not lie between two neighbours that agree: start, rise across, and stop."""
    value, found = changes.value, list[tuple[int, int, int]]()
    rise = np.concatenate(([0], np.maximum(value[1:] - value[:-1], 0)))
    wild = rise * scale.unit_mm > likely_mm(changes.time_us - changes.since_us)
    falls = np.flatnonzero(value[1:] < value[:-1]) + 1
    for length in range(1, min(LONGEST_GLITCH, len(value) - 2) + 1):
        # Each has a fall: into it, within it, or out of it.
        start = np.unique(falls[:, None] - np.arange(length + 1))
        start = start[(start >= 1) & (start + length < len(value))]
        start = start[scale.advance(value[start - 1], value[start + length]) >= 0]
        if not len(start):
            continue
        run = start[:, None] + np.arange(length + 1)
        before, inside, after = value[start - 1, None], value[run[:, :-1]], value[start + length, None]
        into, out = scale.advance(before, inside), scale.advance(inside, after)
        across = scale.advance(before, after)
        outside = ((into < 0) | (out < 0) | (into + out != across)).all(axis=1)
        margin = np.minimum(np.abs(inside - before), np.abs(inside - after)).min(axis=1)
        before, across, readings = before[:, 0], across[:, 0], changes.held[run[:, :-1]].sum(axis=1)
        far = (margin >= JUMP * scale.tip) & (margin > across)
        # A counter that restarted and then counted its way back up has seen more rain than the rise across.
        crept = (rise * ~wild)[run[:, 1:-1]].sum(axis=1)
        far &= (readings <= _BRIEF_READINGS) | (crept <= across + JUMP * scale.tip)
        # Where the way back may be rain, a lasting fall is a restart unless it ends soon and almost exactly.
        lasted_us = changes.time_us[start + length] - changes.time_us[start]
        soon = lasted_us <= np.where(10 * across <= margin, _EXACT_WITHIN_US, _CLOSE_WITHIN_US)
        close = (4 * across <= margin) & (crept <= across + scale.tip)
        far &= wild[run].any(axis=1) | (soon & ((readings <= _BRIEF_READINGS) | close))
        dip = (length == 1) & (inside[:, 0] < before) & (margin >= _SMALL_DIP * scale.tip)
        # 0, 5, 0 is a daily counter that saw rain just before its reset.
        unlike_resets = ((before > 0) & ~resets[run].any(axis=1)) | wild[run].any(axis=1)
        suspect = outside & unlike_resets & ((readings == 1) | far | (dip & soon & (4 * across <= margin)))
        starts = start[suspect]
        found += zip(starts.tolist(), across[suspect].tolist(), (starts + length).tolist(), strict=True)
    return found
