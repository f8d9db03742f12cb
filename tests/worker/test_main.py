"""The worker as a process, against a broker."""

from contextlib import closing
from dataclasses import replace

import pytest

from hyeto.errors import InputError, UnavailableError
from hyeto.runtime.settings import Settings
from hyeto.store.store import Store
from hyeto.worker.main import run_worker
from tests.servers.kafka import broker_environment, kafka
from tests.servers.ports import free_port
from tests.servers.postgres import postgres
from tests.servers.processes import hyeto_process, wait_until
from tests.servers.topics import lag, produce
from tests.worker.messages import shower

BROKEN_WORKER = """
from hyeto.cli.main import main
from hyeto.store.store import Store

def broken(*args):
    raise RuntimeError("broken")

Store.write = broken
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


def test_a_worker_says_what_it_lacks(tmp_path):
    settings = Settings(kafka_brokers=f"127.0.0.1:{free_port()}", database_url=f"sqlite:///{tmp_path / 'db'}")
    with pytest.raises(InputError, match="HYETO_KAFKA_BROKERS"):
        run_worker(replace(settings, kafka_brokers=""))
    with pytest.raises(InputError, match="HYETO_DATABASE_URL"):
        run_worker(replace(settings, database_url=""))
    with pytest.raises(UnavailableError, match=settings.kafka_brokers):
        run_worker(settings)
