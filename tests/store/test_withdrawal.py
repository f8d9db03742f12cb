"""After a withdrawal the state is that of a store which never had the load; after a deletion, the station."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from random import Random

import numpy as np
import pytest
from sqlalchemy import func, select

from hyeto.errors import BusyError, ConflictError, NotFoundError
from hyeto.rain.event import Decision, Event, depth_of
from hyeto.rain.loads import Load, LoadKind, LoadNotice, by_content, import_of
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_minute, minute_of, to_us
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.store import schema
from hyeto.store.backup import opened_backup, restore, write_backup
from hyeto.store.quality import check_neighbours
from hyeto.store.removal import SentBeforeDeletionError
from hyeto.store.review_queue import load_outdated
from hyeto.store.store import Store
from tests.store.small_readings import NOON, T0, as_archive, events_of, spans, statuses, stored_state, tips
from tests.store.weather import some_period, some_readings

SEEDS = int(os.environ.get("HYETO_TEST_SEEDS", "4"))
A = Station("a")


@dataclass
class Send:
    id: str
    readings: Readings
    periods: tuple = ()
    settings: Station = A
    sign: int = 1

    def __post_init__(self):
        own = [replace(period, source=self.sign) for period in self.periods]
        self.sent, self.stated, contents = by_content(self.readings.from_source(self.sign), own)
        self.notice = LoadNotice(Load(self.id, self.settings.id, LoadKind.SEND), self.settings, contents)

    def __call__(self, store):
        self.replay(store)
        store.add_periods(self.settings.id, self.stated, self.id)

    def replay(self, store):
        store.write({self.settings.id: self.sent}, notices=[self.notice])


@dataclass
class Import:
    id: str
    events: list

    def __call__(self, store):
        notice = LoadNotice(replace(import_of("a", self.events), id=self.id), A)
        return store.import_load(notice, self.events, replace=True)


def withdraw(store, id):
    return store.withdraw_load(id, "ann", "a mistake", NOON)


def count(store, table, **equal):
    with store.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table).filter_by(**equal))


def sweep(store):
    while check_neighbours(store):
        pass


def all_of(store):
    """Without the numbers of the sources, since a file that has grown keeps that of its first copy."""
    found = {}
    for station in store.stations():
        state = stored_state(store, station.id)
        state["readings"] = sorted((*r[:-1], np.sign(r.source)) for r in state["readings"])
        state["periods"] = sorted((p.span, p.kind, np.sign(p.source)) for p in store.periods(station.id))
        with store.record(station.id, T0) as record:
            found[station] = state | {"warnings": record.warnings()}
    return found


def some_steps(random):
    """Live readings, tables that grow, files of messages, imports and a person's periods, on one rain."""
    rain = sorted(some_readings(random, A))

    def piece():
        start = random.randrange(len(rain) - 3)
        return rain[start : random.randrange(start + 3, len(rain) + 1)]

    periods = [some_period(random, rain) for _ in range(4)]
    steps = []
    for n in range(3):
        rows, sign, stated = piece(), random.choice([1, 1, -1]), random.sample(periods, random.randrange(3))
        for copy, length in enumerate(
            sorted({len(rows), *random.sample(range(1, len(rows)), random.randrange(3))})
        ):
            part, until_us = Readings.of(rows[:length]), rows[length - 1].time_us
            covered = Period(Span(minute_of(rows[0].time_us) - 1, minute_of(until_us)), PeriodKind.COVERED)
            steps.append(Send(f"send{n}{copy}", part, (*stated, *[covered] * (n == 0)), sign=sign))
    others = [Import(f"import{n}", events) for n in range(3) if (events := as_archive(Readings.of(piece())))]
    if random.random() < 0.7:
        live = Readings.of(piece())
        others.append(lambda store: store.write({"a": live}))
        others.append(lambda store: store.add_periods("a", periods[:1]))
    for step in others:
        steps.insert(random.randrange(len(steps) + 1), step)
    return steps


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_withdrawn_load_is_as_one_that_never_came(store, tmp_path, seed):
    random = Random(seed)
    steps = some_steps(random)
    known, withdrawn = {}, set()
    for step in steps:
        done = step(store)
        if isinstance(step, Send | Import):
            known[step.id] = done.load.id if done else step.id
    doomed = sorted(set(known.values()))
    random.shuffle(doomed)
    for turn, ids in enumerate((doomed[:1], doomed[1:3], doomed[3:-1], doomed[-1:])):
        withdrawn |= {withdraw(store, id).load.id for id in ids}
        for step in steps:
            if isinstance(step, Send):
                step.replay(store)
        with closing(Store(f"sqlite:///{tmp_path / f'never{turn}.db'}")) as never:
            for step in steps:
                if known.get(getattr(step, "id", "")) not in withdrawn:
                    step(never)
            assert_same_rain(store, never)


def assert_same_rain(store, never):
    """Two copies of a file may share a source in one store and not in the other, so each row counts once."""
    found, expected = all_of(store), all_of(never)
    for state in (*found.values(), *expected.values()):
        state["readings"], state["periods"] = set(state["readings"]), set(state["periods"])
    assert found == expected


def test_a_file_that_is_sent_again_or_has_grown_adds_only_its_new_rows(store):
    for n, minutes in enumerate([(0, 5), (0, 5), (0, 5, 9), (0, 5, 9, 12)]):
        Send(f"l{n}", tips(*minutes))(store)
    assert count(store, schema.readings) == 4
    assert [load.id for _, load in store.loads()] == ["l0", "l2", "l3"]
    assert (withdraw(store, "l2").readings, withdraw(store, "l3").readings) == (0, 2)
    assert spans(store) == [(-1, 5)]
    assert withdraw(store, "l1").station_removed


def test_a_file_may_grow_between_two_tips_of_one_time(store):
    for length in (2, 3, 4):
        Send(f"l{length}", Readings.from_columns(T0 * MINUTE_US, Kind.TIPS, np.arange(length), 1))(store)
    assert count(store, schema.readings) == 4
    assert [withdraw(store, id).readings for id in ("l3", "l4")] == [0, 2]


def test_a_corrected_file_does_not_take_the_place_of_the_first(store):
    Send("wrong", tips(0, 5, count=9))(store)
    Send("right", tips(0, 5, 9))(store)
    assert withdraw(store, "wrong").readings == 2
    assert [event.depth_mm for event in events_of(store)] == pytest.approx([0.6])


def test_a_withdrawn_file_can_be_sent_again_but_not_replayed(store):
    first, repeat = Send("first", tips(0, 5)), Send("repeat", tips(0, 5))
    first(store)
    repeat(store)
    withdraw(store, "first")
    first.replay(store)
    repeat.replay(store)
    assert store.stations() == []
    with pytest.raises(ConflictError, match="withdrawn"):
        store.add_periods("a", [Period(Span(T0, T0 + 5), PeriodKind.COVERED)], "first")
    Send("again", tips(0, 5))(store)
    assert spans(store) == [(-1, 5)]
    revisions = [change.revision for change in store.changes(0)]
    assert revisions == sorted(set(revisions))
    assert len(revisions) == 3


def test_settings_that_came_from_a_load_go_with_the_last_that_has_them(store):
    fine = Station("a", tip_mm=0.1, min_tips=3)
    Send("first", tips(0, 5), settings=fine)(store)
    Send("second", tips(300, 305), settings=fine)(store)
    store.write({"a": tips(600, 605)})
    store.update_station(replace(fine, min_tips=1))
    assert withdraw(store, "first").reset_settings == ()
    assert withdraw(store, "second").reset_settings == ("tip_mm",)
    assert store.stations() == [Station("a", min_tips=1)]


def steady(intensity):
    return [Event(T0, np.full(10, intensity), depth_of(np.full(10, intensity)), imported=True)]


def test_replaced_events_come_back_from_a_backup_too(store, tmp_path):
    Import("first", steady(1.0))(store)
    with store.database.writing() as connection:
        connection.execute(schema.loads.delete())  # as before loads were recorded
    imported = Import("second", steady(2.0))(store)
    assert (imported.new, imported.replaced, imported.replaced_mm) == (1, 1, pytest.approx(0.6))
    gone = Send("gone", tips(900, 905))
    gone(store)
    withdraw(store, "gone")
    write_backup(store.database, tmp_path / "backup.zip", NOON)
    withdraw(store, "second")
    with opened_backup(tmp_path / "backup.zip") as backup:
        restore(backup, store.database, lambda: None)
    gone.replay(store)
    assert [event.depth_mm for event in events_of(store)] == pytest.approx([1.2])
    assert withdraw(store, "second").restored_events == 1
    assert [event.depth_mm for event in events_of(store)] == pytest.approx([0.6])


def town(store, ids):
    """All but `a` have 24 mm on one day."""
    for n, id in enumerate(ids):
        store.create_station(Station(id, latitude=55.7 + n / 100, longitude=12.5))
        rain = tips(1441, 1559) if id == "a" else tips(*range(1441, 1561))
        rain = Readings.merge([rain, tips(1500)])
        Send(
            f"of{id}",
            Readings.merge([statuses(*range(0, 4 * DAY_MIN, 60)), rain]),
            settings=Station(id),
            sign=-1,
        )(store)
    sweep(store)


def test_a_deleted_station_leaves_no_row_and_no_part_in_its_neighbours(store, tmp_path):
    town(store, "abc")
    assert "d" in events_of(store)[0].flags
    store.review("a", T0 + 1440, Decision.REPLACE, "ann", "blocked", NOON, source="b")
    store.review("b", T0 + 1440, Decision.APPROVE, "ann", "radar", NOON)
    store.add_periods("b", [Period(Span(T0, T0 + 5), PeriodKind.MANUAL)])
    assert store.delete_station("b", "ann", NOON) == 1
    sweep(store)
    left = {
        t.name for t in schema.metadata.sorted_tables if "station" in t.c and count(store, t, station="b")
    }
    assert left == {"changes", "outbox", "removed_stations"}
    assert {change.event for change in store.changes(0, "b")} == {None}
    [(_, event)] = store.review_queue()
    assert (event.depth_mm, event.earlier_review.source) == (pytest.approx(0.6), "b")
    assert "d" not in event.flags
    with store.database.reading() as connection:
        assert load_outdated(connection, "", T0) == []


def test_a_withdrawal_reaches_the_neighbours_checks(store):
    town(store, "abc")
    withdraw(store, "ofb")
    sweep(store)
    assert "d" not in events_of(store)[0].flags


def test_a_deleted_station_takes_only_what_was_sent_afterwards(store):
    store.write({"a": tips(0, 5)})
    store.delete_station("a", "ann", NOON)
    with pytest.raises(SentBeforeDeletionError):
        store.write({"a": tips(0, 5), "b": tips(0, 5)}, sent_us={"a": to_us(NOON), "b": 0})
    assert store.stations() == []
    store.write({"a": tips(0, 5), "b": tips(0, 5)}, sent_us={"a": to_us(NOON) + 1, "b": 0})
    assert spans(store) == [(-1, 5)]


def test_writes_and_removals_at_once_leave_a_whole_state(store):
    def again_and_again(act):
        for n in range(15):
            with suppress(BusyError, NotFoundError):
                act(n)

    def load_and_withdraw(n):
        Send(f"l{n}", tips(n, n + 5)).replay(store)
        withdraw(store, f"l{n}")

    acts = (
        load_and_withdraw,
        lambda n: store.write({"a": tips(300 + n, 305 + n), "b": tips(n)}),
        lambda n: n % 3 or store.delete_station("a", "ann", NOON),
        lambda _: sweep(store),
    )
    with ThreadPoolExecutor(len(acts)) as pool:
        list(pool.map(again_and_again, acts))
    before = all_of(store)
    for station in store.stations():
        store.rebuild(station.id)
    assert all_of(store) == before
    assert count(store, schema.readings) == count(store, schema.readings, source=0)


def test_a_station_retires_with_its_last_data(store):
    store.write({"a": Readings.from_columns(np.array([T0, T0 + 60]) * MINUTE_US, Kind.STATUS)})
    station, _ = store.retire_station("a", None, from_minute(T0 + 9 * DAY_MIN))
    assert station.end_time == from_minute(T0 + 60)
