"""A station's stored readings, as one transaction sees them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import ALL_TIME, Span, minute_of
from hyeto.rain.readings import Kind, Readings
from hyeto.store.reading_rows import heard_in, load_nearest, load_within, save_readings
from hyeto.store.statements import Row
from hyeto.store.stations import Summary
from hyeto.store.steps import Step

_NONE = Readings.of()
_KEY = [1, 0, 2, 7]  # kind, time, sequence and source, among a reading's columns


class MergedReadings(NamedTuple):
    """`changed` holds the readings that are new, and the stored ones that a repeat has raised."""

    changed: Readings
    taken: int
    conflicts: int


class StoredReadings:
    """Keeps the span that it last read, since the steps of a write ask for much the same time.

    All but `merge` leave out the readings that are set aside.
    """

    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._station = summary.station.id
        self._held, self._held_span = _NONE, Span(ALL_TIME.start_min, ALL_TIME.start_min)

    def merge(self, batch: Readings, around: Span) -> Step[MergedReadings]:
        """Store a batch by the rule of `Readings`: larger numbers and any true flag win."""
        yield from self._hold(around)
        replaced: list[Row] = []
        merged = MergedReadings(batch, len(batch), 0)
        if len(self._held) and self._held.time_us[-1] >= batch.time_us[0]:
            merged, replaced = _against(self._held.within(batch.heard_in(ALL_TIME) or around), batch)
        if len(merged.changed):
            yield from save_readings((self._station, merged.changed, replaced))
            self._held = Readings.merge([self._held, merged.changed])
            last_us, known_us = int(batch.time_us[-1]), self._summary.last_reading_us
            self._summary.last_reading_us = last_us if known_us is None else max(known_us, last_us)
        return merged

    def within(self, span: Span) -> Step[Readings]:
        """Those whose minute lies in the span."""
        span = Span(max(span.start_min, self._summary.trust.after_min), span.end_min)
        if span.end_min <= span.start_min:
            return _NONE
        yield from self._hold(span)
        return self._held.within(span)

    def beside(
        self, span: Span, kind: Kind, count: int, distinct: Callable[[Readings], Ints]
    ) -> Step[tuple[Readings, Readings]]:
        """Those of a kind just before and just after a span: enough for `count` distinct times, or all."""
        sides = []
        for nearest, minute in ((self.until, span.start_min), (self.after, span.end_min)):
            asked = count
            while len(found := (yield from nearest(minute, kind, asked))) == asked:
                if len(distinct(found)) >= count:
                    break
                asked *= 4
            sides.append(found)
        return sides[0], sides[1]

    def until(self, minute: int, kind: Kind, count: int = 1) -> Step[Readings]:
        """The last few of a kind, up to and including a minute."""
        if minute <= self._summary.trust.after_min:
            return _NONE
        start_min, end_min = self._held_span
        found = self._held.within(Span(start_min, minute)).of_kind(kind) if minute <= end_min else _NONE
        if len(found) < count:
            found = yield from load_nearest(self._station, kind, minute, count, later=False)
        return found.where(slice(-count, None)).within(Span(self._summary.trust.after_min, minute))

    def after(self, minute: int, kind: Kind, count: int = 1) -> Step[Readings]:
        """The first few of a kind after a minute."""
        minute = max(minute, self._summary.trust.after_min)
        if minute >= self.last_min:
            return _NONE
        return (yield from load_nearest(self._station, kind, minute, count, later=True))

    def last_message(self, until_min: int) -> Step[int | None]:
        """The minute of the last reading of any kind, up to and including a minute."""
        trusted = Span(self._summary.trust.after_min, until_min)
        heard = self._held.heard_in(trusted) if until_min <= self._held_span.end_min else None
        heard = heard or (yield from heard_in(self._station, trusted))
        return heard and heard.end_min

    def next_message(self, after_min: int) -> Step[int | None]:
        if after_min >= self.last_min:
            return None
        heard = yield from heard_in(
            self._station, Span(max(after_min, self._summary.trust.after_min), self.last_min)
        )
        return heard and heard.start_min + 1

    @property
    def last_min(self) -> int:
        last_us = self._summary.last_reading_us
        return ALL_TIME.start_min if last_us is None else minute_of(last_us)

    def _hold(self, span: Span) -> Step[None]:
        held = self._held_span
        if held.start_min <= span.start_min and span.end_min <= held.end_min:
            return
        # Nothing is stored after the last reading, so a span that reaches it may as well have no end.
        if span.end_min >= self.last_min:
            span = Span(span.start_min, max(span.end_min, 2 * ALL_TIME.end_min))
        if not span.overlaps(held):
            self._held, self._held_span = (yield from self._load(span)), span
            return
        before = yield from self._load(Span(span.start_min, held.start_min))
        after = yield from self._load(Span(held.end_min, span.end_min))
        self._held, self._held_span = Readings.merge([before, self._held.within(span), after]), span

    def _load(self, span: Span) -> Step[Readings]:
        if span.start_min >= min(span.end_min, self.last_min):
            return _NONE
        return (yield from load_within(self._station, span))


def _against(stored: Readings, batch: Readings) -> tuple[MergedReadings, list[Row]]:
    """What a batch changes, and the keys of the stored readings that it raises."""
    table = np.concatenate((np.array(stored.columns()), np.array(batch.columns())), axis=1)
    identity = table[_KEY]
    order = np.lexsort(identity)
    same = (identity[:, order[1:]] == identity[:, order[:-1]]).all(axis=0)
    # The sort is stable, so of two with one identity the stored one comes first.
    old, repeats = table[:, order[:-1][same]], order[1:][same]
    conflicts = int((table[:, repeats] != old).any(axis=0).sum())
    table[:, repeats] = np.maximum(table[:, repeats], old)
    raised = (table[:, repeats] != old).any(axis=0)
    changed = np.arange(table.shape[1]) >= len(stored)
    changed[repeats] = raised
    merged = MergedReadings(Readings.from_columns(*table[:, changed]), len(batch) - len(repeats), conflicts)
    return merged, list(map(tuple, old[_KEY][:, raised].T.tolist()))
