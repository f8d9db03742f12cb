"""The stored outages, and keeping them equal to what the statuses report and the periods state."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from hyeto.rain.minutes import ALL_TIME, Span, clip, subtract, union
from hyeto.rain.outages import GRACE_MIN, Cause, Outage, reported_outages
from hyeto.rain.periods import gaps, stated_outages
from hyeto.rain.readings import Kind, Readings
from hyeto.store.periods import periods_in
from hyeto.store.reading_rows import heard_in
from hyeto.store.readings import StoredReadings
from hyeto.store.schema import outages
from hyeto.store.statements import Lookup, overlapping_sql, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step, alone, together
from hyeto.store.windows import widened

REPORTED = (Cause.FAULT, Cause.MISSING_STATUS)
_STATED = (Cause.PLANNED, Cause.MANUAL, Cause.MISSING_DATA)


def reported_sql(columns: str) -> str:
    groups = (f"station = :station AND cause = '{cause}'" for cause in REPORTED)
    return " UNION ALL ".join(f"SELECT {columns} {overlapping_sql('outages', group)}" for group in groups)


_ALL = Lookup("SELECT start_min, end_min, cause FROM outages WHERE station = :station")
_REPORTED = Lookup(reported_sql("start_min, end_min, cause"), "start", "end")
_replace = replacer(outages)


def all_outages(station: str) -> Step[list[Outage]]:
    """Those of different causes may overlap."""
    return _outages((yield from _ALL(station)))


def outage_window(stored: StoredReadings, summary: Summary, changed: Readings) -> Step[Span | None]:
    """The time whose reported outages the changed readings can affect."""
    last_status, interval = summary.last_status_min, summary.station.status_interval_min
    if last_status is None:
        return None
    minute = changed.minute
    first, last = int(minute[0]), int(minute[-1])
    if last_status < first and stored.last_min <= last_status + interval:
        return None  # They follow the last status, and the next is not yet due.
    # What follows within the grace can turn a late status into a missing one, from the message before it.
    start = yield from _last_message(stored, (yield from _last_message(stored, first - 1)) - GRACE_MIN)
    if changed.are(Kind.STATUS).any():
        # A status sets when the next ones fall due, and a fault covers the interval before it.
        following = (yield from stored.after(last, Kind.STATUS)).minute
        return Span(min(start, first - interval), int(following[0]) if len(following) else ALL_TIME.end_min)
    next_min = yield from stored.next_message(last)
    return Span(start, last if next_min is None else next_min)


def update_reported(stored: StoredReadings, summary: Summary, window: Span) -> Step[list[Span]]:
    """Recompute the outages that statuses report in a window. Returns the time that changed."""
    station, interval = summary.station.id, summary.station.status_interval_min
    loaded = Span(window.start_min, window.end_min + interval)
    inside = yield from stored.within(loaded)
    before = yield from stored.until(loaded.start_min, Kind.STATUS)
    after = yield from stored.after(loaded.end_min, Kind.STATUS)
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
    reported = reported_outages(
        Readings.merge([before, inside.of_kind(Kind.STATUS), after]), interval, messages
    )
    old = _outages((yield from _REPORTED(station, *widened(window, 1))))
    if not old and not reported:
        return []
    new = [
        Outage(span, cause)
        for cause in REPORTED
        for span in union([*subtract(_spans(old, cause), [window]), *clip(_spans(reported, cause), window)])
    ]
    return (yield from _store(station, old, new))


def update_stated(connection: Connection, summary: Summary) -> list[Span]:
    """Recompute all the outages that follow from periods. Returns the time that changed."""
    station = summary.station.id
    periods = alone(connection, periods_in(station, ALL_TIME))
    between = gaps(periods)
    heard = dict(zip(between, together(connection, (heard_in(station, gap) for gap in between)), strict=True))
    new = stated_outages(periods, summary.archive, heard.__getitem__)
    old = [outage for outage in alone(connection, all_outages(station)) if outage.cause in _STATED]
    return alone(connection, _store(station, old, new))


def _store(station: str, old: Sequence[Outage], new: Sequence[Outage]) -> Step[list[Span]]:
    gone, added = set(old) - set(new), set(new) - set(old)
    if not gone and not added:
        return []
    keys = [(station, cause.value, span.start_min) for span, cause in gone]
    yield from _replace((keys, [(station, cause.value, *span) for span, cause in sorted(added)]))
    pairs = [(_spans(old, cause), _spans(new, cause)) for cause in Cause]
    return [span for was, now in pairs for span in (*subtract(was, now), *subtract(now, was))]


def _last_message(stored: StoredReadings, until_min: int) -> Step[int]:
    minute = yield from stored.last_message(until_min)
    return until_min if minute is None else minute


def _spans(listed: Sequence[Outage], cause: Cause) -> list[Span]:
    return [outage.span for outage in listed if outage.cause == cause]


def _outages(rows: Sequence[tuple[int, int, str]]) -> list[Outage]:
    return sorted(Outage(Span(start, end), Cause(cause)) for start, end, cause in rows)
