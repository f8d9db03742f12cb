"""Registrations to events, by the SVK network's definitions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hyeto.rain.arrays import Floats, Ints, ranges
from hyeto.rain.event import EXTREME_UM_S, MM_PER_MIN, UNCHECKED, Event
from hyeto.rain.minutes import Span, clip, union
from hyeto.rain.readings import NM_PER_MM
from hyeto.rain.registrations import Registrations
from hyeto.rain.station import Station


def build_events(tips: Registrations, station: Station) -> list[Event]:
    """The events among the registrations, with the flags that the tips alone decide: e, and s."""
    return _events(tips, station.separation_min, station.min_tips)


def beside_archive(
    tips: Registrations, archive: Sequence[Event], archive_span: Span, station: Station
) -> list[Event]:
    """One record from imported events and tips, with no rain twice.

    An imported event says that no other tip came within the separation time of it, so such tips are
    its own rain. The archive may have been cut at its ends, so tips past them count, and those that
    follow in time to belong to its last event continue it. `archive` may be a part of the whole.
    """
    if not len(tips):
        return list(archive)
    reach = station.separation_min
    tips = unclaimed(tips, archive, archive_span, reach)
    if not archive and not (len(tips) and tips.start_min[0] < archive_span.end_min):
        return build_events(tips, station)
    early = tips.where(tips.minute <= archive_span.end_min)
    late = tips.where(tips.minute > archive_span.end_min)
    events = list(archive)
    ends_here = bool(events) and events[-1].end_min == archive_span.end_min
    if ends_here and len(late) and late.start_min[0] - archive_span.end_min < reach:
        stop = [*late.chain_starts(reach), len(late)][1]
        [rest] = _events(late.where(slice(stop)), reach, 0, archive_span.end_min)
        events[-1] = _continued(events[-1], rest)
        late = late.where(slice(stop, None))
    events += build_events(early, station) + build_events(late, station)
    return sorted(events, key=lambda event: event.start_min)


def unclaimed(tips: Registrations, archive: Sequence[Event], archive_span: Span, reach: int) -> Registrations:
    """The tips that are no imported event's own rain."""
    return tips.outside(claimed_by(archive, archive_span, reach))


def claimed_by(archive: Sequence[Event], archive_span: Span, reach: int) -> list[Span]:
    """The time whose rain the imported events give."""
    return union(clip((Span(e.start_min - reach, e.end_min + reach) for e in archive), archive_span))


def is_extreme(intensities_um_s: Floats) -> bool:
    return bool(intensities_um_s.max() >= EXTREME_UM_S)


def _events(
    tips: Registrations, separation_min: int, min_tips: int, from_min: int | None = None
) -> list[Event]:
    """One tip of each registration is spread over the minutes since the last; the rest is in its own.

    An interval's depth is spread over the interval. The first event starts at `from_min`, if that is given.
    """
    if not len(tips):
        return []
    first = tips.chain_starts(separation_min)
    start, end = tips.start_min[first], np.maximum.reduceat(tips.minute, first)
    if from_min is not None:
        start[0] = from_min
    since = np.concatenate((start[:1], np.maximum.accumulate(tips.minute)[:-1]))
    since[first] = start
    tipped, depth_mm = tips.interval_min == 0, tips.depth_mm
    length = tips.minute - np.where(tipped, np.minimum(since, tips.start_min), tips.start_min)
    spread_mm = np.where(tipped, np.minimum(tips.tips, 1) * tips.tip_mm, depth_mm)

    # The minutes of all the events lie end to end in one array.
    duration = end - start
    stop = duration.cumsum()
    offset = stop - duration
    place = tips.minute + (stop - end)[end.searchsorted(tips.minute)]
    spread = np.bincount(ranges(place - length, length), (spread_mm / length).repeat(length), stop[-1])
    intensities = (spread + np.bincount(place - 1, depth_mm - spread_mm, stop[-1])) / MM_PER_MIN

    columns = (
        start,
        offset,
        stop,
        np.add.reduceat(tips.tips, first),
        np.add.reduceat(depth_mm, first),
        _resolutions(tips, first),
        np.maximum.reduceat(intensities, offset) >= EXTREME_UM_S,
        np.add.reduceat(tips.heater, first, dtype=np.int64) >= 2,
    )
    return [
        Event(at, intensities[a:b], round(mm, 6), resolution_min=step or 1).flagged(
            "e" * extreme + "s" * snow
        )
        for at, a, b, count, mm, step, extreme, snow in zip(*(c.tolist() for c in columns), strict=True)
        if count >= min_tips - 1e-9
    ]


def _resolutions(tips: Registrations, first: Ints) -> Ints:
    """The step within which half of each event's rain is known. One lost frame makes no event coarse."""
    longest: Ints = np.maximum.reduceat(tips.interval_min, first)
    if not np.count_nonzero(longest) or (np.minimum.reduceat(tips.interval_min, first) == longest).all():
        return longest
    order = np.lexsort((tips.interval_min, np.arange(len(first)).repeat(np.diff(first, append=len(tips)))))
    reached = np.concatenate(([0], np.ceil(tips.depth_mm[order] * NM_PER_MM).astype(np.int64).cumsum()))
    halves = (reached[first] + reached[np.append(first[1:], len(tips))] + 1) // 2
    middle: Ints = order[np.maximum(reached.searchsorted(halves) - 1, first)]
    return tips.interval_min[middle]


def _continued(imported: Event, rest: Event) -> Event:
    intensities = np.concatenate((imported.intensities_um_s, rest.intensities_um_s))
    whole = replace(
        imported,
        intensities_um_s=intensities,
        depth_mm=round(imported.depth_mm + rest.depth_mm, 6),
        status=UNCHECKED,
        flags="",
        resolution_min=rest.resolution_min,
        imported=False,
    )
    return whole.flagged(imported.flags.replace("a", "") + rest.flags + "e" * is_extreme(intensities))
