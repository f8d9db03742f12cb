"""What several files say of one station. Each is a source of its own, and the record settles overlaps."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hyeto.formats.file_part import Part
from hyeto.formats.options import ReadOptions
from hyeto.formats.station_data import StationData
from hyeto.rain.event import Event
from hyeto.rain.readings import NM_PER_MM, Kind, Readings
from hyeto.rain.station import Station


def merged(station_id: str, parts: Sequence[Part], options: ReadOptions) -> StationData:
    sizes = [part.description.tip_mm for part in parts if part.description.tip_mm]
    station = options.station_named(station_id, sizes[0] if sizes else None)
    warnings = [warning for part in parts for warning in part.remarks.warnings]
    description = tuple(replace(part.description, notes=tuple(part.remarks.notes)) for part in parts)
    for part in parts:
        if sizes and part.description.tip_mm != station.tip_mm and (part.readings.kind == Kind.TIPS).any():
            own = part.description.tip_mm
            said = f"has tips of {own:g} mm, kept as depths," if own else "gives no size of tip, and is read"
            warnings.append(
                f"{part.description.file} {said} beside another file's tips of {station.tip_mm:g} mm"
            )
    parts = _together(parts, station, options, warnings) if parts[1:] else [_numbered(parts[0], 1)]
    return StationData(
        station,
        Readings.merge([part.readings for part in parts]),
        _archive(parts, warnings) if parts[1:] else parts[0].archive,
        tuple(dict.fromkeys(warnings)),
        [period for part in parts for period in part.periods],
        description,
    )


def _together(
    parts: Sequence[Part], station: Station, options: ReadOptions, warnings: list[str]
) -> list[Part]:
    # A command on one KM2 file needs neither, and is over in under a second.
    from hyeto.formats.downloads import bridged
    from hyeto.formats.same_gauge import check_one_gauge

    parts = bridged([_in_tips_of(part, station.tip_mm) for part in parts], station, warnings)
    parts = [_numbered(part, number) for number, part in enumerate(parts, 1)]
    if not options.merge:
        check_one_gauge(parts, station, bool(options.station) or all(part.station for part in parts))
    return parts


def _numbered(part: Part, number: int) -> Part:
    """A file of messages has the number negated, and its lines may state a source themselves."""
    source = -number if part.messages else number
    readings = replace(part.readings, source=np.where(part.readings.source, part.readings.source, source))
    if np.count_nonzero(part.readings.source):
        readings = Readings.from_columns(*readings.columns())
    return replace(part, readings=readings, periods=[replace(each, source=source) for each in part.periods])


def _in_tips_of(part: Part, tip_mm: float) -> Part:
    """A station has one size of tip, so tips of another become depths."""
    own, readings = part.description.tip_mm, part.readings
    if own is None or own == tip_mm:
        return part
    tips = readings.kind == Kind.TIPS
    value = np.where(tips, readings.value * round(own * NM_PER_MM), readings.value)
    depths = replace(readings, kind=np.where(tips, Kind.DEPTH, readings.kind), value=value)
    return replace(part, readings=Readings.from_columns(*depths.columns()))


def _archive(parts: Sequence[Part], warnings: list[str]) -> tuple[Event, ...]:
    """Of events that overlap, that of the first file counts, unless a later one is the same rain uncut."""
    events: list[Event] = []
    for part in parts:
        ends = [event.end_min for event in events]
        added, beaten, differing = [], set[int](), []
        for event in part.archive:
            at = stop = bisect_right(ends, event.start_min)
            while stop < len(events) and events[stop].start_min < event.end_min:
                stop += 1
            met = events[at:stop]
            if all(_is_cut_from(other, event) for other in met):
                added.append(event)
                beaten.update(range(at, stop))
            elif len(met) > 1 or not (_is_same(met[0], event) or _is_cut_from(event, met[0])):
                differing.append(event)
        if differing:
            warnings.append(
                f"{part.description.file} disagrees with an earlier file on the event of {differing[0].span} "
                f"({len(differing):,} in all); the earlier file's events count"
            )
        events = [event for at, event in enumerate(events) if at not in beaten] + added
        events.sort(key=lambda event: event.start_min)
    return tuple(events)


def _is_same(one: Event, other: Event) -> bool:
    return (one.fingerprint, one.status, one.flags) == (other.fingerprint, other.status, other.flags)


def _is_cut_from(piece: Event, whole: Event) -> bool:
    within = whole.start_min <= piece.start_min and piece.end_min <= whole.end_min
    return within and piece.span != whole.span and piece.fingerprint == whole.cut_to(piece.span).fingerprint
