"""Connections and transactions on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, func, make_url, select

from hyeto.errors import InputError, UnavailableError
from hyeto.retry import while_busy

LOCK_TIMEOUT_S = 30
# Keys of PostgreSQL's advisory locks.
MIGRATION_LOCK, PUBLISHER_LOCK = 0x6879_6574_6F01, 0x6879_6574_6F02
LOADS_LOCK = 0x6879_6574 << 32  # plus a checksum of the station's id

# A write, and a query about one station, find all their rows by key, so one plan serves for ever. Left to
# statistics, which lag behind a table that grows fast, the planner would scan whole tables.
_SCANS = ("seqscan", "bitmapscan", "hashjoin", "mergejoin")
_BY_KEY = "SET plan_cache_mode = force_generic_plan; " + "; ".join(
    f"SET enable_{scan} = off" for scan in _SCANS
)
_PLANNED = "SET LOCAL plan_cache_mode = force_custom_plan; " + "; ".join(
    f"SET LOCAL enable_{scan} = on" for scan in _SCANS
)
_SNAPSHOT = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"
_URL_FORMS = "use sqlite:///PATH or postgresql://USER@HOST/DATABASE"


class Database:
    """A pool of connections. A database that is down, locked or full raises UnavailableError."""

    def __init__(self, url: str, application: str = "") -> None:
        """PostgreSQL lists the sessions under `application`, followed by any name in the URL."""
        try:
            parsed = make_url(url)
        except (exc.ArgumentError, ValueError):
            raise InputError(f"the database URL cannot be read: {_URL_FORMS}") from None
        self.name = parsed.set(query={}).render_as_string(hide_password=True)
        self.is_sqlite = parsed.drivername == "sqlite"
        if self.is_sqlite and parsed.database not in (None, "", ":memory:"):
            self._engine = _sqlite_engine(parsed)
        elif parsed.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
            self._engine = _postgres_engine(parsed, application)
        else:
            raise InputError(f"the database URL {self.name} is not supported: {_URL_FORMS}")
        self._sqlite_writer = threading.Lock()
        self._publisher = threading.Lock()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self, *, by_key: bool = False) -> Iterator[Connection]:
        """One snapshot, which holds up no writer. Statements that find rows `by_key` are planned once."""
        on_postgres = _SNAPSHOT if by_key else f"{_SNAPSHOT}; {_PLANNED}"
        with self._transaction("BEGIN" if self.is_sqlite else on_postgres) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is durable when the block ends, and leaves nothing if it raises."""
        begin = "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
        with self._turn_to_write(), self._transaction(begin) as connection:
            yield connection

    @contextmanager
    def publishing(self) -> Iterator[bool]:
        """Whether the caller is the only publisher, which it then stays until the block ends."""
        with self._publisher:
            if self.is_sqlite:
                yield True
                return
            with self._transaction("BEGIN ISOLATION LEVEL READ COMMITTED") as connection:
                yield bool(connection.scalar(select(func.pg_try_advisory_xact_lock(PUBLISHER_LOCK))))

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """SQLite's writers poll for its lock, so without a queue a busy thread starves the others."""
        if not self.is_sqlite:
            yield
            return
        if not self._sqlite_writer.acquire(timeout=LOCK_TIMEOUT_S):
            raise self._unavailable(f"another write has held it for {LOCK_TIMEOUT_S} s")
        try:
            yield
        finally:
            self._sqlite_writer.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        """A reader commits too, since psycopg forgets its prepared statements at a rollback."""
        try:
            with self._engine.connect() as connection:
                try:
                    connection.exec_driver_sql(begin)
                except exc.DBAPIError as error:
                    if not error.connection_invalidated:
                        raise
                    # The server has closed the pooled connection, as it does when it restarts.
                    connection.rollback()
                    connection.exec_driver_sql(begin)
                yield connection
                connection.commit()
        except (exc.IntegrityError, exc.ProgrammingError, psycopg.IntegrityError, sqlite3.IntegrityError):
            raise
        except exc.DataError as error:
            raise InputError(f"the database refuses a value: {error.orig}") from error
        except (psycopg.DataError, sqlite3.DataError) as error:
            raise InputError(f"the database refuses a value: {error}") from error
        except exc.DBAPIError as error:
            raise self._unavailable(error.orig) from error
        except (
            exc.TimeoutError,
            psycopg.OperationalError,
            psycopg.InternalError,
            sqlite3.DatabaseError,
        ) as error:
            raise self._unavailable(error) from error

    def _unavailable(self, cause: object) -> UnavailableError:
        reason = str(cause).partition("\n")[0]
        return UnavailableError(f"the database {self.name} is unavailable: {reason}")


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(
        url, connect_args={"isolation_level": None, "timeout": LOCK_TIMEOUT_S}, max_overflow=35
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The switch to WAL does not wait for its lock as other statements do.
        while_busy(
            lambda: connection.execute("PRAGMA journal_mode=WAL"),
            LOCK_TIMEOUT_S,
            lambda error: getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY,
        )
        connection.execute("PRAGMA synchronous=FULL")

    return engine


def _postgres_engine(url: URL, application: str) -> Engine:
    defaults = {"connect_timeout": "5", "keepalives_idle": "30", "tcp_user_timeout": "60000"}
    names = [application, *url.normalized_query.get("application_name", ())]
    named = {"application_name": " ".join(names)} if application else {}
    engine = create_engine(
        url.set(drivername="postgresql+psycopg", query={**defaults, **url.query, **named}),
        # Database sends BEGIN itself, with the isolation level.
        connect_args={"autocommit": True},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: psycopg.Connection, _: object) -> None:
        connection.execute(f"SET lock_timeout = '{LOCK_TIMEOUT_S}s'")
        connection.execute(f"SET jit = off; {_BY_KEY}")
        # A frozen process must not hold a station for ever. frozen.py covers what this does not.
        connection.execute("SET idle_in_transaction_session_timeout = '5min'")

    return engine
