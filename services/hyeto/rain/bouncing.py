"""A switch that bounces, as the gaps between an event's tips show it.

SubHourlyQC (Villalobos-Herrera et al. 2022) drops an hour whose commonest gap is under 2 s, which a real
cloudburst on a small bucket has too. So a gap is also set against the others of its minute. The numbers are
this project's choices.
"""

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.minutes import MINUTE_US, minute_of
from hyeto.rain.readings import Kind, Readings

_SECOND_US = 10**6
_SHORTER_BY = 3  # than the mean gap of the minute
_SHARE_OF_EVENT, _SHARE_OF_EXTREME = 0.4, 0.6
# No bucket fills and swings back in a tenth of a second, so fewer such gaps are enough.
_INSTANT_US, _SHARE_IF_INSTANT, _LEAST_INSTANT = 100_000, 0.2, 5


def is_bouncing(readings: Readings, minutes: Ints, counted_tips: float, debounce_ms: int) -> bool:
    """Whether bounces made some extreme `minutes`, which count `counted_tips`. `readings` are the event's."""
    single = (readings.are(Kind.TIPS) | readings.are(Kind.DEPTH)) & (readings.interval_min == 0)
    tips = readings.where(single & (readings.value > 0))
    # Another source or kind may hold the same tips again, a moment apart.
    for source, kind in set(zip(tips.source.tolist(), tips.kind.tolist(), strict=True)):
        own = tips.where((tips.source == source) & (tips.kind == kind))
        time_us = own.time_us.repeat(own.value) if kind == Kind.TIPS and _few(own) else own.time_us
        gap_us = np.diff(time_us, prepend=time_us[0] - MINUTE_US)
        time_us = time_us[(gap_us == 0) | (gap_us > debounce_ms * 1000)]
        extreme = np.isin(minute_of(time_us), minutes)
        # A source with far more or fewer tips than were counted is not the one that the rain came from.
        if not 0.8 * counted_tips <= extreme.sum() <= 1.25 * counted_tips:
            continue
        bounce = _bounces(time_us)
        if bounce.mean() >= _SHARE_OF_EVENT or bounce[extreme].mean() >= _SHARE_OF_EXTREME:
            return True
        gap_us = np.diff(time_us)
        instant = int(((gap_us > 0) & (gap_us <= _INSTANT_US)).sum())
        if instant >= max(_SHARE_IF_INSTANT * len(time_us), _LEAST_INSTANT):
            return True
    return False


def _few(tips: Readings) -> bool:
    """Whether the readings are single tips, of which some share a time, and not counts read at a step."""
    several = tips.value[1:] > 1
    if np.count_nonzero(several) > 2:
        short_us, usual_us, long_us = np.quantile(np.diff(tips.time_us)[several], (0.25, 0.5, 0.75))
        if usual_us >= MINUTE_US // 2 or long_us < 2 * short_us:
            return False
    return bool(np.median(tips.value) <= 3 and tips.value.max() <= 100)


def _bounces(time_us: Ints) -> Bools:
    gap_us = np.diff(time_us, prepend=time_us[0] - MINUTE_US)
    _, minute, tips = np.unique(minute_of(time_us), return_inverse=True, return_counts=True)
    short: Bools = (gap_us <= _SECOND_US) & (gap_us * _SHORTER_BY * tips[minute] <= MINUTE_US)
    apart = gap_us[gap_us > 0]
    # Tips also share a time because the clock is coarse, or because they are sent together.
    timed = np.gcd.reduce(apart) <= _SECOND_US and apart.min() < MINUTE_US // 2
    return short if timed else short & (gap_us > 0)
