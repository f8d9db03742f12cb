"""The part of a station's summary that says which time it has data for, and which readings are trusted."""

from sqlalchemy import Connection

from hyeto.rain.minutes import ALL_TIME, Span, hull_of_any, minute_of
from hyeto.rain.readings import MAX_INTERVAL_MIN, Kind, Readings
from hyeto.rain.reset_clock import LONE_GAP_MIN, TrustedTime, trust
from hyeto.store.archive import archive_span
from hyeto.store.holdings import note_readings, survey_holdings
from hyeto.store.periods import covered_span
from hyeto.store.reading_rows import first_and_last_us, heard_in, load_nearest, load_within
from hyeto.store.stations import Summary
from hyeto.store.steps import alone


def extend(connection: Connection, summary: Summary, changed: Readings) -> Readings | None:
    """Take in changed readings, and return those that are trusted; None if that changes which ones are."""
    after_min = summary.trust.after_min
    span = changed.extent
    extent = hull_of_any(summary.extent, span)
    if span and extent and span.start_min < summary.trust.settled_min:
        if after_min > ALL_TIME.start_min or extent.end_min - extent.start_min > LONE_GAP_MIN:
            summary.trust = _trust(connection, summary)
        if summary.trust.after_min != after_min:
            return None
    if span and span.start_min <= after_min:
        changed = changed.within(Span(after_min, ALL_TIME.end_min))
        extent = hull_of_any(summary.extent, changed.extent)
    summary.extent = extent
    note_readings(summary, changed)
    statuses = changed.time_us[changed.are(Kind.STATUS)]
    if len(statuses):
        last, known = minute_of(int(statuses[-1])), summary.last_status_min
        summary.last_status_min = last if known is None else max(known, last)
    return changed


def survey(connection: Connection, summary: Summary) -> None:
    """Work it all out from the facts."""
    station = summary.station.id
    summary.archive, summary.covered = archive_span(connection, station), covered_span(connection, station)
    summary.trust = _trust(connection, summary)
    ends = alone(connection, first_and_last_us(station, ALL_TIME))
    summary.last_reading_us = ends[1] if ends else None
    trusted = Span(summary.trust.after_min, ALL_TIME.end_min)
    status = alone(connection, load_nearest(station, Kind.STATUS, ALL_TIME.end_min, 1, later=False)).within(
        trusted
    )
    summary.last_status_min = int(status.minute[0]) if len(status) else None
    survey_holdings(connection, summary)
    summary.extent = summary.vouched
    if heard := alone(connection, heard_in(station, trusted)):
        first = alone(
            connection, load_within(station, Span(heard.start_min, heard.start_min + MAX_INTERVAL_MIN + 2))
        )
        summary.extent = hull_of_any(summary.vouched, first.extent, Span(heard.end_min, heard.end_min))


def _trust(connection: Connection, summary: Summary) -> TrustedTime:
    station = summary.station
    return trust(station, lambda span: alone(connection, heard_in(station.id, span)), summary.vouched)
