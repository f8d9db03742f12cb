"""A real Prometheus that scrapes `serve` and a worker."""

import json
import re
from contextlib import ExitStack, closing
from datetime import timedelta
from types import SimpleNamespace

import pytest

from hyeto.client import Client
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.store.store import Store
from tests.harness.embedded import embedded
from tests.harness.kafka import broker_environment, kafka
from tests.harness.mosquitto import mosquitto
from tests.harness.processes import http_get, hyeto_process, wait_until
from tests.harness.prometheus import DEPLOY, prometheus
from tests.queries.network.town import NOW, build_town, statuses, tips, write
from tests.server.monitoring.shipped import PANEL_QUERIES, RULES
from tests.server.monitoring.test_station_metrics import with_showers


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """`serve` has the town, a cloudburst at "old", an MQTT broker, and the clock `running.now`."""
    data = tmp_path_factory.mktemp("data")
    running = SimpleNamespace(now=NOW)
    with closing(Store(database_url_in(data))) as store:
        build_town(store)
        with_showers(store, "old")
        write(store, old=statuses(60) + tips(*range(10), count=7), young=tips(*range(30), count=4))
    with ExitStack() as stack:
        mqtt = {k: v for k, v in vars(stack.enter_context(mosquitto()).settings()).items() if "mqtt" in k}
        serve = stack.enter_context(embedded(data, clock=lambda: running.now, require_tokens=True, **mqtt))
        token = running.token = serve.token("prometheus", "read")
        environment = {
            **broker_environment(stack.enter_context(kafka())),
            "HYETO_DATABASE_URL": serve.database_url,
            "HYETO_LOG_FORMAT": "json",
        }
        running.worker = stack.enter_context(hyeto_process("worker", env=environment, wait=False))
        running.targets = {
            "serve": [serve.http_url.removeprefix("http://")],
            "worker": [running.worker.http_url.removeprefix("http://")],
        }
        running.prometheus = stack.enter_context(prometheus(running.targets, token=token))
        running.client = stack.enter_context(Client(serve.address, token=serve.token("gauges", "send")))
        running.worker.wait_for()
        wait_until(lambda: len(running.prometheus.query("up == 1")) == 2, "both to be scraped")
        yield running


def test_alerts_fire_and_end_with_the_gauges(running):
    server = running.prometheus
    for alert, station in (("GaugeFault", "faulty"), ("RareRain", "old"), ("HeavyRainUnrated", "young")):
        server.wait_for(alert, station=station)
    server.wait_for("GaugeSilent", station="silent")
    assert [labels["station"] for labels in server.firing("GaugeSilent")] == ["silent"]

    running.now += timedelta(hours=2)
    server.wait_for("GaugeSilent", station="dry")
    server.wait_for("RareRain", firing=False)
    running.client.send("dry", statuses(0, -120))
    server.wait_for("GaugeSilent", station="dry", firing=False)
    assert "closed" not in [labels["station"] for labels in server.firing("GaugeSilent")]


def test_prometheus_accepts_each_panel_s_query(running):
    answered = {title for title, query in PANEL_QUERIES if running.prometheus.query(query)}
    assert answered >= {"Silent", "Faults", "Trouble over the cap", "Time without progress"}
    with pytest.raises(AssertionError, match="parse error"):
        running.prometheus.query("rate(up[$__rate_interval])")


def test_the_rules_the_panels_and_the_operator_s_page_name_what_is_exported(running):
    texts = [
        http_get(f"http://{address}/metrics", running.token)[1] for (address,) in running.targets.values()
    ]
    kinds = dict(re.findall(r"^# TYPE (hyeto_\w+) (\w+)$", "\n".join(texts), re.M))
    exported = {name for name in kinds if not name.endswith("_created")}
    buckets = {f"{name}_bucket" for name, kind in kinds.items() if kind == "histogram"}
    queries = [rule["expr"] for rule in RULES] + [query for _, query in PANEL_QUERIES]
    assert set(re.findall(r"hyeto_\w+", " ".join(queries))) <= exported | buckets
    page = (DEPLOY.parent / "docs" / "operations.md").read_text()
    assert set(re.findall(r"^\| `(hyeto_\w+)` \|", page, re.M)) == exported


def test_each_line_that_a_worker_logs_is_json(running):
    entries = [json.loads(line) for line in running.worker.log.splitlines()]
    assert any("metrics" in entry["message"] for entry in entries)
