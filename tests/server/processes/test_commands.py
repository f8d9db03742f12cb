"""`hyeto gateway` and `hyeto stats` as processes, when their surroundings fail."""

import socket
from contextlib import ExitStack

import pytest

from hyeto.client import Client
from hyeto.rain.readings import Kind, Reading
from tests.harness.kafka import noida
from tests.harness.processes import hyeto_process, run_hyeto


@pytest.mark.parametrize(
    ("command", "variable"), [("gateway", "HYETO_KAFKA_BROKERS"), ("stats", "HYETO_DATABASE_URL")]
)
def test_a_missing_setting_is_named(command, variable):
    done = run_hyeto(command)
    assert done.returncode in (1, 2)
    assert variable in done.stderr
    assert "Traceback" not in done.stderr


def test_the_gateway_is_not_ready_without_its_broker_and_recovers_with_it(tmp_path):
    with ExitStack() as broker:
        address = broker.enter_context(noida(tmp_path))
        with hyeto_process("gateway", env={"HYETO_KAFKA_BROKERS": address}) as gateway:
            with Client(gateway.address) as client:
                assert client.send("a", [Reading(0, Kind.TIPS, value=1)]) == 1
                broker.close()
                gateway.wait_for("/readyz", 503, timeout_s=20)
                broker.enter_context(noida(tmp_path, int(address.rpartition(":")[2])))
                gateway.wait_for("/readyz", 200, timeout_s=20)
                assert client.send("a", [Reading(1, Kind.TIPS, value=1)]) == 1
            assert gateway.metric("hyeto_readings_total", outcome="taken") == 2
            broker.close()
            gateway.process.terminate()
            assert gateway.process.wait(timeout=10) == 0


def test_the_gateway_stops_promptly_while_it_waits_for_a_broker():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        mute.settimeout(60)
        brokers = f"127.0.0.1:{mute.getsockname()[1]}"
        with (
            hyeto_process("gateway", env={"HYETO_KAFKA_BROKERS": brokers}, wait=False) as gateway,
            mute.accept()[0],
        ):
            gateway.process.terminate()
            assert gateway.process.wait(timeout=5) == 0


def test_stats_serves_a_new_database(database_url):
    with hyeto_process("stats", env={"HYETO_DATABASE_URL": database_url}) as stats:
        with Client(stats.address) as client:
            assert client.stations() == []
        assert stats.metric("hyeto_rpcs_total", method="hyeto.v1.StatsService/ListStations", code="OK") == 1
