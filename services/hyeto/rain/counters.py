"""Running counters to tips. The rules are this project's; docs/events.md gives them with examples."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Ints

LONGEST_GLITCH = 3
# Smaller steps than this are what a daily counter shows in rain, so they convict no run of counts.
JUMP = 10
# Where suspects contradict each other the earliest is convicted, looking back over this many counts.
_MEMORY = 12
# The tips of one counter reading follow from at most this many readings on either side of it.
COUNTER_REACH = _MEMORY + 2 * (LONGEST_GLITCH + 1)


@dataclass(frozen=True, eq=False)
class CounterSteps:
    """For each counter reading: the tips since the one before, and whether it was a glitch or a restart."""

    tips: Ints
    glitch: Bools
    restart: Bools


def counter_steps(counts: Ints, bits: int = 0) -> CounterSteps:
    """Read counts in order of time. `bits` is the counter's width, or 0 if it never wraps around."""
    tips = np.zeros(len(counts), dtype=np.int64)
    restart = np.zeros(len(counts), dtype=np.bool_)
    tips[1:] = counts[1:] - counts[:-1]
    if not (tips < 0).any():
        return CounterSteps(tips, restart.copy(), restart)
    glitch = _glitches(counts, bits)
    good = np.flatnonzero(~glitch)
    linked = np.diff(good) <= LONGEST_GLITCH + 1
    before, at = good[:-1][linked], good[1:][linked]
    steps = _advance(counts[before], counts[at], bits)
    restart[at] = steps < 0
    # After a restart the count is the tips since, once enough readings follow to tell it from a glitch.
    following = len(counts) - 1 - at
    sure = following >= np.where(counts[at] < JUMP, 1, LONGEST_GLITCH)
    tips[:] = 0
    tips[at] = np.where(steps < 0, counts[at] * sure, steps)
    return CounterSteps(tips, glitch, restart)


def _advance(before: Ints, after: Ints, bits: int) -> Ints:
    """Tips from one count to the next; negative where the count fell and no wrap-around explains it."""
    steps = after - before
    if not bits:
        return steps
    wrapped = steps + 2**bits
    return np.where((steps < 0) & (wrapped >= 0) & (wrapped < 2 ** (bits - 1)), wrapped, steps)


def _glitches(counts: Ints, bits: int) -> Bools:
    """In 80, 900, 81, 901 both 900 and 81 are suspects, but a glitch cannot convict the count after it."""
    lengths = range(1, min(LONGEST_GLITCH, len(counts) - 2) + 1)
    # Of the suspects that start together, the one that leaves the least rain comes first.
    suspects = sorted(suspect for length in lengths for suspect in _suspects(counts, bits, length))
    glitch = np.zeros(len(counts), dtype=np.bool_)
    for at, (start, _, stop) in enumerate(suspects):
        sound_from = 0
        for earlier_start, _, earlier_stop in suspects[bisect_left(suspects, (start - _MEMORY,)) : at]:
            if earlier_start > sound_from:
                sound_from = earlier_stop
        if start > sound_from:
            glitch[start:stop] = True
    return glitch


def _suspects(counts: Ints, bits: int, length: int) -> list[tuple[int, int, int]]:
    """Runs of counts that do not lie between two neighbours that agree: start, tips across, and stop."""
    before, after = counts[: -length - 1], counts[length + 1 :]
    across = _advance(before, after, bits)
    # 0, 5, 0 is a daily counter that saw rain just before its reset.
    suspect = (across >= 0) & (before > 0)
    for offset in range(1, length + 1):
        count = counts[offset : offset + len(before)]
        into, out = _advance(before, count, bits), _advance(count, after, bits)
        suspect &= (into < 0) | (out < 0) | (into + out != across)
        if length > 1:
            jump = np.minimum(np.abs(count - before), np.abs(count - after))
            suspect &= (jump >= JUMP) & (jump > across)
    return [(at + 1, int(across[at]), at + 1 + length) for at in np.flatnonzero(suspect).tolist()]
