"""`hyeto serve` as a user meets it: a process, and the commands that talk to it."""

import csv
import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from itertools import count

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from hyeto.client import Client
from hyeto.errors import UnavailableError
from hyeto.queries.station.events import EventsQuery
from hyeto.rain.event import Decision
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, to_minute
from hyeto.rain.readings import Kind, Reading
from hyeto.rpc.readings import reading_to_proto
from hyeto.v1.readings_pb2 import SendReadingsRequest
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from tests.harness.ports import free_port
from tests.harness.processes import hyeto_process, run_hyeto

STATUS_COLUMN = 39
START_MIN = to_minute(datetime(2020, 1, 1, tzinfo=UTC))


@pytest.fixture
def server(tmp_path):
    with hyeto_process("serve", "--data", tmp_path) as process:
        yield process


def hyeto(server, *args):
    done = run_hyeto(*args, "--server", server.address)
    assert done.returncode == 0, done.stderr
    return done.stdout


def shower(day):
    """Two tips, which are one event of 0.4 mm."""
    return [
        Reading((START_MIN + day * DAY_MIN + minute) * MINUTE_US, Kind.TIPS, value=1) for minute in (1, 2)
    ]


def without_status(km2):
    """The lines, with the status digit of each header left out."""
    return [
        line[:STATUS_COLUMN] + line[STATUS_COLUMN + 1 :] if line.startswith("1 ") else line
        for line in km2.splitlines()
    ]


def assert_design_is_the_worked_one(server, shared):
    text = hyeto(server, "design", "--station", "5056", "--return-periods", "1,10,100", "--format", "json")
    found = {(row["variable"], row["return_period_years"]): row for row in json.loads(text)}
    worked = list(csv.DictReader((shared / "data/worked/5056-local.csv").read_text().splitlines()))
    assert len(found) == len(worked) == 14 * 3
    for expected in worked:
        row = found[expected["variable"], float(expected["return_period_years"])]
        assert row["count"] == int(expected["count"]), expected
        assert row["estimate"] == pytest.approx(float(expected["estimate"]), rel=1e-3), expected
        assert row["std"] == pytest.approx(float(expected["std"]), rel=1e-3), expected


def test_real_tips_give_the_archive_and_once_approved_the_worked_design_rain(shared, server):
    hyeto(server, "send", shared / "data/real/5056-tips.csv", "--station", "5056")
    km2 = hyeto(server, "events", "--station", "5056", "--format", "km2")
    assert without_status(km2) == without_status((shared / "data/real/5056.km2").read_text())

    with Client(server.address) as client:
        extremes = [row for row in client.ask("5056", EventsQuery(None, None)).rows if row.awaits_review]
        assert [row.flags for row in extremes] == ["e"] * 10
        for row in extremes:
            client.review("5056", row.start_time, Decision.APPROVE, "test", "approved in the archive")
    assert_design_is_the_worked_one(server, shared)


def test_the_imported_archive_gives_the_worked_design_rain(shared, server):
    hyeto(server, "import", shared / "data/real/5056.km2")
    assert_design_is_the_worked_one(server, shared)


def test_acknowledged_readings_survive_kill_9(tmp_path):
    data_dir = tmp_path / "rain? 100%20"
    acknowledged = []

    def send_until_refused(address):
        with grpc.insecure_channel(address) as channel:  # the Client might retry
            for day in count():
                readings = [reading_to_proto("a", reading) for reading in shower(day)]
                GatewayServiceStub(channel).SendReadings(SendReadingsRequest(readings=readings), timeout=30)
                acknowledged.append(day)

    with hyeto_process("serve", "--data", data_dir) as server, ThreadPoolExecutor() as pool:
        sender = pool.submit(send_until_refused, server.address)
        while len(acknowledged) < 30 and not sender.done():
            time.sleep(0.005)
        server.process.kill()
        assert sender.exception().code() == grpc.StatusCode.UNAVAILABLE

    with hyeto_process("serve", "--data", data_dir) as server:
        events = json.loads(hyeto(server, "events", "--station", "a", "--format", "json"))
    assert (data_dir / "hyeto.db").is_file()
    assert len(acknowledged) >= 30
    assert len(events) - len(acknowledged) in (0, 1)  # the last call may be stored, yet unanswered
    assert [event["depth_mm"] for event in events] == pytest.approx([0.4] * len(events))


def test_metrics_health_and_reflection_answer(server):
    with Client(server.address) as client:
        assert [client.send("a", shower(0)) for _ in range(2)] == [2, 2]
    assert server.metric("hyeto_readings_total", outcome="taken") == 2
    assert server.metric("hyeto_readings_total", outcome="repeated") == 2
    assert server.metric("hyeto_events_changed_total") == 1
    assert server.metric("hyeto_store_delay_seconds_count") == 2
    assert server.metric("hyeto_rpcs_total", code="OK") >= 2
    assert server.metric("hyeto_station_last_contact_timestamp_seconds", station="a") == (START_MIN + 2) * 60

    with grpc.insecure_channel(server.address) as channel:
        reflection = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
        (listed,) = reflection(iter([reflection_pb2.ServerReflectionRequest(list_services="")]))
        names = [service.name for service in listed.list_services_response.service]
        assert {"hyeto.v1.GatewayService", "hyeto.v1.StatsService", "grpc.health.v1.Health"} <= set(names)
        for name in ("hyeto.v1.GatewayService", "hyeto.v1.StatsService"):
            (file,) = reflection(iter([reflection_pb2.ServerReflectionRequest(file_containing_symbol=name)]))
            assert file.file_descriptor_response.file_descriptor_proto
            health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=name))
            assert health.status == health.SERVING


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_promptly_though_a_stream_is_open(server, number):
    with grpc.insecure_channel(server.address) as channel:
        watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
        server.process.send_signal(number)
        assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert server.process.wait(timeout=10) == 0
    assert "Traceback" not in server.log


@pytest.mark.parametrize(("used", "free"), [("--grpc-port", "--http-port"), ("--http-port", "--grpc-port")])
def test_a_port_in_use_is_one_clear_message(tmp_path, used, free):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        done = run_hyeto("serve", "--data", tmp_path, used, port, free, free_port())
    assert done.returncode == 1
    assert f"127.0.0.1:{port} is in use" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_demo_refuses_calls_until_its_history_is_stored_and_can_be_stopped_meanwhile(tmp_path):
    with hyeto_process("serve", "--demo", "--data", tmp_path, wait=False) as server:
        while "simulating" not in server.log:
            server.wait_for("/readyz", 503)
            time.sleep(0.05)
        with Client(server.address) as client, pytest.raises(UnavailableError):
            client.wait_ready(0.1)
        server.process.terminate()
        assert server.process.wait(timeout=10) == 0
        assert "Traceback" not in server.log
