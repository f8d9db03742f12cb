"""What several files say of one station, with each tip and event counted once."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hyeto.formats.options import ReadOptions
from hyeto.formats.part import Part
from hyeto.formats.station_data import StationData
from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.event import Event
from hyeto.rain.minutes import MINUTE_US, Span, from_us, minute_of, subtract, time_text, union
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import NM_PER_MM, Kind, Readings


def merged(station_id: str, parts: Sequence[Part], options: ReadOptions) -> StationData:
    sizes = [part.understood.tip_mm for part in parts if part.understood.tip_mm]
    station = options.station_named(station_id, sizes[0] if sizes else None)
    warnings = [warning for part in parts for warning in part.remarks.warnings]
    understood = tuple(replace(part.understood, notes=tuple(part.remarks.notes)) for part in parts)
    if len(parts) == 1:
        [part] = parts
        return StationData(station, part.readings, part.archive, tuple(warnings), part.periods, understood)
    tip_nm = round(station.tip_mm * NM_PER_MM)
    for part in parts:
        if sizes and part.understood.tip_mm != station.tip_mm and (part.readings.kind == Kind.TIPS).any():
            own = part.understood.tip_mm
            said = f"has tips of {own:g} mm, kept as depths," if own else "gives no size of tip, and is read"
            warnings.append(
                f"{part.understood.file} {said} beside another file's tips of {station.tip_mm:g} mm"
            )
    parts = [_in_tips_of(part, station.tip_mm) for part in parts]
    readings, seen = _readings(parts, tip_nm, warnings)
    bridging, unseen = _between_downloads(parts, seen, station.tip_mm, warnings)
    periods = [period for part in parts for period in part.periods]
    observed = [Span(minute_of(start + 1), end // MINUTE_US) for start, end in seen]
    missing = subtract([*spans_of(periods, PeriodKind.MISSING_DATA), *unseen], observed)
    covered = spans_of(periods, PeriodKind.COVERED)
    return StationData(
        station,
        Readings.merge([readings, bridging]),
        _archive(parts, warnings),
        tuple(dict.fromkeys(warnings)),
        [
            *(Period(span, PeriodKind.COVERED) for span in covered),
            *(Period(span, PeriodKind.MISSING_DATA) for span in subtract(missing, covered)),
        ],
        understood,
    )


def _in_tips_of(part: Part, tip_mm: float) -> Part:
    """A station has one size of tip, so tips of another become depths."""
    own, readings = part.understood.tip_mm, part.readings
    if own is None or own == tip_mm:
        return part
    tips = readings.kind == Kind.TIPS
    value = np.where(tips, readings.value * round(own * NM_PER_MM), readings.value)
    return replace(
        part, readings=replace(readings, kind=np.where(tips, Kind.DEPTH, readings.kind), value=value)
    )


def _readings(parts: Sequence[Part], tip_nm: int, warnings: list[str]) -> tuple[Readings, list[Span]]:
    """Where files overlap, one counts: the finest, or else the first, unless another only adds to it."""
    kept, seen = Readings.of(), list[Span]()
    earlier: list[Part] = []
    for part in sorted(parts, key=lambda part: max(part.understood.intervals_min, default=0)):
        new, own = part.readings, [Span(*span) for span in part.seen_us]
        if both := subtract(own, subtract(own, seen)):
            old_at, new_at = _rain_within(kept, both), _rain_within(new, both)
            times = np.union1d(kept.time_us[old_at], new.time_us[new_at])
            old_nm, new_nm = (
                _totals(kept.where(old_at), times, tip_nm),
                _totals(new.where(new_at), times, tip_nm),
            )
            # A download may stop between two tips of one timestamp.
            edge = np.isin(times, (both[0].start_min + 1, both[-1].end_min))
            differ = (old_nm != new_nm) & ~edge
            adds = bool((new_nm >= old_nm)[~edge].all() and differ.any())
            if differ.any():
                others = ", ".join(each.understood.file for each in earlier if _meets(each, both))
                warnings.append(
                    f"{part.understood.file} disagrees with {others} where they overlap, first at "
                    f"{time_text(from_us(int(times[differ.argmax()])))}: {new_nm.sum() / NM_PER_MM:g} mm "
                    f"against {old_nm.sum() / NM_PER_MM:g} mm. "
                    f"There, only {part.understood.file if adds else others} counts"
                )
            taken = times[np.where(edge & ~differ.any(), new_nm > old_nm, adds)]
            kept = kept.where(~(old_at & np.isin(kept.time_us, taken)))
            replaced = new_at & np.isin(new.time_us, taken)
            new = Readings.merge([new.where(replaced), _outside(new.where(~replaced), both)])
        kept, seen = Readings.merge([kept, new]), union([*seen, *own])
        earlier.append(part)
    return kept, seen


def _meets(part: Part, spans: list[Span]) -> bool:
    return subtract(spans, (Span(*span) for span in part.seen_us)) != spans


def _rain_within(readings: Readings, spans_us: list[Span]) -> Bools:
    inside: Bools = np.array(spans_us, dtype=np.int64).ravel().searchsorted(readings.time_us) % 2 == 1
    return inside & np.isin(readings.kind, (Kind.TIPS, Kind.DEPTH))


def _totals(readings: Readings, times: Ints, tip_nm: int) -> Ints:
    totals = np.zeros(len(times), dtype=np.int64)
    depths = readings.value * np.where(readings.kind == Kind.TIPS, tip_nm, 1)
    np.add.at(totals, times.searchsorted(readings.time_us), depths)
    return totals


def _outside(readings: Readings, spans_us: list[Span]) -> Readings:
    """Without the rain in the spans. An interval that they cut keeps the share that lies outside."""
    edges = np.array(spans_us, dtype=np.int64).ravel()
    first = edges.searchsorted(readings.time_us - readings.interval_min * MINUTE_US + 1)
    last = edges.searchsorted(readings.time_us)
    cut = (readings.interval_min > 0) & (first != last)
    shares = []
    for whole in readings.where(cut):
        end = minute_of(whole.time_us)
        interval = Span(end - whole.interval_min, end)
        near = spans_us[int(edges.searchsorted(interval.start_min * MINUTE_US)) // 2 :]
        holes = [Span(a // MINUTE_US, minute_of(b)) for a, b in near[: whole.interval_min + 1]]
        for start, stop in subtract([interval], holes):
            value = whole.value * (stop - start) // whole.interval_min
            shares.append(whole._replace(time_us=stop * MINUTE_US, value=value, interval_min=stop - start))
    return Readings.merge([readings.where(~cut & ~_rain_within(readings, spans_us)), Readings.of(shares)])


def _between_downloads(
    parts: Sequence[Part], seen: list[Span], tip_mm: float, warnings: list[str]
) -> tuple[Readings, list[Span]]:
    """A file's first total is no rain, unless it goes on from the last total of the file before."""
    ends = {part.seen_us[-1][1]: part for part in parts if part.seen_us}
    starts = {part.seen_us[0][0]: part for part in parts if part.seen_us}
    tips, unseen = [], []
    for (_, end), (start, _) in pairwise(seen):
        before, after = ends.get(end), starts.get(start)
        if not (before and after and before.running and after.running):
            continue
        rise = after.running[0] - before.running[1]
        if abs(rise - tip_mm) < 1e-6:
            tips.append(start + (not after.understood.intervals_min))
        elif abs(rise) > 1e-6:
            unseen.append(Span(minute_of(end), start // MINUTE_US))
            what = f"rose by {rise:g} mm, which is not counted" if rise > 0 else "starts anew"
            warnings.append(
                f"between {before.understood.file} and {after.understood.file} the running total {what}; "
                "the time between them is missing data"
            )
    return Readings.from_columns(tips, Kind.TIPS, value=1), unseen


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
                f"{part.understood.file} disagrees with an earlier file on the event of {differing[0].span} "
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
