"""The standard series, cut into stretches that can each be worked out alone."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyeto.rain.event import Event
from hyeto.rain.minutes import DAY_MIN, Span
from hyeto.rain.peaks import SLOWEST_OUTFLOW_UM_S, Hyetograph
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS

# `variable` is a position in STANDARD.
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
