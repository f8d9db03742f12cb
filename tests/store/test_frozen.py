"""Which sessions a worker ends, and which it lets be."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import text

from hyeto.errors import UnavailableError
from hyeto.store.database import Database
from hyeto.store.frozen import WORKER, end_frozen_writes
from hyeto.store.stations import load_station
from hyeto.store.store import Store
from tests.harness.processes import wait_until
from tests.store.small_readings import spans, tips


@pytest.fixture
def store(postgres_url):
    with closing(Store(postgres_url, application=WORKER)) as store:
        store.write({"a": tips(0, 1)})
        yield store


@contextmanager
def holding(url, application):
    with closing(Database(url, application)) as database, database.writing() as connection:
        load_station(connection, "a", lock=True)
        yield connection.scalar(text("SELECT pg_backend_pid()"))


def blocked_write(store, thread):
    def waits():
        with store.database.reading() as connection:
            return connection.scalar(text("SELECT count(*) FROM pg_locks WHERE NOT granted"))

    write = thread.submit(store.write, {"a": tips(2)})
    wait_until(waits, "the write to wait")
    return write


@pytest.mark.parametrize(("application", "name"), [(WORKER, "hyeto-worker north"), ("", "north")])
def test_a_name_in_the_url_is_kept(postgres_url, application, name):
    url = f"{postgres_url}?application_name=north"
    with closing(Database(url, application)) as database, database.reading() as connection:
        assert connection.scalar(text("SHOW application_name")) == name


@pytest.mark.parametrize("query", ["", "?application_name=north"])
def test_a_silent_worker_that_blocks_a_write_is_ended_and_may_try_again(store, postgres_url, query):
    def freeze_and_wake():
        with ThreadPoolExecutor(1) as thread, holding(postgres_url + query, WORKER) as pid:
            write = blocked_write(store, thread)
            assert end_frozen_writes(store.database, after_s=0) == [pid]
            assert write.result().taken == 1

    with pytest.raises(UnavailableError):
        freeze_and_wake()
    assert spans(store) == [(-1, 2)]


@pytest.mark.parametrize(("application", "after_s"), [(WORKER, 3600), ("", 0)], ids=["recent", "no worker"])
def test_another_session_that_blocks_a_write_is_waited_for(store, postgres_url, application, after_s):
    with ThreadPoolExecutor(1) as thread, holding(postgres_url, application):
        write = blocked_write(store, thread)
        assert end_frozen_writes(store.database, after_s) == []
    assert write.result().taken == 1


def test_a_silent_worker_that_blocks_nobody_is_let_be(store, postgres_url):
    with holding(postgres_url, WORKER):
        assert end_frozen_writes(store.database, after_s=0) == []


def test_sqlite_has_no_sessions_to_end(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/a.db", WORKER)) as database:
        assert end_frozen_writes(database, after_s=0) == []
