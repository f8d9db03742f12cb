"""Migrations, and databases that are wrong, down, locked or full."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import Engine, event, inspect

from hyeto.errors import InputError, UnavailableError
from hyeto.store.database import Database
from hyeto.store.migrate import stored_revision
from hyeto.store.schema import REVISION, metadata
from hyeto.store.stations import load_station
from hyeto.store.store import Store
from tests.harness.postgres import Postgres
from tests.store.small_readings import spans, tips


def test_the_migrations_give_the_schema(store: Store, database_url: str) -> None:
    with closing(Database(database_url)) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        assert stored_revision(connection) == REVISION
        for name, table in metadata.tables.items():
            key = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_a_database_that_is_up_to_date_opens_without_alembic(store: Store, database_url: str) -> None:
    code = "import sys; from hyeto.store.store import Store; Store(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, database_url], text=True).split()
    assert "sqlalchemy" in modules
    assert "alembic" not in modules


def test_several_processes_can_open_a_new_database_at_once(database_url: str) -> None:
    code = "import sys; from hyeto.store.store import Store; print(flush=True); input(); Store(sys.argv[1])"
    command = [sys.executable, "-c", code, database_url]
    processes = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
        process.stdin.flush()
    for process in processes:
        process.communicate(timeout=60)
    assert [process.returncode for process in processes] == [0, 0, 0]


def test_a_newer_schema_is_refused(store: Store, database_url: str) -> None:
    with closing(Database(database_url)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '999'")
    with pytest.raises(InputError, match="upgrade hyeto"):
        Store(database_url)


@pytest.mark.parametrize("url", ["", "hyeto.db", "sqlite://", "sqlite:///:memory:", "oracle:///rain"])
def test_an_unusable_url_is_refused(url: str) -> None:
    with pytest.raises(InputError, match="sqlite:///PATH"):
        Store(url)


def test_sqlite_syncs_each_commit(tmp_path: Path) -> None:
    with closing(Database(f"sqlite:///{tmp_path}/a.db")) as database, database.writing() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2


def test_a_file_that_is_no_database_is_unavailable(tmp_path: Path) -> None:
    (tmp_path / "a.db").write_text("rain\n" * 100)
    with pytest.raises(UnavailableError, match="not a database"):
        Store(f"sqlite:///{tmp_path}/a.db")


def test_a_locked_station_is_unavailable(database_url: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("hyeto.store.database.LOCK_TIMEOUT_S", 0.2)
    with closing(Store(database_url)) as store, closing(Database(database_url)) as other:
        store.write({"a": tips(0, 1)})
        with other.writing() as connection:
            load_station(connection, "a", lock=True)
            with pytest.raises(UnavailableError, match="lock"):
                store.write({"a": tips(2)})
            assert spans(store) == [(-1, 1)]
        assert store.write({"a": tips(2)}).taken == 1


def test_a_full_database_is_unavailable(tmp_path: Path) -> None:
    def limit_size(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA max_page_count = 80")

    event.listen(Engine, "connect", limit_size)
    try:
        with closing(Store(f"sqlite:///{tmp_path}/a.db")) as store:
            with pytest.raises(UnavailableError, match="full"):
                store.write({"a": tips(*range(20_000))})
            assert store.stations() == []
    finally:
        event.remove(Engine, "connect", limit_size)


def test_the_store_outlives_a_restart_of_postgres(postgres_server: Postgres, postgres_url: str) -> None:
    with closing(Store(postgres_url.replace("@", ":secret@"))) as store:
        store.write({"a": tips(0, 1)})
        postgres_server.stop()
        try:
            with pytest.raises(UnavailableError) as raised:
                store.write({"a": tips(2)})
        finally:
            postgres_server.start()
        assert "secret" not in str(raised.value)
        store.write({"a": tips(2)})
        assert spans(store) == [(-1, 2)]
