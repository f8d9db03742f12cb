"""From a station's readings to the rain that counts, with what was corrected on the way."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyeto.rain.arrays import Bools, Ints, run_starts
from hyeto.rain.cadence import SAME_FRAME_US
from hyeto.rain.corrections import BOUNCE_MS, Correction, CorrectionKind, each_once, stated_correction
from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import CounterSteps
from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, subtract, union
from hyeto.rain.one_depth import OtherSources, settled
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import MAX_INTERVAL_MIN, MAX_SOURCE, Kind, Readings
from hyeto.rain.registrations import Registrations
from hyeto.rain.repeats import bounces, repeated_frames
from hyeto.rain.reports import Reports, by_minute, counted_reports, reports_of, stream_of, stretch_gaps
from hyeto.rain.same_tips import CLOCKS_APART_MIN
from hyeto.rain.station import Station


@dataclass(frozen=True)
class CountedRain:
    """`reports` are all the wet ones, in order. Only those of its own shower bear on a registration."""

    registrations: Registrations
    corrections: Sequence[Correction]
    reports: Reports


def count_rain(
    station: Station,
    readings: Readings,
    steps: Mapping[Kind, CounterSteps],
    periods: Sequence[Period],
    archive: Sequence[Event],
    claimed: Sequence[Span],
    tables: Mapping[int, Span],
) -> CountedRain:
    """`steps` is what the counts and totals among the readings stand for.

    `claimed` is the time, in order, that belongs to the imported events, and `tables` has the extent of each.
    """
    readings = readings.as_sent_live()
    wet, corrections = _tips_and_depths(readings, station)
    stated: dict[int, list[Correction]] = defaultdict(list)
    covered: dict[int, list[Span]] = defaultdict(list)
    missing: dict[int, list[Span]] = defaultdict(list)
    for period in periods:
        if period.kind == PeriodKind.COVERED and period.source > 0:
            covered[period.source].append(period.span)
        elif period.kind == PeriodKind.MISSING_DATA:
            missing[period.source].append(period.span)
        elif period.kind == PeriodKind.COUNTER_FAULT and (found := stated_correction(period)):
            stated[period.source].append(found)
            corrections += [found] * (found.kind != CorrectionKind.GAP)
    stretch_gaps(wet, stated)
    for kind, own in steps.items():
        wet = Reports.joined([wet, counted_reports(kind, own, readings, station)])
        corrections += own.corrections(Scale.of(station, kind)).values()
    rain = wet = wet.in_order()
    others = (
        covered
        or claimed
        or tables.keys() - set(wet.stream[:1].tolist())
        or np.count_nonzero(readings.interval_min)
    )
    if len(wet) and (others or np.count_nonzero(wet.interval_min | (wet.stream - wet.stream[0]))):
        # A table shows its dry time by the periods that it covers.
        zeros = (readings.value == 0) & (readings.interval_min > 0) & (readings.source == 0)
        dry = reports_of(readings.where(zeros), station)
        observed = {source: union(spans) for source, spans in covered.items()}
        spanned = {source: subtract([span], missing[source]) for source, span in tables.items()}
        beside = OtherSources(dry, observed, spanned, archive, claimed)
        rain = _each_minute_once(wet, beside, station.separation_min, corrections)
        rain = _within_a_day(rain, corrections)
    told = [each for each in corrections if each.kind != CorrectionKind.RESET]
    return CountedRain(_registrations(rain), told and each_once(told), wet)


def _tips_and_depths(readings: Readings, station: Station) -> tuple[Reports, list[Correction]]:
    """The wet ones, without bounces that the station is set to drop, and with each frame once."""
    wet = readings.where((readings.value > 0) & (readings.are(Kind.TIPS) | readings.are(Kind.DEPTH)))
    if station.debounce_ms:
        wet = wet.where(~bounces(wet, station.debounce_ms))
    reports = reports_of(wet, station)
    gap_us = wet.time_us[1:] - wet.time_us[:-1]
    if not np.count_nonzero((gap_us > 0) & (gap_us <= SAME_FRAME_US)):
        return reports, []
    repeated = repeated_frames(reports, station.separation_min)
    corrections = by_minute(CorrectionKind.REPEAT, reports.where(repeated), counted=False)
    if not station.debounce_ms:
        corrections += by_minute(CorrectionKind.BOUNCE, reports.where(bounces(wet, BOUNCE_MS)), counted=True)
    return reports.where(~repeated), corrections


def _each_minute_once(
    wet: Reports, beside: OtherSources, separation_min: int, corrections: list[Correction]
) -> Reports:
    first = _shower_starts(wet, separation_min)
    stop = np.append(first[1:], len(wet))
    start_min, end_min = wet.start_min[first], np.maximum.reduceat(wet.end_min, first)
    contested = np.logical_or.reduceat(_contested(wet, beside), first)
    contested |= np.minimum.reduceat(wet.stream, first) != np.maximum.reduceat(wet.stream, first)
    if not np.count_nonzero(contested):
        return wet
    parts, dry = [wet.where(~contested.repeat(stop - first))], beside.dry
    for at in np.flatnonzero(contested).tolist():
        span = Span(int(start_min[at]), int(end_min[at]))
        near = dry.where(slice(*dry.end_min.searchsorted((span.start_min, span.end_min + MAX_INTERVAL_MIN))))
        events = slice(
            bisect_right(beside.archive, span.start_min, key=lambda event: event.end_min),
            bisect_left(beside.archive, span.end_min, key=lambda event: event.start_min),
        )
        own = OtherSources(
            near.where((near.start_min < span.end_min) & (near.end_min > span.start_min)),
            _each_meeting(beside.covered, span),
            _each_meeting(beside.spanned, span),
            beside.archive[events],
            _meeting(beside.claimed, span),
        )
        rain, disagreements = settled(wet.where(slice(first[at], stop[at])), own)
        parts.append(rain)
        corrections += disagreements
    return Reports.joined(parts).in_order()


def _shower_starts(wet: Reports, separation_min: int) -> Ints:
    """Where a table's tips come near other tips, one clock may be hours off, so those are one shower."""
    first = wet.shower_starts(separation_min)
    if wet.stream.max() <= 0 or wet.stream.min() == wet.stream.max():
        return first
    wide, tips = wet.shower_starts(max(separation_min, CLOCKS_APART_MIN)), wet.interval_min == 0
    highest = np.maximum.reduceat(np.where(tips, wet.stream, -MAX_SOURCE), wide)
    mixed = (highest > 0) & (np.minimum.reduceat(np.where(tips, wet.stream, MAX_SOURCE), wide) < highest)
    starts: Ints = np.union1d(wide, first[~mixed[wide.searchsorted(first, "right") - 1]])
    return starts


def _contested(wet: Reports, beside: OtherSources) -> Bools:
    """The reports for whose time something else speaks too. Most have none, and need no settling."""
    contested = np.zeros(len(wet), dtype=np.bool_)
    if len(live := np.flatnonzero(wet.stream == stream_of(Kind.DEPTH))) and wet.interval_min[live].any():
        start_min, end_min, spread = wet.start_min[live], wet.end_min[live], wet.interval_min[live] > 0
        contested[live[1:]] = start_min[1:] < np.maximum.accumulate(end_min * spread - 2**40 * ~spread)[:-1]
        contested[live[1:]] |= spread[1:] & (start_min[1:] < np.maximum.accumulate(end_min)[:-1])
    if len(dry := beside.dry):
        order = dry.start_min.argsort()
        contested |= _meets(wet, dry.start_min[order], np.maximum.accumulate(dry.end_min[order]))
    for source, spans in (*beside.covered.items(), *beside.spanned.items(), (None, beside.claimed)):
        if spans:
            contested |= _meets(wet, *np.array(spans, dtype=np.int64).T) & (wet.stream != source)
    return contested


def _meets(wet: Reports, start_min: Ints, end_min: Ints) -> Bools:
    """Which reports overlap any of some spans, whose starts and ends are both in order."""
    met: Bools = start_min.searchsorted(wet.end_min) > end_min.searchsorted(wet.start_min, side="right")
    return met


def _each_meeting(by_source: Mapping[int, Sequence[Span]], span: Span) -> dict[int, Sequence[Span]]:
    return {source: found for source, spans in by_source.items() if (found := _meeting(spans, span))}


def _meeting(spans: Sequence[Span], span: Span) -> Sequence[Span]:
    first = bisect_right(spans, span.start_min, key=lambda each: each.end_min)
    return spans[first : bisect_left(spans, span.end_min, key=lambda each: each.start_min)]


def _within_a_day(rain: Reports, corrections: list[Correction]) -> Reports:
    """The rain of a counter's long silence is put in its last day, so that no event lasts for months."""
    long = rain.interval_min > MAX_INTERVAL_MIN
    if not np.count_nonzero(long):
        return rain
    for end_min, depth_mm in zip(rain.end_min[long].tolist(), rain.depth_mm[long].tolist(), strict=True):
        corrections.append(
            Correction(Span(end_min - MAX_INTERVAL_MIN, end_min), CorrectionKind.GAP, depth_mm)
        )
    start_min = np.where(long, rain.end_min - MAX_INTERVAL_MIN, rain.start_min)
    return replace(
        rain, start_min=start_min, interval_min=rain.interval_min.clip(max=MAX_INTERVAL_MIN)
    ).in_order()


def _registrations(rain: Reports) -> Registrations:
    """The tips of one minute become one registration."""
    start, interval = rain.start_min, rain.interval_min
    first = run_starts((start[1:] != start[:-1]) | (interval[1:] != interval[:-1]))
    if len(first) >= len(rain):
        return Registrations(start, rain.end_min, interval, rain.tips, rain.tip_mm, rain.heater)
    return Registrations(
        start[first],
        rain.end_min[first],
        interval[first],
        np.add.reduceat(rain.tips, first),
        rain.tip_mm[first],
        np.logical_or.reduceat(rain.heater, first),
    )
