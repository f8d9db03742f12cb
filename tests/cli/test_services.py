from dataclasses import fields

import pytest

from hyeto.cli.main import main
from hyeto.server.runtime.settings import Settings


def test_every_setting_is_a_variable_of_some_service():
    commands = [main.get_command(None, name) for name in ("gateway", "worker", "stats", "dashboard")]
    variables = {option.envvar for command in commands for option in command.params}
    variables |= {"HYETO_KAFKA_PASSWORD", "HYETO_MQTT_PASSWORD"}
    assert variables == {f"HYETO_{field.name.upper()}" for field in fields(Settings)}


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
