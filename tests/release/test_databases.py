"""Each database that a release wrote opens, gives the same answers, and takes more."""

import asyncio
import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from hyeto.errors import UnauthenticatedError
from hyeto.rain.event import Decision
from hyeto.rain.minutes import to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rpc.client.readings import counter, tips
from hyeto.server.access.keyring import Keyring
from hyeto.store.backup import opened_backup, restore
from hyeto.store.messages import DeadLetter
from hyeto.store.quality import check_neighbours
from hyeto.store.schema import metadata
from hyeto.store.store import Store
from tests.release.answers import answers, differences
from tests.release.history import END, LAST_COUNT, REVOKED, SENDER, at, shower, span
from tests.release.keep_database import DATABASES, present_folder


@pytest.fixture(params=sorted(DATABASES.iterdir()), ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def kept(folder):
    return json.loads((folder / "answers.json").read_text())


@pytest.fixture
def store(folder, database_url, tmp_path):
    """On SQLite a copy of the file itself, and on PostgreSQL its backup restored."""
    on_sqlite = database_url.startswith("sqlite")
    if on_sqlite:
        shutil.copy(folder / "hyeto.db", tmp_path)
    with closing(Store(database_url, outbox=True)) as opened:
        if not on_sqlite:
            with opened_backup(folder / "backup.zip") as backup:
                restore(backup, opened.database)
        yield opened


def event_at(store, station, time):
    with store.record(station, to_minute(END)) as record:
        [event] = [event for event in record.events() if event.start_min == to_minute(time)]
    return event


def assert_rebuild_gives(store, expected):
    for station in store.stations():
        store.rebuild(station.id)
    assert list(differences(expected, answers(store))) == []


def test_it_gives_the_kept_answers_before_and_after_a_rebuild(store, kept):
    with store.database.reading() as connection:
        changed = compare_metadata(MigrationContext.configure(connection), metadata)
    assert changed == [], "a released schema changes only by a new migration: see docs/releasing.md"
    assert list(differences(kept, answers(store))) == []
    assert_rebuild_gives(store, kept)


def test_writes_go_on(store, kept):
    last_change = store.last_change_id()
    repeat = store.write({"tips": Readings.of(shower(0, 10, 25))})
    assert (repeat.taken, repeat.repeated, repeat.conflicts) == (0, 25, 0)

    more = {"tips": [tips(at(6, 0, 5), 2)], "counter": [counter(at(6, 0, 1), LAST_COUNT + 3)]}
    store.write({id: Readings.of(rows) for id, rows in more.items()}, [DeadLetter("grpc", "new", b"")])
    assert event_at(store, "tips", at(5, 23, 57)).depth_mm == pytest.approx(4 * 0.25)
    assert event_at(store, "counter", at(6)).depth_mm == pytest.approx(3 * 0.2)
    assert {change.station for change in store.changes(last_change)} == set(more)
    assert store.dead_letters(after_id=kept["dead letters"][-1]["id"])[0][1].reason == "new"

    assert event_at(store, "tips", at(2, 10)).depth_mm == pytest.approx(25 * 0.2)
    measured = store.review("tips", to_minute(at(2, 10)), Decision.UNDO, "test", "after the upgrade", END)
    assert measured.depth_mm == pytest.approx(2 * 0.2)
    store.add_periods("tips", [Period(span(3, 9, 12), PeriodKind.IGNORED, "test", "a visit", END)])
    assert len(answers(store)["tips events"]) == len(kept["tips events"]) - 1
    assert_rebuild_gives(store, answers(store))


def test_the_work_in_hand_is_finished(store):
    sent = []
    store.publish_outbox(sent.extend, to_minute(at(7)))
    *changes, letter = sent
    assert {change.start_min for change in changes} == {to_minute(at(4, 15)), to_minute(at(5, 23, 57))}
    assert letter.origin == "http"

    assert "d" not in event_at(store, "tips", at(4, 15)).flags
    while check_neighbours(store):
        pass
    assert "d" in event_at(store, "tips", at(4, 15)).flags


def test_its_tokens_hold(store):
    caller = asyncio.run(Keyring(store.database).identify(SENDER))
    assert (caller.roles, caller.stations) == ({"send"}, {"tips"})
    with pytest.raises(UnauthenticatedError):
        asyncio.run(Keyring(store.database).identify(REVOKED))


def test_the_present_schema_has_a_database_with_a_row_of_every_kind(tmp_path):
    assert present_folder().exists(), "run `python -m tests.release.keep_database`"
    with closing(sqlite3.connect(shutil.copy(present_folder() / "hyeto.db", tmp_path))) as database:
        assert [
            name for name in metadata.tables if not database.execute(f"SELECT 1 FROM {name}").fetchone()
        ] == []
        for query, kinds in {
            "SELECT kind FROM readings": Kind,
            "SELECT kind FROM periods": PeriodKind,
            "SELECT decision FROM reviews": Decision,
        }.items():
            assert {kind for (kind,) in database.execute(query)} == set(kinds)


def test_a_changed_answer_is_seen_and_a_new_field_is_not():
    kept = {"events": [{"depth_mm": 5.0, "flags": "e"}]}
    assert list(differences(kept, {"events": [{"depth_mm": 5 + 1e-12, "flags": "e", "new": 1}]})) == []
    for events in ([], [{"depth_mm": 5.001, "flags": "e"}], [{"depth_mm": 5.0}], kept["events"] * 2):
        assert len(list(differences(kept, {"events": events}))) == 1
