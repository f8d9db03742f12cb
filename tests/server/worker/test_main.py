"""The worker as a process, against a broker."""

import os
import signal
from contextlib import closing

import pytest

from hyeto.errors import InputError, UnavailableError
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.main import run_worker
from hyeto.store.store import Store
from tests.harness.kafka import broker_environment, kafka
from tests.harness.ports import free_port
from tests.harness.postgres import postgres
from tests.harness.processes import hyeto_process, wait_until
from tests.harness.settings import changed
from tests.harness.topics import lag, produce
from tests.server.worker.messages import shower

BROKEN_WORKER = """
from hyeto.cli.main import main
from hyeto.store.store import Store

def broken(*args):
    raise RuntimeError("broken")

Store.write = broken
main()
"""

# It fails just after the lag probe has started.
UNBUILDABLE_WORKER = """
from hyeto.cli.main import main
from hyeto.server.worker import main as worker

def broken(*args):
    raise ImportError("no parse_kafka_version")

worker.build_app = broken
main()
"""

# It stops itself in the middle of a COPY, where none of PostgreSQL's timeouts reaches it.
FREEZING_WORKER = """
import os, signal
from hyeto.cli.main import main
from hyeto.store import feed

insert_rows = feed.insert_rows

def freezing(connection, table, rows):
    def rows_then_freeze():
        yield from rows
        os.kill(os.getpid(), signal.SIGSTOP)

    feed.insert_rows = insert_rows
    insert_rows(connection, table, rows_then_freeze())

feed.insert_rows = freezing
main()
"""
IMPATIENT_WORKER = """
from functools import partial
from hyeto.cli.main import main
from hyeto.server.worker import sweeps

sweeps.end_frozen_writes = partial(sweeps.end_frozen_writes, after_s=1.0)
main()
"""


@pytest.fixture
def broker():
    with kafka() as settings:
        yield settings


def send_showers(broker, stations):
    produce(broker, [(message.key, message.value) for message in map(shower, stations)])


def stored(url):
    with closing(Store(url)) as store:
        return "".join(station.id for station in store.stations()), store.dead_letters()


def test_a_worker_that_fails_exits_non_zero_and_commits_nothing(broker, tmp_path):
    environment = {**broker_environment(broker), "HYETO_DATABASE_URL": f"sqlite:///{tmp_path / 'hyeto.db'}"}
    send_showers(broker, "abc")
    with hyeto_process("worker", env=environment, wait=False, program=["-c", BROKEN_WORKER]) as worker:
        assert worker.process.wait(120) == 1
    assert lag(broker) == 3


def test_an_error_while_a_worker_starts_is_shown_and_is_a_failure(broker, tmp_path):
    environment = {**broker_environment(broker), "HYETO_DATABASE_URL": f"sqlite:///{tmp_path / 'hyeto.db'}"}
    with hyeto_process("worker", env=environment, wait=False, program=["-c", UNBUILDABLE_WORKER]) as worker:
        assert worker.process.wait(120) == 1
        assert "ImportError: no parse_kafka_version" in worker.log


def test_a_worker_waits_out_a_database_restart_and_stops_cleanly(broker):
    with postgres() as server:
        url = server.new_database()
        with hyeto_process("worker", env={**broker_environment(broker), "HYETO_DATABASE_URL": url}) as worker:
            server.stop()
            send_showers(broker, "abc")
            wait_until(lambda: sum(worker.samples("hyeto_write_retries_total")) >= 5, "retries")
            wait_until(lambda: sum(worker.samples("hyeto_consumer_lag_messages")) == 3, "the lag to show")
            assert (worker.status("/healthz"), worker.status("/readyz")) == (200, 503)

            server.start()
            wait_until(lambda: lag(broker) == 0, "the offsets")
            assert stored(url) == ("abc", [])

            server.stop()
            send_showers(broker, "d")
            retries = worker.samples("hyeto_write_retries_total")
            wait_until(lambda: worker.samples("hyeto_write_retries_total") > retries, "another retry")
            worker.process.terminate()
            assert worker.process.wait(10) == 0
            assert lag(broker) == 1


def test_a_worker_takes_over_from_one_that_is_frozen_with_its_locks(broker):
    with postgres() as server:
        url = server.new_database()
        environment = {**broker_environment(broker), "HYETO_DATABASE_URL": url}
        with hyeto_process("worker", env=environment, program=["-c", FREEZING_WORKER]) as frozen:
            send_showers(broker, "abc")
            os.waitid(os.P_PID, frozen.process.pid, os.WSTOPPED)
            try:
                with hyeto_process("worker", env=environment, program=["-c", IMPATIENT_WORKER]) as other:
                    wait_until(lambda: lag(broker) == 0, "the offsets")
                    assert stored(url) == ("abc", [])
                    assert "a frozen worker held up writes" in other.log
            finally:
                frozen.process.send_signal(signal.SIGCONT)

            send_showers(broker, "d")
            wait_until(lambda: stored(url) == ("abcd", []), "the woken worker to go on")


def test_a_worker_says_what_it_lacks(tmp_path):
    settings = Settings(kafka_brokers=f"127.0.0.1:{free_port()}", database_url=f"sqlite:///{tmp_path / 'db'}")
    with pytest.raises(InputError, match="HYETO_KAFKA_BROKERS"):
        run_worker(changed(settings, kafka_brokers=""))
    with pytest.raises(InputError, match="HYETO_DATABASE_URL"):
        run_worker(changed(settings, database_url=""))
    with pytest.raises(UnavailableError, match=settings.kafka_brokers):
        run_worker(settings)
