"""The part of a station's facts that decides the rain and events of a span."""

import numpy as np

from hyeto.rain.corrections import CorrectionKind, stated_correction
from hyeto.rain.counters import COUNTING_KINDS
from hyeto.rain.deviation import DRY_DAY_MM
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span, union
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import MAX_INTERVAL_MIN
from hyeto.rain.same_tips import CLOCKS_APART_MIN
from hyeto.rain.station import Station
from hyeto.store import reviews
from hyeto.store.archive import archive_in
from hyeto.store.counter_steps import steps_in
from hyeto.store.holdings import Holding, kinds_held, load_tables
from hyeto.store.outage_rows import REPORTED, outages_sql
from hyeto.store.periods import periods_in, periods_sql
from hyeto.store.readings import StoredReadings
from hyeto.store.statements import Lookup, overlapping_sql
from hyeto.store.stations import Summary
from hyeto.store.steps import Step
from hyeto.store.windows import widened

# Most spans hold none of these, so one look-up asks for them all.
_LABELLED_SPANS = Lookup(
    f"{outages_sql('cause, start_min, end_min', REPORTED)}"
    f" UNION ALL {periods_sql('kind, start_min, end_min', [PeriodKind.IGNORED])}"
    f" UNION ALL SELECT CASE WHEN expected_mm < {DRY_DAY_MM} THEN 'wet alone' ELSE 'deviant' END,"
    f" start_min, end_min {overlapping_sql('deviations')}"
    f" UNION ALL SELECT 'reviewed', start_min, end_min {reviews.OVERLAPPING_SQL}",
    *("start", "end"),
)


def first_margin_min(station: Station) -> int:
    """How far around a change to look at first. Most events are shorter than its three hours."""
    return 3 * 60 + 2 * station.separation_min


def facts_around(
    stored: StoredReadings, summary: Summary, touched: Span
) -> Step[tuple[Facts, list[Outage], Span]]:
    """A window that no shower crosses, before or after a change, and the facts that decide its rain."""
    reach, margin = summary.station.separation_min, first_margin_min(summary.station)
    if summary.holds & Holding.TABLES:
        reach = max(reach, CLOCKS_APART_MIN)
    while True:
        loaded = widened(touched, margin)
        facts, reported = yield from _facts_in(stored, summary, loaded)
        # The touched time counts as wet, since it may have been so before.
        wet = [touched, *_showers(facts), *(event.span for event in facts.archive)]
        joined = union(Span(start, end + reach) for start, end in wet)
        window = next(span for span in joined if span.overlaps(touched))
        needed = widened(window, reach + 2)
        if loaded.start_min <= needed.start_min and needed.end_min <= loaded.end_min:
            return facts, reported, window
        margin *= 4


def _showers(facts: Facts) -> list[Span]:
    """The runs of reported rain, those too small to be events included."""
    stated = map(stated_correction, facts.periods)
    showers = [each.span for each in stated if each and each.kind == CorrectionKind.GAP]
    if len(wet := facts.counted.reports):
        first = wet.shower_starts(facts.station.separation_min)
        showers += map(Span, wet.start_min[first].tolist(), np.maximum.reduceat(wet.end_min, first).tolist())
    return showers


def _facts_in(stored: StoredReadings, summary: Summary, span: Span) -> Step[tuple[Facts, list[Outage]]]:
    """Also gives the reported outages. The first minute is not to be trusted: a tip there may be a bounce."""
    station = summary.station
    # A later depth or status can be about the span's last minutes.
    ahead = Span(span.start_min, span.end_min + max(MAX_INTERVAL_MIN + 1, station.status_interval_min))
    readings = yield from stored.within(ahead)
    steps = {}
    for kind in kinds_held(summary, COUNTING_KINDS):
        steps[kind] = yield from steps_in(station.id, kind, ahead)
    labelled = [
        (label, Span(start, end)) for label, start, end in (yield from _LABELLED_SPANS(station.id, *span))
    ]
    imported = summary.archive is not None and summary.archive.overlaps(span)
    # No table reaches past the time whose readings bear on the stated outages.
    past_tables = summary.stated_until_min is not None and summary.stated_until_min < span.start_min
    tables = (
        (yield from load_tables(station.id)) if summary.holds & Holding.TABLES and not past_tables else {}
    )
    if (
        tables
        or summary.holds & Holding.STATED_FAULTS
        or (summary.covered and summary.covered.overlaps(span))
    ):
        periods = yield from periods_in(station.id, span)
    else:
        periods = [
            Period(time, PeriodKind.IGNORED) for label, time in labelled if label == PeriodKind.IGNORED
        ]
    facts = Facts(
        station,
        readings,
        (yield from archive_in(station.id, span)) if imported else (),
        summary.archive,
        periods,
        (yield from reviews.reviews_in(station.id, span))
        if any(m == "reviewed" for m, _ in labelled)
        else (),
        [time for label, time in labelled if label in ("deviant", "wet alone")],
        [time for label, time in labelled if label == "wet alone"],
        steps=steps,
        tables={source: own for source, own in tables.items() if own.overlaps(span)},
    )
    return facts, [Outage(time, Cause(label)) for label, time in labelled if label in REPORTED]
