"""The write routine: a step that fails leaves nothing, and more stations take no more statements."""

import pkgutil
from contextlib import closing
from inspect import isgenerator

import psycopg
import pytest
from sqlalchemy import Connection, select

from hyeto.errors import UnavailableError
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, Span
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.store.messages import DeadLetter
from hyeto.store.schema import metadata
from hyeto.store.store import Store
from tests.store.small_readings import T0, state, statuses, stored_state, tips

STEPS = [
    "writer.lock_or_add",
    "readings.save_readings",
    "writer.extend",
    "writer.update_stated",
    "writer.update_reported",
    "writer.update_events",
    "writer.update_series",
    "writer.save_summaries",
    "feed.lock_feed",
    "feed.append_changes",
    "store.enqueue",
    "store.add_dead_letters",
]
FILES = [Period(Span(T0 + start, T0 + start + 10), PeriodKind.COVERED) for start in (-100, 400)]
FIRST = Readings.merge([statuses(0), tips(0, 1)])
# It raises a stored reading, extends an event, and changes outages of both sorts and the series.
SECOND = Readings.merge([statuses(180), tips(1, 2, 3, 4, count=9)])
LETTER = DeadLetter("t/0/1", "bad", b"")


def tables(store: Store) -> dict[str, list]:
    with store.database.reading() as connection:
        return {name: connection.execute(select(table)).all() for name, table in metadata.tables.items()}


def failing_after(step):
    """The step does its work first, so that there is something to roll back."""

    def finish(waiting):
        yield from waiting
        raise UnavailableError("the step failed")

    def fail(*args, **kwargs):
        if isgenerator(result := step(*args, **kwargs)):
            return finish(result)
        raise UnavailableError("the step failed")

    return fail


def refuse_commit(_: Connection) -> None:
    raise UnavailableError("the step failed")


@pytest.mark.parametrize("step", [*STEPS, "commit"])
def test_a_failed_step_stores_nothing_and_a_retry_stores_all(store: Store, monkeypatch, step: str) -> None:
    store.add_periods("a", FILES)
    store.write({"a": FIRST})
    before = tables(store), stored_state(store)
    write = {"a": SECOND, "new": FIRST}, [LETTER]
    with monkeypatch.context() as patch:
        if step == "commit":
            patch.setattr(Connection, "commit", refuse_commit)
        else:
            module, name = step.split(".")
            owner = pkgutil.resolve_name(f"hyeto.store.{module}")
            patch.setattr(owner, name, failing_after(getattr(owner, name)))
        with pytest.raises(UnavailableError, match="the step failed"):
            store.write(*write)
    assert (tables(store), stored_state(store)) == before

    assert store.write(*write).taken == 7
    both = Readings.merge([FIRST, SECOND])
    assert stored_state(store) == state(MemoryRecord(Facts(Station("a"), both, periods=FILES)))
    assert stored_state(store, "new") == state(MemoryRecord(Facts(Station("new"), FIRST)))
    sent = []
    store.publish_outbox(sent.extend, ALL_TIME.end_min)
    assert [change.id for change in store.changes(1)] == [change.id for change in sent[:-1]]
    assert sent[-1] == LETTER
    assert [(change.station, change.event.depth_mm) for change in sent[:-1]] == [("a", 7.4), ("new", 0.4)]


def test_the_statements_of_a_write_do_not_grow_with_its_stations(postgres_url: str, monkeypatch) -> None:
    sent = []

    def counted(send):
        return lambda *args, **kwargs: sent.append(send) or send(*args, **kwargs)

    def statements(stations: int) -> int:
        ids = [f"{stations}-{at}" for at in range(stations)]
        store.write(dict.fromkeys(ids, FIRST))
        sent.clear()
        assert store.write(dict.fromkeys(ids, SECOND)).events_changed == stations
        return len(sent)

    for name in ("execute", "copy"):
        monkeypatch.setattr(psycopg.Cursor, name, counted(getattr(psycopg.Cursor, name)))
    with closing(Store(postgres_url, outbox=True)) as store:
        assert 0 < statements(1) == statements(60)


def test_a_write_of_more_stations_than_share_a_statement(store: Store, monkeypatch) -> None:
    monkeypatch.setattr("hyeto.store.writer._STATIONS_AT_ONCE", 2)
    batches = {f"Å:{count}": tips(0, 1, count=count) for count in range(5, 10)}
    assert store.write(batches).events_changed == 5
    for id, readings in batches.items():
        assert stored_state(store, id) == state(MemoryRecord(Facts(Station(id), readings)))
