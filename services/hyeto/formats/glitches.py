"""Runs of wrong counts that are too long for the counter rules, which see only a few readings at a time."""

from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.counters import LONGEST_GLITCH

# This project's choices: the most jumps within one glitch, and the ratios that make one plain.
_MOST_JUMPS = 16
_PLAIN_TO_RISE, _PLAIN_TO_RAIN = 10, 5


@dataclass(frozen=True)
class LongGlitch:
    """The counts from `start` to before `stop`. Unless it is `plain`, a restart and rain may explain them."""

    start: int
    stop: int
    plain: bool


def long_glitches(totals: Floats, least: float, resets: Bools | None = None) -> list[LongGlitch]:
    """Where the total jumps away by `least` or more, and jumps back to go on from where it was.

    `resets` marks the counts that are known to start anew.
    """
    changed = np.flatnonzero(totals[1:] != totals[:-1]) + 1
    by = totals[changed] - totals[changed - 1]
    large = np.abs(by) >= least - 1e-9
    if resets is not None:
        large |= resets[changed]
    at, jumps = changed[large], by[large]
    expected = np.zeros(len(at), dtype=np.bool_) if resets is None else resets[at]
    if not ((jumps < 0) & ~expected).any():
        return []
    other = ~expected
    found = []
    for first, last, margin, across in _excursions(totals, at, expected, least):
        # Of two that overlap, the earlier is the glitch: the counts between two glitches are right.
        if other[first]:
            other[first : last + 1] = False
            found.append((first, last, margin, across))
    doubtful = sum(margin < _PLAIN_TO_RISE * across for _, _, margin, across in found)
    restarts = resets is not None or (other & (jumps < 0)).any() or doubtful > 1
    heaviest = max(least, jumps[other].max(initial=0))
    glitches = []
    for first, last, margin, across in found:
        # Two of the three make it plain: it comes back exactly, no rain is like it, and nothing else falls.
        signs = (margin >= _PLAIN_TO_RISE * across, margin > _PLAIN_TO_RAIN * heaviest, not restarts)
        # One fall and then a climb in several jumps is what a restart and some days of rain look like.
        falls = np.flatnonzero(jumps[first : last + 1] < 0)
        climbs = len(falls) == 1 and first + falls[0] < last - 1
        if at[last] - at[first] > LONGEST_GLITCH:
            glitches.append(
                LongGlitch(int(at[first]), int(at[last]), sum(map(bool, signs)) >= 2 and not climbs)
            )
    return glitches


def _excursions(
    totals: Floats, at: Ints, expected: Bools, least: float
) -> list[tuple[int, int, float, float]]:
    """The first and last jump of each, how far off its counts stay, and the total's rise across it."""
    low, high = np.minimum.reduceat(totals, at), np.maximum.reduceat(totals, at)
    found: list[tuple[int, int, float, float]] = []
    for jumps in range(1, min(_MOST_JUMPS, len(at))):
        before, after = totals[at[:-jumps] - 1], totals[at[jumps:]]
        first = np.flatnonzero((before > 0) & (after >= before) & ~expected[jumps:])
        before, after = before[first], after[first]
        margin, crept = np.full(len(first), np.inf), np.zeros(len(first))
        for offset in range(jumps):
            part = first + offset
            off = np.maximum(low[part] - after, before - high[part])
            margin = np.minimum(margin, np.where(expected[part], 0, off))
            crept += high[part] - low[part]
        across = after - before
        # A counter that restarted and then counted its way back up has seen more rain than the rise across.
        held = (margin >= least - 1e-9) & (margin > across) & (crept <= across + least)
        found += zip(*(each[held].tolist() for each in (first, first + jumps, margin, across)), strict=True)
    return sorted(found)
