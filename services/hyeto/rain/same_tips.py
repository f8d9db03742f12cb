"""The tips that two accounts of one shower share. The numbers are this project's choices.

A logger and a radio link seldom give a tip the same time: one clock is off, or drops the seconds. But two
files may also hold different tips. So tips of different times are one only if nearly all of them pair up.
"""

from collections.abc import Iterator

import numpy as np

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.minutes import MINUTE_US, nearest_minute
from hyeto.rain.reports import Reports

# A logger that is set to local time is an hour or two off, so showers this close are settled together.
CLOCKS_APART_MIN = 125
_ROUNDING_US = 2_000_000
_DELAY_US = 15_000_000
_SMALL_OFFSET_US = 2 * MINUTE_US
_SHARE, _SHARE_WITH_OFFSET = 0.75, 0.9
_TIPS_WITH_OFFSET = 4
_BATCH_MIN = 5
_NOTHING_MM = 1e-9


def has_seconds(reports: Reports) -> bool:
    return bool(np.count_nonzero(reports.time_us % MINUTE_US))


def not_in(kept: Reports, other: Reports) -> Floats:
    """The millimetres of each of the other's tips that the kept ones lack. Both are in order of time."""
    ours, theirs = kept.depth_mm, other.depth_mm
    if np.array_equal(ours, theirs) and _is_copy(kept, other):
        return np.zeros(len(other))
    best = _unpaired(kept, other, 0, 0)
    if _go_on(kept, other):
        return best
    least, most = sorted((float(ours.sum()), float(theirs.sum())))
    for earliest_us, latest_us, needed_mm in _windows(kept, other, least, most):
        if theirs.sum() - best.sum() >= least - _NOTHING_MM:
            break
        left = _unpaired(kept, other, earliest_us, latest_us)
        if theirs.sum() - left.sum() >= needed_mm - _NOTHING_MM and left.sum() < best.sum() - _NOTHING_MM:
            best = left
    return best


def _is_copy(kept: Reports, other: Reports) -> bool:
    """Whether as many tips have the same times by another clock. Steady rain that goes on is no copy."""
    ours_us, offsets_us = kept.time_us, other.time_us - kept.time_us
    if not offsets_us.any():
        return True
    if len(kept) < _TIPS_WITH_OFFSET or np.ptp(offsets_us) > _ROUNDING_US or _go_on(kept, other):
        return False
    return bool(abs(offsets_us[0]) < ours_us[-1] - ours_us[0] or np.ptp(np.diff(ours_us)) >= MINUTE_US)


def at_most(new_mm: Floats, most_mm: float) -> Floats:
    """The last of some tips, up to a depth."""
    later_mm = new_mm[::-1].cumsum()[::-1] - new_mm
    kept_mm: Floats = np.clip(most_mm - later_mm, 0, new_mm).round(9)
    return kept_mm


def _go_on(kept: Reports, other: Reports) -> bool:
    """Whether both have the very same times where they overlap, as two downloads of one logger do."""
    start, end = max(kept.time_us[0], other.time_us[0]), min(kept.time_us[-1], other.time_us[-1])
    ours, theirs = (np.unique(t[(t >= start) & (t <= end)]) for t in (kept.time_us, other.time_us))
    one_clock = min(kept.stream.min(), other.stream.min()) > 0 or np.count_nonzero(ours % MINUTE_US)
    return bool(len(ours) and one_clock and np.array_equal(ours, theirs))


def _windows(kept: Reports, other: Reports, least: float, most: float) -> Iterator[tuple[int, int, float]]:
    """How much later the other's time of a tip may be, from and to, and how much must pair up then."""
    seconds = has_seconds(kept) + has_seconds(other)
    slack_us = (0, MINUTE_US - 1, _DELAY_US)[seconds]
    if slack_us:
        yield -slack_us, slack_us, _SHARE * least
    for sign, batches in ((1, other), (-1, kept)):
        if step_us := _batch_us(batches):
            earliest_us, latest_us = sorted((-sign * _DELAY_US, sign * (step_us + _DELAY_US)))
            yield earliest_us, latest_us, _SHARE_WITH_OFFSET * most
    ends = [(other.time_us[part, None] - kept.time_us[part]).ravel() for part in (slice(3), slice(-3, None))]
    few = min(len(kept), len(other)) < _TIPS_WITH_OFFSET
    for offset_us in sorted(set(np.concatenate(ends).tolist()), key=lambda each: (abs(each), each)):
        if few and abs(offset_us) > _SMALL_OFFSET_US:
            break
        if not _alternate(kept.time_us, other.time_us, offset_us):
            yield offset_us - slack_us, offset_us + slack_us, most if few else _SHARE_WITH_OFFSET * least


def _batch_us(reports: Reports) -> int:
    """The step of a gauge that sends its number of tips every few minutes, or 0."""
    step_min = int(np.gcd.reduce(np.diff(nearest_minute(reports.time_us))))
    return step_min * MINUTE_US if _BATCH_MIN <= step_min <= 60 and reports.tips.max() > 1.5 else 0


def _alternate(ours_us: Ints, theirs_us: Ints, offset_us: int) -> bool:
    """Whether an offset proves nothing, since steady rain dealt out in turn would pair up by it too."""
    gaps_us = np.diff(np.sort(np.concatenate((ours_us, theirs_us))))
    apart = ours_us[-1] < theirs_us[0] or theirs_us[-1] < ours_us[0]
    return bool(offset_us and len(gaps_us) > 1 and (apart or np.ptp(gaps_us) <= gaps_us.max() // 10))


def _unpaired(kept: Reports, other: Reports, earliest_us: int, latest_us: int) -> Floats:
    times, free, left = kept.time_us.tolist(), kept.depth_mm.tolist(), other.depth_mm.tolist()
    at = 0
    for index, time_us in enumerate(other.time_us.tolist()):
        while at < len(times) and left[index] > _NOTHING_MM and time_us - times[at] >= earliest_us:
            if time_us - times[at] <= latest_us:
                paired = min(free[at], left[index])
                free[at], left[index] = free[at] - paired, left[index] - paired
                if free[at] > _NOTHING_MM:
                    break
            at += 1
    return np.array(left, dtype=np.float64).round(9)
