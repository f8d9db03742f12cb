"""The part of a station's facts that decides the rain and events of a span."""

from hyeto.rain.deviation import DRY_DAY_MM
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import MAX_INTERVAL_MIN
from hyeto.store import reviews
from hyeto.store.archive import archive_in
from hyeto.store.outages import REPORTED, reported_sql
from hyeto.store.periods import periods_sql
from hyeto.store.readings import StoredReadings
from hyeto.store.statements import Lookup, overlapping_sql
from hyeto.store.stations import Summary
from hyeto.store.steps import Step

# Most spans hold none of these, so one look-up asks for them all.
_MARKS = Lookup(
    f"{reported_sql('cause, start_min, end_min')}"
    f" UNION ALL {periods_sql('kind, start_min, end_min', [PeriodKind.IGNORED])}"
    f" UNION ALL SELECT CASE WHEN expected_mm < {DRY_DAY_MM} THEN 'wet alone' ELSE 'deviant' END,"
    f" start_min, end_min {overlapping_sql('deviations')}"
    f" UNION ALL SELECT 'reviewed', start_min, end_min {reviews.OVERLAPPING_SQL}",
    *("start", "end"),
)


def facts_in(stored: StoredReadings, summary: Summary, span: Span) -> Step[tuple[Facts, list[Outage]]]:
    """Also gives the reported outages. The first minute is not to be trusted: a tip there may be a bounce."""
    station = summary.station
    # A later depth or status can be about the span's last minutes.
    ahead = max(MAX_INTERVAL_MIN, station.status_interval_min)
    readings = yield from stored.with_counter_context(Span(span.start_min, span.end_min + ahead))
    marks = [(mark, Span(start, end)) for mark, start, end in (yield from _MARKS(station.id, *span))]
    imported = summary.archive is not None and summary.archive.overlaps(span)
    facts = Facts(
        station,
        readings,
        (yield from archive_in(station.id, span)) if imported else (),
        summary.archive,
        [Period(marked, PeriodKind.IGNORED) for mark, marked in marks if mark == PeriodKind.IGNORED],
        (yield from reviews.reviews_in(station.id, span)) if any(m == "reviewed" for m, _ in marks) else (),
        [marked for mark, marked in marks if mark in ("deviant", "wet alone")],
        [marked for mark, marked in marks if mark == "wet alone"],
    )
    return facts, [Outage(marked, Cause(mark)) for mark, marked in marks if mark in REPORTED]
