"""SIGTERM stops every service within 10 s, whatever it is waiting for."""

import signal
import socket
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime

from hyeto.client import Client, tips
from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2, stats_pb2_grpc
from tests.harness.kafka import broker_environment, kafka
from tests.harness.ports import free_port
from tests.harness.postgres import postgres
from tests.harness.processes import hyeto_process, wait_until

TIME = datetime(2020, 6, 1, tzinfo=UTC)
ENDLESS_REBUILD = """
from hyeto.cli.main import main
from hyeto.store.store import Store

def endless(*args):
    print("rebuilding", flush=True)
    while True:
        pass

Store.rebuild = endless
main()
"""


def assert_stop(*services):
    for service in services:
        service.process.send_signal(signal.SIGTERM)
    deadline = time.monotonic() + 10
    assert [service.process.wait(deadline - time.monotonic()) for service in services] == [0] * len(services)


def test_serve_stops_during_a_query_that_never_ends_and_keeps_what_it_acknowledged(tmp_path):
    with (
        hyeto_process("serve", "--data", tmp_path, program=["-c", ENDLESS_REBUILD]) as server,
        closing(Connection(server.address, 60)) as connection,
        Client(server.address) as client,
    ):
        stats = stats_pb2_grpc.StatsServiceStub(connection.channel)
        query = stats.RebuildStation.future(stats_pb2.RebuildStationRequest(station="a"))
        wait_until(lambda: "rebuilding" in server.log, "the query to run")
        assert client.send("beside", [tips(TIME)]) == 1
        assert_stop(server)
        assert query.code().name in ("UNAVAILABLE", "CANCELLED")
        assert "is dropped" in server.log
    with closing(Store(f"sqlite:///{tmp_path / 'hyeto.db'}")) as store:
        assert [station.id for station in store.stations()] == ["beside"]


def test_an_idle_server_stops_without_dropping_anything(tmp_path):
    with hyeto_process("serve", "--data", tmp_path) as server:
        assert_stop(server)
        assert server.log.rstrip().endswith("stopping")


def test_every_service_stops_with_the_database_and_the_broker_down():
    with postgres() as database, ExitStack() as broker, ExitStack() as stack:
        stats_port = str(free_port())
        env = broker_environment(broker.enter_context(kafka())) | {
            "HYETO_DATABASE_URL": database.new_database(),
            "HYETO_STATS_SERVER": f"127.0.0.1:{stats_port}",
        }
        commands = [["worker"], ["gateway"], ["stats", "--grpc-port", stats_port], ["dashboard"]]
        services = [stack.enter_context(hyeto_process(*args, env=env, wait=False)) for args in commands]
        worker, gateway, *_ = services
        for service in services:
            service.wait_for()

        database.stop()
        with Client(gateway.address) as client:
            assert client.send("a", [tips(TIME)]) == 1
        wait_until(lambda: worker.metric("hyeto_write_retries_total"), "the worker to wait for the database")
        broker.close()
        gateway.wait_for("/readyz", 503)
        assert_stop(*services)


def test_a_worker_stops_while_it_starts_against_a_broker_that_never_answers(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute, ExitStack() as stack:
        mute.settimeout(120)
        address = f"127.0.0.1:{mute.getsockname()[1]}"
        env = {"HYETO_KAFKA_BROKERS": address, "HYETO_DATABASE_URL": f"sqlite:///{tmp_path / 'hyeto.db'}"}
        worker = stack.enter_context(hyeto_process("worker", env=env, wait=False))
        stack.enter_context(mute.accept()[0])
        assert_stop(worker)
