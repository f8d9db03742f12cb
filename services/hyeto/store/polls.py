"""What follows from counts, totals and depths as a series: a counter's steps, missed polls, the next due."""

from typing import NamedTuple

from hyeto.rain.arrays import Ints
from hyeto.rain.cadence import MOST_REPEATS, POLLING_REACH
from hyeto.rain.counters import COUNTING_KINDS
from hyeto.rain.minutes import ALL_TIME, MINUTE_US, Span, clip, hull
from hyeto.rain.missed_polls import poll_due_min, poll_gaps, series_of
from hyeto.rain.outages import Cause
from hyeto.rain.readings import Kind, Readings
from hyeto.store.counter_steps import update_steps
from hyeto.store.holdings import kinds_held, polled_kinds
from hyeto.store.outage_rows import MISSING_POLL, OutageRows
from hyeto.store.outages import COUNTS_APART_MIN, unseen
from hyeto.store.readings import StoredReadings
from hyeto.store.stations import Summary
from hyeto.store.steps import Step
from hyeto.store.windows import widened

# A reading bears on this many on either side.
_REACH = POLLING_REACH + MOST_REPEATS + 2
_POLL_ROWS, _MISSING_ROWS = OutageRows(MISSING_POLL), OutageRows(MISSING_POLL, Cause.MISSING_STATUS)


class ChangedTime(NamedTuple):
    """The time whose rain has changed, and that whose missed polls and missing statuses may have."""

    rain: list[Span]
    polls: list[Span]
    statuses: list[Span]


class _Around(NamedTuple):
    """The readings of one kind that decide those after `after_us` and up to `until_us`."""

    readings: Readings
    after_us: int
    until_us: int


def follow_series(
    stored: StoredReadings, summary: Summary, changed: Readings, affected: ChangedTime
) -> Step[None]:
    """Take in changed readings, and add to what they have affected."""
    latest = {}
    for kind in polled_kinds(summary):
        own = changed.of_kind(kind)
        extent, heard = own.extent, own.heard_in(ALL_TIME)
        if extent is None or heard is None:
            continue
        around = yield from _around(stored, kind, heard, 2 * _REACH)
        if kind in COUNTING_KINDS:
            affected.rain.extend((yield from update_steps(summary.station, kind, *around)))
        series = series_of(around.readings, kind)
        if around.until_us == ALL_TIME.end_min * MINUTE_US:
            latest[kind] = series
        spoken_for = widened(extent, COUNTS_APART_MIN)
        decided = widened(Span(around.after_us // MINUTE_US, around.until_us // MINUTE_US), 1)
        old = yield from _MISSING_ROWS.load(summary.station.id, hull([decided, spoken_for]))
        gaps = {gap for gap in poll_gaps(series, summary.station) if gap.overlaps(decided)}
        affected.polls.extend([*gaps.symmetric_difference(old[MISSING_POLL]), *clip(gaps, spoken_for)])
        affected.statuses.extend(clip(old[Cause.MISSING_STATUS], spoken_for))
    if latest:
        yield from update_due(stored, summary, latest)


def rebuild_steps(stored: StoredReadings, summary: Summary, window: Span) -> Step[None]:
    for kind in kinds_held(summary, COUNTING_KINDS):
        yield from update_steps(
            summary.station, kind, *(yield from _around(stored, kind, window, 2 * _REACH))
        )


def missing_in(summary: Summary, span: Span) -> Step[ChangedTime]:
    """The stored outages that evidence of a span would shorten."""
    old = yield from _MISSING_ROWS.load(summary.station.id, span)
    return ChangedTime([], clip(old[MISSING_POLL], span), clip(old[Cause.MISSING_STATUS], span))


def update_missed_polls(stored: StoredReadings, summary: Summary, window: Span) -> Step[list[Span]]:
    """Recompute them in a window. Returns the time that changed."""
    gaps = []
    for kind in polled_kinds(summary):
        around = yield from _around(stored, kind, widened(window, 1), _REACH + 1)
        gaps += clip(poll_gaps(series_of(around.readings, kind), summary.station), window)
    missed = yield from unseen(stored, summary, gaps)
    return (yield from _POLL_ROWS.replace(summary.station.id, window, {MISSING_POLL: missed}))


def update_due(stored: StoredReadings, summary: Summary, known: dict[Kind, Readings]) -> Step[None]:
    """`known` has the end of the series of some kinds."""
    for kind in polled_kinds(summary):
        if kind not in known:
            around = yield from _around(stored, kind, Span(stored.last_min, stored.last_min), _REACH)
            known[kind] = series_of(around.readings, kind)
    summary.poll_due_min = poll_due_min(known.values(), summary.station, summary.covered)


def _around(stored: StoredReadings, kind: Kind, span: Span, count: int) -> Step[_Around]:
    """With `count` readings on either side of a span, of which the outer ones only decide the others."""

    def times_us(readings: Readings) -> Ints:
        return series_of(readings, kind).time_us

    inside = (yield from stored.within(span)).of_kind(kind)
    before, after = yield from stored.beside(span, kind, count, times_us)
    earlier_us, later_us = times_us(before), times_us(after)
    return _Around(
        Readings.merge([before, inside, after]).as_sent_live(),
        int(earlier_us[-_REACH]) if len(earlier_us) >= count else ALL_TIME.start_min * MINUTE_US,
        int(later_us[_REACH - 1]) if len(later_us) >= count else ALL_TIME.end_min * MINUTE_US,
    )
