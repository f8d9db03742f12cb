"""A logger's clock that jumps by a year or more, and times past the limits."""

import numpy as np

from hyeto.formats import limits
from hyeto.formats.dates.zones import DAY_US
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.clock_jumps import JUMP_US
from hyeto.rain.minutes import Span, minute_of
from hyeto.rain.readings import EARLIEST_US, LATEST_US

# This project's choice.
_STRAY_ROWS = 5


def sound_times(times: Ints, lines: Ints, jumps: str | None, remarks: Remarks) -> tuple[Bools, list[Span]]:
    """Which times, in the file's order, to keep; and the periods whose rows are dropped."""
    keep = np.ones(len(times), dtype=np.bool_)
    steps = np.diff(times)
    if not (steps < -JUMP_US).any():
        return keep, []
    falls = np.count_nonzero(steps < 0)
    leaps = (np.flatnonzero((steps < -JUMP_US) | (steps > JUMP_US)) + 1).tolist()
    del steps
    ordered = np.sort(times)
    holes = ordered[1:][np.diff(ordered) > JUMP_US]
    if falls >= 3 and 4 * falls > len(times):
        if len(holes):
            line = lines[np.argmax(times == holes[0])]
            remarks.warn(line, f"no row lies in the year before {_day(holes[0])}; check the logger's clock")
        return keep, []
    lost, aside, kept, sound_from = [], [], [], 0
    for start, stop in zip(leaps, [*leaps[1:], len(times)], strict=True):
        if start <= sound_from:
            continue
        before = int(times[start - 1])
        returns = stop < len(times) and 0 <= times[stop] - before < JUMP_US
        if not returns and times[start] > before:
            continue
        sound_from = stop if returns else start
        jump = f"the time jumps from {_day(before)} to {_day(times[start])}"
        few = stop - start <= _STRAY_ROWS and 2 * (stop - start) < len(times)
        if jumps != "keep" and few and (returns or stop == len(times) == start + 1):
            keep[start:stop] = False
            why = "is a year or more from the readings around it, and is set aside"
            aside += [(int(lines[at]), f"{_day(times[at])} {why}") for at in range(start, stop)]
        elif jumps == "drop":
            keep[start:stop] = False
            remarks.warn(lines[start], f"{jump}, and {stop - start:,} rows are dropped")
            if returns:
                lost.append(Span(minute_of(before), minute_of(int(times[stop]))))
        elif jumps is None and len(set(holes.searchsorted([before, times[start]], side="right"))) > 1:
            raise remarks.error(
                lines[start],
                f"{jump}, and {stop - start:,} rows follow it there, as when a logger's clock is reset. "
                "Correct their dates, or give --clock-jumps drop to leave them out "
                "or keep to take them as they are",
            )
        else:
            kept.append((int(lines[start]), f"{jump}; the rows count as they are dated"))
    remarks.warn_each(aside, "rows are set aside for their dates")
    remarks.warn_each(kept, "jumps of a year or more")
    return keep, lost


def check_span(times: Ints, lines: Ints, remarks: Remarks) -> None:
    """A margin of two days leaves room for any interval or zone."""
    first, last = int(times.argmin()), int(times.argmax())
    for at in (first, last):
        if not EARLIEST_US + 2 * DAY_US <= times[at] < LATEST_US - 2 * DAY_US:
            raise remarks.error(lines[at], "the time must be in the years 1800 to 2199")
    if times[last] - times[first] > limits.MAX_SPAN_YEARS * 365.25 * DAY_US:
        raise remarks.past_limit(
            lines[last],
            f"{_day(times[last])} is past the limit of {limits.MAX_SPAN_YEARS} years after "
            f"{_day(times[first])} in {remarks.place} {lines[first]}",
        )


def _day(time_us: int) -> str:
    return str(np.datetime64(int(time_us), "us").astype("datetime64[m]")).replace("T", " ")
