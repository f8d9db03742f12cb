"""Regular counts and depths show that a gauge is alive, as statuses do, and their absence that it is not."""

from collections.abc import Iterable

import numpy as np

from hyeto.rain.arrays import Bools, Ints, run_starts
from hyeto.rain.cadence import (
    NEARBY,
    POLLING_REACH,
    Polling,
    count_nearby,
    distinct,
    patience_us,
    pieces,
    polling,
)
from hyeto.rain.counter_changes import Scale, moves
from hyeto.rain.counters import COUNTING_KINDS
from hyeto.rain.minutes import MINUTE_US, Span, minute_of, nearest_minute, union
from hyeto.rain.readings import MAX_INTERVAL_MIN, Kind, Readings
from hyeto.rain.station import Station

POLLED_KINDS = (*COUNTING_KINDS, Kind.DEPTH, Kind.TIPS)
SHORTEST_PATIENCE_US = int(patience_us(np.zeros(1, dtype=np.int64))[0])
# This project's choices: dry reports for this long show more than a shower's pauses, and a shower has rain
# within this many reports of its ends.
_DRY_WEATHER_US = 100 * MINUTE_US
_SHOWER_EDGE = 5


def series_of(readings: Readings, kind: Kind) -> Readings:
    """The readings of a kind, with each frame once."""
    own = readings.of_kind(kind).as_sent_live()
    keep = distinct(own.time_us, own.value)
    return own if keep.all() else own.where(keep)


def no_tips(readings: Readings) -> Bools:
    """The messages with 0 tips. Only a gauge that sends those reports its tips by the clock."""
    dry: Bools = (readings.value == 0) & (readings.source <= 0)
    return readings.are(Kind.TIPS) & dry


def missed_polls(readings: Readings, station: Station) -> list[Span]:
    """The time in which regular counts or depths did not come."""
    polls = (readings.kind >= int(Kind.COUNTER)) & ~(readings.are(Kind.DEPTH) & (readings.source > 0))
    polls |= no_tips(readings)
    kinds = [kind for kind in POLLED_KINDS if np.count_nonzero(polls & readings.are(kind))]
    return union(gap for kind in kinds for gap in poll_gaps(series_of(readings, kind), station))


def poll_gaps(series: Readings, station: Station) -> list[Span]:
    """The gaps in one `series_of`. A table says itself which time it covers, so its rows start none."""
    gap_us, interval_us = np.diff(series.time_us), series.interval_min[1:] * MINUTE_US
    long = np.where(interval_us > 0, 2 * gap_us >= 3 * interval_us, gap_us > SHORTEST_PATIENCE_US)
    if not np.count_nonzero(long := long & (series.source[:-1] <= 0)):
        return []
    wet, heavy = _wet_and_heavy(series, station)
    _, step_us, polled = _polling(series.time_us, wet, heavy)
    # Some gauges send every step of a shower, the dry ones too, and nothing between showers.
    if series.kind[0] == Kind.TIPS:
        polled &= count_nearby(no_tips(series)) * step_us >= _DRY_WEATHER_US
    elif series.kind[0] == Kind.DEPTH:
        wet_until, dry_count = np.convolve(wet, np.ones(_SHOWER_EDGE)), count_nearby(~wet)
        in_showers = (wet_until[: len(wet) - 1] > 0) & (wet_until[_SHOWER_EDGE:] > 0) & (dry_count[1:] > 1)
        # At longer steps, the reports nearby span enough time to show dry weather.
        in_showers &= step_us[1:] * NEARBY < _DRY_WEATHER_US
        dry_us = dry_count * step_us
        polled[1:] &= ~(in_showers & (gap_us > patience_us(step_us[1:])) & (dry_us[1:] < _DRY_WEATHER_US))
    missed = long & polled[1:] & ((interval_us > 0) | (gap_us > patience_us(step_us[1:])))
    return _spans(series.time_us[:-1][missed], (series.time_us[1:] - interval_us)[missed])


def count_gaps(time_us: Ints, value: Ints, scale: Scale) -> list[Span] | None:
    """As `poll_gaps`, for a file's counts. None if the logger was not polled, and so shows no dry time."""
    if not (keep := distinct(time_us, value)).all():
        time_us, value = time_us[keep], value[keep]
    gaps, polls = [], 0
    for rows, own in pieces(len(time_us)):
        times = time_us[rows]
        gap_us, step_us, polled = polling(times, *moves(value[rows], scale))
        at = own.start + np.flatnonzero((polled & (gap_us > patience_us(step_us)))[own])
        gaps += _spans(times[at - 1], times[at])
        polls += int(np.count_nonzero(polled[own]))
    return gaps if gaps or 2 * polls > len(time_us) else None


def reported_time(readings: Readings) -> list[Span]:
    """The depths' intervals, and the time between counts that are at most an hour or so apart."""
    depths = readings.where(readings.interval_min > 0)
    starts, ends = [depths.time_us - depths.interval_min * MINUTE_US], [depths.time_us]
    for kind in COUNTING_KINDS:
        time_us = readings.time_us[readings.are(kind)]
        close = np.diff(time_us) <= SHORTEST_PATIENCE_US
        starts.append(time_us[:-1][close])
        ends.append(time_us[1:][close])
    order = np.argsort(start_us := np.concatenate(starts))
    if not len(order):
        return []
    start_us, end_us = start_us[order], np.concatenate(ends)[order]
    first = run_starts(start_us[1:] > np.maximum.accumulate(end_us)[:-1])
    return _spans(start_us[first], np.maximum.reduceat(end_us, first))


def poll_due_min(latest: Iterable[Readings], station: Station, covered: Span | None) -> int | None:
    """The minute after which a polled gauge is silent, given the end of each `series_of`.

    The last rows of a table, as its source or the `covered` time shows, promise no more.
    """
    dues = []
    for series in (each.where(slice(-POLLING_REACH, None)) for each in latest):
        if len(series) < 4 or series.source[-1] > 0 or (covered and series.minute[-1] <= covered.end_min):
            continue
        # As if the next reading came days late.
        time_us = np.append(series.time_us, series.time_us[-1] + 3 * MAX_INTERVAL_MIN * MINUTE_US)
        wet, heavy = _wet_and_heavy(series, station)
        _, step_us, polled = polling(time_us, np.append(wet, True), np.append(heavy, True))
        dry_us = no_tips(series)[-NEARBY:].sum() * step_us[-1]
        if polled[-1] and (series.kind[0] != Kind.TIPS or dry_us >= _DRY_WEATHER_US):
            dues.append(minute_of(int(series.time_us[-1] + patience_us(step_us[-1:])[0])))
    return max(dues, default=None)


def _wet_and_heavy(series: Readings, station: Station) -> tuple[Bools, Bools]:
    kind = Kind(series.kind[0])
    scale = Scale.of(station, kind)
    if kind in COUNTING_KINDS:
        return moves(series.value, scale)
    return series.value > 0, series.value > 1 if kind == Kind.TIPS else scale.several(series.value)


def _polling(time_us: Ints, wet: Bools, heavy: Bools) -> Polling:
    parts = [
        [column[own] for column in polling(time_us[rows], wet[rows], heavy[rows])]
        for rows, own in pieces(len(time_us))
    ]
    return Polling(*map(np.concatenate, zip(*parts, strict=True)))


def _spans(start_us: Ints, end_us: Ints) -> list[Span]:
    return list(map(Span, nearest_minute(start_us).tolist(), nearest_minute(end_us).tolist()))
