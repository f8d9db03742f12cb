"""The one write routine: from changed facts to outages, events, series and outgoing messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection, delete

from hyeto.rain.counters import COUNTING_KINDS
from hyeto.rain.minutes import ALL_TIME, Span, clip, hull, hull_of_any, minute_of, subtract
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Readings
from hyeto.rain.stated_outages import LONGEST_SILENCE_MIN
from hyeto.rain.station import Station
from hyeto.store import schema
from hyeto.store.events import touched_by, update_events
from hyeto.store.extents import extend, survey
from hyeto.store.facts import first_margin_min
from hyeto.store.feed import PendingChange
from hyeto.store.holdings import extend_tables, has_other_rain, kinds_held, note_readings
from hyeto.store.messages import WriteResult
from hyeto.store.outages import bears_on_stated, outage_window, update_reported, update_stated
from hyeto.store.periods import periods_in
from hyeto.store.polls import (
    ChangedTime,
    follow_series,
    missing_in,
    rebuild_steps,
    update_due,
    update_missed_polls,
)
from hyeto.store.readings import MergedReadings, StoredReadings
from hyeto.store.series import update_series
from hyeto.store.stations import Summary, load_summary, lock_or_add, save_summaries
from hyeto.store.steps import Step, alone, together
from hyeto.store.windows import tiles, widened, window_parts, windows

# Statements are shared by this many stations, which bounds the memory of a write that has more.
_STATIONS_AT_ONCE = 500


@dataclass
class _Work:
    """What has changed at one station, and so what the next step has to look at."""

    summary: Summary
    whole: bool = False
    stated: bool = False
    readings: list[Readings] = field(default_factory=list)
    rain: list[Span] = field(default_factory=list)
    outages: list[Span] = field(default_factory=list)
    events: list[Span] = field(default_factory=list)
    # A reading can change which source counts anywhere in its shower.
    showers: list[Span] = field(default_factory=list)
    # The time whose missed polls and missing statuses are to be worked out anew.
    polls: list[Span] = field(default_factory=list)
    statuses: list[Span] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.stored = StoredReadings(self.summary)
        self.old_extent = self.summary.extent

    @property
    def growth_min(self) -> int:
        (old_start, old_end), (start, end) = self.old_extent or (0, 0), self.summary.extent or (0, 0)
        return (end - start) - (old_end - old_start)

    def windows(self, spans: Sequence[Span]) -> list[Span]:
        return tiles(self.summary.extent) if self.whole else windows(spans)


class Writer:
    """The work of one transaction. Each method locks its stations; take several in order of id."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.pending: list[PendingChange] = []
        # The change of each station's separation time, by which its waiting events close later.
        self.postponed_min: dict[str, int] = {}

    def add_readings(self, batches: Mapping[str, Readings]) -> WriteResult:
        summaries = lock_or_add(self.connection, list(batches))
        taken = conflicts = 0
        already = len(self.pending)
        for at in range(0, len(summaries), _STATIONS_AT_ONCE):
            works = [_Work(summary) for summary in summaries[at : at + _STATIONS_AT_ONCE]]
            merging = (_merge(work, batches[work.summary.station.id]) for work in works)
            changed = []
            for work, parts in zip(works, together(self.connection, merging), strict=True):
                taken += sum(part.taken for part in parts)
                conflicts += sum(part.conflicts for part in parts)
                if any(len(part.changed) for part in parts):
                    self._extend(work, [part.changed for part in parts if len(part.changed)])
                    changed.append(work)
            self._derive(changed)
        repeated = sum(map(len, batches.values())) - taken
        return WriteResult(taken, repeated, conflicts, len(self.pending) - already)

    def recompute(self, station: Station, touched: Sequence[Span]) -> int:
        """Follow a changed review or deviation to the events and series. Counts the changed events."""
        work = self._work(station)
        self._update_events([(work, touched)])
        save_summaries(self.connection, [work.summary])
        return len(work.events)

    def follow_periods(self, station: Station, changed: Sequence[Period]) -> None:
        """Recompute what follows from periods that were added or removed."""
        work = self._work(station)
        trusted_after_min = work.summary.trust.after_min
        survey(self.connection, work.summary)
        work.whole, work.stated = work.summary.trust.after_min != trusted_after_min, True
        work.rain += spans_of(changed, PeriodKind.IGNORED) + spans_of(changed, PeriodKind.COUNTER_FAULT)
        work.rain += spans_of((period for period in changed if period.source), PeriodKind.MISSING_DATA)
        if covered := [period for period in changed if period.kind == PeriodKind.COVERED]:
            alone(self.connection, _follow_covered(work, covered))
        self._derive([work])

    def rebuild(self, station: Station) -> None:
        """Recompute all that follows from the station's facts."""
        work = self._work(station)
        work.whole = True
        self._derive([work])

    def _work(self, station: Station) -> _Work:
        return _Work(load_summary(self.connection, station.id, lock=True))

    def _extend(self, work: _Work, changed: Sequence[Readings]) -> None:
        for part in changed:
            trusted = extend(self.connection, work.summary, part)
            if trusted is None:
                work.whole = True
            elif len(trusted):
                work.readings.append(trusted)
                work.stated |= bears_on_stated(work.summary, trusted)

    def _derive(self, works: Sequence[_Work]) -> None:
        for work in works:
            work.stated |= work.growth_min > LONGEST_SILENCE_MIN
            if work.whole:
                self._start_anew(work.summary)
        together(self.connection, map(_follow_readings, works))
        for work in works:
            if work.whole or work.stated:
                work.outages += update_stated(self.connection, work.summary)
        reported = together(self.connection, map(_outages, works))
        self._update_events(
            [(work, [*work.rain, *spans]) for work, spans in zip(works, reported, strict=True)]
        )
        for work in works:
            _note_unchecked(work, [*work.showers, *work.outages])
        save_summaries(self.connection, [work.summary for work in works])

    def _start_anew(self, summary: Summary) -> None:
        for table in (schema.sources, schema.counter_steps, schema.corrections):
            self.connection.execute(delete(table).where(table.c.station == summary.station.id))
        summary.holds, summary.status_step_min = 0, None
        survey(self.connection, summary)

    def _update_events(self, touched: Sequence[tuple[_Work, Sequence[Span]]]) -> None:
        for pending in together(self.connection, (_events(work, spans) for work, spans in touched)):
            self.pending += pending
        together(self.connection, (_series(work) for work, _ in touched))


def _merge(work: _Work, batch: Readings) -> Step[list[MergedReadings]]:
    merged = []
    for part in window_parts(batch):
        # One read serves the later steps too, unless the event is a long one.
        span = Span(minute_of(int(part.time_us[0])) - 2, minute_of(int(part.time_us[-1])))
        merged.append(
            (yield from work.stored.merge(part, widened(span, first_margin_min(work.summary.station))))
        )
    return merged


def _follow_covered(work: _Work, changed: Sequence[Period]) -> Step[None]:
    """Covered time is no outage, and shows that a table's source was dry where it has no rain."""
    summary, spans = work.summary, spans_of(changed, PeriodKind.COVERED)
    in_force = yield from periods_in(summary.station.id, hull(spans))
    work.whole |= bool(subtract(spans, spans_of(in_force, PeriodKind.COVERED)))
    _, work.polls, work.statuses = yield from missing_in(summary, hull(spans))
    yield from update_due(work.stored, summary, {})
    for source in {period.source for period in changed if period.source > 0}:
        own = [period.span for period in changed if period.source == source]
        others = summary.archive or kinds_held(summary, COUNTING_KINDS)
        if others or (yield from has_other_rain(summary.station.id, source, hull(own).start_min)):
            work.rain += own


def _follow_readings(work: _Work) -> Step[None]:
    """Keep the tables' extents and the counters' steps, and note the time that is to be looked at."""
    stored, summary = work.stored, work.summary
    if work.whole:
        work.rain = [ALL_TIME]
        for window in tiles(summary.extent):
            readings = yield from stored.within(window)
            note_readings(summary, readings)
            if tables := readings.tables():
                yield from extend_tables(summary, tables)
            yield from rebuild_steps(stored, summary, window)
        yield from update_due(stored, summary, {})
        return
    for part in work.readings:
        work.rain += touched_by(summary.station, part)
        if tables := part.tables():
            work.stated = True
            work.rain += yield from extend_tables(summary, tables)
        yield from follow_series(stored, summary, part, ChangedTime(work.rain, work.polls, work.statuses))


def _outages(work: _Work) -> Step[list[Span]]:
    """Returns the time in which the outages that statuses report changed."""
    for window in work.windows(work.polls):
        work.outages += yield from update_missed_polls(work.stored, work.summary, window)
    affected = work.statuses
    for part in () if work.whole else work.readings:
        if span := (yield from outage_window(work.stored, work.summary, part)):
            affected.append(span)
    changed = []
    for window in work.windows(affected):
        changed += yield from update_reported(work.stored, work.summary, window)
    return changed


def _events(work: _Work, touched: Sequence[Span]) -> Step[list[PendingChange]]:
    summary, station = work.summary, work.summary.station
    revised = {}
    for window in work.windows(touched):
        changed, showers = yield from update_events(work.stored, summary, window)
        work.showers.append(showers)
        for span, data in changed:
            revised[span.start_min] = span.end_min + station.separation_min, data
            work.events.append(span)
    summary.revision += bool(revised)
    return [
        PendingChange(station.id, start, summary.revision, data, closes)
        for start, (closes, data) in revised.items()
    ]


def _series(work: _Work) -> Step[None]:
    for window in [ALL_TIME] if work.whole else windows(work.events):
        yield from update_series(work.summary, window)


def _note_unchecked(work: _Work, changed: list[Span]) -> None:
    """Mark the time whose rain, outages or extent changed, for the comparison with the neighbours."""
    old, new = work.old_extent, work.summary.extent
    either = hull_of_any(old, new)
    if either is None:
        return
    if old != new:
        changed += subtract([either], clip([old], new) if old and new else [])
    work.summary.unchecked = hull_of_any(work.summary.unchecked, *clip(changed, either))
