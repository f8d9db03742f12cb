"""Any order, repetition and batching gives the state of one batch run, and of a rebuild."""

import os
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from sqlalchemy import insert, update

from hyeto.errors import ConflictError, RefusalError
from hyeto.rain.event import Decision, Review
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, hull, subtract
from hyeto.rain.missed_polls import POLLED_KINDS, poll_due_min, series_of
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import MemoryRecord, Record
from hyeto.rain.reviews import replacement
from hyeto.rain.station import Station
from hyeto.rain.status_steps import status_steps
from hyeto.store import schema
from hyeto.store.stations import load_summary
from hyeto.store.store import Store
from tests.store.small_readings import NOON, T0, as_archive, state, stored_state
from tests.store.weather import YEAR, some_batches, some_period, some_readings, some_span, some_station

SEEDS = int(os.environ.get("HYETO_TEST_SEEDS", "4"))

# A neighbour that always works, and is wet for twenty minutes of every five hours in the first month.
_WET = (np.arange(T0, T0 + 30 * DAY_MIN, 300)[:, None] + np.arange(0, 20, 4)).ravel()
SOURCE = Facts(
    Station("source"),
    Readings.from_columns(_WET * MINUTE_US, Kind.TIPS, value=7),
    periods=[Period(Span(T0 - 60 * YEAR, T0 + 9 * YEAR), PeriodKind.COVERED)],
)


class Gauge:
    """Does things to a stored station, and keeps its facts for the batch run."""

    def __init__(self, store: Store, random: Random, id: str) -> None:
        self.store, self.random, self.id = store, random, id
        self.facts = Facts(some_station(random, id))
        self.readings = some_readings(random, self.facts.station)
        self.batches = some_batches(random, self.readings)
        self.expected = MemoryRecord(self.facts)
        store.create_station(self.facts.station)

    def change(self, **facts) -> None:
        self.facts = replace(self.facts, **facts)

    def import_archive(self) -> None:
        if not self.facts.archive:
            part = sorted(self.readings)[len(self.readings) // 4 : 2 * len(self.readings) // 3]
            self.change(archive=as_archive(Readings.of(part)))
            self.store.import_events(self.id, self.facts.archive)

    def add_periods(self) -> None:
        given = [some_period(self.random, self.readings) for _ in range(2)]
        self.change(periods=list({*self.facts.periods, *self.store.add_periods(self.id, given)}))

    def remove_period(self) -> None:
        if periods := self.expected.periods():
            period = self.random.choice(periods)
            self.store.remove_period(self.id, period.id, "ann", "mistake", NOON)
            self.change(periods=[other for other in periods if other != period])

    def correct_settings(self) -> None:
        self.change(station=some_station(self.random, self.id))
        self.store.update_station(self.facts.station)

    def deviate(self) -> None:
        span = some_span(self.random, self.readings)
        if not any(span.overlaps(other) for other in self.facts.deviant):
            with self.store.writer() as writer:
                writer.connection.execute(insert(schema.deviations).values((self.id, *span, 0, 9)))
                writer.recompute(self.facts.station, [span])
            self.change(deviant=[*self.facts.deviant, span])

    def review(self) -> None:
        events = self.expected.events()
        decided = [event for event in events if event.review or event.earlier_review]
        if not events:
            return
        event = self.random.choice(self.random.choice([events, decided or events]))
        latest = event.review or event.earlier_review
        decision = self.random.choice([d for d in Decision if latest or d != Decision.UNDO])
        source = "source" if decision == Decision.REPLACE else ""
        ask = (self.id, event.start_min, decision, "ann", "radar", NOON, event.fingerprint, source)
        if decision == Decision.APPROVE and event.review and event.review.rain:
            with pytest.raises(ConflictError, match="undo"):
                self.store.review(*ask)
            return
        try:
            self.store.review(*ask)
        except RefusalError as refusal:
            if "within the event" not in str(refusal):
                raise
            return
        id, fingerprint = self.store.reviews(self.id)[-1].id, (event.review or event).fingerprint
        review = Review(id, event.span, fingerprint, decision, "ann", NOON, "radar", source)
        if decision == Decision.UNDO:
            review = replace(review, undoes=latest.id)
        if source:
            review = replace(review, rain=replacement(event.span, MemoryRecord(SOURCE).events(event.span)))
        self.change(reviews=[*self.facts.reviews, review])

    def check(self, after: str) -> None:
        before, self.expected = self.expected, MemoryRecord(self.facts)
        span = some_span(self.random, self.readings)
        with self.store.record(self.id, ALL_TIME.start_min) as record:
            assert state(record) == state(self.expected), f"{self.id} after {after}"
            assert rain(record, span) == rain(self.expected, span)
            assert record.counter_faults(span) == self.expected.counter_faults(span)
            summary = record._summary
        trusted = self.facts.readings.within(Span(summary.trust.after_min, ALL_TIME.end_min))
        series = [series_of(trusted, kind) for kind in POLLED_KINDS]
        assert summary.poll_due_min == poll_due_min(series, summary.station, summary.covered)
        if len(sent := np.unique(trusted.of_kind(Kind.STATUS).minute)):
            setting = summary.station.status_interval_min
            assert summary.status_step_min == max(setting, status_steps(sent, setting)[0][-1])
        queued = [event.span for event in reversed(self.expected.events()) if event.queued]
        assert [event.span for _, event in self.store.review_queue(self.id)] == queued
        with self.store.database.writing() as connection:
            unchecked = load_summary(connection, self.id).unchecked
            checked = update(schema.stations).values(unchecked_from_min=None, unchecked_to_min=None)
            connection.execute(checked.where(schema.stations.c.id == self.id))
        assert subtract(differences(before, self.expected), [unchecked] if unchecked else []) == []


def rain(record: Record, within: Span = ALL_TIME) -> set[tuple[int, float]]:
    return set(zip(*(column.tolist() for column in record.measured(within)), strict=True))


def differences(old: Record, new: Record) -> list[Span]:
    """The time whose rain or observation differs, within the extents."""
    was, now = ({(minute, round(mm, 8)) for minute, mm in rain(record)} for record in (old, new))
    spans = [Span(minute - 1, minute) for minute, _ in was ^ now]
    if old.station == new.station and not new.station.start_time:
        spans += subtract(old.observed(), new.observed()) + subtract(new.observed(), old.observed())
    return [hull(spans)] if spans else []


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_write_leaves_the_state_of_one_batch_run(store: Store, seed: int, monkeypatch) -> None:
    if seed % 4 > 1:
        monkeypatch.setattr("hyeto.store.windows.NEAR_MIN", 60)  # so that windows meet
        monkeypatch.setattr("hyeto.store.windows.TILE_MIN", 1)
        monkeypatch.setattr("hyeto.store.windows.MAX_TILES", 12)
    random = Random(seed)
    store.write({"source": SOURCE.readings})
    store.add_periods("source", SOURCE.periods)
    gauges = [Gauge(store, random, id) for id in "ab"]
    actions = ["add_periods"] * 3 + ["review"] * 7 + ["remove_period", "correct_settings", "deviate"]
    actions += ["import_archive"] * (seed % 2)

    while sending := [gauge for gauge in gauges if gauge.batches]:
        batches = {gauge.id: gauge.batches.pop(0) for gauge in sending}
        store.write(batches)
        for gauge in sending:
            gauge.change(readings=Readings.merge([gauge.facts.readings, batches[gauge.id]]))
            gauge.check(f"the write of {list(batches[gauge.id])}")
            if random.random() < 0.4:
                getattr(gauge, action := random.choice(actions))()
                gauge.check(action)

    last_change = store.last_change_id()
    for gauge in gauges:
        replayed = {change.start_min: change.event for change in store.changes(0, gauge.id, limit=100_000)}
        assert [(e.fingerprint, e.flags, e.status) for _, e in sorted(replayed.items()) if e] == [
            (e.fingerprint, e.flags, e.status) for e in gauge.expected.events()
        ]
        store.rebuild(gauge.id)
        assert stored_state(store, gauge.id) == state(gauge.expected)
    assert store.last_change_id() == last_change
