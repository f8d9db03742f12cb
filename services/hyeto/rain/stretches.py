"""The standard series, cut into stretches that can each be worked out alone."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyeto.rain.event import Event
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span
from hyeto.rain.peaks import SLOWEST_OUTFLOW_UM_S, Hyetograph, Peaks
from hyeto.rain.policy import DOUBT_POLICIES, Policy, counted_rain
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS, Variable

# `variable` is a position in STANDARD. A stretch with a doubtful event has its peaks once for each of
# DOUBT_POLICIES, and there the positions count on through one more STANDARD for each.
PEAK = np.dtype([("variable", "u1"), ("time_min", "<i8"), ("value", "<f8")])
# One time line stays short enough for the basins' whole numbers, and its arrays for the processor's cache.
_LINE_MIN = 10**9
_LINE_WET_MIN = 30_000


class Stretch(NamedTuple):
    span: Span
    peaks: NDArray[np.void]


def standard_stretches(stations: Sequence[Sequence[Event]]) -> list[list[Stretch]]:
    """The stretches of each station's events, with their peaks above the standard thresholds.

    The stations are moved by whole days onto one time line, so that numpy is called once for many.
    """
    found: list[list[Stretch]] = [[] for _ in stations]
    for line in _lines(stations):
        owners, shifts = zip(*line, strict=True)
        events = [event for at in owners for event in stations[at]]
        rain = Hyetograph(events, np.repeat(shifts, [len(stations[at]) for at in owners]))
        spans = rain.stretches()
        starts = np.array([span.start_min for span in spans])
        owner = (
            np.searchsorted([stations[at][0].start_min + shift for at, shift in line], starts, "right") - 1
        )

        series = [rain.peaks(variable, STANDARD_THRESHOLDS[variable.name]) for variable in STANDARD]
        time = np.concatenate([one.time_min for one in series])
        # A day's peak is dated up to a day before its rain, and a stretch's last two days have no peak.
        stretch = np.searchsorted(starts - DAY_MIN, time, "right") - 1
        peaks = np.empty(len(time), PEAK)
        peaks["variable"] = np.arange(len(STANDARD)).repeat([len(one) for one in series])
        peaks["time_min"] = time - np.array(shifts)[owner[stretch]]
        peaks["value"] = np.concatenate([one.value for one in series])
        order = np.argsort(stretch, kind="stable")
        peaks, edges = peaks[order], np.searchsorted(stretch[order], np.arange(len(spans) + 1)).tolist()
        for (start, end), at, (first, stop) in zip(spans, owner.tolist(), pairwise(edges), strict=True):
            found[owners[at]].append(Stretch(Span(start - shifts[at], end - shifts[at]), peaks[first:stop]))
    return found


def policy_stretches(stations: Sequence[Sequence[Event]]) -> list[list[Stretch]]:
    """As `standard_stretches`, with the peaks of all DOUBT_POLICIES. The events are those that any counts."""
    found = standard_stretches(stations)
    doubted: list[tuple[list[Stretch], int, list[bool]]] = []
    rains: list[list[Event]] = []
    for events, stretches in zip(stations, found, strict=True):
        if not (doubtful := [event.start_min for event in events if event.doubtful]):
            continue
        starts = [event.start_min for event in events]
        ends = [stretch.span.end_min for stretch in stretches]
        for at in sorted({bisect_left(ends, start + 1) for start in doubtful}):
            own = events[slice(*(bisect_left(starts, edge) for edge in stretches[at].span))]
            counted = [counted_rain(own, policy, ALL_TIME) for policy in DOUBT_POLICIES]
            is_less = [rain != list(own) for rain in counted]
            doubted.append((stretches, at, is_less))
            rains += compress(counted, is_less)
    # Less rain never reaches further, so these lie within the stretches that all the rain makes.
    variants = iter(standard_stretches(rains))
    for stretches, at, is_less in doubted:
        parts = [np.empty(0, PEAK)]
        for number, less in enumerate(is_less, start=1):
            for stretch in next(variants) if less else [stretches[at]]:
                parts.append(stretch.peaks.copy())
                parts[-1]["variable"] += number * len(STANDARD)
        stretches[at] = Stretch(stretches[at].span, np.concatenate(parts))
    return found


def policy_series(peaks: NDArray[np.void]) -> dict[Policy, dict[Variable, Peaks]]:
    """The series of each of DOUBT_POLICIES, from the peaks of a station's stretches in order."""
    numbers, positions = np.divmod(peaks["variable"], len(STANDARD))

    def series(keep: NDArray[np.bool_]) -> dict[Variable, Peaks]:
        time_min, value, position = peaks["time_min"][keep], peaks["value"][keep], positions[keep]
        return {v: Peaks(time_min, value).where(position == at) for at, v in enumerate(STANDARD)}

    if not numbers.any():
        return dict.fromkeys(DOUBT_POLICIES, series(numbers == 0))
    return {policy: series((numbers == 0) | (numbers == n)) for n, policy in enumerate(DOUBT_POLICIES, 1)}


def _lines(stations: Sequence[Sequence[Event]]) -> Iterator[list[tuple[int, int]]]:
    """Stations that share a time line, each with the shift that puts it after the one before has drained."""
    line: list[tuple[int, int]] = []
    free_min = wet_min = 0
    for at, events in enumerate(stations):
        if not events:
            continue
        drain_min = sum(float(event.intensities_um_s.sum()) for event in events) / SLOWEST_OUTFLOW_UM_S
        length_min = events[-1].end_min - events[0].start_min + int(drain_min) + 4 * DAY_MIN
        if line and (free_min + length_min > _LINE_MIN or wet_min > _LINE_WET_MIN):
            yield line
            line, free_min, wet_min = [], 0, 0
        line.append((at, (free_min - events[0].start_min) // DAY_MIN * DAY_MIN))
        free_min += length_min
        wet_min += sum(event.duration_min for event in events)
    if line:
        yield line
