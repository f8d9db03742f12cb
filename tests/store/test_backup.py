import json
import sqlite3
import threading
import zipfile
from contextlib import closing
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner
from sqlalchemy import Boolean, Float, Integer, LargeBinary, insert, select

from hyeto.cli.main import main
from hyeto.client import Client, tips
from hyeto.errors import UnavailableError
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.queries.station.series import SeriesQuery
from hyeto.rain.event import Decision
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_us
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.store import backup
from hyeto.store.messages import DeadLetter
from hyeto.store.schema import metadata
from hyeto.store.store import Store
from hyeto.store.tokens import Token, add_token, list_tokens, revoke_token
from tests.harness.processes import hyeto_process, wait_until

FIRST_MIN = 18_000 * DAY_MIN
TIME = datetime(2024, 1, 1, tzinfo=UTC)


def hyeto(*args, code=0):
    env = {"HYETO_DATA": None, "HYETO_DATABASE_URL": None}
    result = CliRunner().invoke(main, [str(arg) for arg in args], env=env, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.stderr


def opened(place):
    return closing(Store(place if isinstance(place, str) else database_url_in(place)))


def work_a_day(store, day):
    """Rain, a status, and a row in each table that numbers its own rows."""
    start = FIRST_MIN + day * DAY_MIN
    rain = [Reading((start + minute) * MINUTE_US, Kind.TIPS, value=9) for minute in range(1, 20)]
    readings = Readings.of([*rain, Reading((start + 60) * MINUTE_US, Kind.STATUS, heater=True)])
    store.write({"æ": readings}, [DeadLetter(f"t/0/{day}", "bad\t\\N\n", b"\0\xff")])
    store.review("æ", start, Decision.APPROVE, "Ann", "", TIME)
    store.add_periods("æ", [Period(Span(start + 100, start + 200), PeriodKind.PLANNED)])


def answers(store):
    with store.record("æ", FIRST_MIN + 30 * DAY_MIN) as record:
        found = [query.run(record).rows for query in (EventsQuery(), OutagesQuery(), SeriesQuery())]
    assert all(found)
    return [*found, store.periods("æ"), len(store.reviews("æ")), store.dead_letters()]


def dump(store):
    with store.database.reading() as connection:
        return {name: set(map(tuple, connection.execute(select(t)))) for name, t in metadata.tables.items()}


def token(name):
    return Token(name, name, f"digest of {name}", ("admin",), (), 1)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    with opened(folder) as store:
        for day in range(3):
            work_a_day(store, day)
        add_token(store.database, token("ann"))
        hyeto("backup", folder / "backup.zip", "--data", folder)
        yield store, folder / "backup.zip"


@pytest.fixture(params=["folder", "postgres"])
def target(request, tmp_path):
    """The option that names an empty place, and the place."""
    if request.param == "folder":
        return "--data", tmp_path / "new?" / "100%"
    return "--database-url", request.getfixturevalue("postgres_url")


def test_a_restored_store_gives_the_same_answers_and_takes_more(original, target, tmp_path):
    source, file = original
    assert "1 station, 60 readings, 3 events and 1 token" in hyeto("restore", file, *target)
    with opened(target[1]) as store, opened(tmp_path / "twin") as twin:
        assert (dump(store), answers(store)) == (dump(source), answers(source))
        work_a_day(store, 3)
        for day in range(4):
            work_a_day(twin, day)
        assert answers(store) == answers(twin)


def test_every_table_survives_the_way_to_postgres_and_back(original, postgres_url, tmp_path):
    values = {Boolean: True, Integer: 7, Float: 0.1 + 0.2, LargeBinary: b"\0\\"}
    hyeto("restore", original[1], "--data", tmp_path / "first")
    with opened(tmp_path / "first") as first:
        for name in [name for name, rows in dump(first).items() if not rows]:
            row = {
                column.name: next((v for kind, v in values.items() if isinstance(column.type, kind)), "æ\n")
                for column in metadata.tables[name].columns
            }
            with first.database.writing() as connection:
                connection.execute(insert(metadata.tables[name]), row)
        expected = dump(first)
    hyeto("backup", tmp_path / "there.zip", "--data", tmp_path / "first")
    hyeto("restore", tmp_path / "there.zip", "--database-url", postgres_url)
    hyeto("backup", tmp_path / "back.zip", "--database-url", postgres_url)
    hyeto("restore", tmp_path / "back.zip", "--data", tmp_path / "last")
    with opened(postgres_url) as there, opened(tmp_path / "last") as last:
        assert dump(there) == dump(last) == expected


def test_a_place_that_holds_data_is_refused(original, target):
    with opened(target[1]) as store:
        work_a_day(store, 9)
        before = dump(store)
        assert "already holds data, and nothing was changed" in hyeto("restore", original[1], *target, code=1)
        assert dump(store) == before


def test_a_restore_that_fails_midway_changes_nothing(original, target, monkeypatch):
    def fail(*_):
        raise UnavailableError("the disk is full")

    monkeypatch.setattr(backup, "_merge_tokens", fail)
    with opened(target[1]) as store:
        before = dump(store)
        assert "the disk is full" in hyeto("restore", original[1], *target, code=1)
        assert dump(store) == before


def test_a_restore_neither_removes_a_token_nor_brings_a_revoked_one_back(original, target):
    with opened(target[1]) as store:
        for name in ("ann", "bo"):
            add_token(store.database, token(name))
        revoke_token(store.database, "ann", 5)
        hyeto("restore", original[1], *target)
        assert [(t.id, t.revoked_us) for t in list_tokens(store.database)] == [("ann", 5), ("bo", None)]


def test_a_running_server_is_backed_up_while_written_to_and_restored_under_its_feet(tmp_path):
    data, file = tmp_path / "data", tmp_path / "backup.zip"
    acknowledged, stop = [], threading.Event()

    def send(client, day):
        shower = [tips(from_us((FIRST_MIN + day * DAY_MIN + minute) * MINUTE_US)) for minute in range(5)]
        client.send_many((station, tip) for station in "ab" for tip in shower)

    def keep_sending(client):
        while not stop.is_set():
            send(client, len(acknowledged))
            acknowledged.append(1)

    def showers(client):
        return [len(client.ask(station, EventsQuery()).rows) for station in "ab"]

    with hyeto_process("serve", "--data", data) as server, Client(server.address) as client:
        sender = threading.Thread(target=keep_sending, args=[client])
        sender.start()
        try:
            wait_until(lambda: len(acknowledged) > 3, "the first readings")
            before = len(acknowledged)
            hyeto("backup", file, "--data", data)
            after = len(acknowledged)
            wait_until(lambda: len(acknowledged) > after + 1, "readings after the backup")
        finally:
            stop.set()
            sender.join()
        rows = json.loads(zipfile.Path(file, "manifest.json").read_text())["rows"]
        days = rows["events"] // 2
        assert (rows["readings"], before <= days <= after + 1) == (10 * days, True)

        assert "--replace" in hyeto("restore", file, "--data", data, code=1)
        assert showers(client) == [len(acknowledged)] * 2
        with opened(data) as store:
            last_change = store.last_change_id()
            assert "before-restore-1.zip" in hyeto("restore", file, "--data", data, "--replace")
            assert showers(client) == [days] * 2
            send(client, -5)
            assert showers(client) == [days + 1] * 2
            assert [change.station for change in store.changes(last_change)] == ["a", "b"]

        hyeto("restore", data / "before-restore-1.zip", "--data", data, "--replace")
        assert showers(client) == [len(acknowledged)] * 2


def repacked(file, folder, sql="", manifest=None, spoil=lambda data: data):
    """The backup with a change inside it, and checksums that fit."""
    with zipfile.ZipFile(file) as archive:
        archive.extractall(folder)
    with closing(sqlite3.connect(folder / "hyeto.db")) as connection:
        connection.executescript(sql)
    fields = json.loads((folder / "manifest.json").read_text()) | (manifest or {})
    with zipfile.ZipFile(folder / "new.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(fields))
        archive.writestr("hyeto.db", spoil((folder / "hyeto.db").read_bytes()))
    return (folder / "new.zip").read_bytes()


def test_a_damaged_or_newer_backup_is_refused_before_anything_is_made(original, tmp_path):
    file = original[1]
    whole = file.read_bytes()
    middle = len(whole) // 2
    for content, cause in [
        (b"", "damaged"),
        (b"time,tips\n", "damaged"),
        (whole[:-40], "damaged"),
        (whole[:-3] + b"\x7f" + whole[-2:], "damaged"),
        (whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :], "damaged"),
        (whole.replace(b"manifest.json", b"workbook.json"), "damaged"),
        (repacked(file, tmp_path, spoil=lambda data: data[: len(data) // 2]), "damaged"),
        (repacked(file, tmp_path, spoil=lambda data: b"text" * 1000), "damaged"),
        (repacked(file, tmp_path, spoil=lambda data: b""), "not hyeto's"),
        (repacked(file, tmp_path, "DELETE FROM reviews"), "differ from its manifest"),
        (repacked(file, tmp_path, "ALTER TABLE reviews ADD COLUMN more"), "not those of this version"),
        (repacked(file, tmp_path, manifest={"rows": None}), "manifest cannot be read"),
        (repacked(file, tmp_path, "UPDATE alembic_version SET version_num = 'v99'"), "newer hyeto"),
        (repacked(file, tmp_path, manifest={"hyeto_backup": 2}), "newer hyeto"),
    ]:
        (tmp_path / "bad.zip").write_bytes(content)
        message = hyeto("restore", tmp_path / "bad.zip", "--data", tmp_path / "data", "--replace", code=1)
        assert cause in message
        assert not (tmp_path / "data").exists()


def test_a_backup_is_private_overwrites_nothing_unasked_and_invents_no_data(original, tmp_path, postgres_url):
    file, folder = original[1], original[1].parent
    assert file.stat().st_mode & 0o077 == 0
    assert "--overwrite" in hyeto("backup", file, "--data", folder, code=1)
    assert "is not a backup" in hyeto("backup", folder / "hyeto.db", "--data", folder, "--overwrite", code=1)
    hyeto("backup", file, "--data", folder, "--overwrite")
    assert "holds no hyeto database" in hyeto(
        "backup", tmp_path / "a.zip", "--data", tmp_path / "typo", code=1
    )
    assert "holds no data" in hyeto("backup", tmp_path / "a.zip", "--database-url", postgres_url, code=1)
    missing = f"sqlite:///{tmp_path / 'typo.db'}"
    assert "no hyeto database" in hyeto("backup", tmp_path / "a.zip", "--database-url", missing, code=1)
    assert list(tmp_path.iterdir()) == []
