"""The one write routine: from changed facts to outages, events, series and outgoing messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from hyeto.rain.minutes import ALL_TIME, Span, clip, hull_of_any, minute_of, subtract
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Readings
from hyeto.rain.station import Station
from hyeto.store.events import first_margin_min, touched_by, update_events
from hyeto.store.extents import extend, survey
from hyeto.store.feed import Pending
from hyeto.store.messages import WriteResult
from hyeto.store.outages import outage_window, update_reported, update_stated
from hyeto.store.readings import Merged, StoredReadings
from hyeto.store.series import update_series
from hyeto.store.stations import Summary, load_summary, lock_or_add, save_summaries
from hyeto.store.steps import Step, together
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

    def __post_init__(self) -> None:
        self.stored = StoredReadings(self.summary)
        self.old_extent = self.summary.extent

    def windows(self, spans: Sequence[Span]) -> list[Span]:
        return tiles(self.summary.extent) if self.whole else windows(spans)


class Writer:
    """The work of one transaction. Each method locks its stations; take several in order of id."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.pending: list[Pending] = []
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
        work.rain += spans_of(changed, PeriodKind.IGNORED)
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
                # Readings between covered periods show that the gap is not missing data.
                work.stated |= bool(work.summary.covered and trusted.heard_in(work.summary.covered))

    def _derive(self, works: Sequence[_Work]) -> None:
        for work in works:
            if work.whole:
                survey(self.connection, work.summary)
            if work.whole or work.stated:
                work.outages += update_stated(self.connection, work.summary)
        reported = together(self.connection, map(_outages, works))
        together(self.connection, map(_touched, works))
        self._update_events(
            [(work, [*work.rain, *spans]) for work, spans in zip(works, reported, strict=True)]
        )
        for work, spans in zip(works, reported, strict=True):
            _note_unchecked(work, [*work.rain, *work.outages, *spans])
        save_summaries(self.connection, [work.summary for work in works])

    def _update_events(self, touched: Sequence[tuple[_Work, Sequence[Span]]]) -> None:
        for pending in together(self.connection, (_events(work, spans) for work, spans in touched)):
            self.pending += pending
        together(self.connection, (_series(work) for work, _ in touched))


def _merge(work: _Work, batch: Readings) -> Step[list[Merged]]:
    merged = []
    for part in window_parts(batch):
        # One read serves the later steps too, unless the event is a long one.
        span = Span(minute_of(int(part.time_us[0])) - 2, minute_of(int(part.time_us[-1])))
        merged.append(
            (yield from work.stored.merge(part, widened(span, first_margin_min(work.summary.station))))
        )
    return merged


def _outages(work: _Work) -> Step[list[Span]]:
    """Returns the time whose reported outages changed."""
    affected = []
    for part in () if work.whole else work.readings:
        if window := (yield from outage_window(work.stored, work.summary, part)):
            affected.append(window)
    changed = []
    for window in work.windows(affected):
        changed += yield from update_reported(work.stored, work.summary, window)
    return changed


def _touched(work: _Work) -> Step[None]:
    if work.whole:
        work.rain = [ALL_TIME]
        return
    for part in work.readings:
        work.rain += yield from touched_by(work.stored, work.summary.station, part)


def _events(work: _Work, touched: Sequence[Span]) -> Step[list[Pending]]:
    summary, station = work.summary, work.summary.station
    revised = {}
    for window in work.windows(touched):
        for span, data in (yield from update_events(work.stored, summary, window)):
            revised[span.start_min] = span.end_min + station.separation_min, data
            work.events.append(span)
    summary.revision += bool(revised)
    return [
        Pending(station.id, start, summary.revision, data, closes)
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
