"""Keeping the stored outages equal to what the statuses report and the periods and files state."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from hyeto.rain.arrays import Ints
from hyeto.rain.cadence import GRACE_MIN
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, clip, hull, subtract
from hyeto.rain.missed_polls import SHORTEST_PATIENCE_US, reported_time
from hyeto.rain.outages import Cause, status_outages
from hyeto.rain.periods import PeriodKind, spans_of
from hyeto.rain.readings import MAX_INTERVAL_MIN, Kind, Readings
from hyeto.rain.stated_outages import (
    BETWEEN_LISTS_MIN,
    WATCHING_KINDS,
    FileCoverage,
    long_silences,
    stated_outages,
)
from hyeto.rain.status_steps import STATUS_REACH, status_steps
from hyeto.store.holdings import Holding, kinds_held, load_tables, polled_kinds
from hyeto.store.outage_rows import REPORTED, OutageRows
from hyeto.store.periods import periods_in
from hyeto.store.reading_rows import heard_in, load_nearest
from hyeto.store.readings import StoredReadings
from hyeto.store.stations import Summary
from hyeto.store.steps import Step, alone, together

# Two counts this close together speak for the time between them.
COUNTS_APART_MIN = SHORTEST_PATIENCE_US // MINUTE_US + 1
_STATED = (Cause.PLANNED, Cause.MANUAL, Cause.MISSING_DATA)
_REPORTED_ROWS, _STATED_ROWS = OutageRows(*REPORTED), OutageRows(*_STATED)


def outage_window(stored: StoredReadings, summary: Summary, changed: Readings) -> Step[Span | None]:
    """The time in which the changed readings can affect which statuses are missing or report a fault."""
    last_status, interval = summary.last_status_min, summary.station.status_interval_min
    if last_status is None:
        return None
    minute = changed.minute
    first, last = int(minute[0]), int(minute[-1])
    if last_status < first and stored.last_min <= last_status + interval:
        return None  # They follow the last status, and the next is not yet due.
    is_status, span = changed.are(Kind.STATUS), Span(first - 1, last)
    statuses = np.count_nonzero(is_status)
    step_min = (yield from _kept_step(stored, span, interval)) if statuses and last_status <= last else None
    if step_min and statuses == 1 and minute[is_status][0] == stored.last_min and not changed.fault.any():
        return None  # One more status on time.
    # What follows within the grace can turn a late status into a missing one, from the message before it.
    start = yield from _last_message(stored, (yield from _last_message(stored, first - 1)) - GRACE_MIN)
    if not statuses:
        next_min = yield from stored.next_message(last)
        return Span(start, last if next_min is None else next_min)
    # A status sets when the next ones fall due, and a fault covers the interval before it.
    start = min(start, first - max(interval, step_min or 0))
    if step_min:
        return Span(start, ALL_TIME.end_min)
    # The gauge may have changed its step, and the gaps nearby with it.
    earlier, later = map(_minutes, (yield from stored.beside(span, Kind.STATUS, STATUS_REACH, _minutes)))
    end = int(later[-1]) if len(later) >= STATUS_REACH else ALL_TIME.end_min
    return Span(min(start, int(earlier[0]) - interval) if len(earlier) else start, end)


def _kept_step(stored: StoredReadings, span: Span, setting_min: int) -> Step[int | None]:
    """The step of a span's statuses, if they go on with that of the three gaps before them."""
    before, inside = (
        (yield from stored.until(span.start_min, Kind.STATUS, 4)),
        (yield from stored.within(span)),
    )
    sent = np.unique(np.concatenate((before.minute, inside.minute[inside.are(Kind.STATUS)])))
    steps, steady = status_steps(sent, setting_min)
    kept = sent.searchsorted(span.start_min, "right") == 4 and steady.all() and steps.min() == steps.max()
    return int(steps[0]) if kept else None


def update_reported(stored: StoredReadings, summary: Summary, window: Span) -> Step[list[Span]]:
    """Recompute the outages that statuses report in a window. Returns the time that changed."""
    if summary.last_status_min is None:
        nothing: dict[str, list[Span]] = {cause: [] for cause in REPORTED}
        return (yield from _REPORTED_ROWS.replace(summary.station.id, window, nothing))
    interval = summary.station.status_interval_min
    loaded = Span(window.start_min, window.end_min + interval)
    inside = yield from stored.within(loaded)
    # Steady gaps show their own step, and others need the statuses further off.
    for count in (2, STATUS_REACH):
        before, after = yield from stored.beside(loaded, Kind.STATUS, count, _minutes)
        statuses = Readings.merge([before, inside.of_kind(Kind.STATUS), after])
        steps, steady = status_steps(sent := _minutes(statuses), interval)
        first, stop = sent.searchsorted(loaded, "right").tolist()
        if steady[max(first - 1, 0) : max(stop, 1)].all():
            break
    if not len(after):
        summary.status_step_min = max(int(steps[-1]), interval)
    # Of the other messages outside, only the minutes of the nearest and of the very last matter.
    others = [
        (yield from stored.last_message(loaded.start_min)),
        (yield from stored.next_message(loaded.end_min)),
    ]
    others += [stored.last_min] * (stored.last_min > loaded.end_min)
    messages = np.concatenate(
        (before.minute, inside.minute, after.minute, [m for m in others if m is not None]),
        dtype=np.int64,
        casting="unsafe",
    )
    faults, missing = status_outages(statuses, interval, messages)
    missing = yield from unseen(stored, summary, clip(missing, window))
    found: dict[str, list[Span]] = {Cause.FAULT: faults, Cause.MISSING_STATUS: missing}
    return (yield from _REPORTED_ROWS.replace(summary.station.id, window, found))


def unseen(stored: StoredReadings, summary: Summary, missing: Sequence[Span]) -> Step[list[Span]]:
    """What is left of some time without that for which counts, depths or covered periods speak."""
    if not missing:
        return []
    span, seen = hull(missing), []
    if summary.covered and summary.covered.overlaps(span):
        seen += spans_of((yield from periods_in(summary.station.id, span)), PeriodKind.COVERED)
    if polled_kinds(summary):
        around = Span(span.start_min - COUNTS_APART_MIN, span.end_min + MAX_INTERVAL_MIN + 1)
        seen += reported_time((yield from stored.within(around)))
    return subtract(missing, seen)


def bears_on_stated(summary: Summary, changed: Readings) -> bool:
    """Whether trusted readings can change the stated outages. Live ones soon cease to."""
    until_min = summary.stated_until_min
    return _has_gaps(summary) and (until_min is None or int(changed.minute[0]) <= until_min)


def update_stated(connection: Connection, summary: Summary) -> list[Span]:
    """Recompute all the outages that follow from periods and files. Returns the time that changed."""
    station, after_min = summary.station.id, summary.trust.after_min
    firsts = (load_nearest(station, k, after_min, 1, later=True) for k in kinds_held(summary, WATCHING_KINDS))
    live_min = min((int(first.minute[0]) for first in together(connection, firsts)), default=None)
    tables = alone(connection, load_tables(station)) if summary.holds & Holding.TABLES else {}
    files = FileCoverage(
        alone(connection, periods_in(station, ALL_TIME)), summary.archive, tables, live_min, summary.extent
    )
    asked = [*files.gaps, *files.before_and_live, *files.years]
    trusted = (heard_in(station, Span(max(start, after_min), end)) for start, end in asked)
    heard = dict(zip(asked, together(connection, trusted), strict=True))

    settled = [ALL_TIME.start_min if live_min is None else live_min, *(end for _, end in tables.values())]
    if files.gaps:
        since = heard[files.gaps[-1]]
        settled.append(since.start_min + 1 if since else ALL_TIME.end_min)
    settled += [span.end_min + 1 for span in long_silences(files, heard.__getitem__)]
    summary.stated_until_min = max(settled) if _has_gaps(summary) else None
    stated = stated_outages(files, heard.__getitem__)
    found = {cause.value: [outage.span for outage in stated if outage.cause == cause] for cause in _STATED}
    return alone(connection, _STATED_ROWS.replace(station, ALL_TIME, found))


def _has_gaps(summary: Summary) -> bool:
    """Whether it has files, or is long enough for a gap before it went live."""
    start, end = summary.extent or (0, 0)
    return bool(
        summary.vouched or summary.holds & Holding.TABLES or end - start > BETWEEN_LISTS_MIN - DAY_MIN
    )


def _minutes(statuses: Readings) -> Ints:
    minute = statuses.minute
    return minute if (minute[1:] > minute[:-1]).all() else np.unique(minute)


def _last_message(stored: StoredReadings, until_min: int) -> Step[int]:
    minute = yield from stored.last_message(until_min)
    return until_min if minute is None else minute
