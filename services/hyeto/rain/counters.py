"""A running count or total to rain, by one set of rules for files and live messages.

The rules are this project's; docs/counting.md gives them with examples.
"""

from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.corrections import LONGEST_GAP_MIN, Correction, CorrectionKind
from hyeto.rain.counter_changes import INSTANT_US, WHOLE_GAP, CounterChanges, Scale, changes_of
from hyeto.rain.counter_glitches import GLITCH_REACH, JUMP, LONGEST_GLITCH, glitches, likely_mm
from hyeto.rain.counter_resets import RESET_REACH, clock_resets
from hyeto.rain.credible import credible_mm
from hyeto.rain.minutes import MINUTE_US, Span, minute_of, nearest_minute
from hyeto.rain.readings import Kind

COUNTING_KINDS = (Kind.COUNTER, Kind.TOTAL)
# But for what is owed after a dip, a change's rain follows from at most this many changes on either side.
COUNTER_REACH = RESET_REACH + GLITCH_REACH + LONGEST_GLITCH + 4
# The deepest fall, in tips, that the counter is expected to make good. A weighing gauge's total trembles.
_DEEPEST_DIP = 25
_DIP_WITHIN_US = 12 * 60 * MINUTE_US
# A step's `fault` is a position in this. The store keeps these numbers.
_FAULTS = (
    None,
    CorrectionKind.GLITCH,
    CorrectionKind.RESTART,
    CorrectionKind.RESET,
    CorrectionKind.DIP,
    CorrectionKind.JUMP,
)
_GLITCH, _RESTART, _RESET, _DIP, _JUMP = range(1, len(_FAULTS))


@dataclass(frozen=True, eq=False)
class CounterSteps:
    """For each change: its rain, in the series' units, and what was wrong with it.

    The rain fell in the `interval_min` up to `end_min` or, with 0, at `time_us`. `off` is the size of the
    fault, and `owed` how far the counter must still rise after a dip before rain counts again.
    """

    time_us: Ints
    end_min: Ints
    interval_min: Ints
    rise: Ints
    fault: Ints
    off: Ints
    owed: Ints

    def table(self) -> Ints:
        """A row for each change. `CounterSteps(*table.T)` is the reverse."""
        return np.column_stack(list(vars(self).values()))

    def corrections(self, scale: Scale) -> dict[int, Correction]:
        """By their time in microseconds. Less than a tip is the trembling of a total, and no fault."""
        restarts = (self.fault == _RESTART) | (self.fault == _RESET)
        odd = restarts | ((self.fault > 0) & (self.off >= 0.99 * scale.tip))
        columns = (self.time_us, minute_of(self.time_us), self.fault, self.rise * restarts, self.off)
        return {
            time_us: Correction(Span(end - 1, end), kind, rise * scale.unit_mm, off * scale.unit_mm)
            for time_us, end, fault, rise, off in zip(*(each[odd].tolist() for each in columns), strict=True)
            if (kind := _FAULTS[fault])
        }


def read_counts(time_us: Ints, value: Ints, scale: Scale, resets: Bools | None = None) -> CounterSteps:
    """Read a whole series, in order of time. `resets` marks readings that are known to start anew."""
    changes = changes_of(time_us, value, scale, resets)
    known = None if resets is None else np.isin(changes.time_us, time_us[resets])
    return counter_steps(changes, scale, known)


def counter_steps(
    changes: CounterChanges, scale: Scale, resets: Bools | None = None, owed: tuple[int, int] = (0, 0)
) -> CounterSteps:
    """The first value is no rain. `owed` is a position, and what was owed after the change there."""
    value = changes.value
    rise, fault, off, owing, interval_min = np.zeros((5, len(value)), dtype=np.int64)
    end_min = minute_of(changes.time_us)
    reset = np.zeros(len(value), dtype=np.bool_) if resets is None else resets
    glitch = np.zeros(len(value), dtype=np.bool_)
    if np.count_nonzero(value[1:] < value[:-1]):
        reset = reset | clock_resets(changes)
        glitch = glitches(changes, scale, reset)
    good = np.flatnonzero(~glitch)
    if len(skipped := np.flatnonzero(glitch)):
        last_good = np.maximum(good[good.searchsorted(skipped) - 1], skipped - LONGEST_GLITCH)
        fault[skipped], off[skipped] = _GLITCH, np.abs(value[skipped] - value[last_good])
    linked = np.diff(good) <= LONGEST_GLITCH + 1
    before, at = good[:-1][linked], good[1:][linked]
    gap_us = changes.time_us[at] - changes.since_us[before + 1]
    rise[at], fault[at], off[at] = _steps(changes, scale, before, at, gap_us, reset[at] & (at == before + 1))
    _make_good(rise, fault, off, owing, owed, round(_DEEPEST_DIP * scale.tip))

    within_us = changes.within_us[at]
    # More than is likely in its last step shows that the gauge was not heard, and did not merely stay dry.
    whole = (within_us == WHOLE_GAP) | (rise[at] * scale.unit_mm > 2 * likely_mm(within_us))
    span_us = np.minimum(np.where(whole, gap_us, within_us), LONGEST_GAP_MIN * MINUTE_US)
    spread = (span_us > INSTANT_US) & (rise[at] > 0) & (scale.several(rise[at]) | (changes.polled[at] > 0))
    time_us, at = changes.time_us[at[spread]], at[spread]
    end_min[at] = nearest_minute(time_us)
    interval_min[at] = end_min[at] - nearest_minute(time_us - span_us[spread])
    return CounterSteps(changes.time_us, end_min, interval_min, rise, fault, off, owing)


def _steps(
    changes: CounterChanges, scale: Scale, before: Ints, at: Ints, gap_us: Ints, reset: Bools
) -> tuple[Ints, Ints, Ints]:
    """The rise, fault and size of fault of each change from the good one before it."""
    old, new = changes.value[before], changes.value[at]
    by = scale.advance(old, new)
    credible = credible_mm(gap_us / MINUTE_US) / scale.unit_mm
    if not np.count_nonzero((by < 0) | (by > credible) | reset):
        return by, np.zeros_like(by), np.zeros_like(by)
    reset = reset & (new <= credible)
    restart = (by < 0) & (2 * new <= old) & (new * scale.unit_mm <= likely_mm(gap_us))
    dip = (by < 0) & (2 * new > old) & (-by <= _DEEPEST_DIP * scale.tip)
    # Over a long silence, a day's total may have started anew and risen again.
    dip &= (gap_us <= _DIP_WITHIN_US) | (10 * new > 9 * old)
    fault = np.select([reset, restart, dip, (by < 0) | (by > credible)], [_RESET, _RESTART, _DIP, _JUMP])
    # After a restart the value is the rain since, once enough readings follow to tell it from a glitch.
    following = changes.held[::-1].cumsum()[::-1][at] - 1
    sure = reset | (restart & (following >= np.where(new < JUMP * scale.tip, 1, 3)))
    # A reset is told of if readings around it were lost, since the rain before it then is too.
    usual_us = (changes.time_us - changes.since_us)[before]
    fault[reset & (2 * gap_us > 3 * usual_us) & (usual_us > 0) & (changes.polled[before] > 0)] = _RESTART
    return np.where(fault == 0, by, new * sure), fault, np.abs(by) * ((fault == _DIP) | (fault == _JUMP))


def _make_good(rise: Ints, fault: Ints, off: Ints, owing: Ints, owed: tuple[int, int], most: int) -> None:
    """After a dip, a rise is no rain until the counter is back where it was."""
    first, debt = owed
    if not debt and not np.count_nonzero(fault == _DIP):
        return
    owing[first] = debt
    rest = slice(first + 1, None)
    rises, debts = rise[rest].tolist(), []
    for at, (kind, size) in enumerate(zip(fault[rest].tolist(), off[rest].tolist(), strict=True)):
        if kind == _DIP:
            debt = min(debt + size, most)
        elif kind in (_RESTART, _RESET, _JUMP):
            debt = 0
        elif debt:
            rises[at], debt = max(rises[at] - debt, 0), max(debt - rises[at], 0)
        debts.append(debt)
    rise[rest], owing[rest] = rises, debts
