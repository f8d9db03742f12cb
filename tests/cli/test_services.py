import re
from pathlib import Path

import pytest

from hyeto.cli.main import main
from hyeto.server.runtime.settings import SERVICES, Settings, read_by


def test_every_setting_is_a_variable_of_some_service():
    commands = [main.get_command(None, name) for name in ("gateway", "worker", "stats", "dashboard")]
    variables = {option.envvar for command in commands for option in command.params}
    variables |= {"HYETO_KAFKA_PASSWORD", "HYETO_MQTT_PASSWORD"}
    assert variables == {f"HYETO_{name.upper()}" for name in Settings.model_fields}


def test_an_option_wins_over_its_variable_and_that_over_the_default(hyeto, monkeypatch):
    started = []
    monkeypatch.setattr("hyeto.server.processes.gateway.run_gateway", started.append)
    env = {"HYETO_GRPC_PORT": "1", "HYETO_HTTP_PORT": "2", "HYETO_KAFKA_IDEMPOTENT": "false"}
    hyeto("gateway", "--grpc-port", 3, env=env)
    assert started == [Settings(grpc_port=3, http_port=2, kafka_idempotent=False)]


def test_a_bad_variable_is_named(hyeto):
    assert "HYETO_HTTP_PORT" in hyeto("stats", env={"HYETO_HTTP_PORT": "web"}, code=2).stderr


@pytest.mark.parametrize(
    ("command", "variable"), [("gateway", "HYETO_KAFKA_BROKERS"), ("stats", "HYETO_DATABASE_URL")]
)
def test_a_service_names_the_setting_that_it_lacks(hyeto, command, variable):
    assert variable in hyeto(command, env={variable: None}, code=1).stderr


@pytest.mark.parametrize("command", ["serve", "gateway", "worker", "stats", "dashboard"])
def test_secrets_are_in_neither_the_help_nor_the_settings_text(hyeto, monkeypatch, command):
    started = []
    monkeypatch.setattr("hyeto.server.processes.gateway.run_gateway", started.append)
    env = {
        "HYETO_DATABASE_URL": "postgresql://user:hush@127.0.0.1/rain",
        "HYETO_KAFKA_PASSWORD": "hush-kafka",
        "HYETO_MQTT_PASSWORD": "hush-mqtt",
    }
    assert "hush" not in hyeto(command, "--help", env=env).output
    hyeto("gateway", env=env)
    assert (started[0].kafka_password, started[0].mqtt_password) == ("hush-kafka", "hush-mqtt")
    assert "hush" not in repr(started)


@pytest.mark.parametrize(
    ("variable", "value", "said"),
    [
        ("HYETO_HTTP_PORT", "70000", "70000 should be less than or equal to 65535"),
        ("HYETO_MAX_QUERIES", "0", "0 should be greater than or equal to 1"),
        ("HYETO_MAX_REQUESTS_PER_S", "inf", "inf should be a finite number"),
        ("HYETO_TLS_CERT", "absent.pem", "does not exist"),
    ],
)
def test_a_value_out_of_range_is_named_and_no_secret_with_it(hyeto, variable, value, said):
    env = {variable: value, "HYETO_DATABASE_URL": "postgresql://user:hush@127.0.0.1/rain"}
    error = hyeto("stats", env=env, code=2).stderr
    assert variable in error
    assert said in error
    assert "hush" not in error


def test_a_service_ignores_empty_variables_and_those_of_other_services(hyeto, monkeypatch):
    started = []
    monkeypatch.setattr("hyeto.server.processes.stats.run_stats", started.append)
    hyeto(
        "stats", env={"HYETO_HTTP_PORT": "", "HYETO_KAFKA_PARTITIONS": "none", "HYETO_MQTT_URL": "mqtt://a"}
    )
    assert started == [Settings()]


def test_the_manual_names_every_setting_and_its_table_is_true():
    docs = Path(__file__).parents[2] / "docs"
    manual = "".join(page.read_text(encoding="utf-8") for page in docs.glob("*.md"))
    for name in Settings.model_fields:
        assert f"HYETO_{name.upper()}" in manual or f"--{name.replace('_', '-')}" in manual
    page = (docs / "services.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `HYETO_(?!DATA`)(\w+)` \| `?(.*?)`? \| (.*?) \|", page, re.M)
    assert len(rows) > 10
    for variable, default, services in rows:
        name = variable.lower()
        assert Settings(**{name: "" if default == "none" else default}) == Settings(), variable
        assert set(SERVICES if services == "all" else services.split(", ")) == set(read_by(name)), variable
