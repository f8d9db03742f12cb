"""The compose file's own commands and settings, as processes against a broker and PostgreSQL."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psycopg
import pytest
import yaml

from hyeto.client import Client, EventsQuery
from hyeto.errors import ForbiddenError, UnauthenticatedError
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import to_minute
from hyeto.rain.readings import MAX_TIPS, Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from hyeto.v1 import events_pb2, readings_pb2
from tests.harness.kafka import broker_environment, kafka
from tests.harness.ports import free_port
from tests.harness.processes import HyetoProcess, http_get, hyeto_process, run_hyeto, wait_until
from tests.harness.topics import lag, produce, values
from tests.server.worker.messages import START, batch, tip

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = [name for name, entry in COMPOSE.items() if "build" in entry]


@dataclass(frozen=True)
class Network:
    broker: Settings
    database_url: str
    token: str
    dashboard: HyetoProcess
    gateway: HyetoProcess
    stats: HyetoProcess
    workers: list[HyetoProcess]

    def client(self, service) -> Client:
        return Client(service.address, token=self.token)

    def hyeto(self, *args) -> str:
        done = run_hyeto(*args, env={"HYETO_TOKEN": self.token})
        assert done.returncode == 0, done.stderr
        return done.stdout

    def drain(self) -> None:
        wait_until(lambda: lag(self.broker) == 0, "the workers to commit every offset")

    def updates(self, station: str) -> list[events_pb2.EventUpdate]:
        updates = map(events_pb2.EventUpdate.FromString, values(self.broker, self.broker.events_topic))
        return [update for update in updates if update.station == station]


def composed(name, broker, database_url, token, stats_port):
    """One replica of a service, with only the addresses and the test broker's settings replaced."""
    program, *args = COMPOSE[name]["command"]
    environment = COMPOSE[name]["environment"] | {
        "HYETO_HOST": "127.0.0.1",
        "HYETO_HTTP_PORT": str(free_port()),
        "HYETO_GRPC_PORT": str(stats_port if name == "stats" else free_port()),
        "HYETO_TOKEN": token,
    }
    if "HYETO_DATABASE_URL" in environment:
        environment["HYETO_DATABASE_URL"] = database_url
    if "HYETO_KAFKA_BROKERS" in environment:
        environment |= broker_environment(broker)
    if "HYETO_STATS_SERVER" in environment:
        environment["HYETO_STATS_SERVER"] = f"127.0.0.1:{stats_port}"
    return hyeto_process(*args, env=environment, wait=False, program=["-m", program])


@pytest.fixture(scope="module")
def network(postgres_server) -> Iterator[Network]:
    url = postgres_server.new_database()
    token = run_hyeto("tokens", "create", "ops", "--roles", "admin", env={"HYETO_DATABASE_URL": url}).stdout
    with kafka() as broker, ExitStack() as stack:
        names = ["dashboard", "gateway", "stats", *["worker"] * COMPOSE["worker"]["deploy"]["replicas"]]
        given = (broker, url, token.strip(), free_port())
        dashboard, gateway, stats, *workers = [stack.enter_context(composed(name, *given)) for name in names]
        for started in (gateway, stats, dashboard, *workers):
            started.wait_for()
        wait_until(
            lambda: [len(worker.samples("hyeto_consumer_lag_messages")) for worker in workers] == [6, 6],
            "the two workers to share the partitions",
        )
        yield Network(*given[:3], dashboard, gateway, stats, workers)


def without_status(km2):
    """The status is column 40 of an event's first line."""
    return [(line[:39] + line[40:] if line[0] != " " else line) for line in km2.splitlines()]


def test_compose_publishes_on_loopback_only_and_holds_no_password():
    ports = [port for entry in COMPOSE.values() for port in entry.get("ports", [])]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}
    assert COMPOSE["grafana"]["environment"]["GF_SECURITY_ADMIN_PASSWORD"].startswith(
        "${HYETO_GRAFANA_PASSWORD:?"
    )
    assert {COMPOSE[name]["environment"]["HYETO_REQUIRE_TOKENS"] for name in OURS} == {"true"}
    password = COMPOSE["postgres"]["environment"]["POSTGRES_PASSWORD"]
    assert password.startswith("${HYETO_POSTGRES_PASSWORD:?")
    assert f":{password}@" in COMPOSE["worker"]["environment"]["HYETO_DATABASE_URL"]


def test_compose_sets_only_settings_that_exist_and_prometheus_scrapes_every_service():
    known = {f"HYETO_{name.upper()}" for name in Settings.model_fields}
    assert {variable for name in OURS for variable in COMPOSE[name]["environment"]} <= known
    jobs = yaml.safe_load((ROOT / "deploy" / "prometheus.yml").read_text())["scrape_configs"]
    assert sorted(job["job_name"] for job in jobs) == sorted(OURS)
    (secret,) = COMPOSE["prometheus"]["secrets"]
    assert {job["authorization"]["credentials_file"] for job in jobs} == {f"/run/secrets/{secret}"}
    mounts = [volume.split(":")[0] for entry in COMPOSE.values() for volume in entry.get("volumes", [])]
    assert [path for path in mounts if path.startswith(".") and not (ROOT / path).exists()] == []


def test_the_compose_health_check_passes_for_every_service(network):
    for name in OURS:
        started = network.workers[0] if name == "worker" else getattr(network, name)
        _, _, *args = COMPOSE[name]["healthcheck"]["test"]
        environment = {**started.environment, "no_proxy": "127.0.0.1"}
        assert subprocess.run([sys.executable, *args], env=environment).returncode == 0


def test_every_service_guards_its_metrics_and_logs_json_without_the_token(network):
    for started in (network.gateway, network.stats, network.dashboard, *network.workers):
        statuses = [
            http_get(f"{started.http_url}/metrics", token)[0] for token in ("", "wrong", network.token)
        ]
        assert statuses == [401, 401, 200]
        assert "info" in {json.loads(line)["level"] for line in started.log.splitlines()}
        assert network.token not in started.log
    assert "Sign in" in http_get(network.dashboard.http_url)[1]


def test_a_gateway_alone_follows_the_tokens_that_stats_makes_and_revokes(network):
    stats = ("--server", network.stats.address)
    token = network.hyeto("tokens", "create", "one", "--roles", "send", "--stations", "own", *stats).strip()
    reading = [Reading(to_minute(START) * 60_000_000, Kind.TIPS, value=1)]

    def refused(client):
        try:
            return not client.send("own", reading)
        except UnauthenticatedError:
            return True

    with Client(network.gateway.address) as stranger, Client(network.gateway.address, token=token) as gauge:
        assert (refused(stranger), refused(gauge)) == (True, False)
        with pytest.raises(ForbiddenError, match="other"):
            gauge.send("other", reading)
        network.hyeto("tokens", "revoke", token.split("_")[1], *stats)
        wait_until(lambda: refused(gauge), "the gateway to learn of the revocation", 30)


def test_real_tips_come_out_as_the_official_km2_file(shared, network):
    real = shared / "data" / "real"
    network.hyeto("send", real / "5056-tips.csv", "--station", "5056", "--server", network.gateway.address)
    network.drain()
    km2 = network.hyeto("events", "--station", "5056", "--server", network.stats.address, "--format", "km2")
    assert without_status(km2) == without_status((real / "5056.km2").read_text())


def test_a_closed_event_and_its_revision_reach_the_events_topic(network):
    def send(*minutes):
        with network.client(network.gateway) as client:
            client.send(
                "late", [Reading((to_minute(START) + m) * 60_000_000, Kind.TIPS, value=1) for m in minutes]
            )

    send(0, 10)
    wait_until(lambda: network.updates("late"), "the closed event")
    send(20)
    wait_until(lambda: len({update.revision for update in network.updates("late")}) == 2, "its revision")
    first, *_, last = sorted(network.updates("late"), key=lambda update: update.revision)
    assert (first.event.depth_mm, last.event.depth_mm) == pytest.approx((0.4, 0.6))
    assert not first.event.open


def test_garbage_becomes_dead_letters_and_the_readings_beside_it_count(network):
    bad, stray = tip("mixed", 5, MAX_TIPS + 1), tip("stray", 0)
    sent = [b"\xff garbage", None, batch(tip("mixed", 0), bad, stray), batch(tip("mixed", 10))]
    produce(network.broker, [(b"mixed", value) for value in sent])
    network.drain()
    payloads = {b"\xff garbage", b"", batch(bad), batch(stray)}

    def published():
        letters = values(network.broker, network.broker.dead_letters_topic)
        return {readings_pb2.DeadLetter.FromString(letter).payload for letter in letters}

    wait_until(lambda: published() == payloads, "the dead letters on their topic")
    with closing(Store(network.database_url)) as store:
        assert {letter.payload for _, letter in store.dead_letters()} == payloads
    with closing(Store(network.database_url)) as store, store.record("mixed", now_min()) as record:
        assert [event.depth_mm for event in record.events()] == pytest.approx([0.4])
    assert sum(sum(worker.samples("hyeto_dead_letters_total")) for worker in network.workers) == 4


def test_killing_a_worker_in_mid_stream_loses_and_doubles_nothing(network):
    rain = {f"gauge-{number}": showers(number) for number in range(24)}
    victim, survivor = network.workers

    with network.client(network.gateway) as client:

        def send(*rounds):
            for part in rounds:
                client.send_many(
                    (station, reading) for station, readings in rain.items() for reading in readings[part::6]
                )

        taken = sum(victim.samples("hyeto_readings_total"))
        send(0, 1)
        wait_until(lambda: sum(victim.samples("hyeto_readings_total")) > taken, "the victim to write")
        with writes_held(network.database_url):
            send(2, 3)
            # Long enough for a worker that acknowledged before its write to have committed the offsets.
            time.sleep(3)
            assert sum(victim.samples("hyeto_consumer_lag_messages")) > 0
            victim.process.kill()
            victim.process.wait()
        send(4, 5)
    network.drain()

    assert survivor.status("/healthz") == 200
    with closing(Store(network.database_url)) as store:
        for station, readings in rain.items():
            with store.record(station, now_min()) as record:
                assert summary(record) == summary(
                    MemoryRecord(Facts(Station(station), Readings.of(readings)))
                )


def showers(seed):
    """Simulated: 300 tips, mostly minutes apart and now and then hours."""
    random = np.random.default_rng(seed)
    gaps_min = np.where(random.random(300) < 0.05, random.integers(61, 3000, 300), random.integers(1, 8, 300))
    minutes = to_minute(START) + np.cumsum(gaps_min)
    return list(Readings.from_columns(minutes * 60_000_000, Kind.TIPS, value=random.integers(1, 4, 300)))


def summary(record):
    events = [(e.span, e.fingerprint, round(e.depth_mm, 6), e.status, e.flags) for e in record.events()]
    assert events
    return list(record.readings()), events


def now_min():
    return to_minute(datetime.now(UTC))


@contextmanager
def writes_held(database_url):
    """Keeps every writer waiting in its transaction."""
    with psycopg.connect(database_url) as connection:
        connection.execute("LOCK TABLE stations IN EXCLUSIVE MODE")
        yield


def test_a_withdrawn_load_stays_away_when_its_messages_come_again(network, tips_file):
    def send():
        to = ["--server", network.gateway.address, "--stats-server", network.stats.address]
        network.hyeto("send", tips_file, *to, "--station", "undone")
        network.drain()

    with network.client(network.stats) as stats:
        send()
        [load] = stats.loads("undone")
        assert (load.who, load.state) == ("ops", "loaded")
        assert stats.withdraw(load.id).readings == 8
        sent = values(network.broker, network.broker.readings_topic)
        produce(network.broker, [(b"undone", value) for value in sent if value and b"undone" in value])
        network.drain()
        assert "undone" not in {station.id for station in stats.stations()}
        send()
        assert len(stats.ask("undone", EventsQuery()).rows) == 3
        stats.delete_station("undone", confirm="undone")
        send()
        assert len(stats.ask("undone", EventsQuery()).rows) == 3
