"""Backup and restore, on SQLite and PostgreSQL. The tables are those of the schema's metadata."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from sqlalchemy import URL, Connection, Table, delete, func, inspect, select, update

from hyeto.errors import ConflictError, InputError, UnavailableError
from hyeto.rain.minutes import time_text
from hyeto.store.backup_file import Manifest, damaged, newer, pack, unpack
from hyeto.store.database import Database
from hyeto.store.migrate import migrate, stored_revision
from hyeto.store.rows import insert_if_absent, insert_rows
from hyeto.store.schema import feed, metadata, tokens
from hyeto.store.store import Store

_ROWS_AT_ONCE = 10_000
# A restore merges these two with what is there, and puts the backup's rows in place of all others.
_MERGED = (feed, tokens)
_REPLACED = [table for table in metadata.sorted_tables if table not in _MERGED]


@dataclass(frozen=True)
class Backup:
    """A backup that is unpacked, checked, and up to date with this version's schema."""

    manifest: Manifest
    database: Database


def write_backup(database: Database, path: Path, now: datetime) -> Manifest:
    """One snapshot of the database, which holds up no writer and is not changed or migrated."""
    with TemporaryDirectory(prefix=".hyeto-backup-", dir=path.parent) as scratch:
        file = Path(scratch, "hyeto.db")
        with database.reading() as source:
            revision = stored_revision(source)
            if revision is None:
                raise InputError(f"{database.name} holds no data of hyeto")
            if database.is_sqlite:
                _copy_pages(source, file)
            else:
                _copy_from_postgres(source, revision, file)
        with closing(_sqlite(file)) as copy, copy.reading() as connection:
            manifest = Manifest(time_text(now.replace(microsecond=0)), _row_counts(connection))
        pack(file, manifest, path)
    return manifest


@contextmanager
def opened_backup(path: Path) -> Iterator[Backup]:
    """Raises InputError for a backup that is damaged, or newer than this version."""
    with TemporaryDirectory(prefix="hyeto-restore-") as scratch:
        file = Path(scratch, "hyeto.db")
        manifest = unpack(path, file)
        with closing(_sqlite(file)) as database:
            try:
                _check(path, database, manifest)
                Store(_url(file)).close()  # which rebuilds the stations of an earlier version
            except UnavailableError as error:
                raise damaged(path, str(error).rpartition(": ")[2]) from None
            yield Backup(manifest, database)


def restore(backup: Backup, target: Database, before_replacing: Callable[[], object] | None = None) -> None:
    """One transaction, so a running server answers from the old data until it answers from the new.

    A target that holds data is refused without `before_replacing`, which runs while no one else can write.
    """
    migrate(target)
    with backup.database.reading() as source, target.writing() as connection:
        if not target.is_sqlite:
            names = ", ".join(table.name for table in metadata.sorted_tables)
            connection.exec_driver_sql(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
        if any(connection.execute(select(table).limit(1)).first() for table in _REPLACED):
            if before_replacing is None:
                raise ConflictError(f"{target.name} already holds data")
            before_replacing()
        for table in reversed(_REPLACED):
            connection.execute(delete(table))
        for table in _REPLACED:
            _copy_rows(source, connection, table)
        _merge_tokens(source, connection)
        # Watchers wait for ids above the last that they saw, so the ids must not go back.
        last_ids = [side.execute(select(feed.c.last_change_id)).scalar_one() for side in (source, connection)]
        connection.execute(update(feed), {"last_change_id": max(last_ids)})
        if not target.is_sqlite:
            _reset_sequences(connection)
            connection.exec_driver_sql("ANALYZE")


def _sqlite(file: Path) -> Database:
    return Database(_url(file))


def _url(file: Path) -> str:
    return URL.create("sqlite", database=str(file)).render_as_string()


def _row_counts(connection: Connection) -> dict[str, int]:
    present = inspect(connection).get_table_names()
    return {
        name: connection.execute(select(func.count()).select_from(table)).scalar_one()
        for name, table in metadata.tables.items()
        if name in present
    }


def _copy_pages(source: Connection, file: Path) -> None:
    try:
        with closing(sqlite3.connect(file)) as copy:
            cast(sqlite3.Connection, source.connection.driver_connection).backup(copy)
    except sqlite3.Error as error:
        raise UnavailableError(f"cannot copy the database to {file.parent.parent}: {error}") from None


def _copy_from_postgres(source: Connection, revision: str, file: Path) -> None:
    with closing(_sqlite(file)) as copy:
        migrate(copy)
        with copy.writing() as connection:
            if revision != stored_revision(connection):
                raise InputError(
                    f"the database has schema {revision}: back it up with its own version of hyeto"
                )
            for table in metadata.sorted_tables:
                connection.execute(delete(table))
                _copy_rows(source, connection, table)


def _check(path: Path, database: Database, manifest: Manifest) -> None:
    with database.reading() as connection:
        verdict = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar_one()
        if verdict != "ok":
            raise damaged(path, " ".join(verdict.split()))
        if stored_revision(connection) is None:
            raise damaged(path, "its database is not hyeto's")
        counts = _row_counts(connection)
    try:
        migrate(database)
    except InputError:
        raise newer(path) from None
    if counts != manifest.rows:
        raise damaged(path, "its tables differ from its manifest")
    with database.reading() as connection:
        tables = inspect(connection)
        found = {name: {c["name"] for c in tables.get_columns(name)} for name in tables.get_table_names()}
    del found["alembic_version"]
    if found != {name: set(table.columns.keys()) for name, table in metadata.tables.items()}:
        raise damaged(path, "its tables are not those of this version")


def _copy_rows(source: Connection, target: Connection, table: Table) -> None:
    for rows in source.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE)).partitions():
        insert_rows(target, table, list(map(tuple, rows)))


def _merge_tokens(source: Connection, target: Connection) -> None:
    """A restore must not open a server, lock its operator out, or bring a revoked token back."""
    for token in source.execute(select(tokens)).mappings():
        target.execute(insert_if_absent(target, tokens), dict(token))
        unrevoked = (tokens.c.id == token["id"]) & tokens.c.revoked_us.is_(None)
        target.execute(update(tokens).where(unrevoked), {"revoked_us": token["revoked_us"]})


def _reset_sequences(connection: Connection) -> None:
    """PostgreSQL's counters do not follow rows that bring their own ids."""
    for table in metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, column.name)
            connection.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))
