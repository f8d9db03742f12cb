from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import Engine, event, select, update

from hyeto.errors import ConflictError, InputError, NotFoundError, UnavailableError
from hyeto.rain.event import APPROVED, SUSPECT, Decision
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_minute
from hyeto.rain.outages import Cause
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station, TipSize
from hyeto.rain.variables import parse_variable
from hyeto.store import schema
from hyeto.store.database import Database
from hyeto.store.messages import WriteResult
from hyeto.store.store import Store
from tests.store.small_readings import NOON, T0, as_archive, events_of, spans, statuses, stored_state, tips


def test_a_late_tip_joins_two_events(store: Store) -> None:
    store.write({"a": tips(0, 10, 90, 100)})
    assert store.write({"a": tips(50)}) == WriteResult(taken=1, repeated=0, conflicts=0, events_changed=2)
    assert spans(store) == [(-1, 100)]


def test_a_repeat_changes_nothing_and_the_larger_count_wins(store: Store) -> None:
    store.write({"a": tips(0, 1, count=2)})
    assert store.write({"a": tips(0, 1, count=2)}) == WriteResult(0, 2, 0, 0)
    assert store.write({"a": tips(0, count=1)}) == WriteResult(0, 1, 1, 0)
    assert store.write({"a": tips(0, count=3)}) == WriteResult(0, 1, 1, 1)
    assert [event.depth_mm for event in events_of(store)] == [1.0]


def test_stations_keep_their_settings_and_are_listed_in_pages(store: Store) -> None:
    full = Station("Århus", "Viby", 56.1, 10.2, 0.1, (TipSize(NOON, 0.5),), 10, NOON, from_minute(T0 + 9))
    store.create_station(full)
    store.write({"b": tips(5, 0), "B": Readings.of()})
    assert store.stations() == [Station("B"), Station("b"), full]
    assert store.stations(after="B", limit=1) == [Station("b")]
    assert store.last_contacts(10) == {"b": (T0 + 5) * MINUTE_US}
    with pytest.raises(ConflictError):
        store.create_station(Station("b"))


def test_an_unknown_station_is_not_found(store: Store) -> None:
    with pytest.raises(NotFoundError):
        store.update_station(Station("a"))
    with pytest.raises(NotFoundError):
        store.rebuild("a")
    with pytest.raises(NotFoundError):
        events_of(store)


def test_new_settings_recompute_the_station(store: Store) -> None:
    store.write({"a": tips(0, 10, 90, 100)})
    store.update_station(Station("a", tip_mm=0.5, separation_min=120))
    assert [event.depth_mm for event in events_of(store)] == [2.0]


def test_a_silent_gauge_has_an_open_outage_until_the_statuses_come(store: Store) -> None:
    store.write({"a": statuses(0, 60)})
    with store.record("a", T0 + 200) as record:
        assert [(o.span.start_min - T0, o.lasts) for o in record.outages()] == [(60, True)]
    store.write({"a": statuses(180)})
    with store.record("a", T0 + 200) as record:
        assert record.outages() == [(Span(T0 + 60, T0 + 180), Cause.MISSING_STATUS)]
    store.write({"a": statuses(120)})
    with store.record("a", T0 + 200) as record:
        assert record.outages() == []


def test_a_review_holds_until_late_tips_change_the_event(store: Store) -> None:
    def peaks() -> int:
        return len(stored_state(store)["i10m"][0])

    store.write({"a": tips(0, 1, count=12)})
    assert peaks() == 0
    approved = store.review("a", T0 - 1, Decision.APPROVE, "ann", "seen on radar", NOON)
    assert (approved.status, approved.review.who, approved.review.time, peaks()) == (APPROVED, "ann", NOON, 1)

    store.write({"a": tips(-20)})
    (changed,) = events_of(store)
    assert (changed.status, changed.review, changed.earlier_review) == (SUSPECT, None, approved.review)
    assert changed.awaits_review
    assert (changed.verdict, peaks()) == ("credible", 1)
    with pytest.raises(NotFoundError):
        store.review("a", T0 - 1, Decision.APPROVE, "ann", "", NOON)
    with pytest.raises(ConflictError):
        store.review("a", T0 - 21, Decision.APPROVE, "ann", "", NOON, approved.fingerprint)


@pytest.mark.parametrize("import_first", [True, False])
def test_an_archive_and_overlapping_tips_count_no_rain_twice(store: Store, import_first: bool) -> None:
    archive = as_archive(tips(0, 5, 300, 310))
    if import_first:
        store.import_events("a", archive)
    store.write({"a": tips(300, 310, 330, 900, 905)})
    store.import_events("a", archive)
    assert spans(store) == [(-1, 5), (299, 330), (899, 905)]
    assert [event.depth_mm for event in events_of(store)] == [0.4, 0.6, 0.4]


def test_an_import_that_differs_needs_replace(store: Store) -> None:
    assert store.import_events("a", as_archive(tips(0, 5, 300, 310))) == 2
    assert store.import_events("a", as_archive(tips(0, 5, 300, 310))) == 0
    other = as_archive(tips(302, 320, 600, 601))
    with pytest.raises(ConflictError, match="replace"):
        store.import_events("a", other)
    assert spans(store) == [(-1, 5), (299, 310)]
    assert store.import_events("a", other, replace=True) == 2
    assert spans(store) == [(-1, 5), (301, 320), (599, 601)]


def test_an_import_that_overlaps_itself_is_refused(store: Store) -> None:
    (first,) = as_archive(tips(0, 5))
    with pytest.raises(InputError, match="overlap"):
        store.import_events("a", [first, replace(first, start_min=T0)])
    assert store.stations() == []


def test_other_thresholds_and_policies_come_from_the_events(store: Store) -> None:
    store.write({"a": Readings.merge([tips(0, 1), tips(500, count=100)])})
    depth = parse_variable("dph")
    with store.record("a", T0) as record:
        assert record.peaks(depth, 17.2).value.tolist() == []
        assert record.peaks(depth, 0.1).value.tolist() == [0.4]
        assert record.peaks(depth, 17.2, Policy.ALL).value.tolist() == [20.0]
        assert [e.start_min - T0 for e in record.events(Span(T0, T0 + 499))] == [-1]
        assert [e.start_min - T0 for e in record.events(Span(T0 + 1, T0 + 600), limit=1)] == [499]


def test_what_a_query_remembers_ends_with_a_write_by_another_store(store: Store, database_url: str) -> None:
    store.write({"a": tips(*range(10), count=3)})
    assert stored_state(store)["i10m"][1] == [10.0]
    with closing(Store(database_url)) as other:
        other.write({"a": tips(5, count=6)})
    assert stored_state(store)["i10m"][1] == [11.0]


def test_a_record_is_one_snapshot(store: Store) -> None:
    store.write({"a": tips(0, 1)})
    with store.record("a", T0) as record:
        store.write({"a": tips(500, 501)})
        assert len(record.events()) == 1
    assert len(events_of(store)) == 2


def test_the_work_of_a_reading_does_not_grow_with_the_history(tmp_path) -> None:
    """Counts the steps of SQLite's virtual machine, which rise with every row visited."""
    steps = []

    def count_steps(connection, _) -> None:
        connection.set_progress_handler(lambda: steps.append(1), 10)

    def work(days: int) -> int:
        hours = np.arange(-days * 24, 0) * 60 + T0
        hours = hours[hours // 60 % 50 != 0]
        wet = (np.arange(-days, 0, 5)[:, None] * DAY_MIN + np.arange(20) + T0).ravel()
        history = [
            Readings.from_columns(hours * MINUTE_US, Kind.STATUS),
            Readings.from_columns(wet * MINUTE_US, Kind.TIPS, value=5),
        ]
        with closing(Store(f"sqlite:///{tmp_path}/{days}.db", outbox=True)) as store:
            store.write({"a": Readings.merge(history)})
            steps.clear()
            store.write({"a": Readings.merge([tips(1, 2), statuses(0)])})
            return len(steps)

    event.listen(Engine, "connect", count_steps)
    try:
        assert 0 < work(2000) < 1.2 * work(50)
    finally:
        event.remove(Engine, "connect", count_steps)


@pytest.mark.parametrize("end", [b"\xff\xff\xff\x00", b"\x01"], ids=["a huge run", "cut short"])
def test_a_damaged_event_is_one_clear_error_until_a_rebuild(store: Store, end: bytes) -> None:
    store.write({"a": tips(0, 1)})
    with store.database.writing() as connection:
        data = connection.scalar(select(schema.events.c.event))
        connection.execute(update(schema.events).values(event=data[:-4] + end))
    with pytest.raises(UnavailableError, match=r"damaged.*rebuild"):
        events_of(store)
    store.rebuild("a")
    assert spans(store) == [(-1, 1)]


def test_rebuild_restores_what_is_derived(store: Store, database_url: str) -> None:
    store.write({"a": Readings.merge([tips(*range(30), count=5), statuses(0, 180)])})
    before = stored_state(store)
    with closing(Database(database_url)) as database, database.writing() as connection:
        for table in ("events", "outages", "stretches"):
            connection.exec_driver_sql(f"DELETE FROM {table}")
    assert stored_state(store) != before
    store.rebuild("a")
    assert stored_state(store) == before
