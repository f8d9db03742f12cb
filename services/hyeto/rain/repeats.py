"""Readings that follow another too closely to be new rain. The numbers are this project's choices."""

import numpy as np

from hyeto.rain.arrays import Bools
from hyeto.rain.cadence import SAME_FRAME_US
from hyeto.rain.corrections import BOUNCE_MS
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.reports import Reports, stream_of

_SECOND_US = 1_000_000
_SAME_TIPS_US = 2 * _SECOND_US
_ALONE_US = 10_000_000
_PAIRS = 3


def bounces(readings: Readings, debounce_ms: int) -> Bools:
    """The single tips that follow another tip from the same source within the debounce time.

    Tips that share a timestamp were numbered by the gauge on purpose, and are no bounce.
    """
    tipped = np.flatnonzero(readings.are(Kind.TIPS) & (readings.value > 0))
    route = np.maximum(readings.source[tipped], 0)
    order = route.argsort(kind="stable")
    tipped, gap_us = tipped[order], np.diff(readings.time_us[tipped[order]])
    close = (gap_us > 0) & (gap_us <= debounce_ms * 1000) & (np.diff(route[order]) == 0)
    bounce = np.zeros(len(readings), dtype=np.bool_)
    bounce[tipped[1:]] = close & (readings.value[tipped[1:]] == 1)
    return bounce


def repeated_frames(reports: Reports, separation_min: int) -> Bools:
    """Of reports in order of time, the live ones that say the same as one a moment before.

    Two radio gateways give one frame two times. A single tip may well follow another so soon, and is taken
    for a repeat only in a shower where tips keep coming in such pairs.
    """
    repeated = np.zeros(len(reports), dtype=np.bool_)
    live = np.flatnonzero(reports.stream <= 0)
    at = live[np.lexsort((reports.interval_min[live], reports.stream[live]))]
    gap_us, tips, interval_min = np.diff(reports.time_us[at]), reports.tips[at], reports.interval_min[at]
    alike = (np.diff(reports.stream[at]) == 0) & (np.diff(interval_min) == 0)
    same = alike & (gap_us > 0) & (tips[1:] == tips[:-1])
    single = (interval_min[1:] == 0) & (tips[1:] < 1.5)
    same &= gap_us <= np.where(
        single | (reports.stream[at[1:]] == stream_of(Kind.TIPS)), _SAME_TIPS_US, SAME_FRAME_US
    )
    apart = np.concatenate(([True], ~alike | (gap_us >= _ALONE_US), [True]))
    pair = same & single & (gap_us > BOUNCE_MS * 1000) & apart[:-2] & apart[2:]
    near = alike & (gap_us < (separation_min - 1) * MINUTE_US)
    shower = np.cumsum(~near)
    pairs, sizes = np.bincount(shower, pair)[shower], np.bincount(shower, near)[shower] + 1
    # Loggers that write whole seconds show such pairs too, but not for every tip of a shower.
    every = (pairs >= 2 * _PAIRS) & (2 * pairs == sizes)
    doubled = every | ((gap_us % _SECOND_US > 0) & (pairs >= _PAIRS) & (6 * pairs >= sizes))
    repeated[at[1:]] = (same & ~single) | (pair & doubled)
    return repeated
