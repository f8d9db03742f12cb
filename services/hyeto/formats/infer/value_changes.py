"""Where a column's value changes, and how those times lie on the clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hyeto.formats.infer.intervals import Minutes, nearest_minutes
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import DAY_MIN

# This project's choices. Logs have gaps and glitches, so a pattern need only hold for this share.
MOSTLY = 0.9
# A pattern shows within so many changes, and the work stays small in a century of rows.
_ENOUGH = 200_000


@dataclass(frozen=True, eq=False)
class Changes:
    """The rows whose value differs from the one before, at `minute`. That one stood at `since`.

    `step` is the usual minutes between rows. The last value holds until the row `stop`.
    """

    at: Ints
    since: Minutes
    minute: Minutes
    before: Floats
    after: Floats
    step: int
    stop: int

    @classmethod
    def of(cls, time_us: Ints, values: Floats) -> "Changes":
        at = np.flatnonzero(values[1:] != values[:-1])[: _ENOUGH + 1] + 1
        at, stop = (at[:-1], int(at[-1])) if len(at) > _ENOUGH else (at, len(values))
        since, minute = nearest_minutes(time_us[at - 1]), nearest_minutes(time_us[at])
        steps = minute - since if len(at) else np.diff(nearest_minutes(time_us[:1000]))
        step = max(1, round(np.median(steps))) if len(steps) else 1
        return cls(at, since, minute, values[at - 1], values[at], step, stop)

    @cached_property
    def falls(self) -> Bools:
        return self.after < self.before

    @cached_property
    def timed(self) -> Bools:
        """Those that follow no gap, so that it is known when they came."""
        return self.minute - self.since <= 1.5 * self.step

    @cached_property
    def grain(self) -> int:
        """The step of the changes, which is longer than that of the rows if coarser intervals were cut up."""
        return max(self.step, int(np.gcd.reduce(np.diff(self.minute[self.timed]))))

    def crossing(self, phase: int, cycle: int) -> Bools:
        return crosses(self.since, self.minute, phase, cycle)

    def phase(self, chosen: Bools, cycle: int) -> int:
        """The minute of the cycle at which most of the chosen may have come."""
        start = (self.since[chosen] + 1) % cycle
        stop = start + (self.minute - self.since)[chosen].clip(max=cycle)
        held = (np.bincount(start, minlength=2 * cycle) - np.bincount(stop, minlength=2 * cycle)).cumsum()
        return int((held[:cycle] + held[cycle:]).argmax())

    def in_phase(self, chosen: Bools, cycle: int) -> bool:
        """Whether the chosen come at one time in the cycle."""
        chosen = chosen & self.timed
        found = self.crossing(self.phase(chosen, cycle), cycle) & chosen
        return bool(np.count_nonzero(found) >= MOSTLY * np.count_nonzero(chosen))


def crosses(since: Minutes, minute: Minutes, phase: int, cycle: int) -> Bools:
    """Whether a cycle starts after `since` and up to `minute`."""
    return (minute - phase) // cycle > (since - phase) // cycle


def duration_text(minutes: int) -> str:
    """For use after "each"."""
    for length, name in ((7 * DAY_MIN, "week"), (DAY_MIN, "day"), (60, "hour")):
        if minutes % length == 0:
            return name if minutes == length else f"{minutes // length} {name}s"
    return f"{minutes} minutes"
