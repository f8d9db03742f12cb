"""The commands that run services. Each setting is an option, and a HYETO_* variable."""

import os
from pathlib import Path
from typing import Any

import click

from hyeto.cli.help import command
from hyeto.cli.options.parameters import EXISTING_FILE, Decorator, Number, stacked
from hyeto.cli.options.server import checked_address
from hyeto.server.runtime.settings import Settings

_PORT = click.IntRange(0, 65535)
_COUNT = click.IntRange(min=1)
_SETTINGS: dict[str, tuple[click.ParamType, str]] = {
    "host": (click.STRING, "The address to listen on; 0.0.0.0 opens the service to the network."),
    "grpc_port": (_PORT, "The gRPC port."),
    "http_port": (_PORT, "The HTTP port."),
    "log_format": (click.Choice(["text", "json"]), "The form of the log on standard error."),
    "max_station_metrics": (click.IntRange(min=0), "The most stations that get metrics of their own."),
    "require_tokens": (click.BOOL, "Refuse callers without a token even before the first token is made."),
    "allow_anonymous": (click.BOOL, "Let anyone who reaches the port do anything, while no token exists."),
    "tls_cert": (EXISTING_FILE, "The PEM certificate, with its chain, for gRPC and HTTP."),
    "tls_key": (EXISTING_FILE, "The certificate's PEM key."),
    "max_requests_per_s": (Number(minimum=1), "The most requests a second from one token."),
    "max_sends": (_COUNT, "The most batches of readings in hand at once."),
    "max_streams": (_COUNT, "The most open streams of readings."),
    "max_queries": (_COUNT, "The most queries in hand at once."),
    "max_heavy_queries": (_COUNT, "The most heavy queries in hand at once."),
    "max_watchers": (_COUNT, "The most open streams of events."),
    "stats_server": (click.STRING, "HOST:PORT of the stats service."),
    "stats_tls": (click.BOOL, "Use TLS towards the stats service."),
    "stats_ca": (EXISTING_FILE, "Use TLS towards the stats service, and trust this authority."),
    "secure_cookies": (click.BOOL, "Mark cookies Secure, as behind a proxy that does the TLS."),
    "mqtt_url": (click.STRING, "mqtt://HOST:PORT or mqtts://HOST:PORT of a broker to take readings from."),
    "mqtt_topic": (click.STRING, "The topic filter to subscribe to."),
    "mqtt_client_id": (click.STRING, "The id under which the broker keeps this gateway's session."),
    "mqtt_username": (click.STRING, "The MQTT user. The password is the variable HYETO_MQTT_PASSWORD."),
    "mqtt_ca": (EXISTING_FILE, "The authority to trust for mqtts."),
    "database_url": (click.STRING, "postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH."),
    "kafka_brokers": (click.STRING, "HOST:PORT of one or more brokers, with commas between them."),
    "kafka_idempotent": (click.BOOL, "Use Kafka's idempotent producer."),
    "kafka_partitions": (_COUNT, "The partitions of a topic that has to be created."),
    "kafka_replication": (_COUNT, "The replicas of a topic that has to be created."),
    "kafka_group": (click.STRING, "The workers' consumer group."),
    "kafka_session_timeout_s": (Number(minimum=1), "How long a silent worker keeps its partitions."),
    "kafka_tls": (click.BOOL, "Use TLS towards Kafka."),
    "kafka_ca": (EXISTING_FILE, "Use TLS towards Kafka, and trust this authority."),
    "kafka_username": (click.STRING, "The SASL user. The password is the variable HYETO_KAFKA_PASSWORD."),
    "kafka_sasl_mechanism": (
        click.Choice(["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]),
        "The SASL mechanism.",
    ),
    "topic_prefix": (click.STRING, "The topics are PREFIX.readings, .events and .dead-letters."),
}
_EVERY = (
    *("host", "http_port", "log_format", "max_requests_per_s"),
    *("require_tokens", "allow_anonymous", "tls_cert", "tls_key"),
)
_INLETS = ("max_sends", "max_streams", "mqtt_url", "mqtt_topic", "mqtt_client_id", "mqtt_username", "mqtt_ca")
_QUERIES = ("max_queries", "max_heavy_queries", "max_watchers", "max_station_metrics")
_PRODUCER = (
    *("kafka_brokers", "kafka_idempotent", "kafka_partitions", "kafka_replication", "topic_prefix"),
    *("kafka_tls", "kafka_ca", "kafka_username", "kafka_sasl_mechanism"),
)
# The list of processes shows arguments to everyone, so these have no option.
_PASSWORDS = ("kafka_password", "mqtt_password")


def _settings_options(*fields: str) -> Decorator:
    return stacked(*map(_setting_option, fields))


def _setting_option(field: str) -> Decorator:
    value_type, help_text = _SETTINGS[field]
    default = getattr(Settings(), field)
    return click.option(
        f"--{field.replace('_', '-')}",
        type=value_type,
        envvar=f"HYETO_{field.upper()}",
        show_envvar=True,
        help=help_text,
        default=default,
        is_flag=default is False,
        callback=checked_address if field == "stats_server" else None,
    )


def _settings(options: dict[str, Any]) -> Settings:
    passwords: dict[str, Any] = {field: os.environ.get(f"HYETO_{field.upper()}", "") for field in _PASSWORDS}
    return Settings(**options, **passwords)


@command(examples=["hyeto serve --demo --data demo-data"])
@click.option(
    "--data",
    "data_dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="hyeto-data",
    envvar="HYETO_DATA",
    show_envvar=True,
    help="The directory of the SQLite database.",
)
@_settings_options(*_EVERY, "grpc_port", *_INLETS, *_QUERIES, "secure_cookies")
@click.option("--demo", is_flag=True, help="Add stations with decades of simulated rain, which keep sending.")
def serve(data_dir: Path, demo: bool, **settings: Any) -> None:
    """Run every service in one process, on SQLite, with no broker."""
    from hyeto.server.processes.serve import run_serve

    run_serve(_settings(settings), data_dir, demo)


@command(examples=["hyeto gateway --kafka-brokers kafka:9092 --database-url postgresql://hyeto@db/hyeto"])
@_settings_options(*_EVERY, "grpc_port", "database_url", *_INLETS, *_PRODUCER)
def gateway(**settings: Any) -> None:
    """Run the gateway, which takes readings in and publishes them to Kafka.

    It reads the tokens from the database, and has none without it.
    """
    from hyeto.server.processes.gateway import run_gateway

    run_gateway(_settings(settings))


@command(examples=["hyeto worker --kafka-brokers kafka:9092 --database-url postgresql://hyeto@db/hyeto"])
@_settings_options(*_EVERY, "database_url", *_PRODUCER, "kafka_group", "kafka_session_timeout_s")
def worker(**settings: Any) -> None:
    """Run a worker, which turns Kafka's readings into stored results."""
    from hyeto.server.worker.main import run_worker

    run_worker(_settings(settings))


@command(examples=["hyeto stats --database-url postgresql://hyeto@db/hyeto"])
@_settings_options(*_EVERY, "grpc_port", "database_url", *_QUERIES)
def stats(**settings: Any) -> None:
    """Run the stats service, which answers queries from the database."""
    from hyeto.server.processes.stats import run_stats

    run_stats(_settings(settings))


@command(examples=["hyeto dashboard --stats-server 127.0.0.1:50051"])
@_settings_options(*_EVERY, "stats_server", "stats_tls", "stats_ca", "secure_cookies", "max_queries")
def dashboard(**settings: Any) -> None:
    """Run the dashboard, which shows what a stats service knows."""
    from hyeto.server.processes.dashboard import run_dashboard

    run_dashboard(_settings(settings))
